// Compiled and run against stand-ins for LiteRT's Interpreter API, but not on a phone.
// Use one reader for each thread.

import android.graphics.Bitmap
import java.nio.ByteBuffer
import java.nio.ByteOrder
import org.tensorflow.lite.Interpreter

data class Word(val text: String, val confidence: Float)

/** `model` holds the .tflite file, in a direct or mapped buffer. */
class WordReader(model: ByteBuffer) : AutoCloseable {
    private val interpreter = Interpreter(model)

    /** `image` is an upright crop of any size, in software memory. */
    fun read(image: Bitmap): Word {
        val pixels = rgb(image)
        // Any signature but the first takes a new shape only from nested arrays.
        val rows = Array(image.height) { Array(image.width) { ByteArray(3).also { pixels.get(it) } } }
        interpreter.runSignature(mapOf<String, Any>("image" to arrayOf(rows)), emptyMap(), "crop")

        val characters = interpreter.output("characters", "crop")
        val confidence = interpreter.output("confidence", "crop")
        return Word(characters.nextText(characters.remaining() / 4), confidence.getFloat())
    }

    override fun close() = interpreter.close()
}

/** On grey where it is transparent, so that both black and white text show. */
internal fun rgb(image: Bitmap): ByteBuffer {
    val pixels = ByteBuffer.allocateDirect(3 * image.width * image.height).order(ByteOrder.nativeOrder())
    val row = IntArray(image.width)
    for (y in 0 until image.height) {
        image.getPixels(row, 0, image.width, 0, y, image.width, 1)
        for (colour in row) for (shift in 16 downTo 0 step 8) {
            val alpha = colour ushr 24
            pixels.put((((colour shr shift and 255) * alpha + 128 * (255 - alpha)) / 255).toByte())
        }
    }
    return pixels.apply { rewind() }
}

/** An empty tensor has no memory to ask for. */
internal fun Interpreter.output(name: String, signature: String): ByteBuffer {
    val tensor = getOutputTensorFromSignature(name, signature)
    val bytes = if (tensor.numBytes() > 0) tensor.asReadOnlyBuffer() else ByteBuffer.allocate(0)
    return bytes.order(ByteOrder.nativeOrder())
}

/** Takes `length` code points, of which 0 is padding. */
internal fun ByteBuffer.nextText(length: Int): String {
    val points = IntArray(length) { getInt() }
    return String(points, 0, points.count { it != 0 })
}
