"""Make the manual's screenshots by driving the docks. Without a display, run it with xvfb-run."""

import tempfile
import time
from contextlib import chdir
from pathlib import Path

import napari
import tifffile
from qtpy.QtWidgets import QApplication
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.samples.plate import write_plate

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def settle(dock):
    """Let the dock finish its work, and the window redraw."""
    quiet = 0
    while quiet < 20:
        QApplication.processEvents()
        time.sleep(0.01)
        quiet += 1
        if dock.busy:
            quiet = 0


def shoot_batch():
    """Review a synthetic plate in the current folder. One of its images is out of focus."""
    plate = write_plate(Path(), "harmony", rows=4, columns=6, size=160)
    for path in plate.images.rglob("r02c03*"):
        tifffile.imwrite(path, ndimage.gaussian_filter(tifffile.imread(path), 3))
    recipe = nt.Recipe(channel="ch1")
    nt.batch(plate.images, "results", recipe, pattern="auto", plate_map=plate.plate_map)

    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    viewer.theme = "dark"
    _, dock = viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")
    dock.fields["inputs"].widget.line_edit.value = str(plate.images)
    dock.fields["out"].widget.line_edit.value = "results"
    settle(dock)
    dock.fields["next"].widget.native.click()
    settle(dock)
    viewer.reset_view()
    viewer.screenshot(IMAGES / "batch.png", canvas_only=False, flash=False)
    viewer.close()


def main():
    """Write the pictures."""
    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    viewer.theme = "dark"

    def shoot(name):
        settle(dock)
        viewer.reset_view()
        viewer.screenshot(IMAGES / f"{name}.png", canvas_only=False, flash=False)

    def click(key):
        dock.fields[key].widget.native.click()
        settle(dock)

    def choose(key, text):
        dock.fields[key].widget.native.setCurrentText(text)
        settle(dock)

    viewer.open_sample("napari-threshold", "nuclei")
    _, dock = viewer.window.add_plugin_dock_widget("napari-threshold", "Threshold")
    shoot("dock")

    click("compare")
    settle(dock)
    dock.comparison.grab().save(str(IMAGES / "compare.png"))
    dock.comparison.close()

    viewer.layers.clear()
    viewer.theme = "light"
    viewer.open_sample("napari-threshold", "tissue")
    settle(dock)
    choose("find", "stained area")
    click("auto")
    shoot("auto")

    viewer.layers.clear()
    viewer.theme = "dark"
    viewer.open_sample("napari-threshold", "assay")
    viewer.layers["actin"].visible = False
    settle(dock)
    click("reset")
    click("ready")
    choose("ready.assay", "Foci per nucleus")
    choose("ready.role.nuclei", "DAPI")
    choose("ready.role.foci", "H2AX")
    click("ready.start")
    dock.fields["tabs"].bar.setCurrentIndex(0)
    settle(dock)
    click("add_gate")
    choose("gate.measure", "mean_intensity_Ki67")
    click("gate.add")
    dock.fields["tabs"].bar.setCurrentIndex(1)
    shoot("assay")

    dock.fields["tabs"].bar.setCurrentIndex(0)
    settle(dock)
    click("results")
    _, results = viewer.window.add_plugin_dock_widget("napari-threshold", "Results")
    settle(results)
    shoot("results")
    viewer.close()

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shoot_batch()


if __name__ == "__main__":
    main()
