"""One field of cultured cells in six channels, with the answer to each ready assay."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from .ellipses import lit
from .mottle import mottle
from .sample import photograph
from .spread_cells import spread_cells

_SHAPE = (512, 512)
_CELLS = 48
_CELL_RADIUS = 33  # pixels
_NUCLEUS_RADIUS = 13
_MARGIN = 24  # pixels without a centre, so that every nucleus lies whole in the image

_DAMAGED = 0.75  # of the nuclei have foci
_MOST_FOCI = 6
_FOCI_APART = 6  # pixels
_FOCI_DEPTH = 3  # pixels within the nucleus's rim
_FOCUS_PHOTONS = (2500, 5000)

_RESPONDING = 0.5  # of the cells have moved the protein into the nucleus
_RESTING_RATIO = (0.5, 0.7)
_RESPONDING_RATIO = (2, 3)
_POSITIVE = 0.25  # of the nuclei have the marker


@dataclass(frozen=True, eq=False)
class AssaySample:
    """A synthetic field, and what it was drawn from. A cell has the number of its nucleus.

    Attributes
    ----------
    name : str
        What it is called.
    image : ndarray
        CYX.
    channel_names : tuple of str
        DAPI shows the nuclei, actin the cells, H2AX the foci, NFkB the protein that moves into
        the nucleus, Ki67 the marker, and phase the unstained cells.
    pixel_size : float
        In µm.
    nuclei, cells : ndarray
        YX labels.
    foci : ndarray
        A YX mask, with one pixel for each.
    foci_counts, nuclear_ratios, positive : ndarray
        For each nucleus, in the order of their numbers: its foci, its NFkB over that of its
        cytoplasm (before the camera's blur and offset), and whether it has Ki67.
    """

    name: str
    image: Array
    channel_names: tuple[str, ...]
    pixel_size: float
    nuclei: Array
    cells: Array
    foci: Array
    foci_counts: Array
    nuclear_ratios: Array
    positive: Array


def sample() -> AssaySample:
    """Return 48 cells, many of which touch."""
    random = np.random.default_rng(7)
    room = np.pad(np.ones(np.subtract(_SHAPE, 2 * _MARGIN), bool), _MARGIN)
    cells, outwards = spread_cells(room, _CELL_RADIUS, _CELLS, seed=2)
    nuclei = _nuclei_in(cells, outwards, random)
    foci = _foci_in(nuclei, random)

    responding = random.permutation(_CELLS) < _RESPONDING * _CELLS
    ratios = random.uniform(*_RESTING_RATIO, _CELLS)
    ratios[responding] = random.uniform(*_RESPONDING_RATIO, responding.sum())
    positive = random.permutation(_CELLS) < _POSITIVE * _CELLS
    marker = random.lognormal(np.log(25), 0.25, _CELLS)
    marker[positive] = random.lognormal(np.log(350), 0.25, positive.sum())

    chromatin = 1 + 0.12 * mottle(_SHAPE, 1.5, seed=12)
    organelles = 1 + 0.1 * mottle(_SHAPE, 1.5, seed=13)
    thickness = 0.5 + 0.5 * np.exp(-2 * outwards**2)
    damage = lit(nuclei, 50, 110) * chromatin
    damage[foci] += random.uniform(*_FOCUS_PHOTONS, foci.sum())
    protein = lit(cells, 250, 400) * organelles * _painted(nuclei, ratios, elsewhere=1)
    light = {
        "DAPI": 20 + lit(nuclei, 350, 600) * chromatin,
        "actin": 20 + lit(cells, 200, 400) * thickness * organelles,
        "H2AX": 20 + damage,
        "NFkB": 10 + protein,
        "Ki67": 20 + _painted(nuclei, marker, elsewhere=0) * chromatin,
        "phase": _phase_contrast(cells, thickness),
    }
    return AssaySample(
        name="synthetic assay",
        image=photograph(np.stack(list(light.values())), blur=1.2),
        channel_names=tuple(light),
        pixel_size=0.5,
        nuclei=nuclei,
        cells=cells,
        foci=foci,
        foci_counts=np.bincount(nuclei[foci], minlength=_CELLS + 1)[1:],
        nuclear_ratios=ratios,
        positive=positive,
    )


def _painted(labels: Array, values: Array, elsewhere: float) -> Array:
    return np.asarray(np.append(elsewhere, values)[labels])


def _nuclei_in(cells: Array, outwards: Array, random: np.random.Generator) -> Array:
    """Return an ellipse at the centre of each cell."""
    from scipy.ndimage import find_objects

    nuclei = np.zeros_like(cells)
    for number, box in enumerate(find_objects(cells), start=1):
        own = cells[box] == number
        centre = np.unravel_index(np.where(own, outwards[box], 1).argmin(), own.shape)
        y, x = np.indices(own.shape) - np.reshape(centre, (2, 1, 1))
        angle, long, short = random.uniform([0, 1, 0.75], [np.pi, 1.25, 0.95])
        along = (y * np.cos(angle) + x * np.sin(angle)) / long
        across = (x * np.cos(angle) - y * np.sin(angle)) / short
        nuclei[box][own & (np.hypot(along, across) < _NUCLEUS_RADIUS)] = number
    return nuclei


def _foci_in(nuclei: Array, random: np.random.Generator) -> Array:
    from scipy.ndimage import binary_erosion, find_objects

    foci = np.zeros(nuclei.shape, bool)
    for number, box in enumerate(find_objects(nuclei), start=1):
        if random.random() > _DAMAGED:
            continue
        free = np.argwhere(binary_erosion(nuclei[box] == number, iterations=_FOCI_DEPTH))
        for _ in range(random.integers(1, _MOST_FOCI + 1)):
            if len(free) > 0:
                place = random.choice(free)
                foci[box][tuple(place)] = True
                free = free[np.linalg.norm(free - place, axis=1) > _FOCI_APART]
    return foci


def _phase_contrast(cells: Array, thickness: Array) -> Array:
    """Return the light that shows only changes in thickness: dark grains and bright halos."""
    from scipy.ndimage import gaussian_filter

    delay = (cells > 0) * thickness * (1 + 0.5 * mottle(_SHAPE, 1.2, seed=14))
    return np.asarray(4000 * np.exp(-0.5 * (delay - gaussian_filter(delay, 3))))
