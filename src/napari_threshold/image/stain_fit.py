"""Fit two stains' vectors to a picture (Macenko et al. 2009).

The optical densities of mixtures of two stains lie in a plane, in the wedge between the stains'
vectors. So the edges of the wedge that the pixels fill are the vectors.
"""

import math
from collections.abc import Mapping

import numpy as np

from ..core.arrays import Array
from .stains import DARKEST, Vector

_LEAST_DENSITY = 0.15  # a paler pixel's hue is mostly noise
_LEAST_PIXELS = 100
_OUTLIERS = 0.01  # the share of the pixels that lies beyond each edge of the wedge
_LEAST_WEDGE = math.radians(5)  # a narrower one is a single stain and its noise
_MOST_DRIFT = math.radians(30)  # further from its namesake, it is another dye


def fitted_vectors(
    colours: Array, white: float, named: Mapping[str, Vector]
) -> dict[str, Vector] | None:
    """Return the vectors of the two `named` stains in these colours, or None if one is missing.

    Parameters
    ----------
    colours : ndarray
        Red, green and blue, as three rows.
    white : float
        The value of an unstained pixel.
    named : mapping
        The stains' usual vectors, which tell the fitted ones apart.
    """
    transmitted = colours / white
    unclipped = (transmitted > DARKEST).all(axis=0)
    densities = -np.log10(transmitted[:, unclipped])
    densities = densities[:, np.linalg.norm(densities, axis=0) > _LEAST_DENSITY]
    if densities.shape[1] < _LEAST_PIXELS:
        return None

    usual = np.array(list(named.values()))
    usual /= np.linalg.norm(usual, axis=1, keepdims=True)
    edges = _edges_of_wedge(densities)
    if edges[0] @ edges[1] > math.cos(_LEAST_WEDGE):
        return None
    cosines = edges @ usual.T
    namesakes = cosines.argmax(axis=1)
    if namesakes[0] == namesakes[1] or cosines.max(axis=1).min() < math.cos(_MOST_DRIFT):
        return None
    in_order = edges[np.argsort(namesakes)]
    return {name: tuple(edge.tolist()) for name, edge in zip(named, in_order, strict=True)}


def _edges_of_wedge(densities: Array) -> Array:
    """Return the two outermost directions in the densities' plane, as rows of length 1."""
    _, axes = np.linalg.eigh(densities @ densities.T)
    _, across, along = axes.T  # by rising spread
    if along.sum() < 0:
        along = -along
    angles = np.arctan2(across @ densities, along @ densities)
    outermost = np.quantile(angles, [_OUTLIERS, 1 - _OUTLIERS])
    return np.asarray(np.outer(np.cos(outermost), along) + np.outer(np.sin(outermost), across))
