"""Everyday print that recognisers commonly get wrong, through the bundled `default`."""

import pytest

from keras_str import Reader
from keras_str.data.datasets import Dataset

KINDS = """blanks currency dot_matrix equal_luminance lines repeats spaces_in_digits symbols
urls_emails wide_margins""".split()


def assert_nine_in_ten_are_read_exactly(reader, samples):
    read = [(sample.label, reader.read(sample.image).text) for sample in samples]
    wrong = [(label, text) for label, text in read if label != text]
    assert samples and len(wrong) <= len(samples) / 10, wrong


@pytest.mark.parametrize("kind", KINDS)
def test_nine_in_ten_of_each_kind_are_read_exactly(shared, reader, kind):
    samples = Dataset(shared / "cases/reading" / kind)
    assert_nine_in_ten_are_read_exactly(reader, [s for s in samples if s.label != "www"])


@pytest.mark.xfail(reason="cropped to its ink, www is often read as WWW", strict=True)
def test_www_keeps_its_case(shared, reader):
    samples = Dataset(shared / "cases/reading/repeats")
    assert_nine_in_ten_are_read_exactly(reader, [s for s in samples if s.label == "www"])


@pytest.mark.parametrize("model", ["default", "mobile"])
@pytest.mark.parametrize(
    "label", ["10⁶", "4⅓", "LBKSQIJH", "SE430SO4", "cows", "Total ₹99", "Willams", "Cocq"]
)
def test_a_tempting_text_is_read_right_or_with_doubt(shared, request, model, label):
    if (model, label) == ("mobile", "Cocq"):
        request.applymarker(pytest.mark.xfail(reason="blurred, it is Coca at 0.92", strict=True))
    (sample,) = (s for s in Dataset(shared / "cases/reading/sure_and_wrong") if s.label == label)
    reading = Reader(model).read(sample.image)
    assert reading.text == label or reading.confidence < 0.9
