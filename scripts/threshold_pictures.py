"""Draw the pictures of the manual's page on how a threshold works, from synthetic images."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.samples import assay
from napari_threshold.samples.ellipses import ellipses, lit
from napari_threshold.samples.sample import photograph

IMAGES = Path(__file__).parents[1] / "docs" / "images"
ORANGE = "#d55e00"


def draw(name, *rows):
    """Save a row for each (title, image, threshold): the image, its histogram, and its mask."""
    figure = Figure(figsize=(9, 2.6 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), 3, squeeze=False, width_ratios=(1, 1.7, 1))
    for (picture, plot, mask), (title, image, threshold) in zip(grid, rows, strict=True):
        picture.imshow(image, cmap="gray", vmax=np.quantile(image, 0.99))
        mask.imshow(image > threshold, cmap="gray", vmax=1.2)  # white would vanish on the page
        for axes, heading in (picture, "Image"), (mask, "Mask"):
            axes.set_title(heading)
            axes.set_axis_off()
        counts, edges = np.histogram(image, min(120, len(np.unique(image))))
        plot.stairs(counts, edges, fill=True, color="grey")
        plot.axvline(threshold, color=ORANGE, linewidth=2)
        plot.set(title=title, xlabel="Brightness", ylabel="Pixels", yscale="log")
        plot.spines[["top", "right"]].set_visible(False)
    figure.savefig(IMAGES / f"{name}.png", dpi=100)


def main():
    """Write the pictures."""
    warnings.simplefilter("ignore", nt.ThresholdWarning)  # several are meant to fail
    nuclei = assay.sample().image[0, :320, :320].astype(float)
    draw("threshold", ("Otsu's line", nuclei, nt.threshold(nuclei)))

    uneven = nuclei + np.linspace(0, 3500, nuclei.shape[1])
    flat = uneven - ndimage.uniform_filter(ndimage.grey_opening(uneven, 45), 45)
    draw(
        "threshold-background",
        ("Uneven light", uneven, nt.threshold(uneven)),
        ("Background subtracted", flat, nt.threshold(flat)),
    )

    y, x = np.indices(nuclei.shape)
    dirty = nuclei + 30_000 * np.exp(-((np.hypot(y - 150, x - 165) / 11) ** 4))
    draw(
        "threshold-median",
        ("Otsu", dirty, nt.threshold(dirty)),
        ("Median Otsu", dirty, nt.threshold(dirty, "otsu_mad")),
    )

    few = ellipses((320, 320), (6, 6), 8)
    sparse = photograph(100 + lit(few, 45, 60)) + np.random.default_rng(0).uniform(0, 4, few.shape)
    learnt = nt.tune([sparse], [few], method="ght")
    draw(
        "threshold-ght",
        ("Otsu", sparse, nt.threshold(sparse)),
        ("GHT, with learnt parameters", sparse, nt.threshold(sparse, "ght", **learnt.params)),
    )


if __name__ == "__main__":
    main()
