import json
from pathlib import Path

import numpy as np
import pytest

from keras_str.data.datasets import Dataset
from keras_str.data.records import shards as records
from keras_str.data.records.pack import pack
from keras_str.data.records.shards import Records, write_records
from keras_str.data.sample import Box, Photo, Sample
from keras_str.errors import DataError
from keras_str.images.decoding import open_image
from tests.helpers import WORDS, write_words


def test_packing_keeps_order_labels_and_pixels_across_shards(words, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "SHARD_SIZE", 10)
    packed = pack(Dataset(words), tmp_path / "out")
    assert [shard.samples for shard in packed.shards] == [10, 10, 10, 2]
    assert list(packed.labels()) == WORDS
    for original, stored in zip(Dataset(words), Dataset(tmp_path / "out"), strict=True):
        assert np.array_equal(open_image(original.image), open_image(stored.image))


def test_geometry_survives(tmp_path):
    boxes, outline = np.full((2, 4), 0.25, np.float32), np.full((2, 16, 2), 0.5, np.float32)
    (sample,) = write_records([Sample("n", b"x", "é€", boxes, outline)], tmp_path / "out")
    assert (
        sample.label == "é€"
        and np.array_equal(sample.boxes, boxes)
        and np.array_equal(sample.outline, outline)
    )


def test_a_photos_lines_and_blocks_survive_and_unknown_ones_stay_unknown(tmp_path):
    points = np.array([(1.0, 2), (9, 2), (9, 7), (1, 7)])
    boxes = (
        Box(points, "a", is_ordered=True, line=0, block=0),
        Box(points[::2], None),
        Box(points + 1, "bc", line=7, is_stacked=True),
    )
    photos = [Photo("p", b"x", boxes), Photo("empty", b"x", ())]
    stored, empty = write_records(photos, tmp_path / "out").entries()
    np.testing.assert_equal(list(map(vars, stored.boxes)), list(map(vars, boxes)))
    assert empty.boxes == ()


def test_an_interruption_leaves_nothing_and_harms_nothing(words, tmp_path):
    def interrupted():
        yield Sample("n", b"x", "new")
        raise KeyboardInterrupt

    pack(Dataset(words), tmp_path / "old")
    for name in ("old", "new"):
        with pytest.raises(KeyboardInterrupt):
            write_records(interrupted(), tmp_path / name, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert list(Records(tmp_path / "old").labels()) == WORDS


def test_only_a_packed_set_is_replaced_and_only_when_asked(words, tmp_path):
    pack(Dataset(words), tmp_path / "out")
    with pytest.raises(DataError, match="pass --overwrite"):
        pack(Dataset(words), tmp_path / "out")
    with pytest.raises(DataError, match="is no packed data set"):
        pack(Dataset(words), words, overwrite=True)
    assert len(write_records([Sample("n", b"x", "new")], tmp_path / "out", overwrite=True)) == 1


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:]]
)
def test_a_corrupt_shard_is_named(words, tmp_path, damage):
    shard = Path(pack(Dataset(words), tmp_path / "out").files[0])
    shard.write_bytes(damage(shard.read_bytes()))
    with pytest.raises(DataError, match=r"shard-00000\.tfrecord: corrupt shard"):
        list(Records(tmp_path / "out").labels())


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "dataset.json").write_text(
        json.dumps({"format": "keras-str-records", "version": 99})
    )
    with pytest.raises(DataError, match="needs a newer keras-str"):
        list(Dataset(tmp_path))


def test_pack_names_bad_images_and_keeps_the_rest(cli, tmp_path):
    folder = write_words(tmp_path / "in", ["one", "two", "three"])
    (folder / "0.png").unlink()
    (folder / "1.png").write_bytes(b"")
    result = cli("pack", folder, tmp_path / "out")
    assert result.status == 1 and list(Records(tmp_path / "out").labels()) == ["three"]
    assert "1 missing images" in result.err and "1.png (the file is empty)" in result.err
