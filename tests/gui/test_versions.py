"""Every dock and main action in a real window. `dev.py matrix` runs it on each napari and Qt."""

import numpy as np
import pandas as pd
import pyqtgraph as pg
import pytest
import tifffile
from napari.layers import Labels
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import QEvent, QPointF, Qt
from qtpy.QtGui import QMouseEvent
from qtpy.QtWidgets import QApplication, QFileDialog, QLineEdit
from skimage.draw import disk

import napari_threshold as nt
from napari_threshold.gui.layers.compat import camera_of, canvas_size_of, docks_of
from napari_threshold.gui.layers.result_sets import result_set_of

PLUGIN = "napari-threshold"
PREVIEW = "Threshold preview"
CENTRES = [(20, 20), (20, 64), (20, 108), (70, 20), (70, 64), (70, 108)]
MICRONS = {"scale": (0.5, 0.5), "units": ("µm", "µm")}


def discs(centres=CENTRES):
    image = np.random.default_rng(0).normal(100, 6, (96, 128))
    for index, centre in enumerate(centres):
        image[disk(centre, 9 + index % 3)] += 500
    return image.astype(np.uint16)


def drag(widget, points):
    """Press, move and release the left button. On Qt 5, `qtbot` sends no moves."""
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    events = [(QEvent.Type.MouseMove, points[0], none, none)]
    events.append((QEvent.Type.MouseButtonPress, points[0], left, left))
    events += [(QEvent.Type.MouseMove, point, none, left) for point in points[1:]]
    events.append((QEvent.Type.MouseButtonRelease, points[-1], left, none))
    for kind, point, button, held in events:
        on_screen = QPointF(widget.mapToGlobal(point.toPoint()))
        event = QMouseEvent(kind, point, on_screen, button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(widget, event)
        QApplication.processEvents()


class Desk:
    """A viewer with the plugin's docks."""

    def __init__(self, viewer, qtbot):
        self.viewer = viewer
        self.qtbot = qtbot
        self.threshold = self.open("Threshold")

    def open(self, name):
        frame, dock = self.viewer.window.add_plugin_dock_widget(PLUGIN, name)
        frame.show()
        self.wait()
        return dock

    def wait(self):
        for _ in range(2):  # one piece of work may start the next
            self.qtbot.wait(60)
            self.qtbot.waitUntil(self.is_idle, timeout=120_000)

    def is_idle(self):
        return not any(getattr(dock, "busy", False) for dock in docks_of(self.viewer))

    def add(self, data, **options):
        layer = self.viewer.add_image(data, **options)
        self.wait()
        return layer

    def press(self, key, dock=None):
        button = (dock or self.threshold).fields[key].widget.native
        assert button.isEnabled(), key
        button.click()
        self.wait()

    def type(self, key, text):
        line = self.threshold.fields[key].widget.native
        line.selectAll()
        self.qtbot.keyClicks(line, text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)
        self.wait()

    def results(self):
        """Press Results, and return its dock and the new layer."""
        self.press("results")
        return self.open("Results"), self.viewer.layers.selection.active

    def stroke(self, layer, *pixels):
        """Click on a layer's pixel, or drag over several."""
        camera = camera_of(self.viewer)
        middle = np.array(canvas_size_of(self.viewer)) / 2
        points = []
        for pixel in pixels:
            apart = np.subtract(layer.data_to_world(pixel)[-2:], camera.center[-2:])
            y, x = middle + apart * camera.zoom
            points.append(QPointF(x, y))
        drag(self.viewer.window._qt_viewer.canvas.native, points)
        self.wait()

    def count(self, layer):
        """Return the number of objects, which the layer and its table must agree on."""
        result_set = result_set_of(layer)
        self.qtbot.waitUntil(lambda: not result_set.busy, timeout=60_000)
        in_table = layer.features.dropna(subset="pixels")["label"].tolist()
        assert in_table == np.unique(layer.data)[1:].tolist()
        return len(in_table)

    @property
    def preview(self):
        return np.asarray(self.viewer.layers[PREVIEW].data) > 0


@pytest.fixture
def desk(window, qtbot):
    window.window.resize(1300, 768)
    yield Desk(window, qtbot)
    window.window.add_plugin_dock_widget(PLUGIN, "Threshold")
    window.layers.clear()  # while our dock guards against napari's crash on removing a layer
    window.dims.ndisplay = 2
    window.window.remove_dock_widget("all")


def test_preview_drag_auto_and_undo(desk, monkeypatch):
    monkeypatch.setitem(pg.CONFIG_OPTIONS, "mouseRateLimit", 0)  # or it drops quick moves
    image = discs()
    desk.add(image)
    otsu = nt.threshold(image)
    assert_array_equal(desk.preview, image > otsu)

    canvas = desk.threshold.plot.canvas
    canvas.grab()  # lays the plot out
    in_scene = [canvas.getViewBox().mapViewToScene(QPointF(x, 0.5)) for x in (otsu, 400, 500, 600)]
    drag(canvas.viewport(), [QPointF(canvas.mapFromScene(point)) for point in in_scene])
    desk.wait()
    (dragged,) = desk.threshold.session.recipe.params["values"]
    assert dragged == pytest.approx(600, abs=5)
    assert_array_equal(desk.preview, image > dragged)

    desk.press("auto")
    recipe = desk.threshold.session.recipe
    assert recipe.kind is not None
    desk.press("create_labels")
    assert_array_equal(desk.viewer.layers[-1].data, nt.segment(image, recipe).labels)
    desk.press("undo")
    assert desk.threshold.session.recipe.method == "manual"


def test_compare(desk):
    desk.add(discs())
    desk.press("compare")
    window = desk.threshold.comparison
    assert window.isVisible()
    assert not window.grab().isNull()
    wanted = desk.threshold.session.comparison.cards[3].method
    place = window.list.visualItemRect(window.list.item(3)).center()
    drag(window.list.viewport(), [QPointF(place)])
    desk.wait()
    assert desk.threshold.session.recipe.method == wanted != "otsu"
    window.reject()


def test_results_corrections_and_undo(desk):
    desk.add(discs(), **MICRONS)
    results, labels = desk.results()
    desk.viewer.reset_view()
    assert results.table.model().rowCount() == 6
    desk.stroke(labels, CENTRES[4])
    (row,) = results.table.selectionModel().selectedRows()
    assert row.row() == 4

    tools = results.corrections.buttons
    tools["Delete"].native.click()
    desk.stroke(labels, CENTRES[0])
    assert desk.count(labels) == results.table.model().rowCount() == 5
    tools["Add"].native.click()
    desk.stroke(labels, CENTRES[0])
    assert desk.count(labels) == 6
    tools["Split"].native.click()
    desk.stroke(labels, (5, 64), (14, 64), (25, 64), (36, 64))
    assert desk.count(labels) == 7
    tools["Merge"].native.click()
    desk.stroke(labels, (20, 59))
    desk.stroke(labels, (20, 69))
    assert desk.count(labels) == 6
    tools["Undo"].native.click()
    desk.wait()
    assert desk.count(labels) == 7

    results.corrections.put_down()
    labels.fill(CENTRES[5], 0)
    desk.wait()
    assert desk.count(labels) == 6
    labels.undo()
    desk.wait()
    assert desk.count(labels) == 7


def test_save_and_reopen(desk, tmp_path, monkeypatch):
    folder = tmp_path / "results"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(folder), ""))
    desk.add(discs(), translate=(3, 7), **MICRONS)
    results, labels = desk.results()
    labels.fill(CENTRES[0], 0)
    desk.wait()
    desk.press("save", results)
    assert len(pd.read_csv(folder / "objects.csv")) == 5

    desk.viewer.layers.clear()
    opened = desk.viewer.open(folder, plugin=PLUGIN)
    desk.wait()
    (reopened,) = [layer for layer in opened if isinstance(layer, Labels)]
    assert_array_equal(reopened.data, labels.data)
    for layer in opened:
        assert_allclose(layer.data_to_world((10, 10)), (8, 12))
    reopened.fill(CENTRES[1], 0)
    desk.wait()
    assert desk.count(reopened) == 4


