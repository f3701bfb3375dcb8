"""The Batch dock's real widgets."""

import pandas as pd
import pytest
from gui.batch_user import PATTERN, WELLS, write_plate
from qtpy.QtCore import QPoint, Qt
from qtpy.QtGui import QTextDocumentFragment
from qtpy.QtWidgets import QLineEdit

from napari_threshold.gui.docks.desktop import QtDesktop
from napari_threshold.gui.model.batch.viewing import STAY


class Desk:
    def __init__(self, user):
        self.user = user
        self.qtbot = user.qtbot
        self.layers = user.viewer.layers
        user.menu("batch")
        _, self.dock = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dock.busy, timeout=120_000)
        self.user.wait()

    def widget(self, key):
        widget = self.dock.fields[key].widget.native
        assert widget.isVisible() and widget.isEnabled(), key
        return widget

    def type(self, key, text):
        line = self.widget(key)
        line = line.findChild(QLineEdit) or line
        line.selectAll()
        line.insert(str(text))
        self.wait()

    def click(self, key):
        self.widget(key).click()
        self.wait()

    def click_row(self, place):
        table = self.dock.table
        middle = table.visualRect(table.rows.index(place, 0)).center()
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=middle)
        self.wait()

    def places(self, *keys):
        widgets = [self.dock.table, *(self.dock.fields[key].widget.native for key in keys)]
        return [(each.mapTo(self.dock.native, QPoint()), each.size()) for each in widgets]


@pytest.fixture
def desk(user, tmp_path):
    desk = Desk(user)
    desk.type("inputs", write_plate(tmp_path / "plate"))
    desk.type("out", tmp_path / "out")
    return desk


def test_from_the_files_to_a_review_nothing_moves(desk, tmp_path, monkeypatch):
    always = "inputs", "page", "previous", "next", "run", "report"
    before = desk.places(*always)
    desk.type("pattern", "{well")
    assert desk.places(*always) == before
    desk.type("pattern", PATTERN)
    desk.click_row(0)
    desk.user.viewer.layers.selection.active = desk.layers["ch2 - A01_s1_w1.tif"]
    desk.wait()
    desk.click("next")
    desk.click("run")
    counts = pd.read_csv(tmp_path / "out/summary.csv")["count"]
    assert list(counts) == [count + 2 for count in WELLS.values()]
    assert desk.places(*always) == before

    reviewing = *always, "reason", "exclude", "threshold", "keep", "back", "correct", "save"
    before = desk.places(*reviewing)
    desk.dock.table.headings.sectionClicked.emit(0)
    desk.dock.table.headings.sectionClicked.emit(0)  # from the last well to the first
    desk.click_row(0)
    assert desk.dock.title.text().startswith("B01")
    desk.click("next")
    assert desk.dock.title.text().startswith("A02")
    desk.type("reason", "a long reason " * 20)
    desk.click("exclude")
    desk.type("threshold", "170")
    desk.click("keep")
    assert desk.layers.selection.active.data.max() == WELLS["A02"] + 1
    assert desk.places(*reviewing) == before

    desk.layers.selection.active.fill((10, 20), 0)
    monkeypatch.setattr(QtDesktop, "ask", lambda *_, default: STAY)
    desk.click_row(2)
    assert desk.dock.title.text().startswith("A02")
    assert [index.row() for index in desk.dock.table.selectionModel().selectedRows()] == [1]
    desk.click("save")
    assert desk.dock.words.text().startswith(f"{WELLS['A02']} objects")


def test_markup_and_formulas_stay_text(desk, tmp_path):
    (tmp_path / "map.csv").write_text("well,<b>drug\nA01,<b>x&amp;\nA02,=1+1\nB01,<i>\n")
    desk.type("pattern", PATTERN)
    desk.type("plate_map", tmp_path / "map.csv")
    rows = desk.dock.table.rows
    column = [each.heading for each in rows.table.columns].index("<b>drug")

    def as_read(tip):
        return QTextDocumentFragment.fromHtml(tip).toPlainText()

    tip = Qt.ItemDataRole.ToolTipRole
    assert rows.headerData(column, Qt.Orientation.Horizontal) == "<b>drug"
    assert as_read(rows.headerData(column, Qt.Orientation.Horizontal, tip)).startswith("<b>drug")
    for row, text in enumerate(["<b>x&amp;", "=1+1", "<i>"]):
        assert rows.data(rows.index(row, column)) == text
        assert as_read(rows.data(rows.index(row, column), tip)) == text


def test_it_becomes_a_tab_beside_the_threshold_dock(user, qtbot):
    window = user.viewer.window._qt_window
    height = window.height()
    frame, _ = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")
    qtbot.waitUntil(lambda: bool(window.tabifiedDockWidgets(frame)))
    qtbot.waitUntil(lambda: window.height() <= height + 40)  # the tabs take a little
