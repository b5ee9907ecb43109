// Compiled and run against stand-ins for LiteRT's Interpreter API, but not on a phone.
// Needs WordReader.kt beside it. Use one reader for each thread.

import android.graphics.Bitmap
import java.nio.ByteBuffer
import org.tensorflow.lite.Interpreter

/** `polygon` has x and y in the photo's pixels, clockwise from the word's top left. */
data class PhotoWord(val text: String, val confidence: Float, val line: Int, val polygon: List<Pair<Float, Float>>)

/** `model` holds a .tflite file exported with --photo, in a direct or mapped buffer. */
class PhotoReader(model: ByteBuffer) : AutoCloseable {
    private val interpreter = Interpreter(model)

    /** The words in reading order. `photo` is upright, of any size, and in software memory. */
    fun read(photo: Bitmap): List<PhotoWord> {
        interpreter.resizeInput(0, intArrayOf(1, photo.height, photo.width, 3))
        interpreter.runSignature(mapOf<String, Any>("photo" to rgb(photo)), emptyMap(), "serving_default")

        val (characters, confidence, line, polygon) =
            listOf("characters", "confidence", "line", "polygon").map { interpreter.output(it, "serving_default") }
        // Sizes come from the bytes: after a photo of the same size, Tensor.shape() is still that photo's.
        val count = line.capacity() / 4
        return List(count) {
            val text = characters.nextText(characters.capacity() / 4 / count)
            val points = List(polygon.capacity() / 8 / count) { polygon.getFloat() to polygon.getFloat() }
            PhotoWord(text, confidence.getFloat(), line.getInt(), points)
        }
    }

    override fun close() = interpreter.close()
}
