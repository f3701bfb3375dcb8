"""The Threshold dock at 1366×768: nothing moves, nothing is clipped, and the keys work."""

import threading

import numpy as np
import pytest
from magicgui.widgets import Container
from qtpy.QtCore import QPoint, QPointF, QRect, Qt
from qtpy.QtGui import QWheelEvent
from qtpy.QtWidgets import QApplication, QCheckBox, QLabel, QPushButton

import napari_threshold as nt
from napari_threshold.gui.forms.eliding import look_of
from napari_threshold.gui.model.jobs import finding
from napari_threshold.recipe.assay.ready import READY_ASSAYS

LEFT = Qt.MouseButton.LeftButton
CONTROL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def image(nuclei):
    return nuclei[:128, :128]


@pytest.fixture
def troubled(image):
    """An image that is padded and saturated."""
    image = np.minimum(image, 1500)
    image[:20] = 0
    return image


def place_of(widget, within):
    return QRect(widget.mapTo(within, QPoint()), widget.size())


def places(user):
    user.lay_out()
    dock = user.dock
    widgets = {key: field.widget.native for key, field in dock.fields.items()}
    widgets |= {key: fold.header for key, fold in dock.folds.items()}
    widgets |= {"plot": dock.plot, "more": dock.more, "notices": dock.notices}
    shown = {key: widget for key, widget in widgets.items() if widget.isVisible()}
    return {key: place_of(widget, user.frame) for key, widget in shown.items()}


def lines_of(user):
    return [line for line in user.dock.notices.lines if line.isVisible()]


def test_no_control_moves_as_results_notes_and_progress_come_and_go(
    user, image, troubled, qtbot, monkeypatch
):
    layer = user.add(image)
    assert isinstance(user.dock, Container)
    before = places(user)

    def assert_nothing_moved():
        now = places(user)
        assert {key: now[key] for key in before} == before

    layer.data = troubled
    user.wait()
    assert len(lines_of(user)) >= 2
    assert_nothing_moved()
    user.dock.session.complain("A long problem. " * 40)
    assert_nothing_moved()
    user.type("thresholds", "99999")
    assert_nothing_moved()
    user.click("back")
    user.choose("method", "Median minimum error")
    assert_nothing_moved()

    gate = threading.Event()
    user.dock.session.start_job(gate.wait, lambda _: None)
    try:
        qtbot.waitUntil(user.dock.progress.isVisible, timeout=120_000)
        assert_nothing_moved()
    finally:
        gate.set()
    user.wait()

    recipes = [nt.Recipe(kind="nuclei"), nt.Recipe(kind="area")]
    monkeypatch.setattr(finding, "suggestions_for", lambda images, request: recipes)
    user.click("auto")
    assert user.dock.pictures_panel.isVisible()
    assert_nothing_moved()
    user.click("suggestions_done")
    assert not user.dock.pictures_panel.isVisible()
    user.click("ready")
    assert user.dock.question_panel.isVisible()
    assert_nothing_moved()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_nothing_is_clipped_and_the_notes_are_in_sight(user, troubled, theme):
    user.viewer.theme = theme
    user.add(troubled.copy(), name="another channel " * 9)
    user.add(troubled, scale=(0.5, 0.5), units=("um", "um"))
    user.choose("classes", "3 classes")
    dock = user.dock
    assert (user.frame.window().height(), dock.native.width()) == (768, 360)
    viewport = dock.scroller.viewport()
    assert viewport.rect().contains(place_of(dock.notices, viewport))
    assert " ".join(dock.figures.lines()) == dock.figures.text()
    assert lines_of(user)
    for line in lines_of(user):
        assert line.opener.words.lines() == [line.opener.words.text()]

    user.unfold()
    assert dock.scroller.widget().width() <= viewport.width()
    for kind in QPushButton, QCheckBox, QLabel:
        for widget in dock.native.findChildren(kind):
            if widget.isVisible() and widget.text():
                assert widget.width() >= widget.minimumSizeHint().width(), widget.text()
                assert place_of(widget, dock.native).right() < dock.native.width()


def test_a_note_opens_to_its_cause_and_its_button_mends_it(user, troubled, qtbot):
    user.add(troubled)
    (line,) = (line for line in lines_of(user) if line.notices[0].key == "note.padding")
    qtbot.mouseClick(line.opener, LEFT)
    details = user.dock.notices.details
    assert "exactly zero" in details.findChild(QLabel).text()
    assert details.screen().geometry().contains(details.geometry())
    qtbot.mouseClick(details.findChild(QPushButton), LEFT)
    user.wait()
    assert user.dock.session.recipe.region.ignore_zeros
    assert user.dock.notices.details is None

    (line,) = (line for line in lines_of(user) if line.notices[0].key == "note.saturated")
    qtbot.mouseClick(line.button, LEFT)
    assert user.dock.session.recipe.region.ignore_saturated


