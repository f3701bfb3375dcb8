"""Auto: a recipe from the image alone. Every size in it follows from the objects' radius."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...core.notes import ThresholdError
from ...core.progress import report
from ...core.units import PIXELS
from ..channel import STAINS
from ..recipes.recipe import Recipe
from ..stack import Stack, stack_of
from ..stages import Stages
from .clues import (
    Size,
    best_channel,
    has_hot_pixels,
    is_dark,
    is_tissue,
    note_codes,
    object_size,
    survives,
)
from .sample import sample

SAMPLE_PIXELS = 1 << 21
_NOISE = 5  # deviations: noise alone passes this in one pixel of three million
_SMALL = Size(8)  # in pixels, where the image shows no size of its own


def suggest(
    image: Any,
    *,
    axes: str | None = None,
    scale: Any = None,
    unit: str | None = None,
    regions: Any = None,
) -> Recipe:
    """Work out a recipe from the image alone.

    It chooses the channel or stain, bright or dark, the smoothing, the background correction
    and the splitting. The arguments are those of `segment`. A later release may suggest better,
    so save the recipe to repeat a result.

    Returns
    -------
    Recipe
    """
    return suggest_for([stack_of(image, axes, scale, unit, regions)])


def suggest_for(stacks: Sequence[Stack], channel: int | str | None = None) -> Recipe:
    """Return one recipe for images of one kind, on `channel` if it is given."""
    samples = [sample(stack, SAMPLE_PIXELS) for stack in stacks]
    if channel is None:
        channel = Counter(map(best_channel, samples)).most_common(1)[0][0]
    base = Recipe(method="consensus", channel=channel)
    if any("padding" in note_codes(stack, base.replace(method="mean")) for stack in samples):
        base = base.replace(region={"ignore_zeros": True})
    if any(has_hot_pixels(stack, channel) for stack in samples):
        base = base.replace(prepare={"smooth": "median"})
    votes = (is_dark(stack, channel) for stack in samples)
    if channel not in STAINS and sum(votes) > len(samples) / 2:
        base = base.replace(foreground="dark")
    trials = [trial for stack in samples if (trial := _trial(stack, base))]
    if not trials:  # blank: let only what is unmistakable through
        return sized(base, _SMALL, samples[0]).replace(adjust={"noise": 10 * _NOISE})
    trials.sort(key=lambda trial: trial[1].radius)
    return sized(*trials[len(trials) // 2], samples[0])


def sized(base: Recipe, size: Size, stack: Stack) -> Recipe:
    """Return `base` with the steps that suit objects of this size. Its own smoothing stays."""
    radius, compact = size.radius, size.elongation < 3
    ball = math.pi * radius**2 * (1 if stack.ndim == 2 else 4 / 3 * radius / stack.pixel(PIXELS)[0])
    smoothing = {"smooth": "gaussian", "size": _tidy(max(0.08 * radius, 0.7))}
    return base.replace(
        prepare={
            **(smoothing if base.prepare.smooth == "none" else {}),
            "background": _tidy(max(1.7 * radius, 4)),
        },
        adjust={"edge": 0.48, "edge_radius": _tidy(radius)},
        objects={
            # In a crowded field, the holes are the gaps between objects.
            "fill_holes": compact and size.coverage < 0.5,
            "max_hole": _tidy(ball / 4),
            "split": compact,
            "min_size": _tidy(max(ball / 8, 3)),
        },
    )


def _trial(stack: Stack, base: Recipe) -> tuple[Recipe, Size] | None:
    """Find the objects' size, starting from a wide background. None for a blank field."""
    tissue = is_tissue(stack, base.channel)
    if not tissue:
        base = base.replace(adjust={"noise": _NOISE})
    smoothed = base
    if base.prepare.smooth == "none":
        smoothed = base.replace(prepare={"smooth": "gaussian", "size": 1.5})
    wide = max(*stack.shape[2:], 64) / 8
    first = smoothed.replace(prepare={"background": wide}, objects={"split": True, "min_size": 6})
    rough = _measure(stack, first)
    if rough is None or rough.objects < 10:  # perhaps the objects are wider still
        whole = _measure(stack, first.replace(prepare={"background": None}))
        rough = max(filter(None, [rough, whole]), key=lambda size: size.roundness, default=None)
    if rough is None:
        return None
    recipe = sized(base, rough, stack)
    size = _measure(stack, recipe)
    # Shading and the grain of an empty field make faint, ragged shapes and no second population.
    doubtful = size is None or (size.contrast < 12 * size.noise and size.roundness < 0.75)
    if doubtful and not tissue:
        if rough.roundness > 0.75 and rough.objects >= 10:  # real, but only when well smoothed
            return smoothed, rough
        views = [base, recipe] if size is None or size.coverage < 0.1 else [base]
        if any("one_population" in note_codes(stack, view) for view in views):
            return None
    size = size or rough
    base, size = _inner(stack, base, size) or _dimmer(stack, base, size) or (base, size)
    # Where it does no harm, the floor keeps the recipe safe on the blank fields of a batch.
    if tissue and survives(stack, sized(base, size, stack), _NOISE):
        base = base.replace(adjust={"noise": _NOISE})
    return base, size


def _dimmer(stack: Stack, base: Recipe, bright: Size) -> tuple[Recipe, Size] | None:
    """Look below the threshold: a few very bright objects may hide many ordinary ones."""
    if bright.contrast < 50 * bright.noise:
        return None
    lenient = base.replace(adjust={"factor": 0.3})
    size = _measure(stack, sized(lenient, bright, stack))
    if size is None or size.roundness < 0.8 or not 0.7 < size.radius / bright.radius < 1.4:
        return None
    more = size.objects > 2 * bright.objects and size.coverage > 2.5 * bright.coverage
    return (lenient, size) if more else None


def _inner(stack: Stack, base: Recipe, outer: Size) -> tuple[Recipe, Size] | None:
    """Look inside a few large or ragged shapes: they may be the tissue around the objects."""
    if outer.radius < 3 * _SMALL.radius or (outer.objects > 3 and outer.roundness > 0.8):
        return None
    best = None
    for factor in (1, 1.6, 2.5):
        stricter = base.replace(method="otsu", adjust={"factor": factor})
        inner = _measure(stack, sized(stricter, _SMALL, stack))
        if inner is None or (best and inner.radius < 0.95 * best[1].radius):
            break  # a stricter cut now eats the objects, instead of dropping debris
        best = stricter, inner
        if inner.roundness > 0.75:
            break
    if best is None:
        return None
    inner = best[1]
    many_small = inner.objects > max(outer.objects, 10) and 4 < inner.radius < outer.radius / 3
    # Texture is ragged, and fainter than the shape that carries it.
    distinct = inner.roundness > 0.65 and inner.contrast > 0.7 * outer.contrast
    return best if many_small and distinct else None


def _measure(stack: Stack, recipe: Recipe) -> Size | None:
    report(0, 1)
    try:
        return object_size(Stages(stack).run(recipe))
    except ThresholdError:  # no pixel here; the real run will say so
        return None


def _tidy(value: float) -> float:
    return float(f"{value:.2g}")
