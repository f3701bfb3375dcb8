"""The Batch dock's model, over napari's real layers but without a window."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import tifffile
from gui.batch_user import PATTERN, WELLS, BatchUser, squares, write_plate
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.gui import commands
from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.gui.layers.result_sets import result_set_of
from napari_threshold.gui.model.batch.dock import _with_the_batchs_gates
from napari_threshold.gui.model.batch.table import ImageTable
from napari_threshold.gui.model.batch.viewing import DISCARD, SAVE, STAY

FIRST_CHANNEL = nt.Recipe(channel="ch1")


@pytest.fixture
def plate(tmp_path):
    return write_plate(tmp_path / "plate")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def planner(plate, out):
    person = BatchUser()
    person.type("inputs", str(plate))
    person.type("out", str(out))
    person.type("pattern", PATTERN)
    return person


@pytest.fixture
def reviewer(plate, out):
    nt.batch(plate, out, FIRST_CHANNEL, pattern=PATTERN, jobs=1)
    person = BatchUser()
    person.type("out", str(out))
    return person


def summary(out, column="count"):
    return pd.read_csv(out / "summary.csv").set_index("well")[column].to_dict()


def delete_an_object(person):
    labels = person.labels
    labels.fill((10, 6), 0)
    result_set_of(labels).take_edits()


def said(person):
    return " ".join(notice.line for notice in person.state.unmatched)


# Before a run


def test_the_table_follows_the_pattern_as_it_is_typed(planner, plate):
    assert planner.state.found == "3 images from 6 files, in 3 wells"
    assert planner.by_well("Channels") == dict.fromkeys(WELLS, "ch1, ch2")
    planner.type("pattern", "{well}_s{si")
    assert planner.state.table is None
    assert planner.state.unmatched[0].is_problem
    planner.type("pattern", "{well}_s{site}_w1.tif")
    assert planner.column("File") == [f"{well}_s1_w1.tif" for well in WELLS]
    assert "A01_s1_w2.tif" in said(planner)
    planner.type("pattern", "")
    assert planner.state.found == "6 images from 6 files"


def test_auto_fills_in_a_pattern_that_gives_the_same_sets(planner):
    planner.type("pattern", "")
    planner.press("auto_pattern")
    pattern = planner.control("pattern").text
    assert "{channel}" in pattern
    found = planner.by_well("Channels")
    assert list(found) == list(WELLS)
    planner.type("pattern", "")
    planner.type("pattern", pattern)
    assert planner.by_well("Channels") == found


def test_a_set_that_lacks_a_file_comes_first(plate):
    (plate / "B01_s1_w2.tif").unlink()
    person = BatchUser()
    person.type("inputs", str(plate))
    person.type("pattern", PATTERN)
    assert person.column("well")[0] == "B01"
    assert "B01_s1_w2.tif" in person.column("Problem")[0]
    person.click("A01")
    person.click("B01")
    assert not [layer for layer in person.layers if "A01" in layer.name]
    assert "B01_s1_w2.tif" in person.state.status


def test_the_map_is_shown_before_and_after_the_run(planner, tmp_path, out):
    (tmp_path / "map.csv").write_text("well,Status\nA1,=1+1\na02,<b>\nH12,unused\n")
    planner.type("plate_map", str(tmp_path / "missing.csv"))
    assert len(planner.state.table) == 3
    assert planner.state.unmatched[0].is_problem
    planner.type("plate_map", str(tmp_path / "map.csv"))
    entries = {"A01": "=1+1", "A02": "<b>", "B01": ""}
    assert planner.by_well("Status") == entries
    assert "H12" in said(planner) and "B01" in said(planner)
    assert "\t'=1+1\t" in planner.state.table.pasteable(np.arange(3))

    planner.press("tune")
    planner.turn("save.rois")
    planner.press("run")
    after = [planner.by_well(column.name) for column in planner.state.table.columns]
    assert entries in after
    assert len(list(out.glob("exports/rois/*.zip"))) == 3
    assert not planner.state.controls["save.rois"].enabled  # the folder keeps them up


def test_a_recipe_tuned_on_the_second_channel_runs_on_that_channel(planner, out):
    planner.click("A01")
    second = next(layer for layer in planner.layers if layer.name.startswith("ch2"))
    planner.tuner.select(second)
    planner.press("next")  # the channel is kept for the next image
    assert planner.tuner.session.layer.name == "ch2 - A02_s1_w1.tif"
    tuned = planner.tuner.labels().data.copy()
    assert "nt.read" not in script_of(planner.tuner)  # which would give the first file alone

    planner.press("run")
    assert summary(out) == {well: count + 2 for well, count in WELLS.items()}
    planner.click("A02")
    assert_array_equal(planner.labels.data, tuned)
    assert len([layer for layer in planner.layers if "labels" in layer.name]) == 1


def script_of(tuner):
    tuner.press("copy_script")
    return tuner.desktop.clipboard


def test_a_set_opens_with_the_pixel_size_of_the_run(planner, out):
    planner.type("pixel_size", "0,5")
    planner.press("tune")
    areas = list(planner.tuner.labels().features["area"][1:])
    assert areas == [16, 16]
    planner.press("run")
    assert list(pd.read_csv(out / "objects.csv").query("well == 'A01'")["area"]) == areas


def test_the_command_takes_the_layers_of_a_set(planner, out):
    planner.click("A02")
    second = next(layer for layer in planner.layers if layer.name.startswith("ch2"))
    with pytest.raises(nt.ThresholdError, match="Give that pattern"):
        commands.batch(second, out, nt.Recipe())
    found = commands.batch(second, out, nt.Recipe(), pattern=PATTERN, save=["masks"], jobs=1)
    assert found[["well", "count"]].to_numpy().tolist() == [["A02", 5]]


# After a run


def test_each_row_takes_the_place_of_the_last(reviewer):
    assert reviewer.by_well("Count") == {well: str(count) for well, count in WELLS.items()}
    assert not reviewer.state.controls["previous"].enabled
    for well in reviewer.column("well"):
        reviewer.press("next")
        assert reviewer.state.title.startswith(well)
        own = [layer for layer in reviewer.layers if layer.name != "Threshold preview"]
        assert len(own) == 3 and all(well in layer.name for layer in own)
        assert own[-1].data.max() == WELLS[well]
    assert not reviewer.state.controls["next"].enabled


def test_failed_and_doubtful_images_come_first(plate, out):
    for number in range(3, 9):
        for channel in 1, 2:
            tifffile.imwrite(plate / f"A0{number}_s1_w{channel}.tif", squares(3))
    (plate / "B01_s1_w2.tif").write_bytes(b"broken")
    tifffile.imwrite(plate / "A07_s1_w1.tif", squares(3) * 50)
    nt.batch(plate, out, FIRST_CHANNEL, pattern=PATTERN, jobs=1)
    person = BatchUser()
    person.type("out", str(out))
    assert person.column("well")[:2] == ["B01", "A07"]
    assert person.column("Status")[:2] == ["failed", "doubtful"]
    assert "threshold" in person.column("Doubts")[1].lower()
    person.click("A01")
    person.click("B01")
    assert len(person.layers) == 0
    assert "B01_s1_w2.tif" in person.state.words


def test_excluding_and_including_keeps_the_rows_in_place(reviewer, out):
    order = reviewer.column("well")
    reviewer.click("A01")
    reviewer.type("reason", "<b>bubble")
    reviewer.press("exclude")
    assert reviewer.column("well") == order
    assert reviewer.by_well("Why excluded")["A01"] == "<b>bubble"
    assert summary(out, "status")["A01"] == "excluded"
    assert reviewer.control("exclude").title == "Include"
    reviewer.press("exclude")
    assert summary(out, "status")["A01"] == "ok"
    assert reviewer.by_well("Status")["A01"] != "excluded"


def test_an_own_threshold_is_seen_then_kept_then_dropped(reviewer, out):
    reviewer.click("A02")
    reviewer.type("threshold", "many")
    assert not reviewer.state.controls["keep"].enabled
    reviewer.type("threshold", "170")
    assert reviewer.layers["With threshold 170"].data.max() == 2
    assert "2 objects, in place of 3" in reviewer.state.status
    assert summary(out) == WELLS

    reviewer.press("keep")
    assert summary(out) == WELLS | {"A02": 2}
    assert reviewer.by_well("Status")["A02"] == "own threshold"
    assert "With threshold 170" not in reviewer.layers
    assert reviewer.labels.visible and reviewer.labels.data.max() == 2
    reviewer.press("back")
    assert summary(out) == WELLS
    assert reviewer.labels.data.max() == 3


def test_one_images_threshold_is_not_run_on_all(reviewer, plate, tmp_path):
    reviewer.click("A02")
    reviewer.type("threshold", "170")
    reviewer.press("keep")
    assert reviewer.tuner.recipe.method == "manual"
    reviewer.type("inputs", str(plate))
    reviewer.type("pattern", PATTERN)
    reviewer.type("out", str(tmp_path / "other"))
    reviewer.press("run")
    assert summary(tmp_path / "other") == WELLS


@pytest.mark.parametrize(
    ("answer", "in_sight", "count"), [(STAY, "A02", 3), (DISCARD, "B01", 3), (SAVE, "B01", 2)]
)
def test_unsaved_corrections_are_asked_about(reviewer, out, answer, in_sight, count):
    reviewer.click("A02")
    delete_an_object(reviewer)
    reviewer.desktop.answer = answer
    reviewer.click("B01")
    assert len(reviewer.desktop.questions) == 1
    assert in_sight in reviewer.labels.name
    assert reviewer.state.title.startswith(in_sight)
    assert summary(out)["A02"] == count
    assert reviewer.by_well("Count")["A02"] == str(count)


def test_a_correction_made_while_the_next_image_opens_is_asked_about(reviewer):
    reviewer.click("A02")
    reviewer.model.open_row(reviewer.column("well").index("B01"))
    delete_an_object(reviewer)
    reviewer.desktop.answer = STAY
    reviewer.wait()
    assert reviewer.state.title.startswith("A02")
    reviewer.press("save")
    assert reviewer.by_well("Status")["A02"] == "corrected"


def test_the_labels_of_a_lost_image_are_still_shown(reviewer, plate):
    (plate / "A02_s1_w1.tif").unlink()
    reviewer.click("A02")
    assert [layer.data.max() for layer in reviewer.layers] == [3]
    assert "only the labels" in reviewer.state.status
    assert not reviewer.state.controls["threshold"].enabled


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.none() | st.floats(0, 1e6), min_size=1), st.booleans())
def test_doses_are_sorted_by_size_with_the_gaps_last(doses, descending):
    texts = [repr(dose).replace("None", "") for dose in doses]
    order = ImageTable([("dose", texts)]).order("dose", descending)
    known = sorted((dose for dose in doses if dose is not None), reverse=descending)
    assert [doses[row] for row in order] == known + [None] * doses.count(None)


def test_nor_is_that_of_an_earlier_image_that_a_hidden_dock_still_holds(reviewer, plate, tmp_path):
    reviewer.click("A02")
    reviewer.type("threshold", "170")
    reviewer.press("keep")
    held = SimpleNamespace(
        **{name: getattr(reviewer.tuner.session, name) for name in ("structures", "jobs")}
    )
    reviewer.click("B01")
    reviewer.type("inputs", str(plate))
    reviewer.type("pattern", PATTERN)
    reviewer.type("out", str(tmp_path / "other"))
    reviewer.model._find_session = lambda: held
    assert reviewer.model._recipe_getter()().method == "otsu"


def test_a_gate_that_a_review_froze_runs_by_its_own_rule(tmp_path):
    structures = {"nuclei": {}}
    gate = {"structure": "nuclei", "measure": "area"}
    nt.Assay(structures, {"big": gate}).save(tmp_path / "recipe.yaml")
    frozen = {"big": gate | {"method": "manual", "params": {"values": [40]}}}
    moved = {"big": gate | {"method": "manual", "params": {"values": [50]}}}
    shown = [(nt.Assay(structures, frozen), tmp_path)]
    changed = {"nuclei": {"method": "li"}}
    assert _with_the_batchs_gates(nt.Assay(changed, frozen), shown).gates["big"].method == "otsu"
    assert _with_the_batchs_gates(nt.Assay(changed, moved), shown) == nt.Assay(changed, moved)


def test_no_run_starts_on_settings_that_auto_is_about_to_replace(planner, out):
    planner.press("tune")
    planner.tuner.control("auto").press()
    planner.model.run()
    assert "still working" in planner.state.status
    assert not out.exists()


def test_an_image_that_was_open_before_makes_way(planner):
    earlier = planner.tuner.napari.add_image(np.zeros((900, 900), "u1"))
    planner.click("A01")
    assert not earlier.visible
    assert camera_of(planner.tuner.napari).center[1:] == pytest.approx((15.5, 47.5))
