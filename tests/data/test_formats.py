import json
import os
import unicodedata

import lmdb
import numpy as np
import pytest
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.errors import DataError
from keras_str.images.decoding import open_image
from tests.helpers import draw, python, write_words

LABELS = ["007", "NA", "null", "1,50", '"', 'say "hi"', "café", "a;b", "back\\slash", "two words"]
NAMES = [f"word {index}.png" for index in range(len(LABELS))]
PAIRS = list(zip(NAMES, LABELS, strict=True))


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


def lines(form, header=""):
    return header + "".join(form(name, label) + "\n" for name, label in PAIRS)


FILES = {
    "tab.txt": lines(lambda n, t: f"img/{n}\t{t}"),
    "space.txt": lines(lambda n, t: f"img/{n} {t}"),
    "backslash.txt": lines(lambda n, t: f"IMG\\{n.upper()}\t{t}"),
    "icdar.txt": lines(lambda n, t: f"img/{n}, {json.dumps(t, ensure_ascii=False)}"),
    "easyocr.csv": lines(lambda n, t: f"img/{n},{t}", "filename,words\n"),
    "headerless.csv": lines(lambda n, t: f"img/{n},{quoted(t)}"),
    "reordered.CSV": lines(
        lambda n, t: f"1;{quoted(t)};img/{n};", "My words;;;\n;;;\nID;LABEL;Image Path;Note\n"
    ),
    "table.tsv": lines(lambda n, t: f"{t}\timg/{n}", "text\tfile_name\n"),
    "mmocr.jsonl": lines(lambda n, t: json.dumps({"filename": f"img/{n}", "text": t})),
    "mmocr.json": json.dumps(
        {"data_list": [{"img_path": f"img/{n}", "instances": [{"text": t}]} for n, t in PAIRS]}
    ),
    "doctr.json": json.dumps({f"img/{n}": t for n, t in PAIRS}, ensure_ascii=False, indent=1),
}
SAVINGS = {
    "plain": str.encode,
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "big-endian UTF-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "img").mkdir()
    for name in NAMES:
        Image.new("L", (8, 4)).save(tmp_path / "img" / name)
    return tmp_path


def labels_of(path, **options):
    return [sample.label for sample in Dataset(path, **options)]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_format_saved_in_every_way_gives_the_same_samples(folder, name, saving):
    (folder / name).write_bytes(SAVINGS[saving](FILES[name]))
    dataset = Dataset(folder)
    assert [(s.image, s.label) for s in dataset] == [(folder / "img" / n, t) for n, t in PAIRS]
    assert not dataset.skipped.counts


@pytest.mark.parametrize(
    ("file", "count", "index", "label"),
    [
        ("easyocr", 6, 1, "BALTIC :"),
        ("icdar", 9, 0, "Genaxis Theatre"),
        ("lmdb", 10, 4, "03/09/2009"),
        ("mjsynth", 4, 3, "A4E"),
        ("mmocr", 10, 0, "GRAND"),
        ("mmocr/old_label.txt", 10, 6, "Virgin"),
        ("mmocr/old_label.jsonl", 10, 7, "america"),
        ("paddleocr", 9, 1, "[06]"),
    ],
)
def test_sets_as_other_tools_ship_them(shared, file, count, index, label):
    samples = list(Dataset(shared / "data/formats" / file))
    assert (len(samples), samples[index].label) == (count, label)
    assert open_image(samples[0].image).width > 10


def test_numbers_in_json_stay_as_written(folder):
    (folder / "labels.json").write_text('{"a.png": 1.50, "b.png": 7, "b.png": "again"}')
    assert labels_of(folder) == ["1.50", "7", "again"]


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1250", "Řeznictví"),
        ("cp1251", "аптека"),
        ("cp1252", "café"),
        ("cp1254", "Giriş"),
        ("gb18030", "出口"),
        ("utf-16-le", "вход"),
        ("utf-32", "exit"),
    ],
)
def test_another_encoding_stops_until_it_is_named(folder, encoding, word):
    (folder / "gt.txt").write_text(f"a.png\tone\nb.png\t{word}\n", encoding)
    (folder / "img/word 0.txt").write_text(word, encoding)
    line = 1 if encoding.startswith("utf") else 2
    for path, place in ((folder, f"gt.txt, line {line}"), (folder / "img", "0.txt, line 1")):
        with pytest.raises(DataError, match=f"{place}: .*--encoding"):
            labels_of(path)
        assert labels_of(path, encoding=encoding)[-1] == word


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("gt.txt", "a.png\tone\nb.png\ttwo\t0.9\n", "line 2: .*has 3 columns"),
        ("gt.csv", "label,image\n1,50,a.png\n", "line 2: .*has 3 columns"),
        ("gt.txt", "a.png\nb.png\n", "line 1: names an image but no label"),
        ("gt.txt", "a.png\tok\n" + "x" * 1_000_001, "line 2: longer than the limit"),
        ("gt.jsonl", '{"file": "a.png", "text": "x"}\n{"file": ', "line 2: not valid JSON"),
        ("gt.csv", 'image,label\na.png,"two\nlines"\n', "line 2: .*line break"),
        ("gt.txt", "a.png\tMödâ-Loçtü\nb.png\t\udce9\n", "line 2: is not utf-8"),
        ("gt.csv", 'image,label\na.png,"Hi" you\n', "line 2: .*belongs in quotes"),
        ("gt.csv", "a.png,one,train\nb.png,two,val\n", "line 1: .*has 3 columns"),
        ("gt.csv", "image;label\na.png;one\nb.png;two;note\n", "line 3: .*has 3 columns"),
        ("gt.txt", "001_cam1_4711.jpg 4711\n", "pass --format list or --format mjsynth"),
        ("gt.tsv", 'image\ttext\na.png\t"two\nlines"\n', "line 3: .*line break"),
        ("gt.csv", "image,class\na.png,price\n", "a column 'class', but none called 'text'"),
        ("gt.json", '// note\n{"a.png": "x"}', "line 1: not valid JSON"),
        ("gt.json", "[" * 100_000, "nested too deeply"),
        ("gt.txt", "\0\0\0\0binary", "line 1: is not utf-8 text"),
    ],
    ids=range(16),
)
def test_what_is_ambiguous_or_broken_is_explained_with_its_line(folder, name, content, message):
    (folder / name).write_text(content, "utf-8", "surrogateescape")
    with pytest.raises(DataError, match=f"{name}.*{message}"):
        labels_of(folder)


