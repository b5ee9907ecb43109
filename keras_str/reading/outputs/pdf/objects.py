"""A PDF file that is written an object at a time. pypdf's and PDFium's writers keep every page
in memory until the end."""

import zlib
from array import array
from collections.abc import Iterable, Mapping
from typing import BinaryIO

# It stands at the end, so a file that a viewer has since added notes to is no longer ours.
MARK = "%keras-str\nstartxref\n"


class Objects:
    """Objects are PDF source text, and so are the references to them, such as `7 0 R`."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._offsets = file, array("Q", [0])
        file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> str:
        """A reference to an object to come. If none does, it means null."""
        self._offsets.append(0)
        return f"{len(self._offsets) - 1} 0 R"

    def add(self, source: str, at: str | None = None) -> str:
        return self._write(at, source.encode("latin-1"))

    def stream(self, data: bytes, entries: Mapping[str, object], at: str | None = None) -> str:
        head = dictionary({**entries, "/Length": len(data)}).encode("latin-1")
        return self._write(at, head, b"\nstream\n", data, b"\nendstream")

    def deflated(self, data: bytes, entries: Mapping[str, object] | None = None) -> str:
        return self.stream(zlib.compress(data), {**(entries or {}), "/Filter": "/FlateDecode"})

    def finish(self, catalogue: str, info: str) -> None:
        for number, offset in enumerate(self._offsets):
            if number and not offset:
                self.add("null", f"{number} 0 R")
        start, size = self._file.tell(), len(self._offsets)
        self._file.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self._file.writelines(b"%010d 00000 n \n" % offset for offset in self._offsets[1:])
        trailer = dictionary({"/Size": size, "/Root": catalogue, "/Info": info})
        self._file.write(f"trailer\n{trailer}\n{MARK}{start}\n%%EOF\n".encode())

    def _write(self, reference: str | None, *parts: bytes) -> str:
        reference = reference or self.reserve()
        number = int(reference.split()[0])
        self._offsets[number] = self._file.tell()
        self._file.writelines([b"%d 0 obj\n" % number, *parts, b"\nendobj\n"])
        return reference


def dictionary(entries: Mapping[str, object]) -> str:
    return f"<< {' '.join(f'{key} {value}' for key, value in entries.items())} >>"


def listed(items: Iterable[str]) -> str:
    return f"[{' '.join(items)}]"


def matrix(across: complex, up: complex, origin: complex) -> str:
    """The six numbers that take the x axis, the y axis and the origin to these."""
    return " ".join(f"{point.real:.7f} {point.imag:.7f}" for point in (across, up, origin))


def utf16(text: str) -> str:
    return text.encode("utf-16-be", "replace").hex()
