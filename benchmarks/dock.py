"""How long one step of a drag takes in the dock, on a real image of 2048² pixels."""

import gc
import sys
import time

import napari
import numpy as np
from common import header, labelled_images, row
from qtpy.QtWidgets import QApplication

import napari_threshold as nt
from napari_threshold.gui.launch import has_display
from napari_threshold.gui.model.assay_draft import AssayDraft

SIDE = 2048
STEPS = 60
LIMIT = 50  # ms
SPLIT = {"prepare": {"smooth": "gaussian"}, "objects": {"split": True, "min_size": 30}}


def mosaic():
    """Return twelve fields of Hoechst-stained nuclei side by side."""
    fields = [image for image, _ in labelled_images("nuclei/bbbc039")]
    rows = [np.hstack(fields[first : first + 3]) for first in range(0, 12, 3)]
    return np.vstack(rows)[:SIDE, :SIDE].copy()


def wait(dock):
    QApplication.processEvents()
    while dock.busy:
        QApplication.processEvents()
        time.sleep(0.01)


def drag(case, dock):
    """Move the line as the mouse does. Nothing is drawn, since no event is processed."""
    wait(dock)
    gc.collect()  # what opening napari has left would cost one step a third of a second
    line = dock.plot.lines[0]
    times = []
    for position in np.linspace(0.7, 1.3, STEPS) * line.value():
        start = time.perf_counter()
        line.setValue(position)
        line.sigDragged.emit(line)
        times.append(1e3 * (time.perf_counter() - start))
    if not dock.session.previewer.dragged:
        sys.exit(f"{case}: the drag did not reach the preview.")
    row(case, f"{np.median(times):.1f}", f"{max(times):.1f}", LIMIT)
    line.sigPositionChangeFinished.emit(line)


def use(dock, **settings):
    dock.session.edit(lambda draft: draft.with_recipe(nt.Recipe(**settings)))


if __name__ == "__main__":
    if not has_display():
        sys.exit("The dock needs a display: run this under xvfb-run.")
    viewer = napari.Viewer()
    image = mosaic()
    viewer.add_image(image, name="DNA")
    _, dock = viewer.window.add_plugin_dock_widget("napari-threshold", "Threshold")
    wait(dock)

    header("One step of a drag on 2048², drawing aside", "Median (ms)", "Worst (ms)", "Limit (ms)")
    drag("A filled mask", dock)
    use(dock, classes=3)
    drag("Three classes", dock)
    use(dock, **SPLIT)
    drag("Split nuclei, as outlines", dock)

    spots = {"inside": "nuclei", "prepare": {"spots": 2, "peaks": True}}
    bright = {"inside": "nuclei", "objects": {"split": True}}
    assay = nt.Assay(structures={"nuclei": SPLIT, "spots": spots, "bright": bright})
    dock.session.rearrange(lambda _: AssayDraft.of(assay, assay).opened("spots"))
    drag("An assay: spots inside nuclei", dock)
    dock.session.rearrange(lambda draft: draft.opened("bright"))
    drag("An assay: split objects inside nuclei, as outlines", dock)
    viewer.close()
