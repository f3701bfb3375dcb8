"""Someone who works the dock's real widgets."""

from qtpy.QtCore import QEvent, Qt
from qtpy.QtWidgets import QApplication

from napari_threshold.gui.model.state import dock_state


class User:
    """Touches only what is visible and enabled, and waits for the dock as a person would."""

    def __init__(self, viewer, qtbot):
        self.viewer = viewer
        self.qtbot = qtbot
        self.open()

    def open(self):
        window = self.viewer.window
        self.frame, self.dock = window.add_plugin_dock_widget("napari-threshold", "Threshold")
        self.frame.show()
        self.qtbot.waitUntil(self.dock.native.isVisible)

    def close(self):
        self.viewer.window.remove_dock_widget(self.frame)

    def unfold(self):
        for fold in self.dock.layers, *self.dock.folds.values():
            fold.header.setChecked(True)
        self.lay_out()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dock.busy, timeout=120_000)
        self.lay_out()

    def lay_out(self):
        """Let Qt place the widgets, which it does only later, a level at a time."""
        for _ in range(5):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    def add(self, data, **options):
        layer = self.viewer.add_image(data, **options)
        self.wait()
        return layer

    def sample(self, key):
        (layer,) = self.viewer.open_sample("napari-threshold", key)
        self.wait()
        return layer

    def widget(self, key):
        widget = self.dock.fields[key].widget.native
        if not widget.isVisible():
            self.unfold()
        assert widget.isVisible() and widget.isEnabled(), key
        return widget

    def choose(self, key, text):
        box = self.widget(key)
        if key == "tabs":
            bar = self.dock.fields[key].bar
            bar.setCurrentIndex([bar.tabText(index) for index in range(bar.count())].index(text))
            self.wait()
            return
        assert box.findText(text) >= 0, [box.itemText(i) for i in range(box.count())]
        box.setCurrentText(text)
        self.wait()

    def type(self, key, text):
        line = self.widget(key)
        line.selectAll()
        self.qtbot.keyClick(line, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(line, text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)
        self.wait()

    def click(self, key):
        self.widget(key).click()
        self.wait()

    def menu(self, key):
        assert self.dock.more.items[key].isEnabled()
        self.dock.more.items[key].trigger()
        self.wait()

    def create(self, output):
        self.click(f"create_{output}")
        assert dock_state(self.dock.session).readout.problem == ""
        return self.viewer.layers[-1]

    @property
    def preview(self):
        return self.viewer.layers["Threshold preview"]
