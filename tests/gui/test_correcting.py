"""The correction tools on napari's layers, and with real mouse events on its canvas."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
from napari.components import ViewerModel
from qtpy.QtCore import QEvent, QPointF, Qt
from qtpy.QtGui import QMouseEvent
from qtpy.QtWidgets import QApplication

import napari_threshold as nt
from napari_threshold.gui.docks.correction_bar import CorrectionBar
from napari_threshold.gui.docks.drawn_line import DrawnLine
from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.gui.layers.editing import LayerEditor
from napari_threshold.gui.layers.foreign import snapshot_of_labels
from napari_threshold.gui.layers.reading import capture
from napari_threshold.gui.layers.result_sets import ForeignLayer, StructureLayer
from napari_threshold.gui.layers.results import labels_layers
from napari_threshold.gui.model.assay_draft import AssayDraft, Tab
from napari_threshold.gui.model.editor import Draft
from napari_threshold.gui.model.results.corrector import Corrector, Tool
from napari_threshold.gui.model.results.result_set import ResultSet
from napari_threshold.gui.model.runners import ImmediateRunner
from napari_threshold.gui.model.snapshot import Snapshot
from napari_threshold.recipe.assay.gate import Gate

NAME = "nuclei"
LEFT, MIDDLE, RIGHT, DIM = (20, 20), (20, 50), (20, 80), (50, 50)


def field():
    y, x = np.indices((70, 100))
    pixels = np.full(y.shape, 10, np.uint8)
    for (row, column), value in (LEFT, 200), (MIDDLE, 200), (RIGHT, 200), (DIM, 60):
        pixels[np.hypot(y - row, x - column) <= 9] = value
    return pixels


class Result:
    """The labels of an image in a viewer, whose tables follow at once."""

    def __init__(self, viewer, pixels, axes="YX", others=(), runner=None, **place):
        self.viewer = viewer
        self.image = viewer.add_image(pixels, rgb=False, **place)
        source = capture(self.image, axes, None)
        recipe = nt.Recipe(method="manual", params={"values": [100]})
        tabs = (Tab(name=NAME, draft=Draft(recipe)), *others)
        outcome = Snapshot(source, AssayDraft(tabs)).outcome()
        self.layers = {
            name: viewer.add_layer(each) for name, each in labels_layers(outcome).items()
        }
        self.layer = self.layers[NAME]
        own = {name: StructureLayer(layer, source) for name, layer in self.layers.items()}
        self.set = ResultSet(outcome, own, runner or ImmediateRunner())
        self.editor = LayerEditor(viewer, self.layer, axes)
        self.corrector = Corrector(self.set, NAME, self.editor)

    @property
    def table(self):
        return self.set.outcome.results[NAME].table

    @property
    def numbers(self):
        return self.table.label.tolist()

    def use(self, tool, *places):
        self.corrector.pick(tool)
        for place in places:
            self.corrector.click(self.editor.point_at(self.image.data_to_world(place)))
        return self.corrector.hint


def test_each_tool_reaches_the_table_and_is_one_step_of_naparis_undo():
    result = Result(ViewerModel(), field())
    found = result.layer.data.copy()
    assert result.use(Tool.DELETE, RIGHT) == "Deleted object 3."
    assert result.use(Tool.ADD, DIM) == "Added object 4."
    assert result.use(Tool.MERGE, LEFT, MIDDLE).startswith("Far apart")
    result.corrector.pick(Tool.SPLIT)
    result.corrector.cut(np.array([(0, 0, 35, 53.0), (0, 0, 65, 53.0)]), 0)
    assert result.numbers == [1, 4, 5]
    assert result.layer.features.corrected.tolist() == [False, True, False, False, True, True]
    assert result.table.area.tolist() == nt.measure(result.layer.data, field()).area.tolist()

    for _ in range(4):
        result.layer.undo()
        assert result.set.take_edits()
    np.testing.assert_array_equal(result.layer.data, found)
    assert result.set.snapshot.corrections == {}
    result.corrector.undo()
    assert "nothing to undo" in result.corrector.hint
    result.corrector.redo()
    assert result.numbers == [1, 2]


def test_edits_that_are_made_while_the_table_follows_are_kept():
    class Waiting(ImmediateRunner):
        def start(self, *job):
            self.finish = partial(super().start, *job)

    runner = Waiting()
    result = Result(ViewerModel(), field(), runner=runner)
    result.use(Tool.DELETE, LEFT)
    assert not result.set.take_edits()
    result.layer.data[result.layer.data == 2] = 0
    runner.finish()
    runner.finish()
    assert result.numbers == np.unique(result.layer.data)[1:].tolist() == [3]

    result.use(Tool.DELETE, RIGHT)
    result.layer.undo()
    runner.finish()
    runner.finish()
    assert result.numbers == np.unique(result.layer.data)[1:].tolist() == [3]


def test_the_number_of_an_object_that_was_added_and_deleted_is_not_used_again():
    result = Result(ViewerModel(), field())
    result.use(Tool.ADD, DIM)
    result.use(Tool.DELETE, DIM)
    result.use(Tool.ADD, DIM)
    assert result.numbers == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("tool", "place", "words"),
    [
        (Tool.DELETE, (60, 5), "no object"),
        (Tool.DELETE, (-50, 20), "outside the image"),
        (Tool.ADD, (60, 5), "Nothing stands out"),
        (Tool.ADD, LEFT, "an object already"),
        (Tool.SPLIT, LEFT, "drag a line"),
    ],
)
def test_a_click_that_does_nothing_says_why(tool, place, words):
    result = Result(ViewerModel(), field())
    assert words in result.use(tool, place)
    assert result.set.snapshot.corrections == {}


@pytest.mark.parametrize("axes", ["TYX", "TCYX", "CTYX"])
def test_only_the_time_point_that_is_shown_is_corrected(axes):
    pixels = np.broadcast_to(field(), (*[2] * (len(axes) - 2), 70, 100)).copy()
    result = Result(ViewerModel(), pixels, axes)
    first = (0,) * (len(axes) - 2)
    second = (1,) * (len(axes) - 2)
    result.use(Tool.DELETE, (*second, *LEFT))
    assert result.numbers == [1, 2, 3, 5, 6]
    assert "Now click" in result.use(Tool.MERGE, (*first, *LEFT), (*second, *MIDDLE))
    assert result.numbers == [1, 2, 3, 5, 6]


def test_the_3d_view_and_chunked_labels_say_why_they_cannot_be_corrected():
    stack = Result(ViewerModel(), np.stack([field()] * 3), "ZYX")
    stack.viewer.dims.ndisplay = 3
    assert "2-D view" in stack.use(Tool.DELETE, (1, *LEFT))
    chunked = Result(ViewerModel(), da.from_array(field(), chunks=50))
    assert "chunks" in chunked.use(Tool.DELETE, LEFT)
    assert stack.numbers == chunked.numbers == [1, 2, 3]


def test_the_layer_of_a_dependent_structure_follows_and_returns():
    assay = nt.Assay(structures={NAME: {}, "rim": {"around": NAME, "reach": 3}})
    result = Result(ViewerModel(), field(), others=AssayDraft.of(assay, assay).tabs[1:])
    rim = result.layers["rim"]
    before = rim.data.copy()
    result.use(Tool.DELETE, MIDDLE)
    np.testing.assert_array_equal(rim.data, np.where(before == 2, 0, before))
    result.corrector.undo()
    np.testing.assert_array_equal(rim.data, before)
    assert result.set.snapshot.corrections == {}


@pytest.mark.parametrize(("highest", "words"), [(9, "Added object 10"), (255, "above 255")])
def test_a_dark_object_is_added_to_another_tools_labels_if_their_type_allows(highest, words):
    viewer = ViewerModel()
    viewer.add_image(255 - field())
    labels = (field() > 100).astype(np.uint8)
    labels[:, 35:] *= highest
    layer = viewer.add_labels(labels)
    snapshot = snapshot_of_labels(viewer, layer)
    name = snapshot.tab.name
    own = {name: ForeignLayer(layer, snapshot.source)}
    result_set = ResultSet(snapshot.outcome(), own, ImmediateRunner())
    corrector = Corrector(result_set, name, LayerEditor(viewer, layer, "YX"))
    corrector.pick(Tool.ADD)
    corrector.click((0, 0, *DIM))
    assert words in corrector.hint
    assert result_set.outcome.results[name].table.label.tolist() == [*np.unique(layer.data)[1:]]


class Hand:
    """Works the bar and the canvas of a window, over a turned and stretched stack."""

    def __init__(self, window, qtbot):
        self.qtbot = qtbot
        self.viewer = window
        place = {"scale": (2, 0.5, 0.7), "translate": (4, 30, -20), "rotate": 25}
        self.result = Result(window, np.stack([field()] * 3), "ZYX", **place)
        window.layers.selection.active = self.result.image
        window.dims.set_point(0, 6)
        self.bar = CorrectionBar(window)
        window.window.add_dock_widget(self.bar, area="bottom")
        self.bar.work_on(self.result.set, NAME)
        qtbot.waitUntil(self.bar.native.isVisible)
        self.canvas = window.window._qt_viewer.canvas.native
        window.reset_view()

    def press(self, caption):
        self.qtbot.mouseClick(self.bar.buttons[caption].native, Qt.MouseButton.LeftButton)

    def send(self, kind, place):
        camera = camera_of(self.viewer)
        world = np.array(self.result.image.data_to_world((1, *place)))
        y, x = (world[1:] - camera.center[1:]) * camera.zoom
        point = QPointF(x + self.canvas.width() / 2, y + self.canvas.height() / 2)
        button = held = Qt.MouseButton.LeftButton
        if kind == QEvent.Type.MouseMove:
            button = Qt.MouseButton.NoButton
        if kind == QEvent.Type.MouseButtonRelease:
            held = Qt.MouseButton.NoButton
        event = QMouseEvent(kind, point, point, button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self.canvas, event)
        self.qtbot.wait(20)  # napari and vispy drop moves that come in quick succession

    def drag(self, *places, release=True):
        self.send(QEvent.Type.MouseButtonPress, places[0])
        for place in places[1:]:
            self.send(QEvent.Type.MouseMove, place)
        if release:
            self.send(QEvent.Type.MouseButtonRelease, places[-1])


@pytest.fixture
def hand(window, qtbot):
    hand = Hand(window, qtbot)
    yield hand
    hand.bar.work_on(None)
    window.window.remove_dock_widget(hand.bar.native)
    window.layers.clear()


def test_a_click_on_the_canvas_acts_and_a_drag_pans(hand):
    hand.press("Delete")
    centre = camera_of(hand.viewer).center
    hand.drag(LEFT, (22, 25), (25, 30))
    assert camera_of(hand.viewer).center != centre
    assert hand.result.numbers == [1, 2, 3]
    hand.drag(MIDDLE)
    assert hand.result.numbers == [1, 3]
    assert hand.bar.hint.text() == "Deleted object 2."
    hand.press("Undo")
    assert hand.result.numbers == [1, 2, 3]
    assert hand.bar.native.minimumSizeHint().width() <= 420


def test_a_drag_with_split_draws_a_line_and_cuts_every_plane(hand):
    hand.press("Split")
    camera = camera_of(hand.viewer)
    centre = camera.center
    hand.drag((5, 53), (15, 53), (25, 53), (35, 53), release=False)
    assert hand.canvas.findChild(DrawnLine).isVisible()
    hand.send(QEvent.Type.MouseButtonRelease, (35, 53))
    assert hand.result.layer.data[:, 20, [45, 57]].tolist() == [[2, 4]] * 3
    assert camera.center == centre
    assert camera.mouse_pan
    assert not any(line.isVisible() for line in hand.canvas.findChildren(DrawnLine))


def test_escape_or_naparis_brush_puts_the_tool_down(hand, qtbot):
    hand.press("Delete")
    hand.canvas.window().activateWindow()
    qtbot.waitUntil(hand.canvas.isActiveWindow)
    qtbot.keyClick(hand.canvas, Qt.Key.Key_Escape)
    assert not hand.bar.takes_clicks
    hand.drag(MIDDLE)
    assert hand.result.numbers == [1, 2, 3]

    hand.viewer.layers.selection.active = hand.result.layer
    hand.result.layer.mode = "pick"
    hand.press("Delete")
    assert hand.result.layer.mode == "pan_zoom"
    hand.result.layer.mode = "pick"
    hand.drag(LEFT)
    assert not hand.bar.buttons["Delete"].native.isChecked()
    assert hand.result.numbers == [1, 2, 3]


def test_undo_and_redo_take_gates_and_corrections_in_order():
    result = Result(ViewerModel(), field())

    def state():
        return result.numbers, list(result.set.outcome.snapshot.structures.gates)

    gate = Gate.of({"structure": NAME, "measure": "centroid_x", "method": "otsu"})
    changes = [
        partial(result.set.with_gates, {"first": gate}),
        partial(result.use, Tool.DELETE, LEFT),
        partial(result.set.with_gates, {"second": gate}),
        partial(result.set.with_gates, {"third": gate}),
        partial(result.use, Tool.ADD, DIM),
    ]
    states = [state()]
    for change in changes:
        change()
        states.append(state())
    for expected in reversed(states[:-1]):
        result.corrector.undo()
        assert state() == expected
    result.corrector.undo()
    assert "nothing to undo" in result.corrector.hint
    for expected in states[1:]:
        result.corrector.redo()
        assert state() == expected

    result.layer.undo()  # napari's own
    result.corrector.undo()
    assert state() == states[-3]


def test_the_tools_point_out_what_they_choose_and_make():
    result = Result(ViewerModel(), field())
    pointed = []
    result.corrector = Corrector(result.set, NAME, result.editor, lambda *at: pointed.append(at))
    result.use(Tool.MERGE, MIDDLE, RIGHT)
    result.use(Tool.ADD, DIM)
    assert pointed == [(0, [2]), (0, [4])]


def test_a_parent_lets_its_children_show():
    inside = Tab(name="foci", inside=NAME)
    layers = Result(ViewerModel(), field(), others=[inside]).layers
    alone = Result(ViewerModel(), field()).layer
    assert layers[NAME].opacity < alone.opacity < layers["foci"].opacity
