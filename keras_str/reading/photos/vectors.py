"""Points and directions, which multiply as x + iy does. A graph has no complex numbers."""

from collections.abc import Callable
from dataclasses import dataclass

from keras_str.system.arrays import Array, xp


@dataclass(frozen=True)
class Vector:
    x: Array
    y: Array

    @classmethod
    def at(cls, angle: Array) -> "Vector":
        return cls(xp.cos(angle), xp.sin(angle))

    def __add__(self, other: "Vector") -> "Vector":
        return Vector(self.x + other.x, self.y + other.y)

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.x - other.x, self.y - other.y)

    def __mul__(self, other: "Vector | Array") -> "Vector":
        if isinstance(other, Vector):
            return Vector(self.x * other.x - self.y * other.y, self.x * other.y + self.y * other.x)
        return Vector(self.x * other, self.y * other)

    def seen_along(self, axis: "Vector") -> "Vector":
        """In the frame whose x is the unit vector `axis`."""
        return Vector(self.dot(axis), self.y * axis.x - self.x * axis.y)

    def dot(self, other: "Vector") -> Array:
        return self.x * other.x + self.y * other.y

    def map(self, function: Callable[..., Array], *arguments: Array) -> "Vector":
        return Vector(function(self.x, *arguments), function(self.y, *arguments))

    @property
    def normal(self) -> "Vector":
        """A quarter turn clockwise: down, for a vector to the right."""
        return Vector(-self.y, self.x)

    @property
    def length(self) -> Array:
        return xp.sqrt(self.dot(self))

    @property
    def unit(self) -> "Vector":
        return self * (1 / (self.length + 1e-6))
