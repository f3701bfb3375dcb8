"""Of several fluorescence channels, the one that shows a given kind of object."""

import numpy as np

from ..image.canonical import COLOURS, CanonicalImage
from ..image.channels import ChannelChoice, channel_options
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .evidence.channel import NUCLEAR_NAME, best_channel
from .evidence.hot_pixels import has_hot_pixels
from .evidence.shapes import Shapes
from .evidence.views import section
from .recognise import kinds_in
from .request import Request

_BY_SHAPE = ("cells", "spots", "filaments", "rods")
_GROUND = 0.02  # the quantile that is taken for the background
_STAIN = 0.98  # and the one for full stain
_STAINED = 0.2  # of the way between them
_SMOOTH_LEVEL = 2  # of the scale space: sigma 2


def channel_for(sample: CanonicalImage, request: Request) -> int | str | None:
    """Return the channel that suits the request's kind; in doubt, the one that suits nuclei."""
    usual = best_channel(sample, request.stains)
    if request.kind not in _BY_SHAPE or sample.channel_count == 1:
        return usual
    if sample.rgb and not sample.details.composite:
        if usual != "maximum":  # transmitted light
            return usual
        return _colour_beside_nuclei(sample, request) or usual

    channels = channel_options(sample)
    if sample.rgb:
        channels = list(COLOURS)
    ranks = {channel: _rank(sample, channel, request) for channel in channels}
    best = max(channels, key=ranks.__getitem__)
    if not any(ranks[best]):
        return usual
    return best


def _colour_beside_nuclei(sample: CanonicalImage, request: Request) -> str | None:
    """Return the colour of the objects in a merged picture, if another is a counterstain.

    Without one, the colours may as well be the look-up table of a single channel.
    """
    shown = {colour: kinds_in(sample, _plain(sample, colour), request)[:1] for colour in COLOURS}
    if ["nuclei"] not in shown.values():
        return None
    fitting = [colour for colour in COLOURS if shown[colour] == [request.kind]]
    return max(fitting, key=lambda colour: _rank(sample, colour, request), default=None)


def _plain(sample: CanonicalImage, channel: int | str) -> Recipe:
    plain = Recipe(channel=channel)
    if has_hot_pixels(sample, ChannelChoice(channel)):
        return plain.replace(prepare={"smooth": "median"})
    return plain


def _rank(sample: CanonicalImage, channel: int | str, request: Request) -> tuple[float, ...]:
    """Return what speaks for a channel, the weightiest first; nothing if it is blank."""
    plain = _plain(sample, channel)
    kinds = kinds_in(sample, plain, request)
    if not kinds:
        return ()
    shapes = Shapes.of_plane(section(sample, plain), request.size)
    if request.kind == "cells":
        looks_right = kinds[0] not in ("spots", "label_free")
        return not _is_nuclear(channel), looks_right, _coverage(shapes)
    return (
        not _is_nuclear(channel),
        kinds[0] == request.kind,
        request.kind in kinds,
        _likeness(shapes, request.kind),
    )


def _is_nuclear(channel: int | str) -> bool:
    return NUCLEAR_NAME.search(str(channel)) is not None


def _likeness(shapes: Shapes, kind: Kind | None) -> float:
    """Return a number that is higher for shapes that are more like the kind."""
    if kind == "spots":
        blobs = shapes.commonest
        return blobs.roundness * blobs.above_noise / blobs.sigma**2
    if kind == "filaments":
        return shapes.main.lines.length
    return 1 - shapes.main.roundness


def _coverage(shapes: Shapes) -> float:
    """Return the share of the plane that is stained. Cells cover more than their nuclei."""
    values = shapes.levels[_SMOOTH_LEVEL].values
    values = values[np.isfinite(values)]
    ground, stain = np.quantile(values, [_GROUND, _STAIN])
    return float(np.mean(values > ground + _STAINED * (stain - ground)))
