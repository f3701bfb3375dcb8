"""One channel of an image, and the blocks of its pixels that steps work on.

Both carry the same arrays by name. None stands for every pixel valid, a single region, no pixel
saturated, pixels counted and not peaks, and no mask yet.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array, both, is_lazy, usable
from ..core.blocks import NO_HALO, Block, Halo, compute, map_blocks, reduce_blocks
from ..core.filters.floats import float_dtype
from ..core.notes import Note
from .boxes import Box

R = TypeVar("R")


def peak_dtype(values: np.dtype[Any]) -> np.dtype[Any]:
    """Return the record that tells which peak a pixel belongs to.

    ``height`` is the peak's value, and for a pixel of no peak one that is background at any
    threshold. ``name`` is 1 more than the summit's position in the flattened frame, or else 0.
    ``is_summit`` marks one pixel of each peak.
    """
    return np.dtype([("height", float_dtype(values)), ("name", np.int64), ("is_summit", bool)])


@dataclass(frozen=True, eq=False)
class Pixels:
    """A ZYX block of a `Channel`, in memory and with its halo.

    Attributes
    ----------
    block : Block
        Where it lies in the image.
    values : ndarray
        The intensities.
    valid : ndarray or None
        Which pixels take part in filters and histograms. NaN never does, whatever this says.
    regions : ndarray or None
        The label of each pixel's region, if regions have their own thresholds.
    saturated : ndarray or None
        Pixels that are not valid, yet belong to the brightest class.
    peaks : ndarray or None
        Each pixel's peak, as `peak_dtype`, if peaks are counted.
    mask : ndarray or None
        The foreground so far.
    dark : bool
        Whether the objects are darker than their background.
    """

    block: Block
    values: Array
    valid: Array | None = None
    regions: Array | None = None
    saturated: Array | None = None
    mask: Array | None = None
    dark: bool = False
    peaks: Array | None = None

    def usable(self) -> Array | None:
        """Return where the pixels are valid and finite; None if that is everywhere."""
        return usable(self.values, self.valid)

    def as_channel(self) -> "Channel":
        """Return the block, without its halo, as a channel of one frame."""
        core = (np.newaxis, *self.block.core)
        arrays: dict[str, Any] = {name: array[core] for name, array in _present(self).items()}
        return Channel(dark=self.dark, **arrays)


@dataclass(frozen=True, eq=False)
class Channel:
    """The one grey image that a recipe thresholds, as TZYX arrays that may be lazy.

    Its arrays are those of `Pixels`.
    """

    values: AnyArray
    valid: AnyArray | None = None
    regions: AnyArray | None = None
    saturated: AnyArray | None = None
    mask: AnyArray | None = None
    dark: bool = False
    notes: tuple[Note, ...] = ()
    peaks: AnyArray | None = None

    @property
    def arrays(self) -> dict[str, AnyArray]:
        """The arrays that it has, by name."""
        return _present(self)

    @property
    def lazy(self) -> bool:
        """Whether its blocks are chunks. If not, they are whole frames."""
        return any(is_lazy(array) for array in self.arrays.values())

    def only(self, wanted: AnyArray) -> "Channel":
        """Return the channel with no pixel valid but the `wanted` ones."""
        return replace(self, valid=both(self.valid, wanted))

    def map(
        self, function: Callable[[Pixels], Array], dtype: DTypeLike, halo: Halo = NO_HALO
    ) -> AnyArray:
        """Return the TZYX array that `function` makes of each block; lazily if this is lazy."""
        return map_blocks(self._by_name(function), list(self.arrays.values()), dtype, halo)

    def reduce(self, function: Callable[[Pixels], R], merge: Callable[[R, R], R]) -> R:
        """Merge what `function` makes of each block, in any order."""
        return reduce_blocks(self._by_name(function), merge, list(self.arrays.values()))

    def _by_name(self, function: Callable[[Pixels], R]) -> Callable[..., R]:
        # Not through `self`, or a cluster would be sent the whole channel with every block.
        names = list(self.arrays)
        dark = self.dark

        def call(block: Block, *arrays: Array) -> R:
            return function(Pixels(block, dark=dark, **dict(zip(names, arrays, strict=True))))

        return call

    def read(self, box: Box, halo: Halo = NO_HALO) -> Pixels:
        """Return the first frame of `box` as a block."""
        frame = box.t.start
        with_halo = []
        core = []
        for part, reach in zip(box.space, halo, strict=True):
            start = max(part.start - reach, 0)
            with_halo.append(slice(start, part.stop + reach))
            core.append(slice(part.start - start, part.stop - start))
        origin = tuple(part.start for part in with_halo)
        block = Block(frame, origin, tuple(core), self.values.shape[1:])
        arrays = {name: compute(array[frame, *with_halo]) for name, array in self.arrays.items()}
        return Pixels(block, dark=self.dark, **arrays)

    def frames(self) -> Iterator[Pixels]:
        """Yield each whole frame as a block."""
        entire = Box.entire(self.values.shape)
        for frame in range(len(self.values)):
            yield self.read(entire._replace(t=slice(frame, frame + 1)))

    def crop(self, box: Box) -> "Channel":
        """Return a part of the channel, in memory."""
        arrays = {name: compute(array[box]) for name, array in self.arrays.items()}
        return Channel(dark=self.dark, notes=self.notes, **arrays)


def frames_with_pixels(mask: AnyArray) -> Array:
    """Tell for each frame of a TZYX mask whether any pixel is set."""
    return np.asarray(mask.any(axis=(1, 2, 3)))


def _present(holder: Pixels | Channel) -> dict[str, AnyArray]:
    """Return the arrays that are not None, by name."""
    every = {
        "values": holder.values,
        "valid": holder.valid,
        "regions": holder.regions,
        "saturated": holder.saturated,
        "peaks": holder.peaks,
        "mask": holder.mask,
    }
    return {name: array for name, array in every.items() if array is not None}
