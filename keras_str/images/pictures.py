"""Saving the pictures that commands draw."""

from PIL import Image, PngImagePlugin

from keras_str.system.files import StrPath, check_output, replacing


def check_picture(path: StrPath) -> None:
    check_output(path, rb"\A.{,1024}Software\0keras-str")


def save_picture(picture: Image.Image, path: StrPath) -> None:
    """Write a PNG, over an earlier picture of ours but never over a photo."""
    check_picture(path)
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Software", "keras-str")
    with replacing(path) as draft:
        picture.save(draft, "PNG", pnginfo=notes)
