"""The count of what was left out, by reason, so that nothing is dropped in silence."""

import logging
from collections import Counter, defaultdict

from keras_str.data.sample import Photo, Sample
from keras_str.errors import DataError, ImageError, MissingImageError

EXAMPLES_PER_REASON = 3
# The one reason that is the data set's own wish, and no failure.
ILLEGIBLE = "words marked ### (illegible)"
UNTRANSCRIBED = "boxes without text"
log = logging.getLogger(__name__)


class Skipped:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.examples: defaultdict[str, list[str]] = defaultdict(list)

    def clear(self) -> None:
        self.counts.clear()
        self.examples.clear()

    def add(self, reason: str, example: str) -> None:
        self.counts[reason] += 1
        if len(self.examples[reason]) < EXAMPLES_PER_REASON:
            self.examples[reason].append(example)

    def add_image(self, sample: Sample | Photo, error: ImageError) -> None:
        if isinstance(error, MissingImageError):
            self.add("missing images", sample.name)
        else:
            cause = str(error).removeprefix(f"{sample.name}: ").removeprefix("the image: ")
            self.add("corrupt images", f"{sample.name} ({cause})")

    @property
    def has_failures(self) -> bool:
        return bool(self.counts.keys() - {ILLEGIBLE})

    def as_dict(self) -> dict[str, dict[str, object]]:
        return {r: {"count": n, "examples": self.examples[r]} for r, n in self.counts.items()}

    def lines(self) -> list[str]:
        return [
            f"{count:,} {reason}, such as {'; '.join(self.examples[reason])}"
            for reason, count in self.counts.most_common()
        ]

    def report(self, source: object, kept: int) -> None:
        """Log what `source` lost, or raise if that was everything."""
        if not kept:
            causes = "".join(f"\n  {line}" for line in self.lines())
            raise DataError(
                f"{source}: no sample is left:{causes}" if causes else f"{source}: holds no samples"
            )
        for line in self.lines():
            log.warning("%s: skipped %s", source, line)
