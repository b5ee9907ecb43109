import base64
import datetime
import json
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.data.formats.not_text import mistaken_for_text
from keras_str.errors import DataError
from keras_str.images.decoding import open_image
from tests.data import layouts
from tests.data.layouts import HEIGHT, PHOTO, WIDTH
from tests.data.test_formats import SAVINGS, labels_of
from tests.helpers import draw, encoded

PIXELS = np.random.default_rng(0).integers(0, 256, (HEIGHT, WIDTH), np.uint8)
WORDS = [
    ("Café", (20, 10, 128, 43)),
    ("007", (20, 70, 81, 100)),
    ('a, "b" <c>', (9, 130, 142, 163)),
]


@pytest.fixture
def folder(tmp_path):
    Image.fromarray(PIXELS).save(tmp_path / PHOTO)
    return tmp_path


def assert_holds(folder, words):
    dataset = Dataset(folder)
    for sample, (text, (left, top, right, bottom)) in zip(dataset, words, strict=True):
        assert sample.label == text
        np.testing.assert_allclose(sample.image, PIXELS[top:bottom, left:right], atol=1)
    assert not dataset.skipped.counts
    assert [[box.text for box in photo.boxes] for photo in dataset.photos()] == [
        [t for t, _ in words]
    ]


texts = st.text("aZ07 é€ש,;.\"'\\<&[{=-", min_size=1, max_size=8).map(str.strip).filter(bool)
x, y, side = st.integers(0, 299), st.integers(0, 99), st.integers(2, 100)
boxes = st.builds(lambda x, y, w, h: (x, y, x + w, y + h), x, y, side, side)


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@settings(max_examples=20)
@given(words=st.lists(st.tuples(texts, boxes), min_size=1, max_size=4))
def test_random_boxes_come_back_from_every_layout(layout, words):
    with tempfile.TemporaryDirectory() as name:
        Image.fromarray(PIXELS).save(Path(name, PHOTO), compress_level=0)
        layouts.write(layout, Path(name), words)
        assert_holds(name, words)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", layouts.TEXT_LAYOUTS)
def test_every_layout_saved_in_every_way(folder, layout, saving):
    def save(text):  # XML states its encoding
        return SAVINGS[saving](text.replace("utf-8", "utf-16") if "16" in saving else text)

    layouts.write(layout, folder, WORDS, save)
    for file in folder.iterdir():
        file.rename(file.with_name(file.name.upper()))
    assert_holds(folder, WORDS)


def test_xml_is_read_in_the_encoding_that_it_declares_or_is_given(folder):
    layouts.write("cvat", folder, WORDS, lambda s: s.replace("utf-8", "cp1252").encode("cp1252"))
    assert_holds(folder, WORDS)
    layouts.write("cvat", folder, WORDS, lambda text: text.encode("cp1252"))
    with pytest.raises(DataError, match=r"line 4.*--encoding"):
        labels_of(folder)
    assert labels_of(folder, encoding="cp1252")[0] == "Café"


def test_rotated_boxes_turn_about_the_point_that_each_tool_uses(folder):
    sideways = np.rot90(PIXELS[20:120, 70:100])  # its top runs down the right-hand side
    value = {**layouts.percent(100, 20, 200, 50, rotation=90), "text": ["down"]}
    task = {"data": {"image": PHOTO}, "annotations": [{"result": [{"value": value}]}]}
    (folder / "studio.json").write_text(json.dumps([task]))
    name, xml = layouts.cvat([("down", (35, 55, 135, 85))])
    (folder / name).write_text(xml.replace("<box ", '<box rotation="90.0" '))
    for file in ("studio.json", name):
        (sample,) = Dataset(folder / file)
        np.testing.assert_allclose(sample.image, sideways, atol=1)


def test_a_photo_that_changed_after_labelling_is_scaled_or_reported(folder):
    layouts.write("coco", folder, WORDS)
    Image.fromarray(PIXELS).resize((2 * WIDTH, 2 * HEIGHT)).save(folder / PHOTO)
    assert next(iter(Dataset(folder))).image.shape == (66, 216)
    Image.fromarray(PIXELS.T).save(folder / PHOTO)
    assert (
        list(dataset := Dataset(folder)) == []
        and "200×400, labelled as 400×200" in dataset.skipped.lines()[0]
    )


