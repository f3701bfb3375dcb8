"""Draw the manual's picture of each kind: its sample, and beside it what Auto finds."""

from importlib import import_module
from pathlib import Path

import imageio.v3 as iio
import numpy as np
from skimage.segmentation import find_boundaries

import napari_threshold as nt
from napari_threshold.recipe.kind import KINDS

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SIDE = 400  # of the picture that is shown, at most
OUTLINE = (255, 0, 200)


def as_rgb(image):
    """Return an 8-bit colour picture, with the contrast of a grey one stretched."""
    if image.ndim == 3:
        return image
    low, high = np.percentile(image, [0.1, 99.9])
    grey = 255 * np.clip((image - low) / (high - low), 0, 1)
    return np.stack([grey.astype(np.uint8)] * 3, axis=-1)


def main():
    """Write the pictures."""
    for kind in KINDS:
        image = import_module(f"napari_threshold.samples.{kind}").sample().image
        labels = nt.segment(image, nt.suggest(image, kind=kind)).labels
        plain = as_rgb(image)[:SIDE, :SIDE]
        outlined = plain.copy()
        outlined[find_boundaries(labels[:SIDE, :SIDE], mode="outer")] = OUTLINE
        gap = np.full((len(plain), 8, 3), 255, np.uint8)
        iio.imwrite(IMAGES / f"kind-{kind}.png", np.hstack([plain, gap, outlined]))


if __name__ == "__main__":
    main()
