"""A napari that is too old is told which version is needed. `dev.py matrix` brings a real one."""

import runpy

import napari
import numpy as np
import pytest
import tifffile
from napari.components import ViewerModel
from npe2 import PluginManager

import napari_threshold as nt
from napari_threshold.gui import launch, widgets
from napari_threshold.gui.layers.compat import version_problem

MESSAGE = "needs napari 0.6 or later, and this is napari 0.5.6"


@pytest.fixture
def old_napari(monkeypatch):
    if version_problem() is None:
        monkeypatch.setattr(napari, "__version__", "0.5.6")


@pytest.mark.parametrize(
    ("version", "works"),
    [("0.4.19.post1", False), ("0.6.0rc1", True), ("0.10.0", True), ("1.0", True), ("dev", True)],
)
def test_versions_are_compared_as_numbers(monkeypatch, version, works):
    monkeypatch.setattr(napari, "__version__", version)
    assert (version_problem() is None) == works


@pytest.mark.parametrize("name", ["Threshold", "Results", "Batch"])
def test_a_dock_says_which_napari_it_needs(old_napari, window, monkeypatch, name):
    if widgets.ThresholdDock is not widgets.VersionMessage:
        offered = runpy.run_path(widgets.__file__, run_name=widgets.__name__)[f"{name}Dock"]
        monkeypatch.setattr(PluginManager.instance().commands, "get", lambda _: offered)
    frame, dock = window.window.add_plugin_dock_widget("napari-threshold", name)
    assert MESSAGE in dock.message.value
    window.window.remove_dock_widget(frame)


@pytest.mark.parametrize("command", ["threshold", "segment", "segment_layer"])
def test_a_command_with_a_layer_says_which_napari_it_needs(old_napari, command):
    plugins = PluginManager.instance()
    plugins.discover()
    with pytest.raises(nt.ThresholdError, match=MESSAGE):
        plugins.commands.execute(f"napari-threshold.{command}", [napari.layers.Image(np.eye(4))])


def test_the_reader_says_which_napari_it_needs(old_napari, tmp_path):
    tifffile.imwrite(tmp_path / "image.tif", np.eye(4))
    with pytest.raises(nt.ThresholdError, match=MESSAGE):
        ViewerModel().open(tmp_path / "image.tif", plugin="napari-threshold")


def test_view_says_which_napari_it_needs(old_napari, monkeypatch):
    monkeypatch.setattr(launch, "has_display", lambda: True)
    with pytest.raises(nt.ThresholdError, match=MESSAGE):
        launch.launch(None)
