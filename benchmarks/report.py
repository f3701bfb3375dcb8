"""The report of 384 wells of 9 images: its size, and the time to write it and to open it.

The records are made up: those of a few real images of synthetic nuclei, listed again and again.
"""

import shutil
import statistics
import tempfile
import time
import tracemalloc
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import tifffile
from common import field, header, row
from selenium import webdriver

import napari_threshold as nt
from napari_threshold.batches.output.comparing import experiment_of
from napari_threshold.batches.output.descriptions import describe
from napari_threshold.batches.output.listing import list_published
from napari_threshold.batches.output.report.writing import Report, write_report
from napari_threshold.batches.results.folder import ResultsFolder
from napari_threshold.core.wells import Well

RECIPES = {
    "1 structure": nt.Recipe(),
    "3 structures": nt.Assay(
        {
            "nuclei": {"channel": 0},
            "rims": {"around": "nuclei", "reach": 4},
            "cores": {"channel": 0, "inside": "nuclei"},
        }
    ),
}
SITES = 9
ONE_ODD_IN = 50
# The second frame is asked for once the first has been drawn.
UNTIL_DRAWN = """
const done = arguments[0];
requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now())));
"""


def real_files(root, recipe):
    """Return the results of an odd image, and then of some usual ones."""
    (root / "images").mkdir(parents=True)
    usual = field(768)
    for number, image in enumerate([usual // 4, *(np.rot90(usual, turns) for turns in range(4))]):
        tifffile.imwrite(root / f"images/{number}.tif", image)
    nt.batch(root / "images", root / "results", recipe)
    return list_published(ResultsFolder(root / "results"))


def made_up_report(files, rows, columns):
    odd, *usual = files
    listed = []
    for number, (row_number, column, site) in enumerate(
        product(range(1, rows + 1), range(1, columns + 1), range(1, SITES + 1))
    ):
        file = usual[number % len(usual)]
        if number % ONE_ODD_IN == 0:
            file = odd
        well = Well(row_number, column).name
        names = {"well": well, "site": str(site), "dose": str(column)}
        record = replace(file.record, scene_columns={"": names})
        listed.append(replace(file, title=f"{well}_s{site}.tif", record=record))
    settings = odd.folder.state.read_settings()
    listed, descriptions = describe(listed, None, ())
    experiment, remarks = experiment_of(listed, descriptions, {}, settings.request.recipe)
    return Report(listed, settings, remarks, {}, experiment, ["summary.csv"])


def seconds_to_open(path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for argument in "--headless", "--no-sandbox", "--window-size=1500,1000":
        options.add_argument(argument)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        browser.get(path.as_uri())
        return browser.execute_async_script(UNTIL_DRAWN) / 1000


def measure(title, report, path):
    start = time.perf_counter()
    write_report(report, path)
    writing = time.perf_counter() - start
    tracemalloc.start()
    write_report(report, path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    opening = statistics.median(seconds_to_open(path) for _ in range(3))
    size = path.stat().st_size
    figures = f"{size / 1e6:.0f} MB", f"{writing:.1f} s", f"{peak / 1e6:.0f} MB", f"{opening:.1f} s"
    row(title, f"{len(report.files):,}", *figures)


def main():
    header("Recipe", "Images", "File", "Writing", "Memory for writing", "Opening")
    with tempfile.TemporaryDirectory() as folder:
        for title, recipe in RECIPES.items():
            root = Path(folder) / title
            files = real_files(root, recipe)
            for rows, columns in (4, 10), (16, 24):
                measure(title, made_up_report(files, rows, columns), root / "report.html")


if __name__ == "__main__":
    main()
