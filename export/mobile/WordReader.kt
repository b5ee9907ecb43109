// NOT COMPILED OR RUN by this project. It follows read_word.py, which is tested.
// Needs LiteRT's Interpreter API. Use one reader for each thread.

import android.graphics.Bitmap
import java.nio.ByteBuffer
import java.nio.ByteOrder
import kotlin.math.abs
import kotlin.math.max
import kotlin.math.min
import kotlin.math.roundToInt
import kotlin.math.sqrt
import org.json.JSONObject
import org.tensorflow.lite.Interpreter

data class Word(val text: String, val confidence: Float)

class WordReader(content: ByteArray) : AutoCloseable {
    private val config = metadata(content).getJSONObject("model")
    private val charset = config.getString("charset").codePoints().toArray()
    private val input = config.getJSONObject("input")
    private val interpreter = Interpreter(direct(content))
    private val channels = input.getInt("channels")
    private val readsLines = !config.isNull("line")

    /** `image` is an upright, opaque crop in software memory. */
    fun read(image: Bitmap): Word {
        // 2. Take the look that suits the crop's shape, and the other one too when in doubt.
        val aspect = image.width.toDouble() / image.height
        val lineFirst = readsLines && aspect >= LINE_FIRST
        val first = if (lineFirst) asLine(image) else asWord(image)
        if (first.confidence >= DOUBT || !readsLines || aspect !in NARROWEST_LINE..WIDEST_WORD) return first
        if (!lineFirst && first.confidence > GUESS && PLAIN_WORD.matches(first.text)) return first
        val second = if (lineFirst) asWord(image) else asLine(image)
        return if (second.confidence > first.confidence) second else first
    }

    private fun asWord(image: Bitmap): Word {
        val pixels = pixels(image, input.getInt("width"), input.getInt("height"))
        val steps = interpreter.getOutputTensorFromSignature("tokens", "serving_default").shape()[1]
        return run("serving_default", "pixels", direct(ByteArray(pixels.size) { pixels[it].toByte() }), steps)
    }

    private fun asLine(image: Bitmap): Word {
        val height = interpreter.getInputTensorFromSignature("line", "line").shape()[1]
        val steps = (image.width.toDouble() * height / (image.height * LINE_STEP) + 0.75).toInt()
        val width = min(max(steps, 1) * LINE_STEP, WIDEST_LINE)
        val pixels = pixels(image, width, height)
        // The interpreter takes a new shape from nested arrays, but not from a buffer.
        val rows = Array(height) { y ->
            Array(width) { x -> ByteArray(channels) { pixels[(y * width + x) * channels + it].toByte() } }
        }
        return run("line", "line", arrayOf(rows), width / 4)
    }

    // 3. Convert to grey or RGB, and stretch with an antialiasing filter, the width first.
    private fun pixels(image: Bitmap, width: Int, height: Int): IntArray {
        val colours = IntArray(image.width * image.height)
        image.getPixels(colours, 0, image.width, 0, 0, image.width, image.height)
        fun stretched(plane: (Int) -> Int): IntArray {
            val narrowed = stretch(IntArray(colours.size) { plane(colours[it]) }, image.width, width, 1)
            return stretch(narrowed, image.height, height, width)
        }
        val planes by lazy { listOf(16, 8, 0).map { shift -> stretched { (it shr shift) and 255 } } }
        if (channels == 3) return IntArray(3 * width * height) { planes[it % 3][it / 3] }
        val luma = stretched(::grey)
        if (input.optString("grey") != "strongest" || spread(luma) >= FAINT) return luma
        val strongest = planes.maxBy(::spread)
        return if (spread(strongest) > STRONGER * spread(luma)) strongest else luma
    }

    private fun run(signature: String, name: String, pixels: Any, steps: Int): Word {
        // 4. Run the model on the bytes as they are: it normalises them itself.
        val tokens = arrayOf(IntArray(steps))
        val confidence = FloatArray(1)
        interpreter.runSignature(
            mapOf(name to pixels),
            mapOf<String, Any>("tokens" to tokens, "confidence" to confidence),
            signature,
        )

        // 5. Token n is the n-th character of the charset, and 0 is none.
        // For a right-to-left script, port `as_typed` from read_word.py too.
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

private const val LINE_FIRST = 4.5
private const val NARROWEST_LINE = 0.7
private const val WIDEST_WORD = 8.0
private const val DOUBT = 0.9f
private const val GUESS = 0.2f
private val PLAIN_WORD = Regex("[A-Za-z]{3,10}")
private const val LINE_STEP = 32
private const val WIDEST_LINE = 32768
private const val FAINT = 16.0
private const val STRONGER = 2.5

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

private fun spread(values: IntArray): Double {
    val mean = values.average()
    return sqrt(values.sumOf { (it - mean) * (it - mean) } / values.size)
}

private fun kernel(x: Double, cubic: Boolean): Double = when {
    !cubic -> max(1 - x, 0.0)
    x < 1 -> (1.5 * x - 2.5) * x * x + 1
    x < 2 -> ((2.5 - 0.5 * x) * x - 4) * x + 2
    else -> 0.0
}
