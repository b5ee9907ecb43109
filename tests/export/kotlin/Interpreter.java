package org.tensorflow.lite;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;

/** A stand-in for the documented methods that the reader uses. It prints what it is given. */
public final class Interpreter implements AutoCloseable {
    public Interpreter(ByteBuffer model) {}

    public void runSignature(Map<String, Object> inputs, Map<String, Object> outputs, String key) {
        System.out.println(key + " " + Arrays.deepToString((byte[][][][]) inputs.get("image")));
    }

    public Tensor getOutputTensorFromSignature(String name, String key) {
        ByteBuffer bytes = ByteBuffer.allocateDirect(16).order(ByteOrder.nativeOrder());
        switch (key + "/" + name) {
            case "crop/characters" -> bytes.putInt('a').putInt(0x5D0).putInt(0x1D538).putInt(0);
            case "crop/confidence" -> bytes.putFloat(0.75f);
            default -> throw new IllegalArgumentException(name);
        }
        bytes.flip();
        return bytes::asReadOnlyBuffer; // which is big-endian again
    }

    @Override
    public void close() {}
}
