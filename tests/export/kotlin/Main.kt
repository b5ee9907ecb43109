import android.graphics.Bitmap
import java.nio.ByteBuffer

fun main() {
    val image = Bitmap(3, IntArray(6) { if (it == 4) 0 else (0xFF0A14C8L + it).toInt() })
    val word = WordReader(ByteBuffer.allocateDirect(0)).use { it.read(image) }
    println("${word.text.codePoints().toArray().toList()} ${word.confidence}")
}