def test_boxes_without_text_are_neither_words_nor_background(folder):
    layouts.write("paddle", folder, [("TEMPORARY", WORDS[0][1]), ("###", WORDS[1][1]), WORDS[2]])
    (folder / "fileState.txt").write_text(f"C:\\photos\\{PHOTO}\t1\n")
    dataset = Dataset(folder)
    assert [box.text for box in next(dataset.photos()).boxes] == [None, None, WORDS[2][0]]
    assert len(list(dataset)) == 1 and dataset.skipped.counts["boxes without text"] == 1


def test_labelme_files_of_a_folder_and_an_image_stored_inside_one(folder):
    layouts.write("labelme", folder, WORDS[:1])
    stored = json.loads(layouts.labelme(WORDS[1:2])[1]) | {"imagePath": "gone.png"}
    stored["imageData"] = base64.b64encode((folder / PHOTO).read_bytes()).decode()
    (folder / "other.json").write_text(json.dumps(stored))
    assert [(s.label, s.image.shape) for s in Dataset(folder)] == [
        ("Café", (33, 108)),
        ("007", (30, 61)),
    ]


def studio(*results):
    task = {"data": {"ocr": PHOTO}, "annotations": [{"result": list(results)}]}
    return "a.json", json.dumps([task])


def area(name, text, key="r", **shape):
    shape = shape or layouts.percent(*WORDS[1][1])
    return {"id": key, "from_name": name, "value": {**shape, "text": text}}


SHAPE = {"label": "text", "points": [[20, 70], [81, 100]], "shape_type": "rectangle"}
ANY_LABELING = {"imagePath": PHOTO, "shapes": [SHAPE | {"description": "007"}, SHAPE]}
# Each holds the word 007, beside something that must not be taken for a word.
BESIDE = {
    "a class": ("a.csv", f"image,label,text,x1,y1,x2,y2\n{PHOTO},price,007,20,70,81,100\n"),
    "an empty row": ("a.csv", f"image,text,x1,y1,x2,y2\n{PHOTO},007,20,70,81,100\nb.png,,,,,\n"),
    "another size": (
        "a.csv",
        f"image,width,height,class,x1,y1,x2,y2\n{PHOTO},800,400,007,40,140,162,200",
    ),
    "a comment": studio(area("transcription", ["007"]), area("note", ["blurry"])),
    "two entries": studio(area("text", ["007"]), area("text", ["a", "b"], "s")),
    "a brush": studio(area("text", ["007"]), area("text", ["a"], "s", rle=[0])),
    "a shape without text": ("label.json", json.dumps(ANY_LABELING)),
}


@pytest.mark.parametrize("case", BESIDE)
def test_only_the_text_is_taken_for_the_text(folder, case):
    (folder / BESIDE[case][0]).write_text(BESIDE[case][1])
    assert [(sample.label, sample.image.shape) for sample in Dataset(folder)] == [("007", (30, 61))]


def test_a_table_that_says_where_its_crops_came_from_stays_a_table_of_crops(folder):
    (folder / "a.csv").write_text(f"image,text,x,y,width,height\n{PHOTO},a,120,40,{WIDTH},{HEIGHT}")
    (folder / "b.jsonl").write_text(json.dumps({"image": PHOTO, "text": "a", "bbox": [1, 2, 3, 4]}))
    for dataset in (Dataset(folder / "a.csv"), Dataset(folder / "b.jsonl", "jsonl")):
        assert [sample.image for sample in dataset] == [folder / PHOTO]


def test_cocos_images_lie_beside_its_annotations_folder(folder):
    for name in ("annotations", "images/default"):
        (folder / name).mkdir(parents=True)
    (folder / PHOTO).rename(folder / "images/default" / PHOTO)
    (folder / "annotations/instances_default.json").write_text(layouts.coco(WORDS)[1], "utf-8")
    assert_holds(folder, WORDS)


