"""The readout is repeated only while it is out of sight."""

from qtpy.QtWidgets import QScrollArea, QWidget

from napari_threshold.gui.forms.echo import Echo
from napari_threshold.gui.forms.text import Lines


def test_the_repeated_readout_follows_a_resized_dock(qtbot):
    scroller = QScrollArea()
    qtbot.addWidget(scroller)
    body = QWidget()
    body.setFixedSize(100, 600)
    readout = Lines()
    readout.setParent(body)
    readout.setGeometry(0, 300, 100, 20)
    readout.say("6 nuclei")
    scroller.setWidget(body)
    echo = Echo(scroller, readout, QWidget(body))
    scroller.resize(200, 200)
    scroller.show()
    echo.draw("")
    assert echo.line.text() == "6 nuclei"
    scroller.resize(200, 500)
    qtbot.waitUntil(lambda: echo.line.text() == "")
