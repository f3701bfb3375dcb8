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
from .runs import find_runs
from .slots import slots_of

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
    channels = raw_channels(image)
    halo: Halo = NO_HALO
    if image.ndim == 2:
        halo = shape.PERIMETER_HALO
    sum_block = partial(_sum_block, image.ndim)
    blocks = reduce_blocks(sum_block, operator.add, [labels, *channels], halo)

    shapes, intensities = _merged(blocks, count)
    del blocks  # with many objects, their sums take more memory than the image

    columns = shape.columns(shapes, image)
    for sums, suffix in zip(intensities, column_suffixes(image), strict=True):
        columns |= intensity.columns(sums, suffix)
    return columns


def intensities_in(
    labels: AnyArray, count: int, channels: list[AnyArray]
) -> list[dict[str, Array]]:
    """Return the columns of intensity alone, without a suffix, for each of any TZYX `channels`."""
    blocks = reduce_blocks(_sum_intensities, operator.add, [labels, *channels])
    intensities = [intensity.no_sums(count) for _ in channels]
    for rows, block_sums in blocks:
        for sums, more in zip(intensities, block_sums, strict=True):
            intensity.merge(sums, rows, more)
    return [intensity.columns(sums, "") for sums in intensities]


def mean_intensities(labels: AnyArray, count: int, image: CanonicalImage) -> dict[str, Array]:
    """Return the column of mean intensity for each channel of the image."""
    by_channel = intensities_in(labels, count, raw_channels(image))
    return {
        f"mean_intensity{suffix}": columns["mean_intensity"]
        for columns, suffix in zip(by_channel, column_suffixes(image), strict=True)
    }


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


def raw_channels(image: CanonicalImage) -> list[AnyArray]:
    """Return each channel, with NaN where it is masked."""
    indices = range(image.channel_count)
    if image.valid is None:
        return [image.data[:, index] for index in indices]
    return [nan_unless(image.valid[:, index], image.data[:, index]) for index in indices]


def nan_unless(valid: AnyArray | None, values: AnyArray) -> AnyArray:
    """Return `values` with NaN where they are not `valid`."""
    if valid is None:
        return values
    return np.where(valid, values, np.nan)


def column_suffixes(image: CanonicalImage) -> list[str]:
    """Return how the name of a column ends for each channel."""
    if image.channel_count == 1:
        return [""]
    return [f"_{name}" for name in image.channel_names or range(image.channel_count)]


def _sum_block(ndim: int, block: Block, labels: Array, *channels: Array) -> list[_BlockSums]:
    runs = find_runs(labels[block.core])
    present, slots = slots_of(runs.values)

    shapes = shape.no_sums(len(present))
    shape.add_block(shapes, slots, runs, block, labels, with_perimeter=ndim == 2)
    intensities = [
        intensity.block_sums(len(present), slots, runs, channel[block.core]) for channel in channels
    ]
    return [_BlockSums(present - 1, shapes, intensities)]


def _sum_intensities(_: Block, labels: Array, *channels: Array) -> list[tuple[Array, list[Array]]]:
    runs = find_runs(labels)
    present, slots = slots_of(runs.values)
    sums = [intensity.block_sums(len(present), slots, runs, channel) for channel in channels]
    return [(present - 1, sums)]
