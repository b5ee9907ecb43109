"""Scoring the words found in one photo, by the rule of ICDAR 2015 (Karatzas et al.)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from keras_str.data.sample import Box
from keras_str.evaluation.protocols import Protocol
from keras_str.images.polygons import corners

OVERLAP = 0.5
MEASURES = ("detection", "end_to_end", "words")


@dataclass(frozen=True)
class Match:
    """`pairs` are `(label, detection)`. Detections within illegible text are in none of these."""

    pairs: list[tuple[Box, Box]]
    missed: list[Box]
    false: list[Box]


def match(labels: Sequence[Box], detections: Sequence[Box]) -> Match:
    """Each label in turn takes the first free detection whose IoU with it is over a half."""
    words = [box for box in labels if box.text is not None]
    shapes = _shapes(detections)
    tree, areas = shapely.STRtree(shapes), shapely.area(shapes)
    free = np.ones(len(detections), bool)

    def shared(shape: Any) -> tuple[np.ndarray, np.ndarray]:
        near = np.sort(tree.query(shape))
        return near, shapely.area(shapely.intersection(shape, shapes[near]))

    for shape in _shapes([box for box in labels if box.text is None]):
        near, area = shared(shape)
        free[near[area > OVERLAP * areas[near]]] = False
    pairs, missed = [], []
    for word, shape in zip(words, _shapes(words), strict=True):
        near, area = shared(shape)
        fitting = near[free[near] & (area > OVERLAP * (shape.area + areas[near] - area))]
        if fitting.size:
            free[fitting[0]] = False
            pairs.append((word, detections[fitting[0]]))
        else:
            missed.append(word)
    return Match(pairs, missed, [detections[index] for index in np.flatnonzero(free).tolist()])


def tally(matched: Match, protocol: Protocol) -> np.ndarray:
    """For each of `MEASURES`: how many are right, were found, and are labelled."""
    labels = [label for label, _ in matched.pairs] + matched.missed
    detections = [detection for _, detection in matched.pairs] + matched.false
    read = sum(reads_right(*pair, protocol) for pair in matched.pairs)
    wanted, got = _word_counts(labels, protocol), _word_counts(detections, protocol)
    boxes = len(detections), len(labels)
    words = (wanted & got).total(), got.total(), wanted.total()
    return np.array([(len(matched.pairs), *boxes), (read, *boxes), words])


def reads_right(label: Box, detection: Box, protocol: Protocol) -> bool:
    return protocol.normalise(label.text or "") == protocol.normalise(detection.text or "")


def rates(counts: np.ndarray) -> dict[str, dict[str, float]]:
    """Percentages, from a sum of tallies."""
    return {
        measure: {
            "precision": 100 * right / max(found, 1),
            "recall": 100 * right / max(labelled, 1),
            "f": 200 * right / max(found + labelled, 1),
            "right": right,
            "found": found,
            "labelled": labelled,
        }
        for measure, (right, found, labelled) in zip(MEASURES, counts.tolist(), strict=True)
    }


def _word_counts(boxes: list[Box], protocol: Protocol) -> Counter[str]:
    words = (word for box in boxes for word in (box.text or "").split())
    return Counter(filter(None, map(protocol.normalise, words)))


def _shapes(boxes: Sequence[Box]) -> np.ndarray:
    polygons = np.array([shapely.Polygon(corners(box.points)) for box in boxes], object)
    return shapely.make_valid(polygons)
