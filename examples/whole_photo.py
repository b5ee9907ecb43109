"""Read the words of a whole photo, given a text detector's boxes or quadrilaterals."""

from pathlib import Path

from PIL import Image

import keras_str

# A stand-in for a photo: one sign as it is, and one that runs up the wall.
images = Path(__file__).with_name("images")
flat, upward = Image.open(images / "line.jpg"), Image.open(images / "sign.jpg")
photo = Image.new("RGB", (480, 360), "grey")
photo.paste(flat, (20, 20))
photo.paste(upward.rotate(90, expand=True), (380, 40))

# What a detector reports: a box, or four corners clockwise from the word's top left.
box = (20, 20, 20 + flat.width, 20 + flat.height)
right, bottom = 380 + upward.height, 40 + upward.width
quadrilateral = [(380, bottom), (380, 40), (right, 40), (right, bottom)]

for reading in keras_str.Reader().read_regions(photo, [box, quadrilateral]):
    first = reading.characters[0]
    print(f"{reading.text} ({reading.confidence:.2f}) starts at ({first.x:.0f}, {first.y:.0f})")
