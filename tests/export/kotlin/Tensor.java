package org.tensorflow.lite;

import java.nio.ByteBuffer;

/** A stand-in for the documented methods that the readers use. */
public record Tensor(ByteBuffer bytes) {
    public int numBytes() {
        return bytes.position();
    }

    /** It is big-endian. As in LiteRT, a tensor without memory throws. */
    public ByteBuffer asReadOnlyBuffer() {
        if (numBytes() == 0) throw new IllegalArgumentException("not allocated");
        return bytes.slice(0, numBytes()).asReadOnlyBuffer();
    }
}
