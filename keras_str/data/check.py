"""A data set's statistics and problems, before any time goes into training on it."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from PIL import Image

from keras_str.data.datasets import Dataset
from keras_str.data.sample import Photo, Sample
from keras_str.data.skipped import Skipped
from keras_str.errors import ImageError
from keras_str.images.decoding import open_image
from keras_str.model.labels import LabelRule
from keras_str.system.terminal import track

THUMBNAIL = (32, 8)
# Thumbnails this alike, under the same label, are one photo resized or saved again.
SAME_PHOTO = 0.985
# The names that `synth` gives. Its blanks and its scenes without text are there on purpose.
RENDERED = re.compile(r"(synth|scene)--?\d+-\d+")
Entry = TypeVar("Entry", Sample, Photo)


@dataclass
class Counts:
    """`skipped` is what training would leave out; `problems` is what it would keep."""

    samples: int = 0
    usable: int = 0
    skipped: Skipped = field(default_factory=Skipped)
    problems: Skipped = field(default_factory=Skipped)

    def as_dict(self) -> dict[str, Any]:
        tallies = {"skipped": self.skipped.as_dict(), "problems": self.problems.as_dict()}
        return vars(self) | tallies


@dataclass
class Findings(Counts):
    lengths: Counter[int] = field(default_factory=Counter)
    characters: Counter[str] = field(default_factory=Counter)
    outside_charset: str = ""


def check_dataset(dataset: Dataset, rule: LabelRule, test_sets: list[Dataset]) -> Findings:
    findings, held_out = Findings(), _TestIndex(test_sets)
    seen: dict[bytes, tuple[str, str]] = {}
    for sample, image in opened(dataset, dataset):
        findings.samples += 1
        findings.lengths[len(sample.label)] += 1
        findings.characters.update(sample.label)
        if image is None:
            continue
        if reason := rule.problem(sample.label):
            dataset.skipped.add(f"labels {reason}", f"{sample.name} ({sample.label!r})")
        else:
            findings.usable += 1
        if not sample.label and not RENDERED.fullmatch(sample.name):
            findings.problems.add("empty labels, which teach that an image is blank", sample.name)
        fingerprint = digest(image)
        if fingerprint in seen:
            name, label = seen[fingerprint]
            kind = "duplicate images" + " with different labels" * (label != sample.label)
            findings.problems.add(kind, f"{sample.name} = {name}")
        seen.setdefault(fingerprint, (sample.name, sample.label))
        if other := held_out.find(sample.label, image, fingerprint):
            findings.problems.add("images that are also in a test set", f"{sample.name} = {other}")
    findings.skipped = dataset.skipped
    by_frequency = "".join(char for char, _ in findings.characters.most_common())
    findings.outside_charset = rule.charset.unknown(by_frequency)
    return findings


class _TestIndex:
    def __init__(self, test_sets: list[Dataset]) -> None:
        self._by_digest: dict[bytes, str] = {}
        self._by_label: dict[str, list[tuple[str, np.ndarray]]] = {}
        for dataset in test_sets:
            for sample, image in opened(dataset, dataset):
                if image is not None:
                    self._by_digest[digest(image)] = sample.name
                    alike = self._by_label.setdefault(sample.label.casefold(), [])
                    alike.append((sample.name, _thumbnail(image)))
            dataset.skipped.report(dataset.path, len(self._by_digest))

    def find(self, label: str, image: Image.Image, fingerprint: bytes) -> str | None:
        candidates = self._by_label.get(label.casefold())
        if fingerprint in self._by_digest or not candidates:
            return self._by_digest.get(fingerprint)
        thumbnail = _thumbnail(image)
        return next((name for name, other in candidates if thumbnail @ other >= SAME_PHOTO), None)


def opened(
    entries: Iterable[Entry], dataset: Dataset
) -> Iterator[tuple[Entry, Image.Image | None]]:
    """Each entry with its image, or with None if that is counted as missing or corrupt."""
    for entry in track(entries, f"Checking {dataset.path}"):
        try:
            yield entry, open_image(entry.image)
        except ImageError as error:
            dataset.skipped.add_image(entry, error)
            yield entry, None


def digest(image: Image.Image) -> bytes:
    content = repr(image.size).encode() + image.convert("RGB").tobytes()
    return hashlib.blake2b(content, digest_size=12).digest()


def _thumbnail(image: Image.Image) -> np.ndarray:
    small = image.convert("L").resize(THUMBNAIL, Image.Resampling.BILINEAR)
    values = np.asarray(small, np.float32).ravel()
    centred = values - values.mean()
    return centred / (np.linalg.norm(centred) + 1e-6)
