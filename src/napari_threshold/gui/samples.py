"""Sample images that need no download. The synthetic ones are seeded, so they never change."""

import numpy as np
from scipy.ndimage import gaussian_filter

from ..core.arrays import Array

Layers = list[tuple[Array, dict[str, object], str]]

_UNITS = {"t": "pixel", "z": "µm", "y": "µm", "x": "µm"}
# In radii. An ellipse is at most 1.2 long, so none touches the border or another.
_MARGIN = 1.3
_LEAST_DISTANCE = 2.8


def _layer(data: Array, name: str, axes: str, scale: tuple[float, ...]) -> Layers:
    units = [_UNITS[axis] for axis in axes]
    return [
        (data, {"name": name, "axis_labels": list(axes), "scale": scale, "units": units}, "image")
    ]


def ellipses(shape: tuple[int, ...], radii: tuple[float, ...], count: int) -> Array:
    """Return labels of `count` ellipses or ellipsoids of about these radii, which do not touch."""
    rng = np.random.default_rng(1)
    labels = np.zeros(shape, np.int32)
    grid = np.ogrid[tuple(slice(0, n) for n in shape)]
    centres: list[Array] = []
    while len(centres) < count:
        centre = rng.uniform(_MARGIN, np.divide(shape, radii) - _MARGIN)
        if all(np.linalg.norm(centre - other) > _LEAST_DISTANCE for other in centres):
            centres.append(centre)
            *depth, y, x = (g / r - c for g, r, c in zip(grid, radii, centre, strict=True))
            angle, long, short = rng.uniform([0, 0.95, 0.75], [np.pi, 1.2, 1])
            along = y * np.cos(angle) + x * np.sin(angle)
            across = x * np.cos(angle) - y * np.sin(angle)
            reach = sum(z**2 for z in depth) + (along / long) ** 2 + (across / short) ** 2
            labels[reach < 1] = len(centres)
    return labels


def _lit(labels: Array, low: float, high: float) -> Array:
    brightness = np.random.default_rng(2).uniform(low, high, labels.max() + 1)
    return np.where(labels > 0, brightness[labels], 0)


def _photograph(light: Array) -> Array:
    """Add blur, shot noise and a camera's offset."""
    photons = np.random.default_rng(3).poisson(gaussian_filter(light, 1, axes=(-2, -1)))
    return np.asarray(100 + 4 * photons, np.uint16)


def cell() -> Layers:
    """Return a real cell: Paul Müller's quantitative phase image, from scikit-image (CC0)."""
    from skimage import data

    return _layer(data.cell(), "cell", "yx", (0.107, 0.107))


def tissue() -> Layers:
    """Return real colonic glands, stained with hematoxylin and DAB, from scikit-image."""
    from skimage import data

    return [(data.immunohistochemistry(), {"name": "tissue", "rgb": True}, "image")]


def nuclei() -> Layers:
    """Return 60 synthetic nuclei."""
    light = 40 + _lit(ellipses((512, 512), (14, 14), 60), 350, 650)
    return _layer(_photograph(light), "synthetic nuclei", "yx", (0.5, 0.5))


def cells() -> Layers:
    """Return 14 synthetic cells, each with cytoplasm and a brighter nucleus."""
    from scipy.ndimage import distance_transform_edt

    bodies = ellipses((512, 512), (34, 34), 14)
    light = 30 + _lit(bodies, 200, 240)
    in_a_nucleus = distance_transform_edt(bodies) > 17
    light[in_a_nucleus] += 380
    return _layer(_photograph(light), "synthetic cells", "yx", (0.3, 0.3))


def stack() -> Layers:
    """Return 20 synthetic nuclei in a stack whose planes are four pixel widths apart."""
    light = 40 + _lit(ellipses((24, 192, 192), (3.5, 14, 14), 20), 350, 650)
    return _layer(_photograph(light), "synthetic stack", "zyx", (2, 0.5, 0.5))


def bleaching() -> Layers:
    """Return 20 synthetic nuclei that fade to a sixth of their brightness in 16 frames."""
    fading = np.geomspace(1, 1 / 6, 16)[:, None, None]
    light = 40 + fading * _lit(ellipses((256, 256), (12, 12), 20), 550, 650)
    return _layer(_photograph(light), "synthetic bleaching", "tyx", (1, 0.5, 0.5))
