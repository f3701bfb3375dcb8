"""Bacteria in phase contrast: dark rods with bright halos, in microcolonies and alone."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .sample import Sample, photograph

_WIDTH = 10  # pixels. All other lengths are in widths of a cell.
_SHAPE = (384, 512)
_COLONIES = (  # Y, X and the number of cells
    (20, 19, 90),
    (10, 41, 16),
    (29, 42, 5),
    (34, 5, 2),
    (4, 5, 1),
    (3, 29, 1),
    (20, 47, 1),
)
_LENGTHS = (2.2, 4.6)
_DIVIDING = 4  # a longer cell has a waist
_TRIES = 200  # places beside the colony's cells, from which a new one takes the innermost
_END_TO_END = 0.3  # of those places
_CLOSEST = 0.9  # between two cells' axes: they press on each other
_AXIS = np.linspace(-0.5, 0.5, 9)[:, np.newaxis]  # points along a cell


class _Cell(NamedTuple):
    y: float
    x: float
    angle: float
    length: float


def sample() -> Sample:
    """Return the sample."""
    cells = []
    rng = np.random.default_rng(7)
    for y, x, count in _COLONIES:
        cells += colony(rng, (y, x), count)
    thickness, labels = drawn(rng, cells, _SHAPE, _WIDTH)
    light = 900 * phase_contrast(thickness, _WIDTH)
    return Sample("bacteria", photograph(light, blur=1.6), labels, pixel_size=0.1)


def phase_contrast(thickness: Array, width: float, halo: float = 0.8) -> Array:
    """Return the light, 1 in the empty field. The phase ring loses wide structure: the halo."""
    from scipy.ndimage import gaussian_filter

    return np.asarray(np.exp(halo * gaussian_filter(thickness, width) - thickness))


def colony(rng: np.random.Generator, centre: tuple[float, float], count: int) -> list[_Cell]:
    """Return up to `count` cells, packed around `centre` and nearly parallel to a neighbour."""
    from scipy.spatial import KDTree

    cells = [_Cell(*centre, rng.uniform(0, np.pi), rng.uniform(*_LENGTHS))]
    for _ in range(count - 1):
        places = _places_beside(rng, np.array(cells))
        taken = _axes(np.array(cells)).reshape(-1, 2)
        distances, _ = KDTree(taken).query(_axes(places))
        free = places[distances.min(axis=1) > _CLOSEST]
        if len(free):
            innermost = np.linalg.norm(free[:, :2] - centre, axis=1).argmin()
            cells.append(_Cell(*free[innermost]))
    return cells


def _places_beside(rng: np.random.Generator, cells: Array) -> Array:
    """Return rows of `_Cell` for one new cell, each at the end or the side of an old one."""
    length = rng.uniform(*_LENGTHS)
    y, x, angles, lengths = cells[rng.integers(len(cells), size=_TRIES)].T
    sides = rng.choice([-1, 1], _TRIES)
    at_end = rng.random(_TRIES) < _END_TO_END
    along = np.where(at_end, sides * (lengths + length) / 2, rng.uniform(-2.5, 2.5, _TRIES))
    across = np.where(at_end, 0, sides * rng.uniform(_CLOSEST, 1.4, _TRIES))
    return np.column_stack(
        [
            y + along * np.sin(angles) + across * np.cos(angles),
            x + along * np.cos(angles) - across * np.sin(angles),
            angles + rng.normal(0, 0.25, _TRIES),
            np.full(_TRIES, length),
        ]
    )


def _axes(cells: Array) -> Array:
    """Return for rows of `_Cell` the YX points between the centres of their caps."""
    y, x, angles, lengths = cells.T
    spans = np.column_stack([np.sin(angles), np.cos(angles)]) * (lengths - 1)[:, np.newaxis]
    return np.asarray(np.column_stack([y, x])[:, np.newaxis] + _AXIS * spans[:, np.newaxis])


def drawn(
    rng: np.random.Generator, cells: list[_Cell], shape: tuple[int, int], width: float
) -> tuple[Array, Array]:
    """Return the cells' mottled optical thickness, about 1 on their axes, and their labels."""
    from scipy.ndimage import gaussian_filter

    y, x = np.indices(shape) / width
    thickness = np.zeros(shape)
    labels = np.zeros(shape, np.int32)
    for label, cell in enumerate(cells, 1):
        near = tuple(
            slice(max(int(width * (at - cell.length)), 0), max(int(width * (at + cell.length)), 0))
            for at in (cell.y, cell.x)
        )
        along = (y[near] - cell.y) * np.sin(cell.angle) + (x[near] - cell.x) * np.cos(cell.angle)
        across = (y[near] - cell.y) * np.cos(cell.angle) - (x[near] - cell.x) * np.sin(cell.angle)
        off_axis = 2 * np.hypot(np.maximum(abs(along) - (cell.length - 1) / 2, 0), across)
        if cell.length > _DIVIDING:
            off_axis /= 1 - 0.12 * np.exp(-((4 * along) ** 2))
        own = rng.uniform(0.85, 1.1) * np.sqrt(np.maximum(1 - off_axis**2, 0))
        labels[near][own > thickness[near]] = label
        thickness[near] = np.maximum(thickness[near], own)
    mottle = gaussian_filter(rng.normal(size=shape), width / 4)
    return thickness * (1 + 0.07 * mottle / mottle.std()), labels
