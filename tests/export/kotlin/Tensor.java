package org.tensorflow.lite;

import java.nio.ByteBuffer;

/** A stand-in for the documented method that the reader uses. */
public interface Tensor {
    ByteBuffer asReadOnlyBuffer();
}
