"""Stage three: map one block, its halo and the verdicts to classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array, usable
from ..core.blocks import NO_HALO, Block, Halo
from ..core.split import split
from .decide import Verdict
from .groups import Group, groups_in


@dataclass(frozen=True)
class Painter:
    """A block function that gives each pixel the code of its class, and 0 if it is excluded.

    With `weak`, it paints by the second threshold of hysteresis instead.
    """

    verdicts: dict[Group, Verdict]
    scope: str
    dark: bool
    codes: Sequence[int]
    weak: bool = False

    @property
    def halo(self) -> Halo:
        """How far beyond a block its thresholds look."""
        halos = [v.surface.halo for v in self.verdicts.values() if v.surface]
        return tuple(map(max, zip(NO_HALO, *halos, strict=True)))

    def __call__(
        self,
        block: Block,
        values: Array,
        valid: Array | None,
        zones: Array | None,
        saturated: Array | None,
        heights: Array | None = None,
    ) -> Array:
        """Return the codes. A local method also writes its thresholds into `heights`."""
        out = np.zeros(values.shape, np.uint8)
        for group, box, inside in groups_in(block, self.scope, valid, zones, values.shape):
            verdict = self.verdicts[group]
            target = out[box] if zones is None else np.zeros_like(out[box])
            if verdict.surface:
                origin = [o + part.start for o, part in zip(block.origin, box, strict=True)]
                origin[0] *= self.scope != "plane"
                own = replace(block, origin=tuple(origin))
                above = None if heights is None else heights[box]
                chosen = verdict.surface.select(own, values[box], inside, above)
                off, on = self.codes[:: -1 if self.dark else 1]
                split(chosen, usable(values[box], inside), [0], [off, on], target)
            elif verdict.thresholds and not verdict.flat:
                cuts = [verdict.weak] if self.weak and verdict.weak is not None else None
                split(values[box], inside, cuts or verdict.thresholds, self.codes, target)
            if zones is not None:
                out[box] |= target
        if saturated is not None:
            out[saturated] = self.codes[-1]
        return out
