"""Everyday print that recognisers commonly get wrong, through the bundled `default`."""

import pytest

from keras_str.data.datasets import Dataset

KINDS = """blanks currency dot_matrix equal_luminance lines spaces_in_digits symbols urls_emails
wide_margins""".split()
UNSIZED = pytest.mark.xfail(reason="cropped to its ink, www is often read as WWW", strict=True)


@pytest.mark.parametrize("kind", [*KINDS, pytest.param("repeats", marks=UNSIZED)])
def test_nine_in_ten_of_each_kind_are_read_exactly(shared, reader, kind):
    samples = list(Dataset(shared / "cases/reading" / kind))
    read = [(sample.label, reader.read(sample.image).text) for sample in samples]
    wrong = [(label, text) for label, text in read if label != text]
    assert samples and len(wrong) <= len(samples) / 10, wrong
