"""Jobs and reopening in the real dock, with its threads."""

import gc

import pandas as pd
from gui.model.cases import CELLS, COUNT
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.gui.layers.result_sets import result_set_of
from napari_threshold.recipe.assay.gate import Gate


def test_a_closed_dock_finishes_its_exports(user, tmp_path):
    user.add(CELLS)
    paths = [tmp_path / "running.csv", tmp_path / "waiting.csv"]
    for path in paths:
        user.dock.session.desktop.ask_to_save = lambda *_, path=path: path
        user.dock.more.items["export_objects"].trigger()
    user.close()
    del user.dock, user.frame
    gc.collect()
    user.qtbot.waitUntil(paths[-1].exists, timeout=120_000)
    assert [len(pd.read_csv(path)) for path in paths] == [COUNT, COUNT]
    assert len(user.viewer.layers) == 1


def test_create_straight_after_auto_waits_for_it(user):
    user.add(CELLS)
    user.type("thresholds", "1")
    user.widget("auto").click()
    labels = user.create("labels")
    assert_array_equal(labels.data, nt.segment(CELLS, nt.suggest(CELLS)).labels)


def test_a_gate_from_the_results_leaves_the_preview_hidden(user):
    user.add(CELLS[::-1], name="GFP")
    user.add(CELLS, name="DAPI")
    result_set = result_set_of(user.create("labels"))
    gate = Gate.of({"structure": "objects", "measure": "area", "method": "otsu"})
    for gates in {"large": gate}, {}:
        result_set.with_gates(gates)
        user.wait()
        assert user.dock.session.structures.gates == gates
        assert not user.preview.visible


def test_a_dropped_folder_brings_its_settings_and_corrections_to_the_dock(user, tmp_path):
    user.add(CELLS, name="cells")
    user.type("thresholds", "250")
    labels = user.create("labels")
    labels.fill(tuple(each[0] for each in (labels.data == 1).nonzero()), 0)
    user.dock.session.desktop.ask_for_folder = lambda *_: tmp_path / "results"
    user.menu("save_results")
    user.viewer.layers.clear()
    user.wait()
    user.click("reset")

    user.viewer.open(tmp_path / "results", plugin="napari-threshold")
    user.wait()
    assert user.widget("thresholds").text() == "250"
    assert not user.preview.visible
    user.dock.session.desktop.ask_to_save = lambda *_: tmp_path / "table.csv"
    user.menu("export_objects")
    assert len(pd.read_csv(tmp_path / "table.csv")) == COUNT - 1

    user.close()
    user.open()
    user.wait()
    assert user.widget("thresholds").text() == "250"
    assert len(user.dock.session.corrections()) == 1
