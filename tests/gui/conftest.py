import gc

import pytest


@pytest.fixture(scope="module")
def window(qapp):
    """One viewer for a file's tests, as each takes a second to make."""
    import napari

    viewer = napari.Viewer()
    viewer.window.resize(900, 768)  # a narrow canvas is quick to draw without a graphics card
    yield viewer
    viewer.close()
    qapp.processEvents()
    gc.collect()


@pytest.fixture
def user(window, qtbot):
    from gui.widgets import User

    user = User(window, qtbot)
    yield user
    user.open()
    window.layers.clear()  # while our dock guards against napari's crash on removing a layer
    window.dims.ndisplay = 2
    window.window.remove_dock_widget("all")
