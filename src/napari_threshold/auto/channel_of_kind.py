"""Of several fluorescence channels, the one that shows a given kind of object."""

from typing import NamedTuple

import numpy as np

from ..image.canonical import COLOURS, CanonicalImage
from ..image.channels import ChannelChoice, channel_options
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .evidence.channel import NUCLEAR_NAME, best_channel
from .evidence.hot_pixels import has_hot_pixels
from .evidence.scale_space import level_at
from .evidence.shapes import Shapes
from .evidence.views import section
from .recognise import kinds_from
from .request import Request

_BY_SHAPE = ("cells", "spots", "filaments", "rods")
_GROUND = 0.02  # the quantile that is taken for the background
_STAIN = 0.98  # and the one for full stain
_STAINED = 0.2  # of the way between them
_SIGMA = 2  # pixels, against noise


class _Look(NamedTuple):
    """What a channel shows, and what speaks for it, the weightiest first."""

    channel: int | str
    kinds: list[Kind]
    rank: tuple[float, ...]


def channel_for(sample: CanonicalImage, request: Request) -> int | str | None:
    """Return the channel that suits the request's kind. A nuclear stain suits only nuclei."""
    usual = best_channel(sample, request.stains)
    if request.kind not in _BY_SHAPE or sample.channel_count == 1:
        return usual
    if sample.rgb and not sample.details.composite:
        if usual != "maximum" or request.kind == "cells":  # transmitted light, or all the stains
            return usual
        return _colour_beside_nuclei(sample, request) or usual

    channels = channel_options(sample)
    if sample.rgb:
        channels = list(COLOURS)
    channels = [channel for channel in channels if not NUCLEAR_NAME.search(str(channel))]
    if len(channels) == 1:  # even if it is blank, as in a negative control
        return channels[0]
    looks = [_look_at(sample, channel, request) for channel in channels]
    return _best([look for look in looks if look.kinds], default=next(iter(channels), usual))


def _colour_beside_nuclei(sample: CanonicalImage, request: Request) -> int | str | None:
    """Return the colour of the objects in a merged picture, if another is a counterstain.

    Without one, the colours may as well be the look-up table of a single channel.
    """
    looks = [_look_at(sample, colour, request) for colour in COLOURS]
    if not any(look.kinds[:1] == ["nuclei"] for look in looks):
        return None
    return _best([look for look in looks if look.kinds[:1] == [request.kind]], default=None)


def _best(looks: list[_Look], default: int | str | None) -> int | str | None:
    if not looks:
        return default
    return max(looks, key=lambda look: look.rank).channel


def _look_at(sample: CanonicalImage, channel: int | str, request: Request) -> _Look:
    plain = Recipe(channel=channel, foreground=request.foreground or "bright")
    if has_hot_pixels(sample, ChannelChoice(channel)):
        plain = plain.replace(prepare={"smooth": "median"})
    shapes = Shapes.of_plane(section(sample, plain), request.size)
    kinds = kinds_from(shapes, sample, plain, request)
    if not kinds:
        return _Look(channel, kinds, ())
    if request.kind == "cells":
        return _Look(channel, kinds, (kinds[0] not in ("spots", "label_free"), _coverage(shapes)))
    rank = (kinds[0] == request.kind, request.kind in kinds, _likeness(shapes, request.kind))
    return _Look(channel, kinds, rank)


def _likeness(shapes: Shapes, kind: Kind | None) -> float:
    """Return a number that is higher for shapes that are more like the kind."""
    if kind == "spots":
        blobs = shapes.commonest
        return blobs.roundness * blobs.above_noise / blobs.sigma**2
    if kind == "filaments":
        return shapes.main.lines.length * shapes.main.lines.thin_share
    return 1 - shapes.main.roundness


def _coverage(shapes: Shapes) -> float:
    """Return the share of the plane that is stained. Cells cover more than their nuclei."""
    values = level_at(shapes.levels, _SIGMA).values
    values = values[np.isfinite(values)]
    ground, stain = np.quantile(values, [_GROUND, _STAIN])
    contrast = max(stain - ground, shapes.main.height)  # in a sparse field, that quantile is noise
    return float(np.mean(values > ground + _STAINED * contrast))
