"""Methods that compare each pixel with the box around it.

In the formulas, m and s are the mean and standard deviation of the box, which is clipped at the
border and skips excluded pixels. A formula is made either for bright objects or for dark ones.
For the other kind it is applied to the inverted image: its mere complement would select all the
flat background.
"""

from dataclasses import replace

from ..core.levels import Levels
from ..core.notes import Note
from .declaration import Parameter, declare
from .surface import MAX_SIZE, Shape, Sizes, per_axis, robust_range
from .window import Formula, Rescaling, Window

GROUP = "Local"

_ROUNDING = 1e-14  # of a window's spread, as a share of the largest intensity
_OUTLIER_REACH = 1e6  # times the usual intensities; a farther outlier must not flatten all windows
_BRADLEY_WINDOWS_PER_SIDE = 8  # the paper's window is an eighth of the image
_PHANSALKAR_BOOST = 2.0  # the paper's p
_BERNSEN_CONTRAST = 15  # the customary least contrast, in the grey levels of an 8-bit image
_WHITE_8_BIT = 255

_OFFSET = Parameter("offset", 0.0, "Intensity taken off the threshold. Negative selects less.")
_NEGATIVE = Note(
    "negative",
    "This method scales the local mean, which misleads where intensities are negative.",
    "Use Niblack or Local mean, or shift the image so that black is zero.",
)


def _radius(default: int | None, more_help: str = "") -> Parameter:
    text = f"Half the window's side in pixels; larger than the objects.{more_help}"
    return Parameter("radius", default, text, low=0, high=MAX_SIZE, kind="sizes")


def _k(default: float) -> Parameter:
    text = "The weight of the window's standard deviation."
    return Parameter("k", default, text, low=-10, high=10)


def _window(
    formula: Formula,
    levels: Levels,
    shape: Shape,
    radius: Sizes,
    dark: bool,
    made_for_dark: bool = False,
) -> Window:
    """Return `formula` ready to find `dark` or bright objects in frames of this `shape`."""
    radii = per_axis("radius", radius, shape)
    halo = tuple(min(reach, length - 1) for reach, length in zip(radii, shape, strict=True))

    usual = robust_range(levels)
    if dark == made_for_dark:
        rescaling = Rescaling()
    else:
        rescaling = Rescaling(zero=usual.low + usual.high, gain=-1.0)

    largest = max(abs(float(levels.bottoms[0])), abs(float(levels.tops[-1])))
    largest_usual = max(abs(usual.low), abs(usual.high))
    noise = _ROUNDING * min(largest, _OUTLIER_REACH * largest_usual)

    notes: tuple[Note, ...] = ()
    if made_for_dark and usual.low < 0:  # these formulas cut at a share of the mean
        notes = (_NEGATIVE,)
    return Window(
        halo=halo,
        formula=formula,
        rescaling=rescaling,
        selects_lower=made_for_dark,
        noise=noise,
        notes=notes,
    )


@declare(
    "bradley",
    label="Bradley",
    group=GROUP,
    advice="Dark objects under uneven light.",
    citation="Bradley and Roth (2007), Journal of Graphics Tools 12, 13",
    parameters=(
        _radius(None, " By default the window is an eighth of the image's mean side."),
        Parameter(
            "percent", 15.0, "How much darker than its surroundings an object is.", low=0, high=100
        ),
    ),
    local=True,
    also_known_as=("Bradley-Roth", "AdaptiveThreshold", "Wellner"),
)
def bradley(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes | None, percent: float
) -> Window:
    """Cut at m·(1 − percent/100)."""
    if radius is None:
        radius = _bradley_radius(shape)
    formula = Formula(factor=1 - percent / 100)
    return _window(formula, levels, shape, radius, dark, made_for_dark=True)


