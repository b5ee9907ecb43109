"""Writers for the labelling tools' layouts, after each tool's own documents.

Each takes a folder that holds `PHOTO`, and `(text, (left, top, right, bottom))` pairs.
"""

import csv
import io
import json
from xml.sax.saxutils import escape

PHOTO, WIDTH, HEIGHT = "my photo.png", 400, 200


def corners(left, top, right, bottom):
    return [[left, top], [right, top], [right, bottom], [left, bottom]]


def percent(left, top, right, bottom, rotation=0):
    size = {"width": 100 * (right - left) / WIDTH, "height": 100 * (bottom - top) / HEIGHT}
    return {"x": 100 * left / WIDTH, "y": 100 * top / HEIGHT, **size, "rotation": rotation}


def dumps(value):
    return json.dumps(value, ensure_ascii=False)


def paddle(words):
    entries = [
        {"transcription": t, "points": corners(*box), "difficult": False} for t, box in words
    ]
    return "Label.txt", f"renamed since/{PHOTO}\t{dumps(entries)}\n"


ORIGINAL = {"original_width": WIDTH, "original_height": HEIGHT}
UPLOADED = f"/data/upload/3/1a2b3c4d-{PHOTO.replace(' ', '_')}"


def label_studio(words):
    results = [
        {"id": f"r{n}", "from_name": kind, "type": kind, **ORIGINAL, "value": percent(*box) | more}
        for n, (text, box) in enumerate(words)
        for kind, more in (
            ("rectangle", {}),
            ("labels", {"labels": ["Text"]}),
            ("textarea", {"text": [text]}),
        )
    ]
    annotations = [{"result": results}, {"result": [], "was_cancelled": True}]
    return "export.json", dumps([{"id": 1, "annotations": annotations, "data": {"ocr": UPLOADED}}])


def label_studio_min(words):
    shapes, texts = [percent(*box) | ORIGINAL for _, box in words], [text for text, _ in words]
    task = {
        "ocr": f"/data/local-files/?d=shots/{PHOTO.replace(' ', '%20')}",
        "id": 1,
        "bbox": shapes,
    }
    task |= {"label": [shape | {"labels": ["Text"]} for shape in shapes]}
    return "export.json", dumps([task | {"transcription": texts if texts[1:] else texts[0]}])


def label_studio_csv(words):
    (task,), text = json.loads(label_studio_min(words)[1]), io.StringIO()
    row = {key: dumps(cell) if isinstance(cell, list) else cell for key, cell in task.items()}
    row |= {"annotation_id": 4, "annotator": "1", "lead_time": 7.5}
    rows = csv.DictWriter(text, sorted(row), quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    rows.writeheader()
    rows.writerow(row)
    return "export.csv", text.getvalue()


def cvat(words):
    shapes = "".join(
        '<box label="word" xtl="{}" ytl="{}" xbr="{}" ybr="{}">'.format(*box)
        + '<attribute name="blurred">false</attribute>'
        + f'<attribute name="Text">{escape(text)}</attribute></box>\n'
        for text, box in words
    )
    image = f'<image id="0" name="{PHOTO}" width="{WIDTH}" height="{HEIGHT}">\n{shapes}</image>'
    head = '<?xml version="1.0" encoding="utf-8"?>\n'
    return "annotations.xml", f"{head}<annotations><version>1.1</version>\n{image}</annotations>\n"


def labelme(words):
    shapes = [
        {"label": t, "points": [box[2:], box[:2]], "shape_type": "rectangle"} for t, box in words
    ]
    size = {"imageHeight": HEIGHT, "imageWidth": WIDTH}
    return "my photo.json", dumps({"shapes": shapes, "imagePath": PHOTO, "imageData": None, **size})


def coco(words):
    annotations = [
        {"image_id": 7, "bbox": [a, b, c - a, d - b], "segmentation": [], "attributes": {"text": t}}
        for t, (a, b, c, d) in words
    ]
    images = [{"id": 7, "file_name": PHOTO, "width": WIDTH, "height": HEIGHT}]
    return "instances.json", dumps({"annotations": annotations, "images": images})


def mmocr(words):
    instances = [{"bbox": box, "ignore": False, "text": text} for text, box in words]
    return "train.json", dumps({"data_list": [{"img_path": PHOTO, "instances": instances}]})


def table(header, row, delimiter):
    def write(words):
        text = io.StringIO()
        rows = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        rows.writerows([header.split(), *(row(label, *box) for label, box in words)])
        return "boxes.csv", text.getvalue()

    return write


TEXT_LAYOUTS = {
    **{f.__name__: f for f in (paddle, label_studio, label_studio_min, label_studio_csv)},
    **{f.__name__: f for f in (cvat, labelme, coco, mmocr)},
    "paddle as .json": lambda words: ("train.json", paddle(words)[1]),
    "corners": table(
        "filename width height class xmin ymin xmax ymax",
        lambda text, *box: (PHOTO, WIDTH, HEIGHT, text, *box),
        ",",
    ),
    "sizes": table(
        "X Y Width Height Text Image",
        lambda t, a, b, c, d: (a, b, c - a, d - b, t, PHOTO.upper()),
        ";",
    ),
    "fractions": table(
        "image x1 y1 x2 y2 label",
        lambda t, a, b, c, d: (PHOTO, a / WIDTH, b / HEIGHT, c / WIDTH, d / HEIGHT, t),
        ",",
    ),
}
COLUMNS = ("image", "text", "left", "top", "right", "bottom")


def write(layout, folder, words, save=str.encode):
    if layout == "excel":
        import openpyxl

        book = openpyxl.Workbook()
        for row in (COLUMNS, *((PHOTO, text, *box) for text, box in words)):
            book.active.append(row)
            book.active.cell(book.active.max_row, 2).data_type = "s"  # or =1 would be a formula
        book.save(folder / "labels.xlsx")
    elif layout == "parquet":
        import pyarrow.parquet

        rows = [dict(zip(COLUMNS, (PHOTO, text, *box), strict=True)) for text, box in words]
        pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), folder / "train.parquet")
    else:
        name, content = TEXT_LAYOUTS[layout](words)
        (folder / name).write_bytes(save(content))


LAYOUTS = (*TEXT_LAYOUTS, "excel", "parquet")
