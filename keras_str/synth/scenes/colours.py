"""Papers, and inks that can be read on them."""

from random import Random

from keras_str.synth.words.paint import LUMA

Colour = tuple[float, ...]
BLACK, WHITE, FULL_INK = (0.0,) * 3, (255.0,) * 3, (1.0,) * 3


def shade(low: float, high: float, rng: Random, tint: float | None = None) -> Colour:
    """A grey between the two, from which each channel departs by up to `tint`."""
    grey, tint = rng.uniform(low, high), rng.choice((0, 0, 6, 20)) if tint is None else tint
    return tuple(min(max(grey + rng.uniform(-tint, tint), 0), 255) for _ in range(3))


def luma(colour: Colour) -> float:
    return sum(weight * channel for weight, channel in zip(LUMA, colour, strict=True))


def mixed(first: Colour, second: Colour, share: float) -> Colour:
    return tuple(a + (b - a) * share for a, b in zip(first, second, strict=True))


def paper(rng: Random, dark: float = 0.06) -> Colour:
    """`dark` is the chance of a dark one."""
    if rng.random() < dark:
        return shade(0, 70, rng)
    return rng.choices((WHITE, shade(225, 255, rng), shade(175, 240, rng, 30)), (4, 5, 1))[0]


def ink_on(background: Colour, rng: Random, colourful: bool = False) -> Colour:
    """Mostly near black or white. Its luma is at least 85 from the background's."""
    is_light = luma(background) > 128
    extreme = BLACK if is_light else WHITE
    ink = shade(60, 200, rng, 130) if colourful else mixed(extreme, shade(0, 255, rng), 0.5)
    ink = mixed(ink, extreme, rng.uniform(0, 0.3) if colourful else rng.random() ** 0.4)
    while (luma(background) - luma(ink)) * (1 if is_light else -1) < 85:
        ink = mixed(ink, extreme, 0.25)
    return ink
