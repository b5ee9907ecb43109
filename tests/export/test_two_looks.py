import functools
import itertools
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from PIL import Image
from PIL.ImageFilter import GaussianBlur

import keras_str
from keras_str.config.locating import PRETRAINED
from keras_str.errors import ExportError
from keras_str.export.graph import holding_weights
from keras_str.export.tflite import writing as tflite
from keras_str.export.tflite.flatbuffer import packed
from keras_str.model.saving import float32_copy
from keras_str.reading.looks import choose_views
from keras_str.reading.prior.frequencies import TABLE
from tests.export.models import perturbed
from tests.helpers import TINY_ATTENTION, TINY_LINES, draw, encoded, tiny_model

EXPORTS = [
    ("default", "saved"),
    *itertools.product(("mobile", "default"), ("m.tflite", "m.onnx")),
]
IMAGES = [
    draw("OPEN"),
    draw("Wq7~k").resize((40, 9)),
    draw("Market Street"),
    draw("The quick brown fox jumps over the lazy dogs near the harbour"),
    draw("Harbour", ink=(200, 0, 0), ground=(0, 102, 0)),
]


@functools.cache
def keras_reader(name):
    return keras_str.Reader(keras_str.load_model(name))


@pytest.fixture(scope="module")
def two_looks():
    return keras_str.load_model("default")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "file"), EXPORTS)
def test_an_export_has_both_looks_and_its_weights_once(name, file, exported):
    path, source = exported(name, file), keras_reader(name)
    size = sum(p.stat().st_size for p in ([path] if path.is_file() else path.glob("variables/*")))
    assert size < 1.1 * 4 * source.runtime.model.count_params() + 1.4 * TABLE.stat().st_size
    ours, theirs = source.read_batch(IMAGES), keras_str.Reader(path).read_batch(IMAGES)
    assert [r.text for r in theirs] == [r.text for r in ours] and len(ours[3].text) > 45
    assert [r.confidence for r in theirs] == pytest.approx([r.confidence for r in ours], abs=1e-3)
    assert ours[4].text == "Harbour"


@pytest.mark.slow
def test_serving_default_reads_as_the_reader_does(exported):
    reader = keras_str.Reader(exported("default", "saved"))
    loose = Image.new("RGB", (700, 110), "white")
    loose.paste(draw("Total 12.60", size=20), (400, 40))
    files = [
        encoded(image, "PNG")
        for image in (
            *IMAGES,
            loose,
            IMAGES[2].rotate(90, expand=True),
            draw("harbour").filter(GaussianBlur(2.7)),
        )
    ]
    served = reader.runtime.call("serving_default", images=np.array([*files, b"x"], object))
    expected = reader.read_batch(files)
    assert [text.decode() for text in served["text"]] == [*(r.text for r in expected), ""]
    assert served["confidence"] == pytest.approx([*(r.confidence for r in expected), 0], abs=0.03)


@pytest.mark.slow
def test_small_text_is_cut_out_by_the_reader_and_by_the_server(two_looks, tmp_path):
    model = float32_copy(two_looks)
    kernel, _ = model.line_head.get_weights()
    model.line_head.set_weights([0 * kernel, np.array([5, 0.62, 0.78])])  # told where the text is
    reader = keras_str.Reader(keras_str.export_model(model, tmp_path))
    image = Image.new("RGB", (1300, 150), "white")
    image.paste(draw("WAREHOUSEMANAGEMENT", size=30), (450, 85))
    ((banded, whole),) = choose_views(reader.runtime, [image])
    assert banded.band and banded.confidence > 2 * whole.confidence
    reading = reader.read(image)
    assert reading.text == "WAREHOUSEMANAGEMENT" and all(85 < c.y < 125 for c in reading.characters)
    files = np.array([encoded(image, "PNG")], object)
    served = reader.runtime.call("serving_default", images=files)
    assert served["text"][0].decode() == reading.text
    assert served["confidence"][0] == pytest.approx(reading.confidence, abs=0.03)


def test_equal_scales_are_stored_once():
    tree = schema.ModelT.InitFromPackedBuf((PRETRAINED / "mobile.tflite").read_bytes(), 0)
    rules = [tensor.quantization for graph in tree.subgraphs for tensor in graph.tensors]
    scales = Counter(r.scale.tobytes() for r in rules if r and r.scale is not None)
    repeated, uses = scales.most_common(1)[0]
    assert uses > 1 and packed(tree).count(repeated) == 1


@pytest.mark.parametrize("repacked", [False, True])
def test_buffers_are_aligned_and_the_conventional_metadata_is_there(repacked):
    content = (PRETRAINED / "mobile.tflite").read_bytes()
    content = packed(schema.ModelT.InitFromPackedBuf(content, 0)) if repacked else content
    model, start = schema.Model.GetRootAs(content), np.frombuffer(content, np.uint8).ctypes.data
    buffers = [
        b.DataAsNumpy() for b in map(model.Buffers, range(model.BuffersLength())) if b.DataLength()
    ]
    assert len(buffers) > 50 and {(data.ctypes.data - start) % 16 for data in buffers} == {0}
    entries = {e.Name(): e.Buffer() for e in map(model.Metadata, range(model.MetadataLength()))}
    described = model.Buffers(entries[b"TFLITE_METADATA"]).DataAsNumpy().tobytes()
    assert described[4:8] == b"M001" and b"keras_str" in entries
    assert all(name in described for name in (b"pixels", b"tokens", b"confidence"))


@pytest.mark.slow
@pytest.mark.parametrize("part", ["line", "step"])
def test_the_check_covers_the_line_look_and_the_search(part, tmp_path, monkeypatch):
    model = perturbed(tiny_model(**TINY_LINES, decoder={**TINY_ATTENTION, "ctc_weight": 1}))
    other, signatures = perturbed(tiny_model(**model.config.model_dump())), tflite.signatures

    def with_another_part(copy, *sizes):
        return signatures(copy, *sizes) | {part: signatures(other, *sizes)[part]}

    monkeypatch.setattr(tflite, "signatures", with_another_part)
    monkeypatch.setattr(
        tflite,
        "holding_weights",
        lambda copy: holding_weights(SimpleNamespace(weights=[*copy.weights, *other.weights])),
    )
    with pytest.raises(ExportError, match="disagrees with its model"):
        keras_str.export_model(model, tmp_path / "m.tflite")


@pytest.mark.slow
@pytest.mark.parametrize("quantize", ["float16", "int8", "int8-full"])
def test_quantised_exports_read_lines(quantize, two_looks, words, tmp_path):
    path = keras_str.export_model(two_looks, tmp_path / "m.tflite", quantize=quantize, data=words)
    bytes_a_weight = 2 if quantize == "float16" else 1
    model = schema.Model.GetRootAs(path.read_bytes())
    stored = sum(model.Buffers(index).DataLength() for index in range(model.BuffersLength()))
    assert stored < 1.25 * bytes_a_weight * two_looks.count_params() + 1.2 * TABLE.stat().st_size
    reader = keras_str.Reader(path)
    assert reader.read(draw("WAREHOUSEMANAGEMENT")).text == "WAREHOUSEMANAGEMENT"
    assert reader.read(draw("OPEN"), beam=3).text == "OPEN"
