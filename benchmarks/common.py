"""Timing, tables and the public data, for all benchmarks."""

import os
import sys
import time
import warnings
from pathlib import Path

import imageio.v3 as iio
import numpy as np

import napari_threshold as nt
from napari_threshold.gui import samples

warnings.simplefilter("ignore", nt.ThresholdWarning)
DATA = Path(os.environ.get("NAPARI_THRESHOLD_DATA", Path(__file__).parents[2] / "shared"))
NUCLEI = ("bbbc039", "dsb2018_fluorescence", "dsb2018_brightfield", "nih3t3")


def seconds(work, repeats=7):
    """Return the best time of several runs, after one that warms the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*works, rounds=5, patience=0.4):
    """Return the best time of each work. They take turns, so that all meet the same machine."""
    for work in works:
        work()
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            end = time.perf_counter() + patience
            while (start := time.perf_counter()) < end:
                work()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def real_field(side):
    """Return the first 12-bit field of BBBC039, tiled."""
    image, _ = labelled_images("nuclei/bbbc039")[0]
    return np.pad(image, [(0, max(side - length, 0)) for length in image.shape], "wrap")[
        :side, :side
    ].copy()


def field(side):
    """Return a 12-bit field of synthetic nuclei."""
    tiles = np.tile(samples.nuclei()[0][0], (side // 512 + 1,) * 2)[:side, :side]
    return tiles + np.random.default_rng(0).integers(0, 4, tiles.shape, "u2")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def labelled_images(folder):
    """Return the (image, truth) pairs of a set in name order, less those with an empty truth."""
    if not (DATA / "data" / folder).is_dir():
        sys.exit(f"There is no {folder} in {DATA}/data. Set NAPARI_THRESHOLD_DATA.")
    paths = sorted((DATA / "data" / folder / "images").iterdir())
    pairs = ((iio.imread(p), iio.imread(p.parents[1] / "masks" / f"{p.stem}.png")) for p in paths)
    return [(image, truth) for image, truth in pairs if truth.any()]
