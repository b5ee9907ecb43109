import android.graphics.Bitmap
import java.nio.ByteBuffer

fun points(text: String) = text.codePoints().toArray().toList()

fun main() {
    val image = Bitmap(3, IntArray(6) { if (it == 4) 0 else (0xFF0A14C8L + it).toInt() })
    val word = WordReader(ByteBuffer.allocateDirect(0)).use { it.read(image) }
    println("${points(word.text)} ${word.confidence}")
    PhotoReader(ByteBuffer.allocateDirect(0)).use { reader ->
        repeat(2) { _ ->
            println(reader.read(image).map { listOf(points(it.text), it.confidence, it.line, it.polygon) })
        }
    }
}
