"""Try every method on one image."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.arrays import AnyArray, Array, Number, both
from ..core.blocks import compute
from ..core.notes import Note
from ..core.progress import with_progress
from ..engine.coverage import Coverage, coverage
from ..engine.segmenter import Segmenter
from ..engine.structure import Structure
from ..engine.view import View
from ..image.boxes import Box
from ..methods.declaration import METHODS
from ..objects.objects import Objects
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from .scores import dice


@dataclass(frozen=True)
class MethodTrial:
    """What one method makes of an image, before any clean-up.

    Attributes
    ----------
    threshold : number
        NaN for a local method.
    dice : float
        NaN if there is no truth.
    mask : ndarray
        TZYX.
    structure : Structure
        What the method makes of the whole image.
    """

    method: str
    threshold: Number
    foreground_share: float
    count: int
    dice: float
    notes: tuple[Note, ...]
    mask: Array
    structure: Structure


def methods_for(recipe: Recipe) -> list[str]:
    """Return the automatic methods that can make the recipe's classes."""
    counts_peaks = plan_of(recipe).counts_peaks
    names = []
    for method in METHODS.values():
        if method.local and counts_peaks:
            continue
        if not method.manual and method.max_classes >= recipe.classes:
            names.append(method.name)
    return names


def try_methods(
    segmenter: Segmenter,
    recipe: Recipe,
    box: Box | None = None,
    truth: Array | None = None,
    known: Array | None = None,
) -> Iterator[MethodTrial]:
    """Yield the trial of each method that can make the recipe's classes.

    Parameters
    ----------
    segmenter : Segmenter
        The engine on the image.
    recipe : Recipe
        How the image is prepared. Its adjustments and clean-up are left out.
    box : Box, optional
        The part of one frame to look at; by default all of the image.
    truth, known : ndarray, optional
        The right TZYX mask for `box`, and where it is known.
    """
    plain = recipe.replace(adjust=None, objects=None)
    image = segmenter.image
    if box is not None:
        image = image.crop(box)
    if known is not None:
        known = known != 0
    if image.regions is not None:
        known = both(known, compute(image.regions != 0))

    counts: dict[object, int] = {}  # many methods agree, and counting takes longest
    for name in with_progress(methods_for(plain)):
        structure = segmenter.run(plain.replace(method=name, params={}))
        if box is None:
            mask = compute(structure.mask)
            channel = structure.channel
            decision = next(iter(structure.decisions.values()))
        else:
            view = View(structure, box)
            mask = view.mask()
            channel = view.channel
            decision = view.decision

        outcome: object = name
        if not structure.plan.method.local:
            outcome = tuple(each.thresholds for each in structure.decisions.values())
        if outcome not in counts:
            parts: AnyArray = mask
            if channel.peaks is not None:  # which stay apart where they touch
                parts = np.where(mask, channel.peaks["name"], 0)
            counts[outcome] = len(Objects.from_mask(parts, image))
        yield MethodTrial(
            method=name,
            threshold=structure.bounding_threshold(decision),
            foreground_share=sum(coverage(mask, channel, "all").values(), Coverage()).share,
            count=counts[outcome],
            dice=_dice(mask, truth, known),
            notes=decision.notes,
            mask=mask,
            structure=structure,
        )


def _dice(mask: Array, truth: Array | None, known: Array | None) -> float:
    if truth is None:
        return math.nan
    if known is None:
        return dice(mask, truth)
    return dice(mask[known], truth[known])
