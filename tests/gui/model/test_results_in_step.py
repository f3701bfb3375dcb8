"""The two docks agree, or the Results dock says that they do not."""

import pytest
from gui.model.cases import CELLS, FOCI

from napari_threshold.gui.model.results.columns import described
from napari_threshold.recipe.assay.gate import Gate


def large(above):
    fields = {"method": "manual", "params": {"values": [above]}}
    return {"large": Gate.of({"structure": "objects", "measure": "area", **fields})}


@pytest.fixture
def result_set(user):
    user.add(FOCI, name="GFP")
    user.add(CELLS, name="DAPI")
    user.press("results")
    return user.viewer.sets[-1]


def test_the_threshold_docks_undo_and_redo_of_gates_reach_the_results(user, result_set):
    for above in 50, 90:
        result_set.with_gates(large(above))
        user.wait()
    steps = [("undo", large(50)), ("undo", {}), ("redo", large(50)), ("redo", large(90))]
    for button, gates in steps:
        user.press(button)
        assert user.session.structures.gates == gates
        assert result_set.outcome.snapshot.structures.gates == gates
        assert not result_set.is_superseded


def test_the_results_undo_and_redo_of_gates_reach_the_threshold_dock(user, result_set):
    result_set.with_gates(large(50))
    for step, gates in (result_set.undo_gates, {}), (result_set.redo_gates, large(50)):
        step()
        user.wait()
        assert user.session.structures.gates == gates
        assert not result_set.is_superseded


def test_a_gate_added_in_the_threshold_dock_reaches_the_results(user, result_set):
    user.press("add_gate")
    user.press("gate.add")
    assert list(result_set.snapshot.structures.gates) == ["positive"]
    assert not result_set.is_superseded


def test_results_of_earlier_settings_say_so_and_keep_their_own_gates(user, result_set):
    user.choose("method", "Li")
    assert result_set.is_superseded
    user.press("undo")
    assert not result_set.is_superseded
    user.press("redo")
    result_set.with_gates(large(50))
    user.press("undo")
    assert result_set.snapshot.structures.gates == large(50)
    assert result_set.is_superseded


def test_only_the_results_of_the_present_settings_are_visible(user, result_set):
    def visible():
        return [each.layers["objects"].layer.visible for each in user.viewer.sets]

    user.viewer.layers.append(result_set.layers["objects"].layer)
    user.choose("method", "Li")
    user.press("results")
    assert visible() == [False, True]
    user.press("undo")
    user.press("results")
    assert visible() == [True, False]
    user.add(CELLS.copy(), name="treated")
    user.press("results")
    assert visible() == [True, False, True]
    assert not result_set.is_superseded


@pytest.mark.parametrize(
    ("channels", "short"),
    [
        (["DAPI", "Alexa Fluor 488"], ["DAPI", "Alexa Fluo…"]),
        (["plate 12 D03 f00d0.tif", "plate 12 D03 f00d1.tif"], ["… f00d0.tif", "… f00d1.tif"]),
        (["well3_w1_of_the_plate", "well3_w2_of_the_plate"], ["…l3_w1_of_t…", "…l3_w2_of_t…"]),
    ],
)
def test_long_channel_names_are_cut_to_what_tells_them_apart(channels, short):
    columns = described([f"mean_intensity_{name}" for name in channels], "px")
    assert [each.caption for each in columns] == [f"Mean intensity, {name}" for name in short]
    assert [each.heading for each in columns] == [f"Mean intensity, {name}" for name in channels]


def test_a_gated_column_comes_first_among_the_measurements():
    names = ["label", "area", "solidity", "round"]
    columns = described(names, "px", gates=["round"], gated=["solidity"])
    assert [each.name for each in columns] == ["label", "round", "solidity", "area"]
