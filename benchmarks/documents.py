"""The scores of the GHT paper on H-DIBCO 2016, and of GHT tuned on DIBCO 2013."""

import numpy as np
from common import header, labelled_images, row
from scipy.ndimage import correlate

import napari_threshold as nt
from napari_threshold.auto.scores import dice


def pages(name):
    pairs = labelled_images(f"documents/{name}")
    return [(page.max(2) if page.ndim == 3 else page, ink != 0) for page, ink in pairs]


def drd(mask, ink):
    """Return the distance-reciprocal distortion of Lu, Kot and Shi (2004)."""
    distances = np.hypot(*np.mgrid[-2:3, -2:3])
    weights = np.divide(1, distances, out=np.zeros((5, 5)), where=distances > 0)
    near_ink = correlate(ink.astype(float), weights / weights.sum(), mode="nearest")
    distortion = abs(mask - near_ink)[mask != ink].sum()
    padded = np.pad(ink, [(0, -n % 8) for n in ink.shape], "edge")
    blocks = padded.reshape(len(padded) // 8, 8, -1, 8).sum((1, 3))
    return distortion / np.count_nonzero(blocks % 64)


def main():
    tuning, test = pages("dibco2013"), pages("hdibco2016")
    recipes = {
        "`otsu`": nt.Recipe(foreground="dark"),
        "`ght`, the paper's parameters": nt.Recipe(method="ght", foreground="dark"),
        '`tune(..., method="ght")` on DIBCO 2013': nt.tune(
            *zip(*tuning, strict=True), method="ght"
        ),
    }
    header("Method", "F1", "PSNR", "DRD")
    for name, recipe in recipes.items():
        masks = [(nt.segment(page, recipe).mask, ink) for page, ink in test]
        scores = [(100 * dice(m, t), -10 * np.log10(np.mean(m != t)), drd(m, t)) for m, t in masks]
        row(name, *(f"{score:.2f}" for score in np.mean(scores, axis=0)))


if __name__ == "__main__":
    main()
