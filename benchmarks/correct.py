"""How long a correction takes, from the click until the layer and the table are up to date."""

import time

import numpy as np
from common import header, labelled_images, row
from napari.components import ViewerModel

import napari_threshold as nt
from napari_threshold.gui.layers.editing import LayerEditor
from napari_threshold.gui.layers.reading import capture
from napari_threshold.gui.layers.result_sets import link
from napari_threshold.gui.layers.results import labels_layers
from napari_threshold.gui.model.assay_draft import AssayDraft, Tab
from napari_threshold.gui.model.editor import Draft
from napari_threshold.gui.model.results.corrector import Corrector, Tool
from napari_threshold.gui.model.snapshot import Snapshot

SIDE = 2048
LIMIT = 50  # ms


def mosaic():
    """Return twelve fields of BBBC039 side by side."""
    images = [image for image, _ in labelled_images("nuclei/bbbc039")[:12]]
    return np.block([images[start : start + 3] for start in range(0, 12, 3)])[:SIDE, :SIDE]


def times_of_tools(image, tabs, rounds, clock=time.perf_counter):
    """Return the nuclei's count, and the milliseconds of each use of each tool on them."""
    viewer = ViewerModel()
    source = capture(viewer.add_image(image), "YX", None)
    outcome = Snapshot(source, AssayDraft(tabs)).outcome()
    layers = labels_layers(outcome)
    for layer in layers.values():
        viewer.add_layer(layer)
    result_set = link(outcome, layers)  # without Qt, all work is done before a click returns
    name = tabs[0].name
    corrector = Corrector(result_set, name, LayerEditor(viewer, layers[name], source.axes))
    times = {}

    def timed(title, action, *arguments):
        before = result_set.outcome
        start = clock()
        action(*arguments)
        if result_set.outcome is not before:  # a refusal would be quick
            times.setdefault(title, []).append(1000 * (clock() - start))

    table = outcome.results[name].table
    centres = table[table["circularity"] > 0.8][["centroid_y", "centroid_x"]].to_numpy()
    points = np.pad(centres, ((0, 0), (2, 0)))
    points = np.random.default_rng(0).permutation(points)[:rounds]
    for point in points:  # the corrections pile up, as they do at work
        corrector.pick(Tool.DELETE)
        timed("Delete", corrector.click, point)
        corrector.pick(Tool.ADD)
        timed("Add", corrector.click, point)
        corrector.pick(Tool.SPLIT)
        timed("Split", corrector.cut, np.add(point, [(0, 0, -25, 0), (0, 0, 25, 0)]), 0)
        corrector.pick(Tool.MERGE)
        corrector.click(np.add(point, (0, 0, 0, -3)))
        timed("Merge", corrector.click, np.add(point, (0, 0, 0, 3)))
        timed("Undo", corrector.undo)
    return len(table), {title: each[1:] for title, each in times.items()}  # the first compiles


def main(clock=time.perf_counter):
    image = mosaic()
    nuclei = Tab(name="nuclei", draft=Draft(nt.suggest(image, kind="nuclei")))
    count, times = times_of_tools(image, (nuclei,), 40, clock)
    header(f"{count:,} nuclei in {SIDE}²", "Uses", "Median, ms", "Slowest, ms", f"Under {LIMIT} ms")
    for title, each in times.items():
        under = np.count_nonzero(np.less(each, LIMIT))
        row(title, len(each), f"{np.median(each):.0f}", f"{max(each):.0f}", under)

    rim = nt.Assay(structures={"nuclei": {}, "rim": {"around": "nuclei", "reach": 5}})
    dependents = {
        "a rim around each": AssayDraft.of(rim, rim).tabs[1],
        "bright parts inside them": Tab(name="parts", inside="nuclei"),
    }
    header("Until a dependent structure has followed", "Median, ms", "Slowest, ms")
    for title, tab in dependents.items():
        _, times = times_of_tools(image, (nuclei, tab), 3, clock)
        each = np.concatenate(list(times.values()))
        row(title, f"{np.median(each):.0f}", f"{max(each):.0f}")


if __name__ == "__main__":
    main()
