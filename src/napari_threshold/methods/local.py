"""Methods that compare each pixel with the box around it."""

from dataclasses import replace

from ..core.levels import Levels
from ..core.notes import Note
from .declaration import Parameter, declare
from .surface import Sizes, Window, per_axis

MAX_RADIUS = 10_000
Shape = tuple[int, ...]
_OFFSET = Parameter("offset", 0.0, "Intensity taken off the threshold. Negative selects less.")
_NEGATIVE = Note(
    "negative",
    "This method scales the local mean, which misleads where intensities are negative.",
    "Use Niblack or Local mean, or shift the image so that black is zero.",
)


def _radius(default: int | None, more: str = "") -> Parameter:
    text = f"Half the window's side in pixels; larger than the objects.{more}"
    return Parameter("radius", default, text, 0, MAX_RADIUS, kind="sizes")


def _k(default: float) -> Parameter:
    return Parameter("k", default, "The weight of the window's standard deviation.", -10, 10)


def _range(levels: Levels) -> tuple[float, float]:
    return float(levels.bottoms[levels.bulk][0]), float(levels.tops[levels.bulk][-1])


def _window(levels: Levels, shape: Shape, radius: Sizes, dark: bool, ink: bool = False) -> Window:
    """Return the plain local mean. `ink` marks a formula that was made for dark objects."""
    low, high = _range(levels)
    halo = tuple(
        min(r, n - 1) for r, n in zip(per_axis("radius", radius, shape), shape, strict=True)
    )
    largest = max(abs(float(levels.bottoms[0])), abs(float(levels.tops[-1])))
    noise = 1e-14 * min(largest, 1e6 * max(abs(low), abs(high)))
    zero, gain = (0, 1) if dark == ink else (low + high, -1)
    return Window(halo, zero, gain, ink, noise, (_NEGATIVE,) if ink and low < 0 else ())


@declare(
    "bradley",
    "Bradley",
    "Local",
    "Dark objects under uneven light.",
    "Bradley and Roth (2007), Journal of Graphics Tools 12, 13",
    parameters=(
        _radius(None, " By default the window is an eighth of the image's mean side."),
        Parameter("percent", 15.0, "How much darker than its surroundings an object is.", 0, 100),
    ),
)
def bradley(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes | None, percent: float
) -> Window:
    """Cut at a share of the local mean."""
    sides = [n for n in shape if n > 1] or [1]
    radius = max(round(sum(sides) / len(sides) / 8) // 2, 1) if radius is None else radius
    return replace(_window(levels, shape, radius, dark, ink=True), ratio=1 - percent / 100)


@declare(
    "niblack",
    "Niblack",
    "Local",
    "Dense, fine structure. It also selects noise in empty areas.",
    "Niblack (1986), An Introduction to Digital Image Processing",
    parameters=(_radius(7), _k(0.2), _OFFSET),
)
def niblack(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, offset: float
) -> Window:
    """Cut some deviations above the local mean."""
    return replace(_window(levels, shape, radius, dark), k=k, offset=offset)


@declare(
    "sauvola",
    "Sauvola",
    "Local",
    "Thin dark structures on an uneven background; quiet in empty areas.",
    "Sauvola and Pietikäinen (2000), Pattern Recognition 33, 225",
    parameters=(
        _radius(7),
        _k(0.2),
        Parameter("r", None, "The deviation of full contrast; by default half the range.", 1e-300),
    ),
)
def sauvola(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, r: float | None
) -> Window:
    """Cut below the local mean, the more so where contrast is low."""
    low, high = _range(levels)
    window = _window(levels, shape, radius, dark, ink=True)
    return replace(window, ratio=1 - k, ratio_s=k / (r or (high - low) / 2))


@declare(
    "phansalkar",
    "Phansalkar",
    "Local",
    "Sauvola's method adapted to dim, low-contrast images.",
    "Phansalkar et al. (2011), International Conference on Communications and Signal Processing",
    parameters=(
        _radius(15),
        _k(0.25),
        Parameter("r", 0.5, "The deviation of full contrast, as a share of the range.", 1e-6, 100),
    ),
)
def phansalkar(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, r: float
) -> Window:
    """Apply Sauvola's rule to the image stretched to 0…1, raised where it is dim."""
    start, end = _range(levels)[:: -1 if dark else 1]
    window = _window(levels, shape, radius, dark)
    return replace(window, zero=start, gain=1 / (end - start), ratio=1 - k, ratio_s=k / r, dim=2)


@declare(
    "local_mean",
    "Local mean",
    "Local",
    "The simplest correction for uneven light. Set a negative offset to reject noise.",
    parameters=(_radius(15), _OFFSET),
)
def local_mean(levels: Levels, shape: Shape, dark: bool, radius: Sizes, offset: float) -> Window:
    """Cut at the local mean."""
    return replace(_window(levels, shape, radius, dark), offset=offset)


@declare(
    "midgrey",
    "Mid-grey",
    "Local",
    "Cuts each object at half its height, where every window holds an object.",
    parameters=(_radius(15), _OFFSET),
)
def midgrey(levels: Levels, shape: Shape, dark: bool, radius: Sizes, offset: float) -> Window:
    """Cut halfway between the local minimum and maximum."""
    return replace(_window(levels, shape, radius, dark), extremes=True, offset=offset)


@declare(
    "bernsen",
    "Bernsen",
    "Local",
    "Mid-grey that leaves windows of low contrast empty.",
    "Bernsen (1986), International Conference on Pattern Recognition, 1251",
    parameters=(
        _radius(15),
        Parameter(
            "contrast",
            None,
            "The least range of a window that holds an object; by default 15/255 of the image's.",
            0,
        ),
        _OFFSET,
    ),
)
def bernsen(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, contrast: float | None, offset: float
) -> Window:
    """Cut as `midgrey` does, where the window has contrast."""
    low, high = _range(levels)
    least = (high - low) * 15 / 255 if contrast is None else contrast
    return replace(midgrey(levels, shape, dark, radius, offset), contrast=least)
