"""Each step against the best library, in one run. Name functions of this file to run only those.

The picture is a real 12-bit field of nuclei, tiled. OpenCV uses all cores where it can.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import cc3d
import cv2
import doxapy
import mahotas
import numpy as np
from common import header, in_turns, real_field, row
from scipy import ndimage as ndi
from skimage import feature, filters, measure, segmentation

import napari_threshold as nt
from napari_threshold.engine.prepare import Preparation, prepare
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.canonical import canonical
from napari_threshold.objects.geodesic import nearest_seeds_through
from napari_threshold.objects.nearest import nearest_seeds
from napari_threshold.objects.objects import Objects
from napari_threshold.recipe.plan import plan_of

SIDE = 4096
TABLE_COLUMNS = [
    "label",
    "area",
    "centroid",
    "equivalent_diameter_area",
    "axis_major_length",
    "axis_minor_length",
    "eccentricity",
    "perimeter_crofton",
    "intensity_mean",
    "intensity_min",
    "intensity_max",
]


class Race(NamedTuple):
    work: str
    peer: str
    floor: float | None
    ours: Callable
    theirs: Callable


def our_mask(image, **steps):
    recipe = nt.Recipe(prepare=steps)
    return lambda: Segmenter(canonical(image)).run_for_mask(recipe).mask


def our_filter(image, **steps):
    given = canonical(image)
    return partial(prepare, given, Preparation.of(plan_of(nt.Recipe(prepare=steps)), given))


def our_labels(mask):
    given = canonical(mask)
    return lambda: Objects.from_mask(given.data[:, 0], given).labels


def opencv_mask(image):
    return cv2.threshold(image, 0, 1, cv2.THRESH_OTSU)[1]


def masks(image):
    bytes_ = (image >> 4).astype("u1")
    work = "8-bit to an Otsu mask"
    yield Race(work, "OpenCV", None, partial(nt.binarize, bytes_), partial(opencv_mask, bytes_))
    ours = partial(nt.binarize, image)
    yield Race("16-bit, the same", "OpenCV", None, ours, partial(opencv_mask, image))
    yield Race("16-bit, the same", "mahotas", None, ours, lambda: image > mahotas.otsu(image))
    real = image + np.random.default_rng(0).random(image.shape, "f4")
    ours = partial(nt.binarize, real)
    work = "float32, the same"
    yield Race(work, "scikit-image", 5, ours, lambda: real > filters.threshold_otsu(real))


def filtered_masks(image):
    for side in 3, 5:
        yield Race(
            f"Median {side}×{side}, then the mask",
            "OpenCV",
            1.2,
            our_mask(image, smooth="median", size=side // 2),
            lambda side=side: opencv_mask(cv2.medianBlur(image, side)),
        )
    yield Race(
        "Gaussian σ 2, then the mask",
        "OpenCV",
        1,
        our_mask(image, smooth="gaussian", size=2),
        lambda: opencv_mask(cv2.GaussianBlur(image, (0, 0), 2)),
    )

    def top_hat():
        opened = cv2.morphologyEx(image, cv2.MORPH_OPEN, np.ones((51, 51), "u1"))
        return opencv_mask(cv2.subtract(image, cv2.blur(opened, (51, 51))))

    work = "Background radius 25, then the mask"
    yield Race(work, "OpenCV", 0.8, our_mask(image, background=25), top_hat)


def labels(image):
    mask = nt.binarize(image)
    theirs = partial(cv2.connectedComponents, mask.view("u1"))
    yield Race("Mask to labels", "OpenCV", 1, our_labels(mask), theirs)
    stack = np.stack([mask[z : z + 512, 2 * z : 2 * z + 512] for z in range(100)])
    theirs = partial(cc3d.connected_components, stack)
    yield Race("Mask to labels, 100×512²", "connected-components-3d", 1, our_labels(stack), theirs)


def plain_watershed(image):
    smooth = filters.gaussian(image, 1, preserve_range=True)
    mask = smooth > filters.threshold_otsu(smooth)
    distance = ndi.distance_transform_edt(mask)
    peaks = feature.peak_local_max(distance, min_distance=7)
    markers = np.zeros(mask.shape, np.int32)
    markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
    return segmentation.watershed(-distance, markers, mask=mask)


def auto(image):
    small = image[:1024, :1024].copy()
    peer = "scikit-image: Gaussian, Otsu, watershed"
    theirs = partial(plain_watershed, small)
    yield Race("Auto to labels, 1024²", peer, 1, lambda: nt.segment(small).labels, theirs)


def histogram(levels):
    """Return three overlapping populations, with every level occupied."""
    x = np.arange(levels) / levels
    parts = (0.7, 0.15, 0.05), (0.2, 0.45, 0.1), (0.1, 0.8, 0.08)
    p = sum(share / sd * np.exp(-(((x - mean) / sd) ** 2) / 2) for share, mean, sd in parts)
    return nt.Histogram(1 + np.random.default_rng(0).poisson(p / p.sum() * SIDE**2))


def searches(_):
    small = histogram(4096)
    large = histogram(65536)
    theirs = partial(filters.threshold_multiotsu, hist=(small.counts, small.levels))
    ours = partial(nt.thresholds, small)
    yield Race("3-class Otsu, 4,096 levels", "scikit-image", 200, ours, theirs)
    for method, classes in ("otsu", 8), ("otsu_mad", 8), ("min_error", 3), ("min_error_mad", 3):
        work = f"{classes}-class `{method}`, 65,536 levels"
        yield Race(work, "the same", None, partial(nt.thresholds, large, method, classes), theirs)


def sauvola(image):
    page = (255 - (image >> 4)).astype("u1")
    out = np.empty_like(page)

    def doxa():
        work = doxapy.Binarization(doxapy.Binarization.Algorithms.SAUVOLA)
        work.initialize(page)
        work.to_binary(out, {"window": 51, "k": 0.2})

    ours = partial(nt.binarize, page, "sauvola", radius=25, foreground="dark")
    yield Race("Sauvola, window 51", "Doxa", 4.5, ours, doxa)


def other_filters(image):
    def spots():
        return ndi.gaussian_laplace(image, 2, output=np.float32)

    def ridges():
        hessian = feature.hessian_matrix(image.astype("f4"), 2.4, use_gaussian_derivatives=False)
        return feature.hessian_matrix_eigvals(hessian)

    def texture():
        values = image.astype(float)
        mean = ndi.uniform_filter(values, 11)
        return np.sqrt(np.maximum(ndi.uniform_filter(values**2, 11) - mean**2, 0)) / mean

    yield Race("Spot filter, σ 2", "SciPy", 5, our_filter(image, spots=4.71), spots)
    yield Race("Ridge filter, σ 2.4", "scikit-image", 5, our_filter(image, ridges=4), ridges)
    yield Race("Texture filter, 11×11", "SciPy", 5, our_filter(image, texture=5), texture)


def objects(image):
    seeds = nt.segment(image, nt.Recipe(objects={"min_size": 20})).labels
    ours = partial(nearest_seeds, seeds[None], (1, 1, 1), 10)
    theirs = partial(segmentation.expand_labels, seeds, 10)
    yield Race("Growing cells by 10 pixels", "scikit-image", 5, ours, theirs)

    mask = ndi.maximum_filter(seeds != 0, 21)

    def flooded():
        return segmentation.watershed(ndi.distance_transform_edt(seeds == 0), seeds, mask=mask)

    ours = partial(nearest_seeds_through, seeds[None], mask[None], None, (1, 1, 1), np.inf)
    yield Race("Growing cells through a mask", "distance and watershed", 5, ours, flooded)

    theirs = partial(measure.regionprops_table, seeds, image, TABLE_COLUMNS)
    work = f"The table of {seeds.max():,} objects"
    yield Race(work, "`regionprops_table`", 10, lambda: nt.measure(seeds, image), theirs)


def figure(value):
    return f"{float(f'{value:.3g}'):g}"


def main(words):
    image = real_field(SIDE)
    header("Work", "Against", "Ours (ms)", "Theirs (ms)", "Speed-up", "Floor")
    for races in masks, filtered_masks, labels, auto, searches, sauvola, other_filters, objects:
        if words and races.__name__ not in words:
            continue
        for race in races(image):
            ours, theirs = in_turns(race.ours, race.theirs)
            figures = map(figure, (1e3 * ours, 1e3 * theirs, theirs / ours))
            row(race.work, race.peer, *figures, race.floor or "")


if __name__ == "__main__":
    main(sys.argv[1:])
