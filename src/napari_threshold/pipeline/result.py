"""What a recipe makes of an image. Each part is computed when it is first asked for."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy, usable
from ..core.blocks import Block, map_blocks, reduce_blocks
from ..core.histogram import Histogram
from ..core.notes import Note
from ..methods import trust
from .apply import Painter
from .decide import Verdict, gather_notes
from .groups import Group, groups_in
from .objects.edges import Edges
from .objects.labelling import SPLIT_IN_CHUNKS, connected_to, filled, labelled
from .objects.measure import measure
from .prepare import Signal
from .recipes.recipe import Recipe
from .stack import Stack

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class _once(Generic[T]):
    """A cached property. That of Python 3.11 makes all instances wait on one lock."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: T = instance.__dict__.setdefault(self._function.__name__, self._function(instance))
        return value


class Result:
    """Classes, mask, objects and tables, as `segment` returns them.

    Arrays are shaped like the image, less its channel axis, and are lazy if the image is.

    Attributes
    ----------
    recipe : Recipe
        The recipe that made it.
    notes : tuple of Note
        Reasons to doubt it.
    """

    def __init__(
        self,
        recipe: Recipe,
        stack: Stack,
        signal: Signal,
        histograms: dict[Group, Histogram],
        verdicts: dict[Group, Verdict],
    ) -> None:
        self.recipe, self._stack, self._signal = recipe, stack, signal
        self._histograms, self._verdicts = histograms, verdicts
        left_out = signal.values.size - sum(int(h.counts.sum()) for h in histograms.values())
        by_choice = stack.regions is not None or recipe.region != type(recipe.region)()
        excluded = () if by_choice else trust.excluded(left_out, "NaN, infinite or masked")
        self._own_notes: tuple[Note, ...] = (*stack.notes, *signal.notes, *excluded)
        if recipe.objects.split and any(n > 1 for n in getattr(signal.values, "numblocks", ())[1:]):
            self._own_notes += (SPLIT_IN_CHUNKS,)
        self.notes = self._own_notes + gather_notes(verdicts)

    def _painter(self, codes: Sequence[int] | None = None) -> Painter:
        """Return the block function that paints `codes`; by default 1 for the foreground."""
        recipe = self.recipe
        codes = codes or [int(k in recipe._kept) for k in range(recipe.classes)]
        return Painter(self._verdicts, recipe.scope, recipe.foreground == "dark", codes)

    def _paint(self, painter: Painter) -> AnyArray:
        return map_blocks(painter, self._signal.arrays, np.uint8, painter.halo)

    @_once
    def _classes(self) -> AnyArray:
        return self._paint(self._painter(range(self.recipe.classes)))

    @_once
    def _selection(self) -> AnyArray:
        """The mask before it is divided into objects."""
        recipe, signal, adjust = self.recipe, self._signal, self.recipe.adjust
        dark = recipe.foreground == "dark"
        mask = self._paint(self._painter()).view(bool)
        if adjust.hysteresis:
            weak = replace(self._painter((1, 0) if dark else (0, 1)), weak=True)
            mask = connected_to(self._paint(weak).view(bool), mask)
        if adjust.edge:
            radius = self._stack.reach(adjust.edge_radius, recipe.unit, recipe.scope == "plane")
            edges = Edges(adjust.edge, radius, dark)
            arrays = [mask, signal.values, signal.valid, signal.saturated]
            mask = map_blocks(edges, arrays, bool, edges.halo)
        if recipe.objects.fill_holes:
            mask = filled(mask, signal, self._stack, recipe)
        return mask

    @_once
    def _labelling(self) -> tuple[AnyArray, Array]:
        return labelled(self._selection, self._signal, self._stack, self.recipe)

    @_once
    def _mask(self) -> AnyArray:
        options = self.recipe.objects
        drops = options.min_size or options.max_size or options.drop_border
        return self._labelling[0] != 0 if drops else self._selection

    @_once
    def _coverage(self) -> dict[Group, Array]:
        """The selected pixels, and all that count, in each row of the summary."""
        work = partial(_cover, "plane" if self.recipe.scope == "plane" else "frame")
        return reduce_blocks(work, _add, [self._mask, *self._signal.arrays])

    @property
    def classes(self) -> AnyArray:
        """Each pixel's class by the thresholds alone, from 0 for the darkest; uint8."""
        return self._stack.restore(self._classes)

    @property
    def mask(self) -> AnyArray:
        """The foreground, after every step of the recipe; bool."""
        return self._stack.restore(self._mask)

    @property
    def labels(self) -> AnyArray:
        """The objects, numbered from 1 through all frames; int32."""
        return self._stack.restore(self._labelling[0])

    @_once
    def objects(self) -> "pd.DataFrame":
        """A row for each object: its size, position, shape and raw intensities."""
        return measure(*self._labelling, self._stack)

    @_once
    def thresholds(self) -> "pd.DataFrame":
        """A row for each cut. The threshold is NaN where it is local, or none was found."""
        cuts = self.recipe.classes - 1
        rows = [
            (*group, cut, threshold)
            for group, verdict in self._verdicts.items()
            for cut, threshold in enumerate(verdict.thresholds or (np.nan,) * cuts)
        ]
        return _table(rows, ["cut", "threshold"])

    @_once
    def summary(self) -> "pd.DataFrame":
        """A row for each frame, or each plane or region that has its own threshold.

        It gives the ``threshold`` nearest to the foreground, the ``foreground_share`` of the
        pixels that count, the ``count`` of objects, and the codes of its ``notes``.
        """
        scope, table = self.recipe.scope, self.objects
        finest = "plane" if scope == "plane" else "frame"
        planes = np.rint(table.get("centroid_z", 0 * table["frame"]) / self._stack.scale[0])
        regions = table["region"] if self.recipe.region.each else [None] * len(table)
        homes = zip(table["frame"], planes.astype(int), regions, strict=True)
        counts = Counter(Group(*home).within(finest) for home in homes)
        rows = []
        for group, (selected, total) in sorted(self._coverage.items()):
            verdict = self._verdicts[group.within(scope)]
            cuts = verdict.thresholds or (np.nan,)
            threshold = cuts[min(max(min(self.recipe._kept) - 1, 0), len(cuts) - 1)]
            codes = " ".join(note.code for note in self._own_notes + verdict.notes)
            rows.append((*group, threshold, selected / (total or np.nan), counts[group], codes))
        return _table(rows, ["threshold", "foreground_share", "count", "notes"])

    def __repr__(self) -> str:
        kind = "lazy " if is_lazy(self._signal.values) else ""
        return f"<{kind}Result of {self.recipe.method}; notes: {[n.code for n in self.notes]}>"


def _table(rows: list[tuple[Any, ...]], columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(rows, columns=[*Group._fields, *columns])
    return table.astype(dict.fromkeys(Group._fields, "Int64"))


def _cover(
    scope: str,
    block: Block,
    mask: Array,
    values: Array,
    valid: Array | None,
    zones: Array | None,
    saturated: Array | None,
) -> dict[Group, Array]:
    valid = usable(values, valid if saturated is None else valid | saturated)
    found = {}
    for group, box, inside in groups_in(block, scope, valid, zones, mask.shape):
        own = mask[box] if inside is None else mask[box][inside]
        found[group] = np.array([np.count_nonzero(own), own.size])
    return found


def _add(first: dict[Group, Array], second: dict[Group, Array]) -> dict[Group, Array]:
    return first | {group: counts + first.get(group, 0) for group, counts in second.items()}
