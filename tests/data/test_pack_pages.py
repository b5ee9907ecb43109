from dataclasses import replace

from keras_str.data.datasets import Dataset
from recipe.pack_pages import with_lines
from tests.photos import write_posters


def test_words_take_their_lines_from_the_list_unless_it_spells_others(tmp_path, caplog):
    (photo,) = Dataset(write_posters(tmp_path, 1)).photos()
    (tmp_path / "text").mkdir()
    (tmp_path / "text/p0.lines").write_text('bus "stop"\nEXIT\n')
    illegible = replace(photo.boxes[0], text=None)
    boxes = with_lines(replace(photo, boxes=(illegible, *photo.boxes))).boxes
    assert [box.line for box in boxes] == [None, 0, 0, 1]
    (tmp_path / "text/p0.lines").write_text("EXIT\nbus stop\n")
    assert {box.line for box in with_lines(photo).boxes} == {None} and "p0.lines" in caplog.text
