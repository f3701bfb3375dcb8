import gc

import pytest
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QApplication, QComboBox


class User:
    """Works the dock through its widgets, and waits for it as a person would."""

    def __init__(self, viewer, qtbot):
        self.viewer, self.qtbot = viewer, qtbot
        self.open()

    def open(self):
        self.frame, self.dock = self.viewer.window.add_plugin_dock_widget(
            "napari-threshold", "Threshold"
        )

    def close(self):
        self.viewer.window.remove_dock_widget(self.frame)

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dock.busy, timeout=120_000)

    def add(self, data, **options):
        layer = self.viewer.add_image(data, **options)
        self.wait()
        return layer

    def sample(self, key):
        (layer,) = self.viewer.open_sample("napari-threshold", key)
        self.wait()
        return layer

    def choose(self, widget, text):
        box = widget if isinstance(widget, QComboBox) else widget.native
        assert box.findText(text) >= 0, [box.itemText(i) for i in range(box.count())]
        box.setCurrentText(text)
        self.wait()

    def type(self, widget, text):
        widget.native.selectAll()
        self.qtbot.keyClick(widget.native, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(widget.native, text)
        self.qtbot.keyClick(widget.native, Qt.Key.Key_Return)
        self.wait()

    def click(self, widget):
        widget.native.click()
        self.wait()

    def menu(self, text):
        self.dock.footer.actions[text].trigger()
        self.wait()

    def create(self, what):
        self.click(getattr(self.dock.footer, what))
        assert self.dock.session.problem == ""
        return self.viewer.layers[-1]

    @property
    def fields(self):
        return self.dock.sections.fields

    @property
    def preview(self):
        return self.viewer.layers["Threshold preview"]


@pytest.fixture
def user(qtbot):
    import napari

    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    user = User(viewer, qtbot)
    yield user
    viewer.close()
    QApplication.processEvents()
    gc.collect()