def test_a_typed_pixel_size_takes_the_labels_along(desk):
    image = desk.add(discs())
    desk.press("create_labels")
    labels = desk.viewer.layers[-1]
    desk.type("pixel_size", "0.25")
    for layer in image, labels, desk.viewer.layers[PREVIEW]:
        assert_allclose(layer.data_to_world((8, 8)), (2, 2))
        assert str(layer.units[-1]) == "micrometer"
    desk.press("create_labels")
    table = desk.viewer.layers[-1].features[1:]
    assert_allclose(table["area"], table["pixels"] / 16)


def test_the_preview_is_of_the_plane_in_sight_whatever_the_units(desk):
    """Only newer versions of napari convert the layers to one unit."""
    stack = np.stack([discs([centre]) for centre in CENTRES])
    desk.add(np.zeros_like(stack), scale=(1, 1, 1), units=["µm"] * 3)
    layer = desk.add(stack, scale=(1000,) * 3, units=["nm"] * 3, axis_labels=tuple("tyx"))
    dims = desk.viewer.dims
    for share in 0.2, 0.8:
        dims.set_point(0, share * dims.range[0].stop)
        desk.wait()
        shown = layer._slice.image.raw
        assert_array_equal(desk.viewer.layers[PREVIEW]._slice.image.raw > 0, shown > 300)


def test_a_stack_in_3d(desk):
    stack = np.stack([discs()] * 4)
    desk.add(stack, axis_labels=tuple("zyx"))
    desk.viewer.dims.ndisplay = 3
    desk.wait()
    results, labels = desk.results()
    results.table.selectRow(2)
    desk.wait()
    assert desk.count(labels) == 6
    assert desk.viewer.screenshot(flash=False).any()


def test_a_batch(desk, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", discs())
    desk.viewer.open(tmp_path / "a.tif", plugin=PLUGIN)
    batch = desk.open("Batch")
    for key, path in ("inputs", tmp_path / "a.tif"), ("out", tmp_path / "out"):
        (line,) = batch.fields[key].widget.native.findChildren(QLineEdit)
        desk.qtbot.keyClicks(line, str(path))
        desk.qtbot.keyClick(line, Qt.Key.Key_Return)
    desk.press("run", batch)
    assert pd.read_csv(tmp_path / "out/summary.csv")["count"].tolist() == [6]


def test_themes_and_closing(desk):
    image = desk.add(discs())
    results, labels = desk.results()
    results.table.selectRow(1)
    desk.open("Batch")
    for theme, is_light in ("light", True), ("dark", False):
        desk.viewer.theme = theme
        for dock in desk.threshold, results:
            assert (dock.plot.canvas.backgroundBrush().color().lightness() > 128) == is_light
            assert not dock.native.grab().isNull()

    desk.viewer.window.remove_dock_widget("all")
    desk.wait()
    assert list(desk.viewer.layers) == [image, labels]
    labels.fill(CENTRES[0], 0)
    desk.wait()
    assert desk.count(labels) == 5
