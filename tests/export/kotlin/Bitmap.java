package android.graphics;

/** A stand-in for the documented methods that the reader uses. Only the constructor is ours. */
public final class Bitmap {
    private final int width;
    private final int[] colours;

    public Bitmap(int width, int[] colours) {
        this.width = width;
        this.colours = colours;
    }

    public int getWidth() {
        return width;
    }

    public int getHeight() {
        return colours.length / width;
    }

    public void getPixels(int[] pixels, int offset, int stride, int x, int y, int columns, int rows) {
        for (int row = 0; row < rows; row++) {
            System.arraycopy(colours, (y + row) * width + x, pixels, offset + row * stride, columns);
        }
    }
}
