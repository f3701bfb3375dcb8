"""Our time against the fastest peers', taken in one run."""

import cv2
import doxapy
import mahotas
import numpy as np
from common import field, header, row, seconds
from scipy import ndimage as ndi
from skimage import feature, filters, measure, segmentation

import napari_threshold as nt


def compare(work, peer, ours, theirs):
    cells = (f"{float(f'{value:.3g}'):g}" for value in (1e3 * ours, 1e3 * theirs, theirs / ours))
    row(work, peer, *cells)


def histogram(levels):
    """Return three overlapping populations, with every level occupied."""
    x = np.arange(levels) / levels
    parts = (0.7, 0.15, 0.05), (0.2, 0.45, 0.1), (0.1, 0.8, 0.08)
    p = sum(share / sd * np.exp(-(((x - mean) / sd) ** 2) / 2) for share, mean, sd in parts)
    return nt.Histogram(1 + np.random.default_rng(0).poisson(p / p.sum() * 4096**2))


def masks(image):
    for data in (image >> 4).astype("u1"), image:
        peers = {
            "OpenCV": seconds(lambda a=data: cv2.threshold(a, 0, 1, cv2.THRESH_OTSU), 20),
            "mahotas": seconds(lambda a=data: a > mahotas.otsu(a), 20),
        }
        best = min(peers, key=peers.get)
        ours = seconds(lambda a=data: nt.binarize(a), 20)
        compare(f"4096² {data.dtype} to an Otsu mask", best, ours, peers[best])
    real = image + np.random.default_rng(0).random(image.shape, "f4")
    theirs = seconds(lambda: real > filters.threshold_otsu(real))
    compare(
        "4096² float32, the same", "scikit-image", seconds(lambda: nt.binarize(real), 20), theirs
    )


def searches():
    small, large = histogram(4096), histogram(65536)
    peer = seconds(lambda: filters.threshold_multiotsu(hist=(small.counts, small.levels)))
    ours = seconds(lambda: nt.thresholds(small), 200)
    compare("3-class Otsu, 4,096 levels", "`threshold_multiotsu` (T)", ours, peer)
    for method, classes in ("otsu", 8), ("otsu_mad", 8), ("min_error", 3), ("min_error_mad", 3):
        ours = seconds(lambda m=method, k=classes: nt.thresholds(large, m, k))
        compare(f"{classes}-class `{method}`, 65,536 levels", "T", ours, peer)


def sauvola(image):
    page, out = (255 - (image >> 4)).astype("u1"), np.empty(image.shape, "u1")

    def doxa():
        work = doxapy.Binarization(doxapy.Binarization.Algorithms.SAUVOLA)
        work.initialize(page)
        work.to_binary(out, {"window": 51, "k": 0.2})

    ours = seconds(lambda: nt.binarize(page, "sauvola", radius=25, foreground="dark"), 20)
    compare("4096² Sauvola, window 51", "Doxa", ours, seconds(doxa))
    theirs = seconds(lambda: page <= filters.threshold_sauvola(page, 51), 2)
    compare("The same", "scikit-image", ours, theirs)
    wide = seconds(lambda: nt.binarize(page, "sauvola", radius=250, foreground="dark"))
    compare("The same, window 501", "ours with 51", wide, ours)


def plainly(image, fill):
    smooth = filters.gaussian(image, 1, preserve_range=True)
    mask = smooth > filters.threshold_otsu(smooth)
    mask = ndi.binary_fill_holes(mask) if fill else mask
    distance = ndi.distance_transform_edt(mask)
    peaks = feature.peak_local_max(distance, min_distance=7)
    markers = np.zeros(mask.shape, np.int32)
    markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
    return segmentation.watershed(-distance, markers, mask=mask)


def objects(image):
    large, small = image[:2048, :2048].copy(), image[:1024, :1024].copy()
    recipe = nt.Recipe(prepare={"smooth": "gaussian"}, objects={"fill_holes": True, "split": True})
    columns = "label", "area", "centroid", "eccentricity", "perimeter_crofton", "intensity_mean"
    theirs = seconds(lambda: measure.regionprops_table(plainly(large, True), large, columns), 3)
    ours = seconds(lambda: nt.segment(large, recipe).objects)
    compare("2048²: smooth, threshold, fill, split, measure", "scikit-image", ours, theirs)
    ours, theirs = seconds(lambda: nt.segment(small).labels), seconds(lambda: plainly(small, False))
    compare("1024²: Auto to labels", "scikit-image: smooth, Otsu, watershed", ours, theirs)


def drag(image):
    import napari
    from qtpy.QtWidgets import QApplication

    viewer = napari.Viewer()
    viewer.add_image(image)
    _, dock = viewer.window.add_plugin_dock_widget("napari-threshold", "Threshold")
    while dock.busy:
        QApplication.processEvents()
    line = dock.plot.lines[0]

    def step():
        line.setValue(line.value() + 5)
        line.sigDragged.emit(line)

    compare("4096²: one step of a drag, drawing aside", "a 60 Hz frame", seconds(step, 30), 1 / 60)
    viewer.close()


if __name__ == "__main__":
    from napari_threshold.gui.launch import has_display

    image = field(4096)
    header("Work", "Against", "Ours (ms)", "Theirs (ms)", "Speed-up")
    masks(image)
    searches()
    sauvola(image)
    objects(image)
    if has_display():
        drag(image)
    else:
        print("The drag needs a display: run this under xvfb-run.")
