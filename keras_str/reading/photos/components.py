"""Connected components of a list of cells, and sums over them."""

from functools import cached_property

from keras_str.system.arrays import Array, count, previous, xp


class Segments:
    """A division of a list, by the number of each item's `owner`. Segment 0 is the dummy."""

    def __init__(self, owner: Array, number: Array) -> None:
        self.owner, self.number = owner, number

    @classmethod
    def of(cls, labels: Array) -> "Segments":
        """Numbers the labels that occur, in their order."""
        is_used = cls(labels, xp.max(labels) + 1).sizes > 0
        return cls(xp.take(xp.cumsum(xp.ints(is_used)) - 1, labels), count(is_used))

    @classmethod
    def ending_at(cls, is_end: Array) -> "Segments":
        """Runs that each end with a marked item, as the list does."""
        ends = xp.ints(is_end)
        return cls(xp.cumsum(ends) - ends, xp.sum(ends))

    @cached_property
    def sizes(self) -> Array:
        return self.sum(xp.floats(self.owner >= 0))

    def sum(self, values: Array) -> Array:
        return xp.segment_sum(values, self.owner, self.number)

    def mean(self, values: Array, weights: Array | None = None) -> Array:
        if weights is None:
            return self.sum(values) / self.sizes
        return self.sum(values * weights) / (self.sum(weights) + 1e-6)

    def min(self, values: Array) -> Array:
        return xp.segment_min(values, self.owner, self.number)

    def max(self, values: Array) -> Array:
        return -self.min(-values)

    def spread(self, values: Array) -> Array:
        """Each item's segment's value."""
        return xp.take(values, self.owner)

    def centred(self, values: Array) -> Array:
        return values - self.spread(self.mean(values))


def connected_components(is_member: Array, left: Array, above: Array) -> Segments:
    """`left` and `above` are each cell's neighbours, or 0. Other cells are in segment 0.

    Runs along a row are joined first, which leaves few links for the union-find.
    """
    member = xp.ints(is_member)
    goes_on = xp.equal(left, xp.range(xp.size(left)) - 1) & (left > 0) & (previous(member) > 0)
    run = xp.cumsum(member * xp.ints(~goes_on)) * member
    own, other = xp.concat(run, run), xp.take(run, xp.concat(left, above))
    is_repeat = xp.equal(own, previous(own)) & xp.equal(other, previous(other))
    links = xp.places((xp.minimum(own, other) > 0) & ~xp.equal(own, other) & ~is_repeat)
    ends, runs = (xp.take(own, links), xp.take(other, links)), xp.max(run) + 1

    def are_apart(root: Array) -> Array:
        first, second = (xp.take(root, end) for end in ends)
        return count(~xp.equal(first, second)) + count(xp.take(root, root) < root) > 0

    def merged(root: Array) -> Array:
        first, second = (xp.take(root, end) for end in ends)
        owners = xp.concat(xp.range(runs), xp.maximum(first, second))
        root = xp.segment_min(xp.concat(root, xp.minimum(first, second)), owners, runs)
        for _ in range(3):
            root = xp.take(root, root)
        return root

    roots = Segments.of(xp.loop(are_apart, merged, xp.range(runs)))
    return Segments(xp.take(roots.owner, run), roots.number)
