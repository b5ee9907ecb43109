"""Label files with classes beside their texts, or with no texts at all."""

import json

import numpy as np
import pytest
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.images.polygons import corners, signed_area
from tests.data import layouts
from tests.data.layouts import HEIGHT, PHOTO, WIDTH
from tests.data.test_formats import labels_of

BOX = [20, 70, 81, 100]
POLYGON = layouts.corners(*BOX)


@pytest.fixture
def folder(tmp_path):
    for name in (PHOTO, "0.png", "1.png"):
        Image.new("L", (WIDTH, HEIGHT)).save(tmp_path / name)
    return tmp_path


def labelme(*labels, **more):
    shapes = [{"label": label, "points": POLYGON, **more} for label in labels]
    return json.dumps({"shapes": shapes, "imagePath": PHOTO})


def lines(*entries):
    return "".join(json.dumps(entry) + "\n" for entry in entries)


UPLOAD = "/data/upload/2/0a1b2c3d-"
# In each, only the first entry is transcribed, as 4.99.
HALF_DONE = {
    "CSV": {"a.csv": "Label;Image;Transcript\nprice;0.png;4.99\nshop;1.png;\n"},
    "JSON Lines": {
        "a.json": lines(
            {"file": "1.png", "label": "shop"}, {"file": "0.png", "label": "price", "text": "4.99"}
        )
    },
    "JSON-MIN": {
        "a.json": json.dumps(
            [
                {"ocr": f"{UPLOAD}0.png", "label": "price", "transcription": "4.99"},
                {"ocr": f"{UPLOAD}1.png", "label": "shop"},
            ]
        )
    },
    "Label Studio's TSV": {
        "a.tsv": "annotation_id\tannotator\tid\tlabel\tnote\tphoto\ttranscription\n"
        f'1\t1\t1\tprice\t"two\nlines"\t{UPLOAD}0.png\t4.99\n2\t1\t0\tshop\t\t{UPLOAD}1.png\t\n'
    },
    "X-AnyLabeling": {
        "0.json": labelme("shop", difficult=False, description=""),
        "1.json": labelme("price", difficult=False, description="4.99"),
    },
    "AnyLabeling": {"0.json": labelme("price", text="4.99"), "1.json": labelme("shop", text="")},
    "LabelMe": {"0.json": labelme("4.99"), "1.json": labelme("text", "text", "shop")},
    "LabelMe's description": {
        "0.json": labelme("text", description="4.99"),
        "1.json": labelme("logo"),
    },
    "a value": {"a.csv": "image,label,value\n0.png,price,4.99\n1.png,shop,\n"},
    "PPOCRLabel's crops": {"rec_gt.txt": "0.png\t4.99\ncrop_img/1_crop_0.jpg\t待识别\n"},
    "PPOCRLabel": {
        "Label.txt": layouts.paddle([(t, BOX) for t in ("NULL", "无法识别", "4.99")])[1]
    },
}


@pytest.mark.parametrize("case", HALF_DONE)
def test_a_class_never_stands_in_for_a_missing_text(folder, case):
    for name, content in HALF_DONE[case].items():
        (folder / name).write_text(content, "utf-8")
    dataset = Dataset(folder)
    assert [sample.label for sample in dataset] == ["4.99"] and dataset.skipped.has_failures


def test_words_that_could_be_classes_stay_words_among_others(folder):
    (folder / "0.json").write_text(labelme("text", "us", "line", "now", description="blurry"))
    assert labels_of(folder) == ["text", "us", "line", "now"]


def test_descriptions_that_differ_beside_plain_names_are_the_texts(folder):
    (folder / "0.json").write_text(labelme("price", description="4.99"))
    (folder / "1.json").write_text(labelme("product", description="Pears"))
    assert labels_of(folder) == ["4.99", "Pears"]


def test_a_column_of_image_names_goes_before_an_id(folder):
    (folder / "a.csv").write_text("id,crop,text\n1,0.png,zero\n0,1.png,one.png\n")
    assert [(s.image.stem, s.label) for s in Dataset(folder)] == [("0", "zero"), ("1", "one.png")]


INSTANCES = [
    {"polygon": [n for point in POLYGON for n in point], "ignore": False},
    {"bbox": BOX, "ignore": False},
]
ROW = ",".join(map(str, BOX))
FOR_DETECTION = {
    "MMOCR": ("a.json", json.dumps({"data_list": [{"img_path": PHOTO, "instances": INSTANCES}]})),
    "docTR": ("labels.json", json.dumps({PHOTO: {"polygons": [POLYGON] * 2}})),
    "docTR by class": ("a.json", json.dumps({PHOTO: {"polygons": {"a": [POLYGON] * 2, "b": []}}})),
    "COCO": ("a.json", layouts.coco([("red", BOX)] * 2)[1].replace('"text"', '"hue"')),
    "CVAT": layouts.cvat([("", BOX)] * 2),
    "ICDAR": ("gt_0.txt", f"{ROW}\n{ROW}\n"),
    "a dummy text": layouts.paddle([("text", BOX)] * 2),
    "a table": ("a.csv", f"image,x1,y1,x2,y2\n0.png,{ROW}\n0.png,{ROW}\n"),
    "a table of classes": layouts.TEXT_LAYOUTS["corners"]([("price", BOX), ("shop", BOX)] * 10),
    "LabelMe": ("0.json", labelme("Text", "licence_plate")),
    "LabelMe's own classes": ("0.json", labelme("price", "shop", "price")),
    "LabelMe's class with an underscore": ("0.json", labelme("car", "serial_no")),
    "X-AnyLabeling's own classes": (
        "0.json",
        labelme("date", "total", difficult=False, description=""),
    ),
    "Roboflow": (
        "a.csv",
        f"filename,class,xmin,ymin,xmax,ymax\n0.png,date,{ROW}\n0.png,total,{ROW}\n",
    ),
    "docTR in any order": (
        "a.json",
        json.dumps({PHOTO: {"polygons": [POLYGON[::2] + POLYGON[1::2]] * 2}}),
    ),
}


@pytest.mark.parametrize("case", FOR_DETECTION)
def test_boxes_without_any_text_teach_a_detector_and_no_recogniser(folder, case, caplog):
    (folder / FOR_DETECTION[case][0]).write_text(FOR_DETECTION[case][1])
    dataset = Dataset(folder)
    (photo,) = dataset.photos()
    assert {(box.text, *box.points.min(axis=0)) for box in photo.boxes} == {("", 20, 70)}
    assert {signed_area(corners(box.points)) for box in photo.boxes} == {
        signed_area(np.array(POLYGON))
    }
    assert labels_of(folder) == [] == list(dataset) and "have no text" in caplog.text
    assert dataset.skipped.counts.total() == len(photo.boxes) >= 2


def test_packed_photos_without_texts_give_no_empty_labels(folder, cli):
    ignored = [*INSTANCES, {"bbox": BOX, "ignore": True}]
    (folder / "a.jsonl").write_text(lines({"img_path": PHOTO, "instances": ignored}))
    assert cli("pack", "--photo", folder / "a.jsonl", folder / "photos").status == 0
    assert [box.text for box in next(Dataset(folder / "photos").photos()).boxes] == ["", "", None]
    assert "2 boxes without text" in cli("pack", folder / "photos", folder / "words").err
    assert not (folder / "words").exists()


def test_a_photo_without_words_is_kept(folder):
    (folder / "a.jsonl").write_text(
        lines(*({"img_path": PHOTO, "instances": i} for i in ([], INSTANCES)))
    )
    assert [len(photo.boxes) for photo in Dataset(folder).photos()] == [0, 2]
