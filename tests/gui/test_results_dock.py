"""The Results dock in a real window, worked with the mouse."""

import numpy as np
import pytest
from gui.results_user import SIDES, squares
from qtpy.QtCore import QPoint, QPointF, Qt
from qtpy.QtWidgets import QApplication, QOpenGLWidget

import napari_threshold as nt
from napari_threshold.gui.docks.fitting import picture_fits
from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.gui.layers.results import segment_layer

LEFT = Qt.MouseButton.LeftButton


class Hands:
    def __init__(self, viewer, qtbot):
        self.viewer = viewer
        self.qtbot = qtbot
        data, labels = squares()
        self.image = viewer.add_image(data, name="DAPI")
        self.layer = viewer.add_labels(labels, name="theirs")
        self.frame, self.dock = viewer.window.add_plugin_dock_widget("napari-threshold", "Results")
        self.wait()
        self.canvas = self.frame.parentWidget().centralWidget().findChild(QOpenGLWidget)

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dock.busy, timeout=120_000)
        QApplication.processEvents()

    def click(self, widget, position=None):
        self.qtbot.mouseClick(widget, LEFT, pos=position or widget.rect().center())
        self.wait()

    def on_picture(self, y, x):
        camera = camera_of(self.viewer)
        down, right = (np.array([y, x]) - camera.center[-2:]) * camera.zoom
        return self.canvas.rect().center() + QPoint(round(right), round(down))

    def sort_by(self, index):
        headings = self.dock.table.headings
        self.click(headings.viewport(), QPoint(headings.sectionViewportPosition(index) + 15, 10))

    @property
    def selected(self):
        rows = self.dock.table.selectionModel().selectedRows()
        return sorted(int(index.data()) for index in rows)


@pytest.fixture
def hands(window, qtbot):
    hands = Hands(window, qtbot)
    yield hands
    window.layers.clear()
    window.window.remove_dock_widget(hands.frame)


def test_it_opens_below_the_picture_and_leaves_the_threshold_dock_whole(user, qtbot):
    user.add(squares()[0])
    user.create("labels")
    height = user.frame.height()
    user.dock.session.desktop.open_results_dock()
    frame, dock = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Results")
    qtbot.waitUntil(lambda: not dock.busy, timeout=120_000)
    assert frame.parentWidget().dockWidgetArea(frame) == Qt.DockWidgetArea.BottomDockWidgetArea
    assert frame.geometry().right() < user.frame.geometry().left()
    assert user.frame.isVisible()
    assert user.frame.height() >= height
    assert dock.sentence.text() == "12 objects"


def test_clicks_select_across_the_picture_the_table_and_the_histogram(hands):
    dock = hands.dock
    hands.click(hands.canvas, hands.on_picture(5, 17))
    assert hands.selected == [2]
    assert dock.plot.highlighted_bar.isVisible()
    hands.sort_by(1)
    assert [int(dock.table.rows.index(row, 1).data()) for row in range(12)] == sorted(
        side**2 for side in SIDES
    )
    assert hands.selected == [2]

    hands.click(dock.table.viewport(), QPoint(10, 5))
    assert dock.picture.points.data.tolist() == [[3.5, 2.5]]
    bar = dock.plot.canvas.getViewBox().mapViewToScene(QPointF(36, 0.3))
    hands.click(dock.plot.canvas.viewport(), dock.plot.canvas.mapFromScene(bar))
    assert hands.selected == [5, 11]

    hands.qtbot.keyClick(dock.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = [line.split("\t")[:2] for line in QApplication.clipboard().text().splitlines()]
    assert copied == [["Label", "Area (px²)"], ["5", "36.0"], ["11", "36.0"]]
    assert np.array_equal(hands.layer.data, squares()[1])


def test_neither_a_pan_nor_a_tool_selects(hands):
    start = hands.on_picture(5, 17)
    hands.qtbot.mousePress(hands.canvas, LEFT, pos=start)
    hands.qtbot.mouseMove(hands.canvas, start + QPoint(20, 0))
    hands.qtbot.mouseRelease(hands.canvas, LEFT, pos=start + QPoint(20, 0))
    hands.layer.mode = "pick"
    hands.click(hands.canvas, hands.on_picture(5, 41))
    assert hands.selected == []


def test_nothing_moves_for_a_gate_a_problem_or_a_selection(hands):
    dock = hands.dock
    parts = [hands.frame, dock.table, dock.plot, dock.export, dock.corrections.native]
    parts += [field.widget.native for field in dock.fields.values()]

    def places():
        return [(part.mapToGlobal(QPoint()), part.size()) for part in parts if part.isVisible()]

    before = places()
    hands.click(dock.fields["gate.toggle"].widget.native)
    dock.browser.select_rows(np.arange(12))
    dock.fields["gate.name"].control.enter("?" * 200)
    hands.wait()
    assert dock.notices.lines[0].notices[0].is_problem
    assert places() == before


def test_a_mask_can_be_numbered_and_a_class_map_gives_its_classes(hands):
    hands.viewer.add_labels((squares()[1] > 4).astype(np.uint8))
    hands.wait()
    hands.click(hands.dock.notices.lines[0].button)
    assert hands.dock.sentence.text() == "8 objects"

    segment_layer(hands.image, nt.Recipe(classes=3), output="mask", viewer=hands.viewer)
    hands.wait()
    assert hands.dock.sentence.text().startswith("3 classes")


def test_new_data_is_measured_anew_and_hiding_leaves_nothing_behind(hands):
    hands.layer.data = np.where(hands.layer.data > 3, 0, hands.layer.data)
    hands.wait()
    assert hands.dock.sentence.text() == "3 objects"
    hands.click(hands.dock.table.viewport(), QPoint(10, 5))
    assert len(hands.viewer.layers) == 3
    callbacks = len(hands.viewer.mouse_drag_callbacks)

    hands.frame.hide()
    assert len(hands.viewer.layers) == 2
    assert len(hands.viewer.mouse_drag_callbacks) == callbacks - 1
    hands.frame.show()
    hands.wait()
    assert hands.dock.sentence.text() == "3 objects"


def test_a_click_on_the_counts_goes_to_that_frame(hands):
    _, labels = squares()
    frames = np.stack([labels, labels * (labels < 5), labels * (labels < 3)])
    hands.viewer.layers.clear()
    hands.viewer.add_labels(frames, axis_labels=("t", "y", "x"))
    hands.wait()
    tabs = hands.dock.fields["view"].bar
    hands.click(tabs, tabs.tabRect(1).center())
    counts = hands.dock.counts
    assert counts.curves[0].getData()[1].tolist() == [12, 4, 2]
    place = counts.canvas.getViewBox().mapViewToScene(QPointF(1.9, 3))
    hands.click(counts.canvas.viewport(), counts.canvas.mapFromScene(place))
    assert hands.viewer.dims.current_step[0] == 2
    assert counts.here.value() == 2


@pytest.mark.parametrize("name", ["Threshold", "Results"])
@pytest.mark.parametrize("closer", [1, 3])
def test_opening_a_dock_keeps_a_whole_picture_in_sight_and_a_close_look_close(
    window, qtbot, name, closer
):
    window.add_image(np.tile(squares()[0], (3, 1)))
    QApplication.processEvents()
    window.reset_view()
    camera_of(window).zoom *= closer
    frame, dock = window.window.add_plugin_dock_widget("napari-threshold", name)
    qtbot.waitUntil(lambda: not dock.busy, timeout=120_000)
    QApplication.processEvents()
    fits = picture_fits(window)
    window.layers.clear()
    window.window.remove_dock_widget(frame)
    assert fits == (closer == 1)