def _bradley_radius(shape: Shape) -> int:
    sides = [length for length in shape if length > 1]
    if not sides:
        return 1
    mean_side = sum(sides) / len(sides)
    window_side = round(mean_side / _BRADLEY_WINDOWS_PER_SIDE)
    return max(window_side // 2, 1)


@declare(
    "niblack",
    label="Niblack",
    group=GROUP,
    advice="Dense, fine structure. It also selects noise in empty areas.",
    citation="Niblack (1986), An Introduction to Digital Image Processing",
    parameters=(_radius(7), _k(0.2), _OFFSET),
    local=True,
)
def niblack(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, offset: float
) -> Window:
    """Cut at m + k·s − offset."""
    return _window(Formula(spread_weight=k, offset=offset), levels, shape, radius, dark)


@declare(
    "sauvola",
    label="Sauvola",
    group=GROUP,
    advice="Thin dark structures on an uneven background; quiet in empty areas.",
    citation="Sauvola and Pietikäinen (2000), Pattern Recognition 33, 225",
    parameters=(
        _radius(7),
        _k(0.2),
        Parameter(
            "r", None, "The deviation of full contrast; by default half the range.", low=1e-300
        ),
    ),
    local=True,
    also_known_as=("Sauvola-Pietikäinen",),
)
def sauvola(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, r: float | None
) -> Window:
    """Cut at m·(1 + k·(s/r − 1)): below the mean, and the more so where contrast is low."""
    if r is None:
        r = robust_range(levels).span / 2
    formula = Formula(factor=1 - k, factor_per_spread=k / r)
    return _window(formula, levels, shape, radius, dark, made_for_dark=True)


@declare(
    "phansalkar",
    label="Phansalkar",
    group=GROUP,
    advice="Sauvola's method adapted to dim, low-contrast images.",
    citation=(
        "Phansalkar et al. (2011), International Conference on Communications and Signal Processing"
    ),
    parameters=(
        _radius(15),
        _k(0.25),
        Parameter(
            "r", 0.5, "The deviation of full contrast, as a share of the range.", low=1e-6, high=100
        ),
    ),
    local=True,
)
def phansalkar(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, k: float, r: float
) -> Window:
    """Cut at m·(1 + 2·exp(−10·m) + k·(s/r − 1)), in the image stretched to 0…1."""
    usual = robust_range(levels)
    if dark:
        stretched = Rescaling(zero=usual.high, gain=-1 / usual.span)
    else:
        stretched = Rescaling(zero=usual.low, gain=1 / usual.span)
    formula = Formula(factor=1 - k, factor_per_spread=k / r, dim_boost=_PHANSALKAR_BOOST)
    return replace(_window(formula, levels, shape, radius, dark), rescaling=stretched)


@declare(
    "local_mean",
    label="Local mean",
    group=GROUP,
    advice="The simplest correction for uneven light. Set a negative offset to reject noise.",
    parameters=(_radius(15), _OFFSET),
    local=True,
    also_known_as=("local", "adaptive mean"),
)
def local_mean(levels: Levels, shape: Shape, dark: bool, radius: Sizes, offset: float) -> Window:
    """Cut at m − offset."""
    return _window(Formula(offset=offset), levels, shape, radius, dark)


@declare(
    "midgrey",
    label="Mid-grey",
    group=GROUP,
    advice="Cuts each object at half its height, where every window holds an object.",
    parameters=(_radius(15), _OFFSET),
    local=True,
    also_known_as=("mid-gray",),
)
def midgrey(levels: Levels, shape: Shape, dark: bool, radius: Sizes, offset: float) -> Window:
    """Cut at (minimum + maximum)/2 − offset."""
    window = _window(Formula(offset=offset), levels, shape, radius, dark)
    return replace(window, uses_extremes=True)


@declare(
    "bernsen",
    label="Bernsen",
    group=GROUP,
    advice="Mid-grey that leaves windows of low contrast empty.",
    citation="Bernsen (1986), International Conference on Pattern Recognition, 1251",
    parameters=(
        _radius(15),
        Parameter(
            "contrast",
            None,
            "The least range of a window that holds an object; by default 15/255 of the image's.",
            low=0,
        ),
        _OFFSET,
    ),
    local=True,
    also_known_as=("local contrast",),
)
def bernsen(
    levels: Levels, shape: Shape, dark: bool, radius: Sizes, contrast: float | None, offset: float
) -> Window:
    """Cut as `midgrey` does, but select nothing where maximum − minimum is below `contrast`."""
    if contrast is None:
        contrast = robust_range(levels).span * _BERNSEN_CONTRAST / _WHITE_8_BIT
    window = _window(Formula(offset=offset, least_spread=contrast), levels, shape, radius, dark)
    return replace(window, uses_extremes=True)