@pytest.mark.parametrize("separator", ["\t", " ", ","])
def test_a_long_run_of_spaces_is_text_like_any_other(folder, separator):
    label = f"far{' ' * 200_000}apart"
    (folder / "gt.txt").write_text(f"{' ' * 200_000}a.png{separator}{label}\n")
    (sample,) = Dataset(folder)
    assert (sample.image.name, sample.label) == ("a.png", label)


def test_lines_that_are_no_samples_are_counted(folder):
    (folder / "gt.txt").write_text("My words\na.png\tone\nb.png\nc.png\t\n")
    dataset = Dataset(folder)
    assert [sample.label for sample in dataset] == ["one", ""]
    assert dataset.skipped.lines() == [
        "1 lines without an image and a label, such as line 3: 'b.png'"
    ]


def test_pack_reports_what_was_skipped_and_fails(cli, tmp_path):
    words = write_words(tmp_path / "words", ["one", "two"])
    (words / "gt.txt").write_text("0.png\tone\n1.png\ngone.png\ttwo\n")
    result = cli("pack", words, tmp_path / "packed")
    assert result.status == 1
    assert "1 missing images" in result.err and "1 lines without an image" in result.err


def test_several_label_files_need_a_choice_and_a_format_can_be_forced(folder):
    (folder / "train.txt").write_text("./3/4/1_cat_7.jpg 7\n")
    (folder / "test.txt").write_text("a.jpg dog\n")
    with pytest.raises(DataError, match=r"several label files \(test.txt, train.txt\)"):
        Dataset(folder)
    assert labels_of(folder / "train.txt") == ["cat"]
    assert labels_of(folder / "train.txt", format="list") == ["7"]


def test_a_missing_image_is_not_replaced_by_a_namesake_above(tmp_path):
    write_words(tmp_path, ["other", "set"])
    (write_words(tmp_path / "test", ["one", "two"]) / "1.png").unlink()
    assert [sample.image.parent.name for sample in Dataset(tmp_path / "test")] == ["test"] * 2


def test_a_folder_of_different_sets_loses_none_in_silence(tmp_path, caplog):
    for name in "abcd":
        write_words(tmp_path / name, [name])
    (tmp_path / "a/gt.txt").rename(tmp_path / "a/gt_0.txt").write_text(
        "0,0,9,0,9,9,0,9,1,250,000 EUR"
    )
    (tmp_path / "c/gt.txt").rename(tmp_path / "c/0.txt").write_text("c")
    (tmp_path / "d/gt.txt").rename(tmp_path / "d/labels.docx")
    assert labels_of(tmp_path) == ["1,250,000 EUR", "b", "c"]
    assert "/d: has images but no label file" in caplog.text


