"""A data set's statistics and problems, before any time goes into training on it."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.data.skipped import Skipped
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image
from keras_str.model.labels import LabelRule
from keras_str.system.terminal import track

THUMBNAIL = (32, 8)
# Thumbnails this alike, under the same label, are one photo resized or saved again.
SAME_PHOTO = 0.985


@dataclass
class Findings:
    """`skipped` is what training would leave out; `problems` is what it would keep."""

    samples: int = 0
    usable: int = 0
    lengths: Counter[int] = field(default_factory=Counter)
    characters: Counter[str] = field(default_factory=Counter)
    outside_charset: str = ""
    skipped: Skipped = field(default_factory=Skipped)
    problems: Skipped = field(default_factory=Skipped)

    def as_dict(self) -> dict[str, Any]:
        return {
            **vars(self),
            "skipped": self.skipped.as_dict(),
            "problems": self.problems.as_dict(),
        }


def check_dataset(dataset: Dataset, rule: LabelRule, test_sets: list[Dataset]) -> Findings:
    findings, held_out = Findings(), _TestIndex(test_sets)
    seen: dict[bytes, tuple[str, str]] = {}
    for sample in track(dataset, f"Checking {dataset.path}"):
        findings.samples += 1
        findings.lengths[len(sample.label)] += 1
        findings.characters.update(sample.label)
        try:
            image = open_image(sample.image)
        except ImageError as error:
            dataset.skipped.add_image(sample, error)
            continue
        if reason := rule.problem(sample.label):
            dataset.skipped.add(f"labels {reason}", f"{sample.name} ({sample.label!r})")
        else:
            findings.usable += 1
        if not sample.label:
            findings.problems.add(
                "empty labels, which teach that an image is blank (`synth` makes a few on purpose)",
                sample.name,
            )
        mark = digest(image)
        if mark in seen:
            name, label = seen[mark]
            kind = (
                "duplicate images"
                if label == sample.label
                else "duplicate images with different labels"
            )
            findings.problems.add(kind, f"{sample.name} = {name}")
        seen.setdefault(mark, (sample.name, sample.label))
        if twin := held_out.find(sample.label, image, mark):
            findings.problems.add("images that are also in a test set", f"{sample.name} = {twin}")
    findings.skipped = dataset.skipped
    findings.outside_charset = rule.charset.unknown(
        "".join(char for char, _ in findings.characters.most_common())
    )
    return findings


class _TestIndex:
    def __init__(self, test_sets: list[Dataset]) -> None:
        self._by_digest: dict[bytes, str] = {}
        self._by_label: dict[str, list[tuple[str, np.ndarray]]] = {}
        for dataset in test_sets:
            for sample in track(dataset, f"Indexing {dataset.path}"):
                try:
                    image = open_image(sample.image)
                except ImageError as error:
                    dataset.skipped.add_image(sample, error)
                    continue
                self._by_digest[digest(image)] = sample.name
                self._by_label.setdefault(sample.label.casefold(), []).append(
                    (sample.name, _thumbnail(image))
                )
            dataset.skipped.report(dataset.path, len(self._by_digest))

    def find(self, label: str, image: Image.Image, mark: bytes) -> str | None:
        candidates = self._by_label.get(label.casefold())
        if mark in self._by_digest or not candidates:
            return self._by_digest.get(mark)
        thumbnail = _thumbnail(image)
        return next((name for name, other in candidates if thumbnail @ other >= SAME_PHOTO), None)


def digest(image: Image.Image) -> bytes:
    return hashlib.blake2b(
        repr(image.size).encode() + image.convert("RGB").tobytes(), digest_size=12
    ).digest()


def _thumbnail(image: Image.Image) -> np.ndarray:
    values = np.asarray(
        image.convert("L").resize(THUMBNAIL, Image.Resampling.BILINEAR), np.float32
    ).ravel()
    centred = values - values.mean()
    return centred / (np.linalg.norm(centred) + 1e-6)
