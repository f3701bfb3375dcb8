"""The colours of Labels layers."""

import colorsys
from functools import cache

import numpy as np
from napari.utils.colormaps import CyclicLabelColormap
from napari.utils.colormaps.standardize_color import transform_color

from ...core.arrays import AnyArray, Array, is_lazy
from ...display.colouring import MOST_COLOURS, USUAL_COLOURS, colours_apart
from ..colours import CLASS_COLOURS

_TRANSPARENT = "#00000000"
_PURPLE = 0.76  # the hue that the usual colours lack most
_GOLDEN_TURN = 0.381966  # of the circle of hues: each new one falls in the widest gap
_SATURATION = 0.75
_SPARE_LABELS = 250  # for objects that are yet to be drawn
_MOST_LABELS = 65_000  # with a colour of their own, as napari allows 2**16


@cache
def _palette() -> Array:
    """Return the RGBA of each colour's number: nothing, the classes' colours, and others."""
    hues = (_PURPLE + _GOLDEN_TURN * np.arange(MOST_COLOURS - len(CLASS_COLOURS))) % 1
    others = [(*colorsys.hsv_to_rgb(hue, _SATURATION, 1), 1) for hue in hues]
    return np.concatenate([transform_color([_TRANSPARENT, *CLASS_COLOURS]), others])


def class_colormap() -> CyclicLabelColormap:
    """Return a colour for each byte: for classes, masks, and the preview's numbers of colours."""
    return CyclicLabelColormap(colors=_palette().copy())


def labels_colormap(labels: AnyArray) -> CyclicLabelColormap:
    """Return colours in which no two objects of TZYX `labels` are alike if they touch.

    The labels that follow the highest get colours that no object has, so that what is split off or
    added later stands out. Ask again after a merge: most objects keep their colour. Chunked labels
    are not read, and take the colours in turn.
    """
    if is_lazy(labels):
        return class_colormap()
    labels = np.asarray(labels)
    highest = int(labels.max(initial=0))
    if highest > _MOST_LABELS:  # napari then begins the colours anew
        highest = _MOST_LABELS
        folded = np.where(labels > 0, (labels - 1) % highest + 1, 0)
        return CyclicLabelColormap(colors=_palette()[colours_apart(folded, highest)])

    colours = colours_apart(labels.clip(min=0), highest)
    first_unused = min(max(int(colours.max()), USUAL_COLOURS) + 1, MOST_COLOURS)
    spare = np.resize(np.arange(first_unused, MOST_COLOURS + 1), _SPARE_LABELS)
    return CyclicLabelColormap(colors=_palette()[np.append(colours, spare)])
