"""Nuclei, cells and foci on one image, against the same steps written plainly with scikit-image."""

import time

import numpy as np
import pandas as pd
from common import header, row, seconds
from scipy import ndimage as ndi
from skimage import feature, filters, measure, segmentation

import napari_threshold as nt

SIDE = 2048
SPACING = 64  # between cells
CHANNELS = ("DNA", "body", "foci")
SIGMA = 1.5
MIN_SIZE = 60
FOCUS_SIGMA = 1.3

EXPLICIT = nt.Assay(
    structures={
        "nuclei": {
            "channel": "DNA",
            "method": "otsu",
            "prepare": {"smooth": "gaussian", "size": SIGMA},
            "objects": {"fill_holes": True, "split": True, "min_size": MIN_SIZE},
        },
        "cells": {
            "channel": "body",
            "method": "li",
            "prepare": {"smooth": "gaussian", "size": SIGMA},
            "around": "nuclei",
        },
        "foci": {
            "channel": "foci",
            "method": "otsu",
            "prepare": {"spots": 2.355 * FOCUS_SIGMA},
            "inside": "nuclei",
        },
    }
)
AUTO = nt.Assay(
    structures={
        "nuclei": {"auto": "nuclei", "channel": "DNA"},
        "cells": {"auto": "cells", "channel": "body", "around": "nuclei"},
        "foci": {"auto": "spots", "channel": "foci", "inside": "nuclei"},
    }
)


def scene():
    """Return a CYX image of touching cells, and how many nuclei and foci were drawn."""
    rng = np.random.default_rng(0)
    steps = np.arange(SPACING // 2, SIDE, SPACING)
    centres = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
    centres += rng.integers(-20, 21, centres.shape)
    points = np.zeros((SIDE, SIDE), bool)
    points[tuple(centres.T)] = True
    distance = ndi.distance_transform_edt(~points)
    waves = ndi.gaussian_filter(rng.normal(size=points.shape), 8)

    places = np.array([(0, 0), (-7, 0), (7, 0), (0, -7), (0, 7)])
    spots = (centres[:, np.newaxis] + places).reshape(-1, 2)
    spots = spots[rng.random(len(spots)) < 0.6]
    foci = np.zeros(points.shape)
    foci[tuple(spots.T)] = 6000
    light = [
        600.0 * (distance < 13),
        250.0 * (distance < 28 + 4 * waves / waves.std()),
        40.0 * (distance < 13) + foci,
    ]
    blurred = ndi.gaussian_filter(np.array(light), (0, FOCUS_SIGMA, FOCUS_SIGMA))
    return rng.poisson(100 + blurred).astype(np.uint16), len(centres), len(spots)


def ours(pixels, assay):
    analysis = nt.analyze(nt.Image(pixels, "CYX", channel_names=CHANNELS), assay)
    return [analysis[name].objects for name in assay.structures], analysis.summary


def table_of(labels, pixels):
    """Return about the columns that ours has."""
    shape = "label area centroid axis_major_length axis_minor_length eccentricity perimeter_crofton"
    columns = [*shape.split(), "intensity_mean", "intensity_min", "intensity_max"]
    return pd.DataFrame(measure.regionprops_table(labels, np.moveaxis(pixels, 0, -1), columns))


def plain_labels(pixels):
    dna, body, spots = pixels
    smooth = filters.gaussian(dna, SIGMA)
    mask = ndi.binary_fill_holes(smooth > filters.threshold_otsu(smooth))
    distance = ndi.distance_transform_edt(mask)
    peaks = feature.peak_local_max(distance, min_distance=7, exclude_border=False)
    markers = np.zeros(mask.shape, np.int32)
    markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
    nuclei = segmentation.watershed(-distance, markers, mask=mask)
    nuclei[np.bincount(nuclei.ravel())[nuclei] < MIN_SIZE] = 0

    smooth = filters.gaussian(body, SIGMA)
    mask = (smooth > filters.threshold_li(smooth)) | (nuclei > 0)
    cells = segmentation.watershed(np.zeros(mask.shape, np.uint8), nuclei, mask=mask)

    response = -ndi.gaussian_laplace(spots.astype(np.float32), FOCUS_SIGMA)
    foci = measure.label((response > filters.threshold_otsu(response[nuclei > 0])) & (nuclei > 0))
    return nuclei, cells, foci


def plain(pixels):
    nuclei, cells, foci = plain_labels(pixels)
    tables = [table_of(labels, pixels) for labels in (nuclei, cells, foci)]
    of_nuclei, of_cells, of_foci = tables

    centres = of_foci[["centroid-0", "centroid-1"]].round().to_numpy(int)
    of_foci["parent"] = nuclei[tuple(centres.T)]
    of_nuclei["foci_count"] = of_nuclei["label"].map(of_foci["parent"].value_counts()).fillna(0)
    cytoplasm = np.where(nuclei == 0, cells, 0)
    for index, channel in enumerate(pixels):
        means = ndi.mean(channel, cytoplasm, of_cells["label"])
        of_cells[f"nuclear_ratio-{index}"] = of_nuclei[f"intensity_mean-{index}"] / means
    return tables, pd.DataFrame({"count": map(len, tables)})


def main():
    pixels, nuclei, foci = scene()
    header("Steps", "Nuclei", "Cells", "Cell area", "Foci", "Seconds", "CPU seconds", "Time ratio")
    row("as drawn", nuclei, nuclei, "", foci, "", "", "")
    runs = {
        "scikit-image": lambda: plain(pixels),
        "`nt.analyze`": lambda: ours(pixels, EXPLICIT),
        "`nt.analyze` with `auto`": lambda: ours(pixels, AUTO),
    }
    times = {}
    for name, run in runs.items():
        times[name] = seconds(run, repeats=3)
        start = time.process_time()
        (of_nuclei, of_cells, of_foci), _ = run()
        cpu = time.process_time() - start
        counts = (len(of_nuclei), len(of_cells), f"{of_cells['area'].sum():.0f}", len(of_foci))
        ratio = times[name] / times["scikit-image"]
        row(name, *counts, f"{times[name]:.2f}", f"{cpu:.2f}", f"{ratio:.2f}")
    # Much of its time goes into regionprops.
    labelling = seconds(lambda: plain_labels(pixels), repeats=3)
    ratio = labelling / times["scikit-image"]
    row("scikit-image, without tables", "", "", "", "", f"{labelling:.2f}", "", f"{ratio:.2f}")


if __name__ == "__main__":
    main()
