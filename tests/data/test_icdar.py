import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.data.formats.boxes.icdar import parse_line
from keras_str.errors import DataError

QUAD = [210, 40, 330, 42, 329, 70, 209, 68]
FIVE = [210, 140, 270, 136, 330, 140, 330, 170, 210, 170]
ROWS = [(QUAD, "1,250,300"), (FIVE, "365"), (QUAD, 'a "b"; c,'), (QUAD, "###"), (FIVE, "7 up")]


def boxes_of(folder, content, name="gt_shop.txt"):
    Image.new("L", (400, 200)).save(folder / "shop.png")
    (folder / name).write_text(content, "utf-8")
    dataset = Dataset(folder)
    (photo,) = dataset.photos()
    assert not dataset.skipped.counts
    return [(box.points.ravel().tolist(), box.text) for box in photo.boxes]


def joined(separator, before_text=None, text=str):
    last = before_text or separator
    return "".join(f"{separator.join(map(str, p))}{last}{text(t)}\n" for p, t in ROWS)


def by_csv(width=0, **dialect):
    file = io.StringIO()
    rows = ([*points, text] + [""] * (width - len(points) - 1) for points, text in ROWS)
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


SAVINGS = {
    "commas": joined(","),
    "commas and spaces": joined(", "),
    "tabs": joined("\t"),
    "semicolons": joined(";"),
    "a tab before the text": joined(",", "\t"),
    "ICDAR's quotes": joined(",", text=lambda t: '"{}"'.format(t.replace('"', '\\"'))),
    "RCTW's difficulty": joined(",", text=lambda t: '1,"?"' if t == "###" else f'0,"{t}"'),
    "a script column": joined(",", ",Latin,"),
    "a spreadsheet": by_csv(),
    "every cell quoted": by_csv(quoting=csv.QUOTE_ALL),
    "quoted semicolons": by_csv(quoting=csv.QUOTE_ALL, delimiter=";"),
    "padded rows": by_csv(11),
    "padded semicolons": by_csv(12, delimiter=";"),
    "padded and quoted": by_csv(12, quoting=csv.QUOTE_ALL),
    "padded tabs": by_csv(12, delimiter="\t"),
    "a comma after each line": joined(",", text=lambda t: f"{t},"),
}


@pytest.mark.parametrize("name", ["gt_shop.txt", "shop.txt"], ids=["ICDAR", "SROIE"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving_gives_the_same_boxes(tmp_path, saving, name):
    expected = [(points, None if text == "###" else text) for points, text in ROWS]
    assert boxes_of(tmp_path, SAVINGS[saving], name) == expected


def test_a_comma_is_text_except_after_the_mark_for_illegible(tmp_path):
    texts = ["###,", "is,", ",", "no", "", '""']
    content = "".join(f"{','.join(map(str, QUAD))},{text}\n" for text in texts)
    content += f"{','.join(map(str, QUAD))}\n{','.join(map(str, FIVE))}\n"
    expected = [(QUAD, text) for text in (None, "is,", ",", "no", None, None, None)]
    assert boxes_of(tmp_path, content) == [*expected, (FIVE, None)]


def test_a_damaged_line_gives_no_word(tmp_path):
    file = tmp_path / "gt_a.txt"
    file.write_text("1.0E+01,1,90,1,90,20,10,20,whole\n1,1,90,1,90,20,n/a,20,lost\n")
    dataset = Dataset(file)
    assert [sample.label for sample in dataset] == ["whole"]
    assert "gt_a.txt:2" in dataset.skipped.lines()[0]
    file.write_text('1,1,90,1,90,20,1,20,"two\nlines"\n')
    with pytest.raises(DataError, match=r"line 2: .*line break"):
        list(Dataset(file))


@given(
    st.integers(2, 8),
    st.integers(2, 8),
    st.tuples(st.integers(100, 900), st.integers(0, 900)),
    st.sampled_from(["7", "365", "2024", "1,250", "3,50", "12,500,000", "9,99 €", "1,250.00", "x"]),
)
def test_numbers_in_the_text_are_told_from_the_points(above, below, corner, text):
    top = [(x, 0) for x in np.linspace(0, 140, above)]
    bottom = [(x, 30) for x in np.linspace(140, 0, below)]
    numbers = (np.array(top + bottom) + corner).round().astype(int).ravel().tolist()
    assert parse_line(f"{','.join(map(str, numbers))},{text}") == (numbers, text)


@pytest.mark.parametrize("text", ["12,50", "9,150,250", "12,120,000"])
def test_a_number_is_no_fifth_corner_even_where_it_would_fit(text):
    top = int(text.split(",")[1]) - 12
    quad = [14, top, 130, top, 130, top + 30, 14, top + 30]
    assert parse_line(f"{','.join(map(str, quad))},{text}") == (quad, text)


def photo_in(folder, size):
    folder.mkdir(parents=True)
    Image.new("L", (size, size)).save(folder / "img_1.png")


def label_in(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "gt_img_1.txt").write_text("1,1,9,1,9,9,1,9,exit\n")


def test_each_split_gets_its_own_photos(tmp_path, caplog):
    for split, size in (("train", 20), ("test", 30)):
        photo_in(tmp_path / "Images" / split.title(), size)
        label_in(tmp_path / "labels" / split)
    assert [Image.open(photo.image).width for photo in Dataset(tmp_path).photos()] == [30, 20]
    assert [Image.open(p.image).width for p in Dataset(tmp_path / "labels/train").photos()] == [20]
    assert not caplog.text


def test_one_splits_labels_are_never_given_anothers_photos(tmp_path):
    photo_in(tmp_path / "ch4_training_images", 20)
    label_in(tmp_path / "Challenge4_Test_GT")
    assert not next(Dataset(tmp_path).photos()).image.exists()
    photo_in(tmp_path / "ch4_test_images", 30)
    assert next(Dataset(tmp_path).photos()).image.parent.name == "ch4_test_images"


def test_two_photos_of_one_name_stop_and_a_missing_one_is_not_replaced(tmp_path):
    for name in ("train", "test"):
        photo_in(tmp_path / name, 20)
    label_in(tmp_path / "gt")
    with pytest.raises(DataError, match="could be for any of"):
        list(Dataset(tmp_path))
    label_in(tmp_path / "train")
    (tmp_path / "train/img_1.png").rename(tmp_path / "train/img_2.png")
    (tmp_path / "train/gt_img_2.txt").touch()
    assert [p.image.parent.name for p in Dataset(tmp_path / "train").photos()] == ["train"] * 2
