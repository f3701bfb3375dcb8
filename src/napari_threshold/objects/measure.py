"""Measure objects in one pass, from sums that merge across chunks."""

import operator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import NO_HALO, Block, Halo, reduce_blocks
from ..core.memory import require
from ..image.canonical import CanonicalImage
from . import intensity, shape
from .inventory import TOO_MANY_OBJECTS

# The most memory that measuring one object takes at a time.
_SHAPE_BYTES = 330
_INTENSITY_BYTES = 100  # for each channel


class _BlockSums(NamedTuple):
    """The sums of the objects that one block holds."""

    rows: Array
    shapes: Array
    intensities: list[Array]  # for each channel


def measure(labels: AnyArray, count: int, image: CanonicalImage) -> dict[str, Array]:
    """Return the columns of measurements for TZYX `labels`, which run from 1 to `count`."""
    bytes_per_object = _SHAPE_BYTES + _INTENSITY_BYTES * image.channel_count
    require(count * bytes_per_object, f"Measuring {count:,} objects", TOO_MANY_OBJECTS)
    channels = _raw_channels(image)
    halo: Halo = NO_HALO
    if image.ndim == 2:
        halo = shape.PERIMETER_HALO
    sum_block = partial(_sum_block, image.ndim)
    blocks = reduce_blocks(sum_block, operator.add, [labels, *channels], halo)

    shapes, intensities = _merged(blocks, count)
    del blocks  # with many objects, their sums take more memory than the image

    columns = shape.columns(shapes, image)
    for sums, suffix in zip(intensities, _column_suffixes(image), strict=True):
        columns |= intensity.columns(sums, suffix)
    return columns


def _merged(blocks: list[_BlockSums], count: int) -> tuple[Array, list[Array]]:
    """Return the sums of shape, and of each channel's intensity, with a row for each object."""
    first = blocks[0]
    if len(blocks) == 1 and len(first.rows) == count:
        return first.shapes, first.intensities
    shapes = shape.no_sums(count)
    intensities = [intensity.no_sums(count) for _ in first.intensities]
    for block in blocks:
        shape.merge(shapes, block.rows, block.shapes)
        for sums, block_sums in zip(intensities, block.intensities, strict=True):
            intensity.merge(sums, block.rows, block_sums)
    return shapes, intensities


def _raw_channels(image: CanonicalImage) -> list[AnyArray]:
    """Return each channel, with NaN where it is masked."""
    channels = []
    for index in range(image.channel_count):
        values = image.data[:, index]
        if image.valid is not None:
            values = np.where(image.valid[:, index], values, np.nan)
        channels.append(values)
    return channels


def _column_suffixes(image: CanonicalImage) -> list[str]:
    if image.channel_count == 1:
        return [""]
    return [f"_{name}" for name in image.channel_names or range(image.channel_count)]


def _sum_block(ndim: int, block: Block, labels: Array, *channels: Array) -> list[_BlockSums]:
    labels = np.ascontiguousarray(labels)
    core = np.ascontiguousarray(labels[block.core])

    # A block holds few of a large image's objects, so its sums have a slot for those alone.
    is_present = np.zeros(core.max() + 1, bool)
    is_present[core] = True
    is_present[0] = False
    present = np.flatnonzero(is_present)
    slots = np.zeros(len(is_present), np.int64)
    slots[present] = np.arange(len(present))

    shapes = shape.no_sums(len(present))
    shape.add_block(shapes, slots, block, labels, with_perimeter=ndim == 2)
    intensities = []
    for channel in channels:
        sums = intensity.no_sums(len(present))
        intensity.add_block(sums, slots, core, channel[block.core])
        intensities.append(sums)
    return [_BlockSums(present - 1, shapes, intensities)]
