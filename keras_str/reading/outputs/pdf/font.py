"""A font without ink, in which every character is the same box and says which one it is."""

import struct

from keras_str.images.polygons import DESCENT
from keras_str.reading.outputs.pdf.objects import Objects, utf16

EM, WIDTH = 1000, 500
BOTTOM, TOP = -round(EM * DESCENT), round(EM * (1 - DESCENT))
NAME = "/KerasStrBlank"
TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""
PAIRS_PER_BLOCK = 100  # the most that a CMap allows


class BlankFont:
    """Characters get their codes as they come, so those beyond 16 bits are like any other."""

    def __init__(self, objects: Objects) -> None:
        self._objects, self._codes = objects, dict[str, str]()
        self.reference = objects.reserve()

    def string(self, text: str) -> str:
        codes = self._codes
        return f"<{''.join(codes.setdefault(char, f'{len(codes) + 1:04x}') for char in text)}>"

    def finish(self) -> None:
        objects, program = self._objects, _truetype()
        file = objects.deflated(program, {"/Length1": len(program)})
        descriptor = objects.add(
            f"<< /Type /FontDescriptor /FontName {NAME} /Flags 5 /ItalicAngle 0 /StemV 80 "
            f"/FontBBox [0 {BOTTOM} {WIDTH} {TOP}] /Ascent {TOP} /Descent {BOTTOM} "
            f"/CapHeight {TOP} /FontFile2 {file} >>"
        )
        glyphs = objects.deflated(struct.pack(">H", 1) * (len(self._codes) + 1))
        descendant = objects.add(
            f"<< /Type /Font /Subtype /CIDFontType2 /BaseFont {NAME} /DW {WIDTH} "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
            f"/FontDescriptor {descriptor} /CIDToGIDMap {glyphs} >>"
        )
        objects.add(
            f"<< /Type /Font /Subtype /Type0 /BaseFont {NAME} /Encoding /Identity-H "
            f"/DescendantFonts [{descendant}] /ToUnicode {objects.deflated(self._meanings())} >>",
            self.reference,
        )

    def _meanings(self) -> bytes:
        pairs = [f"<{code}> <{utf16(char)}>" for char, code in self._codes.items()]
        blocks = (pairs[at : at + PAIRS_PER_BLOCK] for at in range(0, len(pairs), PAIRS_PER_BLOCK))
        rows = (
            row for block in blocks for row in (f"{len(block)} beginbfchar", *block, "endbfchar")
        )
        return TO_UNICODE.format("\n".join(rows)).encode()


def _truetype() -> bytes:
    """The tables that a PDF needs, for an empty glyph 0 and the box. Viewers highlight a glyph's
    bounds, so the box is a diagonal, which has bounds but no area."""
    pack, version, bounds = struct.pack, 0x10000, (0, BOTTOM, WIDTH, TOP)
    glyph = pack(">5h2H2B4h", 1, *bounds, 1, 0, 1, 1, 0, WIDTH, BOTTOM, EM)
    tables = {
        b"glyf": glyph,
        b"head": pack(">4I2H16x4h5h", version, 0, 0, 0x5F0F3CF5, 3, EM, *bounds, 0, 8, 2, 0, 0),
        b"hhea": pack(">I8h14xH", version, TOP, BOTTOM, 0, WIDTH, 0, 0, WIDTH, 1, 2),
        b"hmtx": pack(">4h", WIDTH, 0, WIDTH, 0),
        b"loca": pack(">3H", 0, 0, len(glyph) // 2),
        b"maxp": pack(">I6H16x", version, 2, 2, 1, 0, 0, 1),
    }
    index, body = pack(">I4H", version, len(tables), 64, 2, 32), b""
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        checksum = sum(word for (word,) in struct.iter_unpack(">I", padded)) % 2**32
        index += pack(">4s3I", tag, checksum, 12 + 16 * len(tables) + len(body), len(table))
        body += padded
    return index + body
