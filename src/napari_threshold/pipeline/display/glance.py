"""What a viewer shows of a recipe, in steps from the quickest to the complete."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array
from ...core.blocks import compute
from ...core.fit import Fit
from ...core.notes import ThresholdError
from ..recipes.recipe import Objects, Recipe
from ..result import Result
from ..stack import Box, Stack
from ..stages import Stages
from .outline import outline_of
from .view import View

_BARS = 256
_LARGE = 1 << 28  # pixels; more are previewed through a window, like a chunked image


@dataclass(frozen=True)
class Glance:
    """A result, as far as it is known. Pixels are TZYX, and cover `box`; the view covers `seen`."""

    view: View
    seen: Box
    box: Box
    pixels: Array | None
    bars: tuple[Array, Array] | None
    fit: Fit | None
    local_thresholds: Array | None
    provisional: bool = False  # decided on this box alone
    figures: tuple[float, int] | None = None  # the frame's foreground share and object count


def is_windowed(stack: Stack) -> bool:
    """Tell whether an image is too large to preview whole."""
    return stack.lazy or math.prod(stack.shape) > _LARGE


def shows_classes(recipe: Recipe) -> bool:
    """Tell whether the recipe's mask layer is its class map."""
    return recipe.classes > 2 and recipe.adjust.keep is None


def class_codes(recipe: Recipe) -> list[int]:
    """Return the value that each class has in the mask layer."""
    classes = range(recipe.classes)
    return list(classes) if shows_classes(recipe) else [int(k in recipe._kept) for k in classes]


def glances(stages: Stages, recipe: Recipe, box: Box, whole: bool) -> Iterator[Glance]:
    """Yield the thresholds on `box`, then the finished objects; on all pixels if `whole`."""
    stack, objects = stages.stack, recipe.objects
    windowed = is_windowed(stack)
    if windowed and not stages.surveyed(recipe):
        yield from _provisional(stack, recipe, box)
    result = stages.run(recipe)
    idle = Objects(neck=objects.neck, max_hole=objects.max_hole)
    cleans = not shows_classes(recipe) and bool(
        objects != idle or recipe.adjust.edge or recipe.adjust.hysteresis
    )
    glance = _first(View(result, box), box)
    # Raw thresholds would flicker before the cleaned objects, unless those are long in coming.
    yield replace(glance, pixels=None) if cleans and not windowed else glance
    if windowed:
        if cleans:
            yield replace(glance, pixels=_finished(result, box))
        return
    frame = box[0].start
    count = int((result._labelling[1] == frame).sum())
    selected, total = sum((n for g, n in result._coverage.items() if g.frame == frame), np.zeros(2))
    everything = tuple(slice(0, n) for n in stack.shape)
    pixels = _finished(result, everything) if whole else None
    yield replace(glance, box=everything, pixels=pixels, figures=(selected / max(total, 1), count))


def _provisional(stack: Stack, recipe: Recipe, box: Box) -> Iterator[Glance]:
    try:
        result = Stages(stack.crop(box)).run(recipe)
    except ThresholdError:  # nothing to go by in this part; the whole may still work
        return
    own = tuple(slice(0, part.stop - part.start) for part in box)
    yield replace(_first(View(result, own), box), provisional=True)


def _first(view: View, box: Box) -> Glance:
    histogram = view.result._histograms.get(view.group)
    cuts, local = view.verdict.thresholds, view.verdict.surface is not None
    bars = outline_of(histogram, _BARS, cuts) if histogram and len(histogram.counts) else None
    if fit := view.fit():
        fit.criterion, fit.means  # noqa: B018 (computed here, off the GUI thread)
    pixels = view.paint(class_codes(view.result.recipe))[None]
    return Glance(view, box, box, pixels, bars, fit, view.local_thresholds() if local else None)


def _finished(result: Result, box: Box) -> Array:
    if shows_classes(result.recipe):
        return compute(result._classes[box])
    if not result.recipe.objects.split:
        return compute(result._mask[box]).astype(np.uint8)
    labels, frames = result._labelling  # neighbours get different colours, to show the cuts
    return np.append(0, np.arange(len(frames)) % 255 + 1).astype(np.uint8)[compute(labels[box])]
