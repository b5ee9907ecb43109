"""The LMDB layout of deep-text-recognition-benchmark and PARSeq."""

from collections.abc import Iterator

from keras_str.data.formats.source import Source
from keras_str.data.sample import Sample
from keras_str.errors import DataError
from keras_str.text.files import clean_label


def read(source: Source) -> Iterator[Sample]:
    import lmdb

    file = source.path / "data.mdb" if source.path.is_dir() else source.path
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
                    label = entries.get(b"label-%09d" % index)
                    if label is None:
                        source.skipped.add("entries without a label", name)
                    else:
                        image = entries.get(b"image-%09d" % index, b"")
                        yield Sample(name, image, _decode(label, name, source))
    except lmdb.Error as error:
        raise DataError(f"{file}: not a readable LMDB database ({error})") from error


def _decode(label: bytes, name: str, source: Source) -> str:
    try:
        return clean_label(label.decode(source.encoding or "utf-8"))
    except UnicodeDecodeError:
        raise DataError(f"{name}: the label {label!r} is not UTF-8; pass --encoding") from None
