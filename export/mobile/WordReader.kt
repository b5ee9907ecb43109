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
        val colours = IntArray(image.width * image.height)
        image.getPixels(colours, 0, image.width, 0, 0, image.width, image.height)
        // The interpreter takes a new shape from nested arrays, but not from a buffer.
        val rows = Array(image.height) { y ->
            Array(image.width) { x -> ByteArray(3) { channel(colours[y * image.width + x], it) } }
        }
        interpreter.runSignature(mapOf<String, Any>("image" to arrayOf(rows)), emptyMap(), "crop")

        val characters = output("characters").asIntBuffer()
        val points = IntArray(characters.remaining()).also { characters.get(it) }
        return Word(String(points, 0, points.count { it != 0 }), output("confidence").getFloat(0))
    }

    override fun close() = interpreter.close()

    /** On grey where it is transparent, so that both black and white text show. */
    private fun channel(colour: Int, index: Int): Byte {
        val alpha = colour ushr 24
        val value = (colour shr (16 - 8 * index)) and 255
        return ((value * alpha + 128 * (255 - alpha)) / 255).toByte()
    }

    private fun output(name: String): ByteBuffer =
        interpreter.getOutputTensorFromSignature(name, "crop").asReadOnlyBuffer().order(ByteOrder.nativeOrder())
}
