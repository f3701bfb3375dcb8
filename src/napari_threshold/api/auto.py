"""Find a recipe: from the image alone, from examples, or by comparing the methods."""

import math
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ..auto.compare import try_methods
from ..auto.examples import Example, examples_in
from ..auto.request import checked_request
from ..auto.suggest import suggest_for
from ..auto.tune import tune_on
from ..core.blocks import compute
from ..core.notes import ThresholdError, unknown
from ..engine.segmenter import Segmenter
from ..image.canonical import canonical
from ..recipe.recipe import Recipe
from .tables import note_codes

if TYPE_CHECKING:
    import pandas as pd

_COMPARE_OPTIONS = ("mask", "bins", "foreground", "classes", "channel", "axes")
_MAX_COMPARED_PIXELS = 1 << 30  # of a chunked image, since each mask is held in memory


def suggest(
    image: ArrayLike,
    *,
    axes: str | None = None,
    scale: ArrayLike | None = None,
    unit: str | None = None,
    regions: ArrayLike | None = None,
    kind: str | None = None,
    channel: int | str | None = None,
    foreground: str | None = None,
    size: float | None = None,
) -> Recipe:
    """Work out a recipe from the image alone.

    Whatever is left out is worked out. A later release may suggest better, so save the recipe to
    repeat a result.

    Parameters
    ----------
    image, axes, scale, unit, regions
        As in `segment`.
    kind : {"nuclei", "cells", "spots", "filaments", "rods", "label_free", "area"}, optional
        What to find.
    channel : str or int, optional
        The channel or stain that shows it.
    foreground : {"bright", "dark"}, optional
        What the objects are, against their background.
    size : float, optional
        A typical diameter, or the width of filaments and rods, in pixels.

    Returns
    -------
    Recipe
        Its ``kind`` says what it was made to find.
    """
    request = checked_request(kind, channel, foreground, size)
    return suggest_for([canonical(image, axes, scale, unit, regions)], request)


def tune(
    images: ArrayLike,
    truths: ArrayLike,
    *,
    masks: ArrayLike | None = None,
    axes: str | None = None,
    scale: ArrayLike | None = None,
    unit: str | None = None,
    method: str | None = None,
) -> Recipe:
    """Learn a recipe from images whose right answer is known.

    It maximises Dice, and for truths that number their objects also the objects' F1.

    Parameters
    ----------
    images, truths : list of array_like
        The images, and for each its right mask or labels. One of each needs no list.
    masks : list of array_like, optional
        For each image, the pixels that count, such as those painted by a few strokes.
    axes, scale, unit
        As in `segment`.
    method : str, optional
        Tune only this method's parameters, with no other step. ``"ght"`` is Barron's tuning.

    Returns
    -------
    Recipe
    """
    image_list = _as_list(images)
    truth_list = _as_list(truths)
    mask_list = _as_list(masks, repeats=len(image_list))
    if not image_list or not len(image_list) == len(truth_list) == len(mask_list):
        raise ThresholdError(
            f"There are {len(image_list)} images, {len(truth_list)} truths and "
            f"{len(mask_list)} masks. Give one of each for every image."
        )
    examples: list[Example] = []
    for image, truth, mask in zip(image_list, truth_list, mask_list, strict=True):
        examples += examples_in(canonical(image, axes, scale, unit), truth, mask)
    return tune_on(examples, method)


def _as_list(given: object, repeats: int = 1) -> list[object]:
    if isinstance(given, list | tuple):
        return list(given)
    return [given] * repeats


def compare(image: ArrayLike, truth: ArrayLike | None = None, **options: Any) -> "pd.DataFrame":
    """Try every method with its default parameters.

    Parameters
    ----------
    image : array_like or Image
        An image whose mask fits in memory. All of it shares one threshold.
    truth : array_like, optional
        The right mask or labels.
    **options
        ``mask``, ``bins`` and ``foreground`` as in `fit`; ``classes`` and ``channel`` as in
        `Recipe`; ``axes`` as in `segment`.

    Returns
    -------
    DataFrame
        A row for each ``method``: its ``threshold`` (NaN for a local one), ``foreground_share``,
        ``count`` of objects and the codes of its ``notes``. With `truth` also ``dice``, and the
        best comes first.
    """
    import pandas as pd

    for name in options:
        if name not in _COMPARE_OPTIONS:
            raise unknown("option of compare:", name, _COMPARE_OPTIONS)
    checked = canonical(image, options.pop("axes", None), regions=options.pop("mask", None))
    if checked.lazy and math.prod(checked.shape) > _MAX_COMPARED_PIXELS:
        raise ThresholdError("The image is too large to compare on. Pass a part of it.")
    right = None
    if truth is not None:
        right = compute(checked.align(truth, "truth"))

    rows = []
    for trial in try_methods(Segmenter(checked), Recipe(scope="all", **options), truth=right):
        rows.append(
            {
                "method": trial.method,
                "threshold": trial.threshold,
                "foreground_share": trial.foreground_share,
                "count": trial.count,
                "dice": trial.dice,
                "notes": note_codes(trial.notes),
            }
        )
    table = pd.DataFrame(rows)
    if truth is None:
        return table.drop(columns="dice")
    return table.sort_values("dice", ascending=False, kind="stable", ignore_index=True)
