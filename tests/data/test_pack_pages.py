from dataclasses import replace
from random import Random

import numpy as np

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Box, Photo
from recipe.cut_pages import cut_runs
from recipe.pack_pages import with_lines
from tests.photos import poster, quad, write_posters


def test_words_take_their_lines_from_the_list_unless_it_spells_others(tmp_path, caplog):
    (photo,) = Dataset(write_posters(tmp_path, 1)).photos()
    (tmp_path / "text").mkdir()
    (tmp_path / "text/p0.lines").write_text('bus "stop"\nEXIT\n')
    illegible = replace(photo.boxes[0], text=None)
    boxes = with_lines(replace(photo, boxes=(illegible, *photo.boxes))).boxes
    assert [box.line for box in boxes] == [None, 0, 0, 1]
    (tmp_path / "text/p0.lines").write_text("EXIT\nbus stop\n")
    assert {box.line for box in with_lines(photo).boxes} == {None} and "p0.lines" in caplog.text


def test_runs_of_words_are_cut_with_their_labels_and_doubtful_spaces_are_marked(reader):
    image, words = poster((300, 96), [("bus stop here", 6, 5, 24), ("No. 7 EXIT", 6, 50, 24)])
    boxes = [Box(quad(*box), text, line=index // 3) for index, (text, box) in enumerate(words)]
    boxes[2], boxes[5] = replace(boxes[2], text="<unk>"), replace(boxes[5], text="EX IT")
    cut = list(cut_runs(Photo("page", np.asarray(image), tuple(boxes)), Random(0)))
    exact = {sample.label for sample, is_exact in cut if is_exact}
    assert exact >= {"bus", "stop", "bus stop", "No.", "7"}
    assert {"EX IT", "7 EX IT", "No. 7 EX IT"} <= {sample.label for sample, _ in cut} - exact
    for sample, _ in cut:
        assert reader.read(sample.image).text.replace(" ", "") == sample.label.replace(" ", "")