def test_notes_without_room_are_counted_and_open_together(user, troubled, qtbot):
    user.add(troubled)
    user.dock.session.complain("<b>No</b>")
    problem, rest = lines_of(user)
    assert problem.opener.words.lines() == ["<b>No</b>"]
    assert "&lt;b&gt;No" in problem.opener.toolTip()
    assert rest.opener.words.text().startswith(f"▸ {len(rest.notices)} more")
    qtbot.mouseClick(rest.opener, LEFT)
    assert len(user.dock.notices.details.findChildren(QLabel)) == len(rest.notices) >= 2
    user.dock.notices.details.close()


def test_a_refusal_and_the_count_are_seen_from_far_below(user, image):
    user.add(image)
    user.unfold()
    user.dock.go_to("objects.min_size")
    assert user.dock.echo.line.text() == user.dock.figures.text()
    user.type("objects.min_size", "1,000")
    assert user.dock.echo.banner.isVisible()
    assert "1000" in user.dock.echo.complaint.text()
    user.dock.scroller.verticalScrollBar().setValue(0)
    assert not user.dock.echo.banner.isVisible()
    assert user.dock.echo.line.text() == ""


def test_a_slide_shows_its_size_and_is_one_change(user, image, qtbot, monkeypatch):
    user.add(image)
    circles = []
    monkeypatch.setattr(user.dock.session.previewer, "show_size", circles.append)
    entry = user.widget("prepare.background")
    bar = user.dock.fields["prepare.background.slider"].bar
    y = bar.height() // 2
    qtbot.mousePress(bar, LEFT, pos=QPoint(8, y))
    for x in 30, 40, 50:
        qtbot.mouseMove(bar, QPoint(x, y))
        assert circles[-1] == pytest.approx(2 * float(entry.text()))
    radius = float(entry.text())
    assert user.dock.session.recipe == nt.Recipe()
    qtbot.mouseRelease(bar, LEFT, pos=QPoint(50, y))
    user.wait()
    assert user.dock.session.recipe.prepare.background == radius == float(entry.text())
    user.click("undo")
    assert (user.dock.session.recipe, entry.text()) == (nt.Recipe(), "")

    user.dock.folds["prepare"].header.setChecked(False)
    qtbot.waitUntil(lambda: circles[-1] is None)
    qtbot.keyClicks(user.widget("prepare.spots"), "12")
    assert circles[-1] == 12


def test_scrolling_past_a_list_or_a_slider_changes_nothing(user, image):
    user.add(image)
    user.unfold()
    slider = user.dock.fields["prepare.background.slider"].bar
    for widget, turn in (user.widget("method"), -120), (slider, 120):
        at = QPointF(5, 5)
        none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        phase = Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, at, QPoint(), QPoint(0, turn), *none, phase, False)
        QApplication.sendEvent(widget, event)
    assert user.dock.session.recipe == nt.Recipe()


def test_the_keys_undo_settings_in_the_dock_and_painting_on_the_picture(user, image, qtbot):
    user.add(image)
    labels = user.viewer.add_labels(np.zeros(image.shape, np.uint8))
    labels.paint((9, 9), 1)
    user.wait()
    user.type("thresholds", "300")
    typed = user.dock.session.recipe
    for key in "thresholds", "method", "compare":
        qtbot.keyClick(user.widget(key), Qt.Key.Key_Z, CONTROL)
        assert user.dock.session.recipe == nt.Recipe()
        qtbot.keyClick(user.widget(key), Qt.Key.Key_Z, CONTROL | SHIFT)
        assert user.dock.session.recipe == typed
        user.wait()
    assert labels.data.any()

    qtbot.keyClicks(user.widget("thresholds"), "7")
    qtbot.keyClick(user.widget("thresholds"), Qt.Key.Key_Z, CONTROL)
    assert (user.widget("thresholds").text(), user.dock.session.recipe) == ("300", typed)

    user.viewer.layers.selection.active = labels
    qtbot.keyClick(user.frame.window(), Qt.Key.Key_Z, CONTROL)
    assert not labels.data.any()
    assert user.dock.session.recipe == typed


def test_a_gate_moves_no_control_from_find_to_the_threshold(user, image):
    user.add(image[::-1], name="marker")
    user.add(image)
    user.choose("find", "nuclei")
    user.click("auto")
    user.widget("add_gate")
    before = places(user)
    user.click("add_gate")
    user.click("gate.add")
    now = places(user)
    for key in "plot", "method", "classes", "thresholds":
        assert now[key].y() - now["layer"].y() == before[key].y() - before["layer"].y()
        assert now[key].width() == before[key].width()
    assert user.dock.fields["tabs"].bar.tabText(0) == "nuclei"


def test_a_list_keeps_the_end_of_a_long_name(user, image):
    name = "AS_09125_050116030001_D03f00d0.tif"
    user.add(image, name=name)
    user.lay_out()
    box = user.widget("layer")
    shown = look_of(box).currentText
    assert "…" in shown
    assert shown.endswith("d0.tif")
    assert name in box.toolTip()


def test_the_list_of_assays_stays_in_place_under_any_description(user, image):
    user.add(image)
    user.click("ready")
    top = places(user)["ready.assay"].y()
    for assay in READY_ASSAYS.values():
        user.choose("ready.assay", assay.title)
        assert places(user)["ready.assay"].y() == top
        assert " ".join(user.dock.asking.lines()) == assay.description
