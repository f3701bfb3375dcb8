"""What an image shows of itself: which channel, which polarity, and how large its objects are."""

import math
import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, both, usable
from ...core.count import histogram_of
from ...core.levels import Levels
from ...core.notes import ThresholdError
from ...core.units import PIXELS
from ...methods import trust
from .. import filters
from ..channel import channel_options, pick
from ..objects.distance import distance
from ..recipes.recipe import Recipe
from ..result import Result
from ..stack import Stack
from ..stages import Stages

_NUCLEAR = re.compile(r"dapi|hoechst|nucl|\bdna\b|h2b|draq", re.IGNORECASE)


def _smoothed(stack: Stack, channel: int | str | None, sigma: float) -> tuple[Array, Array | None]:
    values, valid, _ = pick(stack, channel)
    inside = both(valid, None if stack.regions is None else stack.regions != 0)
    keep = usable(values[0], None if inside is None else inside[0])
    return filters.gaussian(values[0], keep, stack.reach(sigma, PIXELS)), keep


def _separation(stack: Stack, channel: int | str) -> float:
    """Return the share of a channel's variance that two classes explain; 0 for noise."""
    histogram = histogram_of(*_smoothed(stack, channel, 1))
    if len(histogram.counts) < 2 or trust.is_one_population(levels := Levels(histogram)):
        return 0
    return float(trust.explained(levels.counts, levels.x).max())


def best_channel(stack: Stack) -> int | str | None:
    """Return a nuclear stain if one is named, or else the channel that separates best."""
    if stack.rgb:
        if not is_dark(stack, "luminance"):
            return "maximum"  # fluorescence: luminance would all but drop blue
        return _stain(stack)
    options = channel_options(stack)
    if len(options) == 1:
        return None
    named = [name for name in stack.channels if _NUCLEAR.search(name)]
    return named[0] if named else max(options, key=lambda c: _separation(stack, c))


def _stain(stack: Stack) -> str:
    """Return the stain whose colour the darkest pixels have, or luminance if they have none's."""
    pixels = stack.data[0].reshape(3, -1)[:, ::5].astype(float)
    pixels = pixels[:, np.isfinite(pixels).all(0)]
    darkest = pixels[:, pixels.sum(0) <= np.quantile(pixels.sum(0), 0.02)]
    red, green, blue = darkest.mean(1) / np.maximum(np.quantile(pixels, 0.95, axis=1), 1e-30)
    if blue > 1.1 * green and blue > 0.8 * red:
        return "hematoxylin"
    return "dab" if red > 1.1 * green > 1.1 * blue else "luminance"


def is_tissue(stack: Stack, channel: int | str | None) -> bool:
    """Tell whether structure well above the noise fills the field, leaving no plain background."""
    (raw, keep), (fine, _), (coarse, _) = (_smoothed(stack, channel, s) for s in (0, 1.5, 6))
    grain, structure = abs(np.diff(raw, 2)), abs(fine - coarse)[..., 1:-1]
    known = np.isfinite(grain + structure) & (True if keep is None else keep[..., 1:-1])
    return bool(known.any() and np.median(structure[known]) > 0.5 * np.median(grain[known]))


def note_codes(stack: Stack, recipe: Recipe) -> set[str]:
    """Return the codes of the notes that `recipe` gets; none if it is refused."""
    try:
        return {note.code for note in Stages(stack).run(recipe).notes}
    except ThresholdError:
        return set()


def has_hot_pixels(stack: Stack, channel: int | str | None) -> bool:
    """Tell whether the brightest pixels stand alone, as no real light does through a lens."""
    raw = np.nan_to_num(_smoothed(stack, channel, 0)[0]).reshape(-1, stack.shape[3])
    if raw.shape[1] < 3 or raw.size < 1000:
        return False
    centre, ground = raw[:, 1:-1], np.median(raw[::3, ::3])
    y, x = np.unravel_index(np.argpartition(centre, -10, axis=None)[-10:], centre.shape)
    beside, height = np.maximum(raw[y, x], raw[y, x + 2]) - ground, centre[y, x] - ground
    noise = np.median(abs(np.diff(raw[::3])))
    return bool(np.mean((beside < 0.15 * height) & (height > 20 * noise)) > 0.5)


