"""A structure reduced to its card in the report."""

import base64
import io
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array, Number
from ...core.blocks import compute
from ...core.notes import Note
from ...display.bars import Bars, bars_of
from ...display.picture import outlined
from ...engine.structure import Structure
from ...image.boxes import Box, fitting_sides
from ...image.channels import pick_channel
from ..records import Card
from .figures import figures_of

BAR_HEIGHT = 30  # of the tallest bar. Stored cards are counted in it.
_MAX_BARS = 80  # a few screen pixels each
_PICTURE_SIDE = 400  # more than a card's width, so that enlarging it shows more
_MAX_PIXELS_READ = 1 << 24  # of a huge plane, only the middle is shown
_JPEG_QUALITY = 80


def card_of(structure: Structure, notes: Sequence[Note]) -> Card:
    """Return the first frame's middle plane with outlines, a histogram, and the main figures."""
    heights: tuple[int, ...] = (0,)  # where peaks are counted, there may be none
    cuts: tuple[float, ...] = ()
    for group, histogram in structure.histograms.items():
        if len(histogram.counts):
            thresholds = structure.decisions[group].thresholds
            bars = bars_of(histogram, _MAX_BARS, thresholds, structure.plan.counts_peaks)
            heights = _heights(bars)
            cuts = tuple(_position(threshold, bars) for threshold in thresholds)
            break
    values, labels = _shown_plane(structure)
    return Card(
        notes=tuple(str(note) for note in notes),
        jpeg=_jpeg(outlined(values, labels, _PICTURE_SIDE, spots=structure.plan.counts_peaks)),
        bars=heights,
        cuts=cuts,
        figures=figures_of(structure, values, labels),
        frame_count=structure.image.frame_count,
    )


def _shown_plane(structure: Structure) -> tuple[Array, Array]:
    """Return the values and the labels of the first frame's middle plane."""
    image = structure.image
    middle = [length / 2 for length in image.frame_shape]
    sides = fitting_sides((1, *image.plane_shape), _MAX_PIXELS_READ)
    box = Box.around((0, *middle), (1, *sides), image.shape)
    values = compute(pick_channel(image.crop(box), structure.plan.channel).values)
    labels = compute(structure.objects.labels[box])
    return values[0, 0], labels[0, 0]


def _jpeg(picture: Array) -> str:
    from PIL import Image

    file = io.BytesIO()
    # Subsampled colours would smear the outlines, which are one pixel wide.
    Image.fromarray(picture).save(file, "JPEG", quality=_JPEG_QUALITY, subsampling=0)
    return base64.b64encode(file.getvalue()).decode()


def _heights(bars: Bars) -> tuple[int, ...]:
    shares = np.log1p(bars.counts) / np.log1p(bars.counts.max())
    return tuple(np.rint(BAR_HEIGHT * shares).astype(int).tolist())


def _position(threshold: Number, bars: Bars) -> float:
    position = len(bars.counts) * (threshold - bars.edges[0]) / np.ptp(bars.edges)
    return round(float(position), 2)
