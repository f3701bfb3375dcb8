"""From the thresholded mask to objects, through the plan's steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import AnyArray, Array
from ..image.canonical import CanonicalImage
from ..image.pixels import frames_with_pixels
from ..objects.adopt import with_adopted_pixels
from ..objects.objects import Objects
from ..recipe.plan import Plan
from ..steps.kinds import MaskContext, MaskEdit, MeasureContext, ObjectFilter, Splitter
from ..steps.step import Step


@dataclass(frozen=True)
class FoundObjects:
    """The objects, and for each frame that lost all of them the step that took the last.

    `dropped_by` says how many objects each filter took from each frame.
    """

    objects: Objects
    emptied_by: dict[int, Step]
    dropped_by: dict[Step, Array]


def edit_mask(mask: AnyArray, context: MaskContext, plan: Plan) -> AnyArray:
    """Return the TZYX mask after the mask edits."""
    for step in plan.steps_of(MaskEdit):
        mask = step.apply(mask, context)
    return mask


def measure_context(context: MaskContext, plan: Plan) -> MeasureContext:
    """Return what the steps that measure objects may know of how they were found."""
    return MeasureContext(plan.channel, context.channel.dark, context.channel.valid, context.grid)


def label_objects(
    mask: AnyArray,
    context: MaskContext,
    plan: Plan,
    image: CanonicalImage,
    unedited: Callable[[], AnyArray],
) -> Objects:
    """Divide the edited mask into objects.

    `unedited` returns the mask as it was before its edits.
    """
    parts = mask  # from here on, pixels of different value belong to different objects
    if context.channel.regions is not None:
        parts = np.where(mask, context.channel.regions, False)
    peaks = context.channel.peaks
    if peaks is not None:
        if plan.steps_of(MaskEdit) or context.channel.saturated is not None:
            # What was added may cover peaks that did not pass, and must not revive them.
            parts = with_adopted_pixels(np.where(unedited(), peaks["name"], 0), parts)
        else:
            parts = np.where(mask, peaks["name"], 0)
    for splitter in plan.steps_of(Splitter):
        parts = splitter.apply(parts, context)
    return Objects.from_mask(parts, image)


def drop_objects(objects: Objects, context: MaskContext, plan: Plan) -> FoundObjects:
    """Drop the objects that are not wanted."""
    emptied_by: dict[int, Step] = {}
    dropped_by: dict[Step, Array] = {}
    for step in plan.steps_of(ObjectFilter):
        counts_before = objects.counts_by_frame
        had_objects = counts_before > 0
        keeps = step.keeps(objects, measure_context(context, plan))
        objects = objects.select(keeps, set_aside=step.sets_aside)
        dropped_by[step] = counts_before - objects.counts_by_frame
        for frame in np.flatnonzero(had_objects & (objects.counts_by_frame == 0)).tolist():
            emptied_by[frame] = step
    return FoundObjects(objects, emptied_by, dropped_by)


def frames_emptied_by_edits(mask: AnyArray, context: MaskContext, plan: Plan) -> dict[int, Step]:
    """Edit the thresholded mask once more, to find the step that took a frame's last pixel."""
    emptied_by: dict[int, Step] = {}
    had_pixels = frames_with_pixels(mask)
    for step in plan.steps_of(MaskEdit):
        mask = step.apply(mask, context)
        has_pixels = frames_with_pixels(mask)
        for frame in np.flatnonzero(had_pixels & ~has_pixels).tolist():
            emptied_by[frame] = step
        had_pixels = has_pixels
    return emptied_by
