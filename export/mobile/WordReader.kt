// NOT COMPILED OR RUN by this project. It follows read_word.py, which is tested.
// Needs LiteRT's Interpreter API. Use one reader for each thread.

import android.graphics.Bitmap
import java.nio.ByteBuffer
import java.nio.ByteOrder
import kotlin.math.abs
import kotlin.math.max
import kotlin.math.min
import kotlin.math.roundToInt
import org.json.JSONObject
import org.tensorflow.lite.Interpreter

data class Word(val text: String, val confidence: Float)

class WordReader(content: ByteArray) : AutoCloseable {
    private val config = metadata(content).getJSONObject("model")
    private val charset = config.getString("charset").codePoints().toArray()
    private val input = config.getJSONObject("input")
    private val interpreter = Interpreter(direct(content))

    /** `image` is an upright, opaque crop in software memory. */
    fun read(image: Bitmap): Word {
        // 2. Convert to grey or RGB, and stretch to the input size with an antialiasing filter.
        val (height, width, channels) = listOf("height", "width", "channels").map { input.getInt(it) }
        val colours = IntArray(image.width * image.height)
        image.getPixels(colours, 0, image.width, 0, 0, image.width, image.height)
        val values = IntArray(colours.size * channels) { index ->
            val colour = colours[index / channels]
            if (channels == 1) grey(colour) else (colour shr (16 - 8 * (index % 3))) and 255
        }
        val narrowed = stretch(values, image.width, width, channels)
        val pixels = stretch(narrowed, image.height, height, width * channels)

        // 3. Run the model on the bytes as they are: it normalises them itself.
        val steps = interpreter.getOutputTensorFromSignature("tokens", SIGNATURE).shape()[1]
        val tokens = arrayOf(IntArray(steps))
        val confidence = FloatArray(1)
        interpreter.runSignature(
            mapOf<String, Any>("pixels" to direct(ByteArray(pixels.size) { pixels[it].toByte() })),
            mapOf<String, Any>("tokens" to tokens, "confidence" to confidence),
            SIGNATURE,
        )

        // 4. Token n is the n-th character of the charset, and 0 is none.
        val text = StringBuilder()
        tokens[0].filter { it > 0 }.forEach { text.appendCodePoint(charset[it - 1]) }
        return Word(text.toString(), confidence[0])
    }

    override fun close() = interpreter.close()

    /** Resizes the middle axis of (any, from, inner). Bitmap's own scaling aliases. */
    private fun stretch(values: IntArray, from: Int, to: Int, inner: Int): IntArray {
        val cubic = input.getString("resize") == "bicubic"
        val scale = from.toDouble() / to
        val blur = max(scale, 1.0)
        val reach = if (cubic) 2 * blur else blur
        return IntArray(values.size / from * to) { index ->
            val first = index / (inner * to) * from * inner + index % inner
            val centre = (index / inner % to + 0.5) * scale
            var sum = 0.0
            var total = 0.0
            for (k in max((centre - reach + 0.5).toInt(), 0) until min((centre + reach + 0.5).toInt(), from)) {
                val weight = kernel(abs(k + 0.5 - centre) / blur, cubic)
                sum += weight * values[first + k * inner]
                total += weight
            }
            (sum / total).roundToInt().coerceIn(0, 255)
        }
    }
}

private const val SIGNATURE = "serving_default"

// 1. The metadata is JSON, with its length in the four bytes before it.
private fun metadata(content: ByteArray): JSONObject {
    val start = String(content, Charsets.ISO_8859_1).indexOf("{\"format_version\"")
    require(start >= 4) { "this model was not exported by keras-str" }
    val length = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN).getInt(start - 4)
    return JSONObject(String(content, start, length, Charsets.UTF_8))
}

private fun direct(bytes: ByteArray): ByteBuffer =
    ByteBuffer.allocateDirect(bytes.size).order(ByteOrder.nativeOrder()).put(bytes).also { it.rewind() }

private fun grey(colour: Int): Int =
    (19595 * ((colour shr 16) and 255) + 38470 * ((colour shr 8) and 255) + 7471 * (colour and 255) + 32768) shr 16

private fun kernel(x: Double, cubic: Boolean): Double = when {
    !cubic -> max(1 - x, 0.0)
    x < 1 -> (1.5 * x - 2.5) * x * x + 1
    x < 2 -> ((2.5 - 0.5 * x) * x - 4) * x + 2
    else -> 0.0
}
