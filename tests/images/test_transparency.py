import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

from keras_str.images.decoding import open_image
from keras_str.images.graph.decoding import decode_flattened_png
from tests.helpers import encoded

FONT = ImageFont.load_default(30)
SHADE = st.integers(0, 255)


def in_both_runtimes(image):
    flat = open_image(stored := encoded(image, "PNG"))
    np.testing.assert_allclose(decode_flattened_png(stored).numpy(), np.asarray(flat, int), atol=2)
    return flat


@given(st.lists(SHADE, min_size=1, max_size=3), SHADE)
def test_every_ink_stands_out_beside_a_large_box(inks, box):
    pixels = np.zeros((120, 200, 4), np.uint8)
    pixels[20:, 10:190] = (box, box, box, 255)
    for index, ink in enumerate(inks):
        pixels[5:15, 10 + 20 * index : 12 + 20 * index] = (ink, ink, ink, 255)
    flat = np.asarray(in_both_runtimes(Image.fromarray(pixels)), int)
    # No background can be further than this from the nearest of them.
    best = np.abs(np.arange(256)[:, None] - [*inks, box]).min(axis=1).max()
    assert np.abs(flat[0, 0, 0] - np.array(inks)).min() >= best / 2


@pytest.mark.parametrize(
    ("inks", "beside"),
    [
        (("black", "white"), None),
        (("black", "black"), "#eef"),
        (("white", "#ffd"), "#112"),
        (("black", "navy"), "photo"),
        (("black", "#888", "white"), None),
    ],
)
def test_all_words_on_a_transparent_image_are_read(inks, beside, reader):
    image = Image.new("RGBA", (480, 200))
    pen, words = ImageDraw.Draw(image), ["Harbour", "Station", "Market"][: len(inks)]
    for row, (word, ink) in enumerate(zip(words, inks, strict=True)):
        pen.text((20, 20 + 55 * row), word, ink, FONT)
    if beside == "photo":
        image.paste(
            Image.linear_gradient("L").crop((0, 60, 250, 256)).resize((250, 180)), (220, 10)
        )
    elif beside:
        pen.rounded_rectangle((220, 10, 470, 190), 12, beside)
    assert reader.read_photo(in_both_runtimes(image)).text.split() == words


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize(("fill", "outline"), [("white", "black"), ("black", "white")])
def test_outlined_letters_are_read(fill, outline, width, reader):
    image = Image.new("RGBA", (140, 44))
    ImageDraw.Draw(image).text(
        (10, 3), "Harbour", fill, FONT, stroke_width=width, stroke_fill=outline
    )
    flat = in_both_runtimes(image)
    assert reader.read(flat).text == reader.read_photo(flat).text == "Harbour"
    # A hairline blends into every grey, so there only the outline is sure to stand out.
    ground, ink = flat.getpixel((0, 0))[0], 255 * (outline == "white")
    assert abs(ground - ink) > 60 and (width == 1 or abs(255 - ink - ground) > 60)


def test_users_logos_and_diagrams(shared, reader):
    images = sorted((shared / "cases/scenes/transparent_two_inks").glob("*.png"))
    assert images
    for image in images:
        expected = (image.parent / f"text/{image.stem}.lines").read_text("utf-8").split()
        assert reader.read_photo(in_both_runtimes(Image.open(image))).text.split() == expected