def survives(stack: Stack, recipe: Recipe, noise: float) -> bool:
    """Tell whether most of what `recipe` selects lies this far from the background's noise."""
    stages, plain = Stages(stack), recipe.replace(adjust={"edge": None}, objects=None)
    before, after = (stages.run(plain.replace(adjust={"noise": n}))._mask for n in (None, noise))
    return bool(np.count_nonzero(after) >= 0.9 * np.count_nonzero(before))


def is_dark(stack: Stack, channel: int | str | None) -> bool:
    """Tell whether the objects are darker than their background.

    Objects bulge, even in a crowded field: most of an outline curves around them. Where nothing
    does, as with filaments, they are the rarer side of the local mean.
    """
    smooth, keep = _smoothed(stack, channel, 2)
    wide = tuple(round(r) for r in stack.reach(max(stack.shape[2:]) / 8, PIXELS))
    detail = smooth - filters.mean(smooth, keep, wide)
    detail = np.nan_to_num(detail if keep is None else np.where(keep, detail, 0))
    detail /= abs(detail).max() or 1
    values = (detail if keep is None else detail[keep]).ravel()[::3].astype(float)
    if len(values) < 2 or not values.std():
        return False
    plane = detail[detail.std((1, 2)).argmax()] / values.std()
    deviations = (values - np.median(values)) / values.std()
    skew = np.mean(deviations * abs(deviations))
    # The meshes of a bright network bulge too, but are not what fluorescence shows.
    if skew < 0.5 and min(plane.shape) > 4 and abs(bulge := _bulge(plane[::2, ::2])) > 0.1:
        return bulge < 0
    return bool(skew < -0.05)  # in doubt, fluorescence


def _bulge(plane: Array) -> float:
    """Return from −1 to 1 how much of the edges' contrast curves around the bright side."""
    dy, dx = np.gradient(plane)
    (dyy, dxy), dxx = np.gradient(dy), np.gradient(dx, axis=1)
    strength = dx**2 + dy**2
    curving = np.sign(2 * dx * dy * dxy - dxx * dy**2 - dyy * dx**2)
    return float((curving * strength).sum() / (strength.sum() or 1))


class Size(NamedTuple):
    """The typical object of a trial, with lengths in pixel widths."""

    radius: float
    elongation: float = 1  # its size over that of the largest ball inside it
    roundness: float = 1  # circularity, in 2-D
    contrast: float = 0  # its prepared intensity
    noise: float = 0  # the background's, likewise
    objects: int = 0
    coverage: float = 0


def object_size(result: Result) -> Size | None:
    """Measure the objects of a one-frame result; None if it has none."""
    (labels, frames), stack = result._labelling, result._stack
    count = len(frames)
    inside, pixel = labels[0] != 0, stack.pixel(PIXELS)
    if not count or inside.all():
        return None
    own, values = labels[0][inside] - 1, result._signal.values[0]
    inner, sizes = np.zeros(count, np.float32), np.bincount(own) * math.prod(pixel[-stack.ndim :])
    np.maximum.at(inner, own, distance(inside, pixel)[inside])
    outer = (sizes / math.pi * (1 if stack.ndim == 2 else 0.75)) ** (1 / stack.ndim)

    def typical(measure: Array) -> float:
        # Weighted by radius: specks outnumber objects, and by area one blob would outweigh them.
        return float(np.quantile(measure, 0.5, weights=outer, method="inverted_cdf"))

    # Differences over a few pixels see the noise, but neither the smoothing nor the shading.
    steps = abs(values[..., 4::3] - values[..., :-4:3]).ravel()[::3]
    noise = np.median(steps[steps > 0]) if (steps > 0).any() else 0
    middle = np.nanmedian(values[~inside][::7]) if np.isfinite(values[~inside][::7]).any() else 0
    return Size(
        typical(np.minimum(outer, 1.5 * inner)),
        typical(outer / inner) ** stack.ndim,
        float(np.average(result.objects.get("circularity", sizes * 0 + 1), weights=sizes)),
        float(abs(np.median(values[inside]) - middle)),
        float(noise),
        count,
        float(inside.mean()),
    )
