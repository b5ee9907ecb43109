"""The many things that a program may hold an image in."""

import inspect
import os
import re
from typing import IO, Any, Protocol

import numpy as np
from PIL import Image

from keras_str.errors import ImageError


class Tensor(Protocol):
    def __array__(self) -> np.ndarray: ...


Plain = str | bytes | Image.Image | np.ndarray
ImageSource = Plain | os.PathLike[str] | bytearray | memoryview | IO[bytes] | Tensor
PAGE = re.compile(r"(.+)#page=([0-9]{1,9})", re.S)


def plain_source(source: Any) -> Plain:
    """A path as a string, encoded bytes, a PIL image, or an array."""
    if isinstance(source, str | bytes | Image.Image):
        return source
    if type(source) is np.ndarray and source.ndim:
        return source
    if isinstance(source, os.PathLike):
        return os.fsdecode(source)
    if isinstance(source, bytearray) or (isinstance(source, memoryview) and source.ndim == 1):
        return bytes(source)
    if hasattr(source, "read"):
        return _contents(source.file if inspect.iscoroutinefunction(source.read) else source)
    if hasattr(source, "detach"):  # PyTorch refuses while it records gradients, or on a GPU
        source = source.detach().cpu()
    if not hasattr(source, "__array__") and not isinstance(source, memoryview):
        raise ImageError(
            "expected a path, bytes, an open file, a PIL image, an array or a tensor; "
            f"received {type(source).__name__}"
        )
    array = np.asarray(source)
    return array.item() if array.shape == () and isinstance(array.item(), bytes) else array


def is_one_image(source: Any) -> bool:
    """Whether something that can be iterated is one image, and not several."""
    if hasattr(source, "__array__") and not isinstance(source, Image.Image):
        shape = tuple(getattr(source, "shape", ()))
        return len(shape) == 2 or (len(shape) == 3 and shape[2] <= 4)
    kinds = str | bytes | bytearray | memoryview | os.PathLike | Image.Image
    return isinstance(source, kinds) or hasattr(source, "read")


def page_name(path: str, number: int) -> str:
    return f"{path}#page={number}"


def file_and_page(path: str) -> tuple[str, int | None]:
    """Undoes `page_name`, unless a file has that whole name."""
    named = PAGE.fullmatch(path)
    return (named[1], int(named[2])) if named and not os.path.isfile(path) else (path, None)


def _contents(file: Any) -> bytes:
    """All of it, since a web framework may have read it already. Its position is kept."""
    try:
        position = file.tell() if getattr(file, "seekable", bool)() else None
        if position:
            file.seek(0)
        content = file.read()
        if position is not None:
            file.seek(position)
    except UnicodeError:
        content = ""
    except (OSError, ValueError) as error:
        raise ImageError(f"{getattr(file, 'name', 'the file')}: {error}") from error
    if isinstance(content, str):
        raise ImageError(f"{getattr(file, 'name', 'the file')}: is open as text; open it with 'rb'")
    return bytes(content)
