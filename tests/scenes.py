"""Synthetic scenes with known truth, which are not nuclei on a plain background."""

import numpy as np
from scipy import ndimage as ndi


def photograph(light, seed=0, blur=1.0):
    rng = np.random.default_rng(seed)
    photons = rng.poisson(ndi.gaussian_filter(light.astype(float), blur))
    return (100 + photons + rng.normal(0, 2, light.shape)).astype(np.uint16)


def balls(shape, radius, spacing, seed=0, pixel=None, jitter=0.25):
    """Label balls on a shaken grid; where two overlap, the nearer centre wins."""
    rng = np.random.default_rng(seed)
    pixel = np.array(pixel or [1] * len(shape))
    grid = np.meshgrid(*(np.arange(spacing / 2, n, spacing) for n in shape * pixel), indexing="ij")
    centres = np.stack(grid, -1).reshape(-1, len(shape))
    centres += rng.uniform(-jitter, jitter, centres.shape) * spacing
    seeds = np.zeros(shape, int)
    where = np.minimum(centres / pixel, np.array(shape) - 1).astype(int)
    seeds[tuple(where.T)] = np.arange(1, len(centres) + 1)
    distance, nearest = ndi.distance_transform_edt(seeds == 0, pixel, return_indices=True)
    return seeds[tuple(nearest)] * (distance <= radius)


def glow(labels, low, high, seed=0):
    return np.random.default_rng(seed).uniform(low, high, labels.max() + 1)[labels] * (labels > 0)


def spots():
    truth = balls((512, 512), 2.5, 100)
    return photograph(50 + glow(truth, 80, 200)), truth


def faint_spots():
    truth = balls((512, 512), 3, 128)
    return photograph(100 + glow(truth, 35, 50)), truth


def filaments():
    y, x = np.mgrid[:512, :512]
    truth = np.zeros((512, 512), int)
    for k in range(1, 9):
        truth[abs(y - 56 * k - 18 * np.sin(x / 45 + k)) < 2.2] = k
    return photograph(40 + glow(truth, 100, 200)), truth


def confluent():
    cells = balls((512, 512), 21, 36, jitter=0.12)
    truth = cells * (ndi.maximum_filter(cells, 3) == ndi.minimum_filter(cells, 3))
    return photograph(30 + glow(truth, 200, 300)), truth


def crowded():
    truth = balls((512, 512), 17, 34, jitter=0.08)
    return photograph(30 + glow(truth, 200, 300)), truth


def _lamp(shape):
    y, x = np.mgrid[-1 : 1 : shape[0] * 1j, -1 : 1 : shape[1] * 1j]
    return np.exp(-0.9 * (x**2 + y**2))


def vignetted():
    truth = balls((512, 512), 11, 50)
    return photograph((400 + glow(truth, 250, 350)) * _lamp(truth.shape)), truth


def dark_cells():
    truth = balls((512, 512), 11, 50)
    return photograph((1000 - glow(truth, 350, 500)) * _lamp(truth.shape) ** 0.3), truth


def stack():
    truth = balls((24, 128, 128), 9, 32, pixel=(3, 1, 1), jitter=0.15)
    return photograph(30 + glow(truth, 150, 300), blur=(0.4, 1, 1)), truth


def network():
    (y, x), rng = np.mgrid[:400, :400], np.random.default_rng(0)
    lines = rng.uniform(0, [np.pi, 400, 400], (25, 3))
    truth = np.any([abs((y - b) * np.cos(a) - (x - c) * np.sin(a)) < 2 for a, b, c in lines], 0)
    return photograph(40 + 150 * truth), truth


def hot_pixels():
    image, truth = vignetted()
    return np.where(np.random.default_rng(0).random(image.shape) < 0.001, 65535, image), truth


def padded():
    return tuple(np.pad(array, 100) for array in vignetted())


def noisy():
    truth = balls((400, 400), 11, 50)
    return np.random.default_rng(0).normal(100 + 40 * (truth > 0), 20), truth


def one_cell():
    truth = balls((256, 256), 60, 256)
    return photograph(30 + glow(truth, 150, 300)), truth


def blank():
    return photograph(np.full((512, 512), 50)), np.zeros((512, 512), int)


def vignetted_blank():
    return photograph(400 * _lamp((512, 512))), np.zeros((512, 512), int)
