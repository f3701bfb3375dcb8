"""Make the manual's screenshots by driving the docks. Without a display, run it with xvfb-run."""

import time
from pathlib import Path

import napari
from qtpy.QtWidgets import QApplication

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def settle(dock):
    """Let the dock finish its work, and the window redraw."""
    quiet = 0
    while quiet < 20:
        QApplication.processEvents()
        time.sleep(0.01)
        quiet += 1
        if dock.busy:
            quiet = 0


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


if __name__ == "__main__":
    main()
