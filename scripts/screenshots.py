"""Make the manual's screenshots by taking the steps of its pages. It needs a display."""

import shutil
import subprocess
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import napari
import tifffile
from PIL import Image
from qtpy.QtWidgets import QApplication
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.samples.plate import write_plate

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


class Desk:
    """A viewer with one of the docks."""

    def __init__(self, dock, sample=None, shown=None):
        self.viewer = napari.Viewer()
        self.viewer.window.resize(1366, 768)
        self.viewer.theme = "dark"
        if sample is not None:
            self.viewer.open_sample("napari-threshold", sample)
        if shown is not None:
            for layer in self.viewer.layers:
                layer.visible = layer.name in shown
        self.docks = []
        self.dock = self.open(dock)

    def open(self, name):
        """Return a dock, once it is at rest."""
        _, dock = self.viewer.window.add_plugin_dock_widget("napari-threshold", name)
        self.docks.append(dock)
        self.settle()
        return dock

    def settle(self):
        """Let the docks finish their work, and the window redraw."""
        quiet = 0
        while quiet < 20:
            QApplication.processEvents()
            time.sleep(0.01)
            quiet += 1
            if any(dock.busy for dock in self.docks):
                quiet = 0

    def click(self, key):
        """Press a button."""
        self.dock.fields[key].widget.native.click()
        self.settle()

    def choose(self, key, text, dock=None):
        """Choose the entry of a list that holds this text."""
        box = (dock or self.dock).fields[key].widget.native
        texts = [box.itemText(index) for index in range(box.count())]
        places = [index for index, each in enumerate(texts) if text in each]
        if not places:
            raise ValueError(f"There is no {text!r} among {texts}.")
        box.setCurrentIndex(places[0])
        self.settle()

    def auto(self, kind):
        """Press Auto for one kind."""
        self.choose("find", kind)
        self.click("auto")

    def start(self, assay, **channels):
        """Start a ready assay."""
        self.click("ready")
        self.choose("ready.assay", assay)
        for role, channel in channels.items():
            self.choose(f"ready.role.{role}", channel)
        self.click("ready.start")

    def results(self):
        """Press Results, and return its dock."""
        self.click("results")
        return self.open("Results")

    def shoot(self, name, zoom=1):
        """Save the window, and close it."""
        self.viewer.reset_view()
        camera_of(self.viewer).zoom *= zoom
        self.settle()
        pixels = self.viewer.screenshot(canvas_only=False, flash=False)
        Image.fromarray(pixels[..., :3]).save(IMAGES / f"{name}.png", optimize=True)
        self.viewer.close()


def single_images():
    """Shoot the pages that need one channel."""
    desk = Desk("Threshold", "assay", shown=["DAPI"])
    desk.viewer.layers["DAPI"].colormap = "gray"
    desk.auto("nuclei")
    desk.click("compare")
    desk.dock.comparison.grab().save(str(IMAGES / "compare.png"))
    desk.dock.comparison.close()
    desk.shoot("dock")

    desk = Desk("Threshold", "cells")
    desk.choose("classes", "3")
    desk.shoot("classes")

    desk = Desk("Threshold", "filaments")
    desk.auto("filaments")
    desk.results()
    desk.shoot("neurites")

    desk = Desk("Threshold", "label_free")
    desk.auto("unstained cells")
    desk.shoot("confluence")


def assays():
    """Shoot the ready assays."""
    desk = Desk("Threshold", "assay")
    desk.start("Foci per nucleus", nuclei="DAPI", foci="H2AX")
    results = desk.results()
    desk.choose("structure", "nuclei", results)
    desk.choose("column", "Number of foci", results)
    desk.shoot("foci", zoom=2)

    desk = Desk("Threshold", "assay", shown=["NFkB"])
    desk.start("Nuclear translocation", nuclei="DAPI", protein="NFkB")
    results = desk.results()
    desk.choose("structure", "cells", results)
    desk.choose("column", "Nuclear ratio, NFkB", results)
    desk.shoot("translocation", zoom=1.6)

    desk = Desk("Threshold", "assay", shown=["DAPI", "Ki67"])
    desk.start("Percent positive", nuclei="DAPI", marker="Ki67")
    desk.results()
    desk.shoot("positive", zoom=1.6)

    desk = Desk("Threshold", "area")
    desk.start("Stained area")
    desk.shoot("stained-area")


def plate():
    """Shoot the report and the review of a plate in the current folder. One well is blurred."""
    written = write_plate(Path(), "harmony", size=160)
    for path in written.images.rglob("r02c03*"):
        tifffile.imwrite(path, ndimage.gaussian_filter(tifffile.imread(path), 3))
    gate = {"structure": "nuclei", "measure": "mean_intensity_ch2"}
    assay = nt.Assay({"nuclei": {"channel": "ch1"}}, {"positive": gate})
    nt.batch(written.images, "results", assay, pattern="auto", plate_map=written.plate_map)

    browser = [shutil.which("chromium"), "--headless", "--no-sandbox", "--window-size=1366,900"]
    report = Path("results/report.html").resolve().as_uri()
    subprocess.run([*browser, f"--screenshot={IMAGES / 'report.png'}", report], check=True)

    desk = Desk("Batch")
    desk.dock.fields["inputs"].widget.line_edit.value = str(written.images)
    desk.dock.fields["out"].widget.line_edit.value = "results"
    desk.settle()
    desk.click("next")
    desk.shoot("batch")


if __name__ == "__main__":
    single_images()
    assays()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        plate()
