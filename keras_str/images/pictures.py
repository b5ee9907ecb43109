"""Saving the pictures that commands draw."""

from PIL import Image, PngImagePlugin

from keras_str.system.files import StrPath, refuse_foreign, replacing


def save_picture(picture: Image.Image, path: StrPath) -> None:
    """Write a PNG, over an earlier picture of ours but never over a photo."""
    refuse_foreign(path, "Software\0keras-str")
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Software", "keras-str")
    with replacing(path) as draft:
        picture.save(draft, "PNG", pnginfo=notes)