def test_a_given_encoding_is_obeyed_where_the_bytes_are_valid_utf8_too(folder):
    (folder / "gt.txt").write_text("001_cam1_7.png\t7\na.png\tРі\n", "cp1251")
    assert labels_of(folder, encoding="cp1251") == ["7", "Рі"]


def test_sidecar_files(folder):
    (folder / "img/word 0.txt").write_text("007\r\n", "utf-16")
    (folder / "img/word 1.gt.txt").write_text("NA\n")
    dataset = Dataset(folder)
    assert [sample.label for sample in dataset] == ["007", "NA"]
    assert dataset.skipped.counts == {"images without a label file": 8}


def write_lmdb(folder, label, image):
    folder.mkdir(parents=True)
    with lmdb.open(str(folder)) as database, database.begin(write=True) as entries:
        for key, value in {
            "num-samples": b"1",
            "image-000000001": image,
            "label-000000001": label.encode(),
        }.items():
            entries.put(key.encode(), value)


def test_nested_lmdb_folders_and_one_that_is_cut_short(tmp_path):
    write_lmdb(tmp_path / "MJ/train", "één", b"x" * 50_000)
    write_lmdb(tmp_path / "ST", "two", b"x")
    assert labels_of(tmp_path) == ["één", "two"]
    os.truncate(tmp_path / "MJ/train/data.mdb", 20_000)
    with pytest.raises(DataError, match="cut short"):
        labels_of(tmp_path)


def test_whole_photos_are_cropped_by_rectangle_or_tightly(tmp_path):
    word, photo = draw("tilted").convert("L"), Image.new("L", (300, 200), 128)
    photo.paste(word.rotate(90, expand=True), (20, 30))
    left, top, right, bottom = 20, 30, 20 + word.height, 30 + word.width
    for name in ("photos", "labels"):
        (tmp_path / name).mkdir()
    photo.save(tmp_path / "photos/img_1.png")
    (tmp_path / "labels/gt_img_1.txt").write_text(
        f"{left},{bottom},{left},{top},{right},{top},{right},{bottom},1,000,000\n"
        "1,1,9,1,9,9,1,9,###\n"
        '100, 100, 140, 120, "say \\"hi\\""\n'
        "100,50,120,40,140,50,140,70,120,60,100,70,Latin,arc\n",
        "utf-8-sig",
    )
    tight, loose = (list(Dataset(tmp_path, crop=crop)) for crop in ("tight", "rectangle"))
    assert [sample.label for sample in tight] == ["1,000,000", 'say "hi"', "arc"]
    assert np.abs(tight[0].image.astype(int) - word).max() <= 1
    assert [sample.image.shape for sample in loose] == [word.size, (20, 40), (30, 40)]
    assert tight[2].image.shape == (20, 45)


def test_character_boxes_beside_a_label_file_are_attached(tmp_path):
    write_words(tmp_path, ["ab", "cd"])
    width, height = Image.open(tmp_path / "1.png").size
    entry = {
        "image": "1.png",
        "text": "cd",
        "boxes": [[0, 0, width / 2, height], [width / 2, 0, width / 2, height / 2]],
    }
    (tmp_path / "char_boxes.jsonl").write_text(json.dumps(entry))
    first, second = Dataset(tmp_path)
    assert first.boxes is None
    assert second.boxes.tolist() == [[0, 0, 0.5, 1], [0.5, 0, 1, 0.5]]


def test_accented_names_and_labels_under_an_ascii_locale(tmp_path):
    draw("x").save(tmp_path / unicodedata.normalize("NFD", "café.png"))
    (tmp_path / "gt.txt").write_text("café.png\tcafé\n", "utf-8")
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = python("-m", "keras_str", "check", tmp_path, "--preset", "finetune", env=ascii_only)
    assert (result.status, result.err) == (0, "")
    assert "1 usable" in result.out and "'é' 1" in result.out


@pytest.mark.parametrize("text", ["вход", "ภาษา", "ქალაქი"])
def test_utf_16_without_a_mark_is_not_taken_for_control_characters(tmp_path, text):
    draw("a").save(tmp_path / "a.png")
    (tmp_path / "a.txt").write_text(text, "utf-16-le")
    with pytest.raises(DataError, match="--encoding"):
        labels_of(tmp_path)
