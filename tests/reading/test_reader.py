import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

from keras_str import Lexicon, Reader, load_model
from keras_str.errors import ImageError
from tests.helpers import WORDS, draw, tiny_model

LINE = "The quick brown fox jumps over 13 lazy dogs near the harbour"


@pytest.fixture(scope="module")
def images():
    return [draw(word.upper(), size=20 + index) for index, word in enumerate(WORDS)]


def test_reads_case_punctuation_and_spaces(reader):
    texts = ["1111", "40799932", "AB 12_3", "Main Street", "$4.99", "OPEN!"]
    assert [reading.text for reading in reader.read_batch(map(draw, texts))] == texts


def test_bad_images_are_named_and_the_rest_is_read(reader, tmp_path, caplog):
    first, bad, last = reader.read_batch([draw("OPEN"), tmp_path / "gone.png", draw("SALE")])
    assert (first.text, bad.text, bad.confidence, last.text) == ("OPEN", "", 0, "SALE")
    assert "gone.png: no such file" in bad.error and bad.error in caplog.text
    with pytest.raises(ImageError, match=r"gone\.png"):
        reader.read(tmp_path / "gone.png")


@pytest.mark.parametrize("threads", [None, 3])
def test_a_result_depends_on_neither_its_batch_nor_other_threads(reader, images, threads):
    alone = [reader.read(image) for image in images]
    reader = Reader(threads=threads)
    assert reader.read_batch([draw(LINE), *images])[1:] == alone
    assert list(map(reader.read, images * 3)) == alone * 3  # long enough for its threads to join
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(reader.read, images * 3)) == alone * 3
        searched = list(pool.map(lambda image: reader.read(image, lexicon=WORDS).text, images))
    assert searched == [reader.read(image, lexicon=WORDS).text for image in images]


def test_a_keras_model_is_traced_once_for_any_sizes(images):
    reader = Reader(tiny_model())
    batched = reader.read_batch(images)
    assert [reader.read(image).text for image in images[:5]] == [r.text for r in batched[:5]]
    assert reader.runtime.functions["pixels"].experimental_get_tracing_count() == 1


def test_streaming_looks_only_a_batch_ahead(reader):
    source = iter([draw("OPEN")] * 1000)
    next(reader.stream(source))
    assert len(list(source)) >= 1000 - 32


def test_constraints_steer_the_search(reader):
    assert reader.read(draw("1O0"), allow="0123456789").text == "100"
    assert reader.read(draw("A8I234"), pattern="[A-Z]{2}[0-9]{4}").text == "AB1234"


def test_lexicons(reader):
    words = Lexicon(["McDonald", "open", "Oven"])
    assert reader.read(draw("MCDONALD"), lexicon=words).text == "McDonald"
    assert reader.read(draw("Library"), lexicon=words).confidence < 0.1
    assert [r.text for r in reader.read_batch([draw("OPEN")] * 2, [["oven", "zoo"], words])] == [
        "oven",
        "open",
    ]


def test_blank_and_noise_give_no_confident_text(reader):
    rng = np.random.default_rng(0)
    blanks = [np.full((32, 100), shade, np.uint8) for shade in (0, 128, 255)]
    noise = [rng.integers(0, 256, (height, 3 * height), np.uint8) for height in (16, 32, 64, 128)]
    assert all(not r.text or r.confidence < 0.3 for r in reader.read_batch(blanks + noise))


def test_characters_are_placed_in_the_original_image(reader):
    font, reading = ImageFont.load_default(60), reader.read(draw("MARKED", size=60))
    edges = [15 + font.getlength("MARKED"[:count]) for count in range(7)]
    assert [int(np.searchsorted(edges, c.x)) - 1 for c in reading.characters] == list(range(6))


