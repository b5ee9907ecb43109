package org.tensorflow.lite;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;

/**
 * A stand-in for the documented methods that the readers use. It prints what it is given, and finds
 * two words in its first photo and none in the next.
 */
public final class Interpreter implements AutoCloseable {
    private int[] shape;
    private int photos;

    public Interpreter(ByteBuffer model) {}

    public void resizeInput(int index, int[] shape) {
        this.shape = shape;
    }

    public void runSignature(Map<String, Object> inputs, Map<String, Object> outputs, String key) {
        if (inputs.get("photo") instanceof ByteBuffer photo) {
            byte[] pixels = new byte[photo.capacity()];
            photo.get(pixels);
            System.out.println(key + " " + Arrays.toString(shape) + " " + Arrays.toString(pixels));
            photos++;
        } else {
            System.out.println(key + " " + Arrays.deepToString((byte[][][][]) inputs.get("image")));
        }
    }

    public Tensor getOutputTensorFromSignature(String name, String key) {
        ByteBuffer bytes = ByteBuffer.allocateDirect(512).order(ByteOrder.nativeOrder());
        switch (key + "/" + name) {
            case "crop/characters" -> bytes.putInt('a').putInt(0x5D0).putInt(0x1D538).putInt(0);
            case "crop/confidence" -> bytes.putFloat(0.75f);
            case "serving_default/characters" -> bytes.putInt('a').putInt(0).putInt(0x1D538).putInt('b');
            case "serving_default/confidence" -> bytes.putFloat(0.5f).putFloat(0.25f);
            case "serving_default/line" -> bytes.putInt(0).putInt(1);
            case "serving_default/polygon" -> {
                for (int value = 0; value < 2 * 18 * 2; value++) bytes.putFloat(value);
            }
            default -> throw new IllegalArgumentException(name);
        }
        return new Tensor(photos > 1 ? bytes.clear() : bytes);
    }

    @Override
    public void close() {}
}