BOMB = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "ha">]><annotations>&e;</annotations>'
UNPAIRED = {
    "ocr": layouts.UPLOADED,
    "bbox": [layouts.percent(0, 0, 9, 9)] * 2,
    "transcription": "a",
}
REFUSED = {
    "entities": ("annotations.xml", BOMB, "document type or entities"),
    "VOC": ("a.xml", "<annotation><object/></annotation>", "found <annotation> with <object>"),
    "video": ("a.xml", "<annotations><track/></annotations>", "CVAT for images"),
    "cut short": ("a.xml", layouts.cvat(WORDS)[1][:-30], "not valid XML"),
    "YOLO": ("my photo.txt", "0 0.5 0.5 0.9 0.8\n1 0.1 0.1 0.05 0.1\n", "a YOLO box without text"),
    "one box in a sidecar": ("my photo.txt", "1,2,30,20,word\n", "coordinates"),
    "JSON": ("gt.txt", f'{PHOTO}\t[{{"text": "a", "box": [1, 2, 3, 4]}}]\n', "is JSON"),
    "a box as label": ("gt.txt", f"{PHOTO}\t20,10,128,43\n", "is coordinates"),
    "unclear box": ("gt.csv", f'image,text,bbox\n{PHOTO},a,"1,2,3,4"\n', "'bbox' seems to place"),
    "the same in JSON": (
        "a.jsonl",
        json.dumps({"image": PHOTO, "text": "a", "bbox": [1, 2]}),
        "'bbox' seems",
    ),
    "no number": (
        "gt.csv",
        f"image,text,x,y,w,h\n{PHOTO},a,1,2,wide,4\n",
        "line 2: not as a table",
    ),
    "not finite": ("gt.csv", f"image,text,x,y,w,h\n{PHOTO},a,1,2,nan,4\n", "is no box"),
    "unpaired": ("a.json", json.dumps([UNPAIRED]), "2 boxes and 1 texts"),
    "two uploads of one name": (
        "gt.txt",
        f"{layouts.UPLOADED}\ta\n/data/upload/3/99999999-my_photo.png\tb\n",
        "would both be",
    ),
    "centres or corners": ("gt.csv", f"image,text,x,y,w,h\n{PHOTO},a,.5,.5,.4,.2\n", "centres or"),
    "no workbook": ("labels.xlsx", "image,label", "not a workbook"),
    "old workbook": ("labels.xls", "", "save it as .xlsx"),
    "no parquet": ("train.parquet", "PAR1", "not a parquet file"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_not_understood_is_refused_with_what_was_found(folder, case):
    name, content, message = REFUSED[case]
    (folder / name).write_text(content)
    with pytest.raises(DataError, match=f"{name}.*{message}"):
        list(Dataset(folder))


@pytest.mark.parametrize(
    "text",
    ["[06]", "1,000,000,000", "1,2,3,4", "{a}", "10 20 30 40 50", "(1, 2)", "0.5 1", "1 0 1 1 0"],
)
def test_text_that_only_resembles_coordinates_stays_text(text):
    assert mistaken_for_text(text) is None


LISTS = {
    "fast-plate-ocr": "image_path,plate_text,plate_region\na/0.png,007,Norway\na/1.png,AB 1,Peru\n",
    "no extension": "image_id,label\na/0,007\na/1,AB 1\n",
    "nor a header": "a/0,007\na/1,AB 1\n",
    "title": "Plates, March 2024\n\na/0.png\t007\na/1.png\tAB 1\n",
    "comments": "# made from old.png files\na/0.png 007\n# the second batch\na/1.png AB 1\n",
    "from above": "data/rec/a/0.png\t007\ndata/rec/a/1.png\tAB 1\n",
    "a comment like a header": "# image, label\na/0.png\t007\na/1.png\tAB 1\n",
    "several images": '["a/0.png"]\t007\n["a/1.png"]\tAB 1\n',
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("case", LISTS)
def test_lists_of_crops(tmp_path, case, saving):
    (images := tmp_path / "data/rec/a").mkdir(parents=True)
    for name in ("0.png", "1.png"):
        (images / name).touch()
    (images.parent / "gt.txt").write_bytes(SAVINGS[saving](LISTS[case]))
    dataset = Dataset(images.parent)
    assert [(s.image, s.label) for s in dataset] == [
        (images / "0.png", "007"),
        (images / "1.png", "AB 1"),
    ]
    assert not dataset.skipped.counts


def test_each_of_a_lines_several_images_is_a_sample(tmp_path):
    (tmp_path / "gt.txt").write_text('["a.png", "b.png"]\tone\nc.png\ttwo\n')
    assert [(s.image.stem, s.label) for s in Dataset(tmp_path)] == [
        *zip("abc", ("one", "one", "two"), strict=True)
    ]


@pytest.mark.parametrize(
    ("rows", "labels"),
    [(['"Hello"', '"a,b'], ['"Hello"', '"a,b']), (['"a,b"', '"say ""hi"""'], ["a,b", 'say "hi"'])],
    ids=["as EasyOCR reads it", "as a CSV writer wrote it"],
)
def test_quotes_in_easyocrs_file(tmp_path, rows, labels):
    (tmp_path / "labels.csv").write_text("filename,words\n" + "".join(f"a.png,{r}\n" for r in rows))
    assert labels_of(tmp_path) == labels


def test_a_workbooks_cells_are_taken_as_they_are_shown(tmp_path):
    cells = [
        ("007", "@"),
        (7, "000"),
        (1250.5, "#,##0.00"),
        (12, "General"),
        (0.1 + 0.2, "General"),
        (0.125, "0.00"),
    ]
    lost = [(datetime.date(2020, 1, 2), "d-mmm"), (4111111111111111, "General"), (0.5, "0%")]
    book = openpyxl.Workbook()
    for row in (["My labels"], ["Image", "Label"]):
        book.active.append(row)
    for value, form in cells + lost:
        book.active.append(["a.png", value])
        book.active.cell(book.active.max_row, 2).number_format = form
    book.save(tmp_path / "labels.xlsx")
    dataset = Dataset(tmp_path)
    assert [sample.label for sample in dataset] == ["007", "007", "1,250.50", "12", "0.3", "0.13"]
    assert dataset.skipped.counts.total() == 3 and dataset.skipped.has_failures


def test_a_stray_cell_far_away_does_not_make_a_workbook_large(tmp_path):
    book = openpyxl.Workbook()
    for number in range(1, 101):
        book.active.append(["a.png", f"word {number}"])
        book.active.cell(number, 16_384).number_format = "@"
    book.save(tmp_path / "labels.xlsx")
    tracemalloc.start()
    labels, (_, peak) = labels_of(tmp_path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # Whole rows would take 100 × 16,384 pointers, or 13 MB.
    assert len(labels) == 100 and peak < 4_000_000


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("keras_str.data.formats.tables.excel.MAX_CHARACTERS", 1000)
    with zipfile.ZipFile(tmp_path / "labels.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2000)
    with pytest.raises(DataError, match="over the limit"):
        labels_of(tmp_path)


def test_a_hugging_face_split_in_shards_with_class_labels(tmp_path):
    features = {"info": {"features": {"label": {"names": ["007", "exit"], "_type": "ClassLabel"}}}}
    image = {"bytes": encoded(draw("exit"), "PNG"), "path": None}
    for name, label in (
        ("train-00000-of-00002", 0),
        ("train-00001-of-00002", 1),
        ("test-00000-of-00001", 1),
    ):
        table = pyarrow.Table.from_pylist([{"jpg": image, "label": label}])
        table = table.replace_schema_metadata({"huggingface": json.dumps(features)})
        pyarrow.parquet.write_table(table, tmp_path / f"{name}.parquet")
    with pytest.raises(DataError, match=r"several label files \(test, train\)"):
        Dataset(tmp_path)
    assert [(s.label, s.image) for s in Dataset(tmp_path / "train")] == [
        (t, image["bytes"]) for t in ("007", "exit")
    ]


@pytest.mark.parametrize(
    ("stems", "labels"),
    [
        (["007", "a_1", "two words"], ["007", "a_1", "two words"]),
        (["a_b_1", "007_0", "007_0_mask"], ["007", "a_b"]),
        (["0_007", "1_a_b"], ["007", "a_b"]),
        (["0_42", "1_7"], ["42", "7"]),
    ],
)
def test_labels_in_names_are_never_guessed(tmp_path, stems, labels):
    for stem in stems:
        (tmp_path / f"{stem}.jpg").touch()
    with pytest.raises(DataError, match="pass --format names"):
        Dataset(tmp_path)
    assert labels_of(tmp_path, format="names") == labels


def test_the_cases_of_other_tools(shared):
    odd = ("yolo_sidecars", "paddleocr_manual", "easyocr_quotes")
    for case in (path for path in (shared / "cases/labels").iterdir() if path.name not in odd):
        dataset = Dataset(case, "names" if case.name in ("name_is_label", "trdg_name0") else None)
        found = {sample.label: open_image(sample.image).size for sample in dataset}
        assert found == {"Market": (108, 33), "007": (61, 30), "Total 12": (122, 33)}, case
