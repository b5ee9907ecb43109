"""Putting the pages together."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from keras_str import __version__
from keras_str.errors import ImageError
from keras_str.images.decoding import opened, stored_image
from keras_str.images.pdf import Layout, Pdf
from keras_str.images.sources import ImageSource, file_and_page, plain_source
from keras_str.reading.outputs.pdf import pictures
from keras_str.reading.outputs.pdf.font import NAME, BlankFont
from keras_str.reading.outputs.pdf.objects import MARK, Objects, dictionary, listed, matrix
from keras_str.reading.outputs.pdf.original import Original
from keras_str.reading.outputs.pdf.text import invisible_text
from keras_str.reading.result import Page, Word


class SearchablePdf:
    OURS = rb"\A.*" + MARK.encode() + rb"\d+\n%%EOF\n\Z"  # the greedy start looks from the end

    def __init__(self, file: BinaryIO) -> None:
        self._objects = Objects(file)
        self._font, self._tree = BlankFont(self._objects), self._objects.reserve()
        self._pages: list[str] = []
        # The PDF that pages last came from, and which of them did.
        self._original: Original | None = None
        self._source: str | bytes | None = None
        self._copied: list[int] = []
        # What pages need from their files' catalogues to look as they did.
        self._form: dict[str, str] = {}
        self._fields: list[list[str]] = []
        self._layers: list[str] = []
        self._hidden_layers: list[str] = []

    @property
    def count(self) -> int:
        return len(self._pages)

    def add(self, page: Page, image: ImageSource | None) -> None:
        if image is None:
            raise ImageError("the page came from no file; pass the image that was read too")
        source = plain_source(image)
        if not isinstance(source, str | bytes):
            return self._add_picture(page, stored_image(source), None)
        jpeg, layout = None, None
        with opened(source) as (pages, asked):
            index = (asked or 1) - 1
            if isinstance(pages, Pdf):
                layout = pages.layout(index, page.size, [word.polygon for word in page.words])
            elif (picture := stored_image(pages.page(index))).format in ("JPEG", "MPO"):
                jpeg = source if isinstance(source, bytes) else Path(_file(source)).read_bytes()
        if layout is None:
            return self._add_picture(page, picture, jpeg)
        self._add_copy(page, self._original_for(source, index, pages.count), index, layout)

    def finish(self) -> None:
        objects, original = self._objects, self._original
        catalogue, info = self._merged_catalogue(), {}
        if original and len(self._copied) == self.count == original.count:
            # The file is there whole and alone, so its bookmarks and the like still hold.
            catalogue |= original.entries(original.at(original.trailer, "/Root"), ["/Pages"])
            info = original.entries(original.at(original.trailer, "/Info"))
            original.copy_referred()
        self._font.finish()
        tree = {"/Type": "/Pages", "/Kids": listed(self._pages), "/Count": self.count}
        catalogue |= {"/Type": "/Catalog", "/Pages": objects.add(dictionary(tree), self._tree)}
        info["/Producer"] = f"(keras-str {__version__})"
        objects.finish(objects.add(dictionary(catalogue)), objects.add(dictionary(info)))

    def close(self) -> None:
        if self._original:
            self._original.close()

    def _add_picture(self, page: Page, image: Image.Image, jpeg: bytes | None) -> None:
        objects, (width, height) = self._objects, pictures.page_size(image)
        picture = (
            pictures.add_jpeg(objects, image, jpeg) if jpeg else pictures.add_pixels(objects, image)
        )
        drawn = f"q {matrix(width, height * 1j, 0)} cm {pictures.upright(image)} cm /Image Do Q\n"
        to_page = matrix(width / page.size[0], height / page.size[1] * -1j, height * 1j)
        text = self._text([line.words for line in page.lines], to_page, NAME)
        font = self._font.reference
        entries = {
            "/MediaBox": f"[0 0 {width:.4f} {height:.4f}]",
            "/Resources": f"<< /XObject << /Image {picture} >> /Font << {NAME} {font} >> >>",
            "/Contents": objects.deflated((drawn + text).encode()),
        }
        self._add_page(entries, None)

    def _add_copy(self, page: Page, original: Original, index: int, layout: Layout) -> None:
        reference, old = original.page(index)
        resources = original.at(old, "/Resources")
        fonts = original.entries(original.at(resources, "/Font"))
        name = NAME + "X" * sum(key.startswith(NAME) for key in fonts)
        beneath = dict(zip(page.words, layout.texts, strict=True))
        lines = [[w for w in line.words if not _is_in(w, beneath[w])] for line in page.lines]
        text = self._text(lines, matrix(layout.across, layout.down, layout.origin), name)
        # The text goes first, since a page may leave its coordinates changed.
        contents = [self._objects.deflated(text.encode()), *original.items(old.get("/Contents"))]
        fonts[name] = self._font.reference
        entries = original.entries(old, ["/Parent", "/Resources", "/Contents"])
        others = original.entries(resources, ["/Font"])
        entries["/Resources"] = dictionary(others | {"/Font": dictionary(fonts)})
        original.copy_referred()
        self._add_page(entries | {"/Contents": listed(contents)}, reference)
        self._copied.append(index)

    def _add_page(self, entries: dict[str, str], reference: str | None) -> None:
        entries |= {"/Type": "/Page", "/Parent": self._tree}
        self._pages.append(self._objects.add(dictionary(entries), reference))

    def _text(self, lines: Sequence[Sequence[Word]], to_page: str, font_name: str) -> str:
        with_text = ([word for word in words if word.text] for words in lines)
        return (
            f"q {to_page} cm\n{invisible_text(filter(None, with_text), self._font, font_name)}\nQ\n"
        )

    def _original_for(self, source: str | bytes, index: int, count: int) -> Original:
        file = source if isinstance(source, bytes) else _file(source)
        if self._original and file == self._source and index not in self._copied:
            return self._original
        suffix = f" ({len(self._fields) + 1})" if self._fields else ""
        original = Original(self._objects, source, count, suffix)
        self.close()
        self._original, self._source, self._copied = original, file, []
        self._fields.append(original.fields)
        root = original.at(original.trailer, "/Root")
        self._form |= original.entries(original.at(root, "/AcroForm"), ["/Fields", "/XFA", "/CO"])
        self._layers += original.items(original.at(root, "/OCProperties", "/OCGs"))
        self._hidden_layers += original.items(original.at(root, "/OCProperties", "/D", "/OFF"))
        return original

    def _merged_catalogue(self) -> dict[str, str]:
        entries = {}
        if fields := [field for of_file in self._fields for field in of_file]:
            entries["/AcroForm"] = dictionary(self._form | {"/Fields": listed(fields)})
        if self._layers:
            layers, hidden = listed(self._layers), listed(self._hidden_layers)
            entries["/OCProperties"] = f"<< /OCGs {layers} /D << /OFF {hidden} >> >>"
        return entries


def _file(name: str) -> str:
    return file_and_page(name)[0]


def _is_in(word: Word, text: str) -> bool:
    """Whether the page has the word as text already. A stamp that crosses it does not count."""
    shared = Counter(word.text.casefold()) & Counter(text.casefold())
    return 2 * shared.total() > len(word.text)
