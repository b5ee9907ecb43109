"""The LMDB layout of deep-text-recognition-benchmark and PARSeq."""

from collections.abc import Iterator
from pathlib import Path

from keras_str.data.formats.common import FormatOptions
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label


def read_lmdb(path: Path, options: FormatOptions) -> Iterator[Sample]:
    import lmdb

    file = path / "data.mdb" if path.is_dir() else path
    try:
        with lmdb.open(str(file), subdir=False, readonly=True, lock=False) as database:
            # Reading past the end of a memory map kills the process, so look first.
            if (database.info()["last_pgno"] + 1) * database.stat()["psize"] > file.stat().st_size:
                raise DataError(f"{file}: the database is cut short")
            with database.begin() as entries:
                count = entries.get(b"num-samples", b"")
                if not count.isdigit():
                    raise DataError(f"{file}: has no 'num-samples' key, so it is no set of words")
                first = 1 if entries.get(b"label-%09d" % 0) is None else 0
                for index in range(first, first + int(count)):
                    name = f"{file.parent}/image-{index:09d}"
                    image, label = (
                        entries.get(b"%s-%09d" % (key, index)) for key in (b"image", b"label")
                    )
                    if label is None:
                        options.skipped.add("entries without a label", name)
                    else:
                        yield Sample(name, image or b"", _decode(label, name, options))
    except lmdb.Error as error:
        raise DataError(f"{file}: not a readable LMDB database ({error})") from error


def _decode(label: bytes, name: str, options: FormatOptions) -> str:
    try:
        return clean_label(label.decode(options.encoding or "utf-8"))
    except UnicodeDecodeError:
        raise DataError(f"{name}: the label {label!r} is not UTF-8; pass --encoding") from None
