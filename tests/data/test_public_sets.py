"""The field's standard sets, each laid out as its download unpacks."""

import json

import numpy as np
import pytest
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.errors import DataError

TOP = [(20 + 25 * n, 30 - n % 3) for n in range(7)]
CURVE = np.array(TOP + [(x, y + 28) for x, y in TOP[::-1]])
QUAD = np.array([(30, 90), (150, 90), (150, 120), (30, 120)])
TEXTS = ["Joe's, 1,5 & Söhne", "###"]


def flat(points):
    return ",".join(map(str, points.ravel()))


def total_text(points, texts):
    entries = (
        f"x: [{np.array2string(points[:, 0], max_line_width=20)}], y: [{points[:, 1]}], "
        f"ornt: [u'c'], transcriptions: [u{text.replace('###', '#')!a}]\n"
        for text in texts
    )
    return "Images/Test/img7.JPG", "txt_format/Test/poly_gt_img7.txt", "".join(entries)


def ctw1500_train(points, texts):
    boxes = "".join(
        f"<box><label>{text.replace('&', '&amp;')}</label><segs>{flat(points)}</segs></box>"
        for text in texts
    )
    xml = f'<Annotations><image file="0042.jpg">{boxes}</image></Annotations>'
    return "train_images/0042.jpg", "ctw1500_train_labels/0042.xml", xml


def ctw1500_test(points, texts):
    lines = "".join(f"{flat(points)},####{text}\n" for text in texts)
    return "test_images/1042.jpg", "ctw1500_test_labels/0001042.txt", lines


def sroie(points, texts):
    return "img/X51.jpg", "box/X51.txt", "".join(f"{flat(points)},{text}\r\n" for text in texts)


def funsd(points, texts):
    words = [{"box": points[::2].ravel().tolist(), "text": text.strip("#")} for text in texts]
    form = [{"box": [0, 0, 9, 9], "text": "both", "label": "question", "words": words}]
    return "data/images/8.png", "data/annotations/8.json", json.dumps({"form": form})


def indexed(name, annotations):
    images = {"5": {"id": 5, "set": "val", "width": 200, "height": 150, "file_name": name}}
    numbered = {str(n): {"image_id": 5, **entry} for n, entry in enumerate(annotations)}
    return json.dumps({"imgs": images, "anns": numbered})


def coco_text(points, texts):
    annotations = (
        {"mask": points.ravel().tolist(), "utf8_string": text.replace("&", "&amp;").strip("#")}
        | {"legibility": "illegible" if text == "###" else "legible"}
        for text in texts
    )
    name = "COCO_train2014_000000000005.jpg"
    return f"train2014/{name}", "cocotext.v2.json", indexed(name, annotations)


def textocr(points, texts):
    annotations = (
        {"points": points.ravel().tolist(), "utf8_string": text.replace("###", ".")}
        for text in texts
    )
    return "train_images/f3.jpg", "TextOCR_0.1_val.json", indexed("train/f3.jpg", annotations)


SETS = {
    total_text: ("totaltext", CURVE),
    ctw1500_train: ("ctw1500", CURVE),
    ctw1500_test: ("ctw1500", CURVE),
    sroie: ("scenes", QUAD),
    funsd: ("funsd", QUAD),
    coco_text: ("cocotext", QUAD),
    textocr: ("textocr", CURVE),
}


def write(layout, folder):
    *names, content = layout(SETS[layout][1], TEXTS)
    photo, labels = (folder / name for name in names)
    for file in (photo, labels):
        file.parent.mkdir(parents=True, exist_ok=True)
    Image.new("L", (200, 150)).save(photo, "PNG")
    labels.write_text(content, "utf-8")
    return photo, labels


@pytest.mark.parametrize("layout", SETS, ids=lambda layout: layout.__name__)
def test_a_set_is_read_from_its_root_its_labels_folder_or_its_file(tmp_path, layout, caplog):
    (format, points), (image, labels) = SETS[layout], write(layout, tmp_path)
    for arguments in ([tmp_path], [labels.parent], [labels], [tmp_path, format]):
        dataset = Dataset(*arguments)
        (photo,) = dataset.photos()
        assert (photo.image, dataset.parts[0][0]) == (image, format)
        assert [box.text for box in photo.boxes] == [TEXTS[0], None]
        expected = points[::2] if layout is funsd else points
        np.testing.assert_array_equal(photo.boxes[0].points, expected)
        assert [s.label for s in dataset] == TEXTS[:1] and not dataset.skipped.has_failures
    assert not caplog.text


def test_funsds_entities_are_blocks_and_wrap_into_lines(tmp_path):
    entities = [
        {"Date": (10, 10, 40, 22), "of": (44, 12, 56, 24), "birth:": (10, 23, 50, 35)},
        {"1": (70, 24, 76, 35), "-": (80, 29, 84, 31), "May": (88, 23, 120, 37)},
        {"Signed": (10, 50, 60, 62), "here": (70, 64, 99, 76)},
    ]
    form = [{"words": [{"text": t, "box": box} for t, box in e.items()]} for e in entities]
    write(funsd, tmp_path)[1].write_text(json.dumps({"form": form}))
    (photo,) = Dataset(tmp_path).photos()
    assert [box.line for box in photo.boxes] == [0, 0, 1, 2, 2, 2, 3, 4]
    assert [box.block for box in photo.boxes] == [0, 0, 0, 1, 1, 1, 2, 2]


@pytest.mark.parametrize("layout", SETS, ids=lambda layout: layout.__name__)
def test_a_set_without_its_photos_says_so(tmp_path, layout, cli):
    write(layout, tmp_path)[0].unlink()
    assert "missing images" in cli("check", "--photo", tmp_path).out


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        (total_text, '[u"Joe', "[Joe", "line 1: not as Total-Text"),
        (total_text, "y: [[30 ", "y: [[", "line 1: not as Total-Text"),
        (ctw1500_test, ",#######", ",7", "line 2: .*no ####"),
        (ctw1500_train, "segs>", "pts>", "box 1: not as CTW1500"),
        (funsd, '"words"', '"parts"', "lacks 'words'"),
        (textocr, "utf8_string", "string", "annotation 1: lacks 'utf8_string'"),
    ],
    ids=range(6),
)
def test_a_damaged_file_is_named_with_the_place(tmp_path, layout, old, new, message):
    _, labels = write(layout, tmp_path)
    labels.write_text(labels.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(DataError, match=f"{labels.name}.*{message}"):
        list(Dataset(tmp_path))


def test_the_first_release_of_ctw1500_measures_from_each_rectangle(tmp_path):
    _, labels = write(ctw1500_test, tmp_path)
    corner = CURVE.min(axis=0)
    labels.write_text(f"{flat(np.array([corner, CURVE.max(axis=0), *(CURVE - corner)]))}\r\n")
    ((box,),) = (photo.boxes for photo in Dataset(tmp_path).photos())
    assert (box.text, box.points.tolist()) == ("", CURVE.tolist())


@pytest.mark.parametrize("name", ["entities/X51.txt", "key/X51.json"])
def test_the_totals_of_sroie_are_no_labels(tmp_path, name):
    write(sroie, tmp_path)
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text(json.dumps({"company": "Joe's", "total": "9.00"}, indent=4))
    assert [sample.label for sample in Dataset(tmp_path)] == TEXTS[:1]
