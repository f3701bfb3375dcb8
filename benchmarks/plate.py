"""A plate from its files to its report, and at ten times the wells. Each runs in a new process."""

import tempfile
import time
from pathlib import Path

from common import header, row
from large import measured

import napari_threshold as nt
from napari_threshold.samples.plate import write_plate

ASSAY = nt.Assay(
    {"nuclei": {"channel": "ch1", "objects": {"split": True}}},
    {"positive": {"structure": "nuclei", "measure": "mean_intensity_ch2"}},
)
SITES = 2


def run(folder, rows, columns):
    plate = write_plate(folder, rows=rows, columns=columns, sites=SITES, size=256)
    start = time.perf_counter()
    nt.batch(plate.images, folder / "out", ASSAY, pattern="auto", plate_map=plate.plate_map)
    return time.perf_counter() - start


def main():
    header("Wells", "Images", "Seconds", "Peak memory (MiB)")
    with tempfile.TemporaryDirectory() as name:
        measured(run, Path(name) / "warm", 2, 2)
        for rows, columns in (4, 10), (20, 20):
            taken, peak = measured(run, Path(name) / str(rows), rows, columns)
            row(rows * columns, rows * columns * SITES, f"{taken:.1f}", peak)


if __name__ == "__main__":
    main()
