"""Try every method on one image."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Number
from ...core.blocks import compute
from ...core.notes import Note, ThresholdError, unknown
from ...core.progress import steps
from ...methods.declaration import METHODS
from ..display.view import View
from ..objects.components import Components
from ..recipes.recipe import Recipe
from ..stack import Box, stack_of
from ..stages import Stages
from .scores import dice

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = ("mask", "bins", "foreground", "classes", "channel", "axes")


class Trial(NamedTuple):
    """What one method makes of an image."""

    method: str
    threshold: Number
    foreground_share: float
    objects: int
    dice: float
    notes: tuple[Note, ...]
    mask: Array


def trials(
    stages: Stages, recipe: Recipe, box: Box | None, truth: Array | None, known: Array | None = None
) -> Iterator[Trial]:
    """Yield each method's trial on `box`, or on everything, prepared as `recipe` says.

    Only the `known` pixels of `truth` are scored.
    """
    plain = Recipe(**dict(recipe) | {"adjust": None, "objects": None})
    names = [n for n, m in METHODS.items() if n != "manual" and m.max_classes >= recipe.classes]
    counts: dict[object, int] = {}
    for name in steps(names):
        result = stages.run(plain.replace(method=name, params={}))
        view = None if box is None else View(result, box)
        mask = view.paint()[None].view(bool) if view else compute(result._mask)
        verdict = view.verdict if view else next(iter(result._verdicts.values()))
        cuts = tuple(v.thresholds or name for v in result._verdicts.values())
        if cuts not in counts:
            counts[cuts] = len(Components(mask, diagonals=True).sizes)
        regions = stages.stack.regions
        inside = ... if regions is None else compute(regions[box or ...]) != 0
        threshold = (verdict.thresholds or (np.nan,))[0 if recipe.foreground == "dark" else -1]
        scored = inside if known is None else known != 0
        score = np.nan if truth is None else dice(mask[scored], truth[scored])
        share = np.count_nonzero(mask) / max(mask[inside].size, 1)
        yield Trial(name, threshold, share, counts[cuts], score, verdict.notes, mask)


def compare(image: Any, truth: Any = None, **options: Any) -> "pd.DataFrame":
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

    for name in options.keys() - _OPTIONS:
        raise unknown("option of compare:", name, _OPTIONS)
    stack = stack_of(image, options.pop("axes", None), regions=options.pop("mask", None))
    if stack.lazy and np.prod(stack.shape) > 1 << 30:
        raise ThresholdError("The image is too large to compare on. Pass a part of it.")
    right = None if truth is None else compute(stack.align(truth, "truth"))
    rows = [
        (*trial[:-2], " ".join(note.code for note in trial.notes))
        for trial in trials(Stages(stack), Recipe(scope="all", **options), None, right)
    ]
    columns = ["method", "threshold", "foreground_share", "count", "dice", "notes"]
    table = pd.DataFrame(rows, columns=columns)
    if truth is None:
        return table.drop(columns="dice")
    return table.sort_values("dice", ascending=False, kind="stable", ignore_index=True)
