"""Neurons, whose neurites grow thinner and dimmer as they branch."""

import math

import numpy as np

from ..core.arrays import Array
from .sample import Sample, photograph

_SIDE = 512
_SOMATA = ((150, 140), (210, 390), (390, 240))  # YX
_SOMA_RADIUS = 15
_NEURITES = 5  # of each soma
_GENERATIONS = 3
_STEPS = 75  # pixels from one fork to the next
_WANDER = 0.06  # radians at each step
_FORK = 0.5  # radians to either side
_TRUNK_RADIUS = 3.0
_TRUNK_LIGHT = 260.0  # photons
_TAPER = 0.72  # of the radius and the light, at each fork


def sample() -> Sample:
    """Return three neurons in their own haze."""
    from scipy.ndimage import gaussian_filter

    random = np.random.default_rng(5)
    light = np.zeros((_SIDE, _SIDE))
    for centre in _SOMATA:
        soma = np.array(centre, float)
        _stamp(light, soma, _SOMA_RADIUS, 2 * _TRUNK_LIGHT)
        for index in range(_NEURITES):
            heading = 2 * math.pi * (index + random.uniform(0, 0.6)) / _NEURITES
            _grow(light, soma, heading, 0, random)
    haze = 0.5 * gaussian_filter(light, 14) + np.linspace(30, 70, _SIDE)
    return Sample("synthetic neurons", photograph(light + haze), light > 0, pixel_size=0.5)


def _grow(
    light: Array, start: Array, heading: float, generation: int, random: np.random.Generator
) -> None:
    """Draw a neurite up to its next fork, and then both of its branches."""
    steps = round(_STEPS * random.uniform(0.5, 1.1))
    headings = heading + np.cumsum(random.normal(0, _WANDER, steps))
    path = start + np.cumsum(np.column_stack([np.sin(headings), np.cos(headings)]), axis=0)
    share = _TAPER**generation
    for point in path:
        _stamp(light, point, share * _TRUNK_RADIUS, share * _TRUNK_LIGHT)
    if generation + 1 < _GENERATIONS:
        for turn in (-_FORK, _FORK):
            _grow(light, path[-1], headings[-1] + turn, generation + 1, random)


def _stamp(light: Array, centre: Array, radius: float, photons: float) -> None:
    """Light a disc, where it is not brighter already."""
    top, left = np.clip(centre - radius, 0, _SIDE).astype(int)
    bottom, right = np.clip(centre + radius + 1, 0, _SIDE).astype(int)
    y, x = np.ogrid[top:bottom, left:right]
    inside = np.hypot(y - centre[0], x - centre[1]) <= radius
    patch = light[top:bottom, left:right]
    np.maximum(patch, photons * inside, out=patch)