def test_a_line_of_sixty_characters(reader):
    image = draw(LINE, size=32)
    reading = reader.read(image.resize((900, image.height * 900 // image.width)))
    assert len(LINE) == 60 and Levenshtein.distance(reading.text, LINE) <= 3
    assert (np.diff([character.x for character in reading.characters[::6]]) > 0).all()


def test_a_long_text_without_spaces_is_not_cut(reader):
    digits = "3141592653589793238462643383279502884197"
    assert Levenshtein.distance(reader.read(draw(digits)).text, digits) <= 2


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_rotation_reports_the_angle_and_keeps_positions_in_the_original(reader, turn):
    image = draw("Bakery").rotate(-turn, expand=True)
    reading = reader.read(image, rotate=True)
    assert (reading.text, reading.angle) == ("Bakery", turn)
    first, last = reading.characters[0], reading.characters[-1]
    direction = np.degrees(np.arctan2(last.y - first.y, last.x - first.x))
    assert abs((direction - turn + 180) % 360 - 180) < 20


@pytest.mark.parametrize("sign", "|\"'_:!")
def test_a_lone_sign_is_not_turned_into_another(reader, sign):
    images = [draw(sign, size) for size in (20, 28, 36)]
    assert all(image.height > 1.2 * image.width for image in images)
    assert reader.read_batch(images) == reader.read_batch(images, rotate=False)


def test_a_tall_crop_is_turned_unasked(reader):
    reading = reader.read(draw("No. 24").rotate(90, expand=True))
    assert (reading.text, reading.angle) == ("No. 24", 270)


def test_a_space_after_an_abbreviation(reader):
    assert reader.read(draw("No. 24")).text == "No. 24"


def test_regions_of_a_whole_photo(reader):
    photo, flat, upward = Image.new("RGB", (400, 300), "grey"), draw("HOTEL"), draw("Garage")
    photo.paste(flat, (20, 30))
    photo.paste(upward.rotate(90, expand=True), (300, 100))
    right, bottom = 300 + upward.height, 100 + upward.width
    regions = [
        (20, 30, 20 + flat.width, 30 + flat.height),
        [(300, bottom), (300, 100), (right, 100), (right, bottom)],
        (500, 0, 600, 9),
    ]
    first, second, outside = reader.read_regions(photo, regions)
    assert (first.text, second.text) == ("HOTEL", "Garage") and "covers no part" in outside.error
    assert (
        all(300 < c.x < right for c in second.characters)
        and second.characters[0].y > second.characters[-1].y
    )


def test_per_image_lexicon_files(cli, tmp_path):
    for name in ("a b.png", "c.png"):
        draw("OPEN").save(tmp_path / name)
    (tmp_path / "words.tsv").write_text("a b.png\toven,zoo\r\nc.png\tOpen,oven\r\n", "utf-16")
    result = cli("read", tmp_path, "--lexicon", tmp_path / "words.tsv", "--json")
    assert [json.loads(line)["text"] for line in result.out.splitlines()] == ["oven", "Open"]


def test_likely_mix_ups_are_refused(reader):
    with pytest.raises(TypeError, match="`read` takes one"):
        reader.read_batch(np.asarray(draw("OPEN")))
    readings = reader.read_regions(draw("OPEN"), [(50, 5, 20, 20), (0, 0, 50, 30, 0.9, 1)])
    assert all(reading.error for reading in readings)


@pytest.fixture(scope="module")
def without_line_look():
    return Reader(load_model("mobile", line=None))


@pytest.mark.parametrize(
    "text", ["5811169118810220", "1186969406233355", "8114 4110 0123 6954", "Call 061 555 0114 now"]
)
def test_the_splitter_puts_no_space_into_a_number(text, without_line_look):
    """A narrow 1 in a cell of full width, as most fonts have it."""
    font, image = ImageFont.load_default(40), Image.new("L", (620, 44), "white")
    x = 10
    for char in text:
        cell = 26 if char.isdigit() else font.getlength(char) + (6 if char == " " else 0)
        ImageDraw.Draw(image).text((x + cell / 2, 22), char, "black", font, "mm")
        x += cell
    assert without_line_look.read(image).text == text
