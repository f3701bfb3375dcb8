"""What the Results dock follows, selects, gates and writes."""

import numpy as np
import pandas as pd
import pytest
from gui.fakes import FakeLayer
from gui.results_user import BRIGHTNESS, ResultsUser, above, squares

import napari_threshold as nt


@pytest.fixture
def user():
    return ResultsUser()


@pytest.fixture
def layer(user):
    return user.create(squares()[0], above(50))


@pytest.fixture
def gated(user, layer):
    user.choose("column", "Mean intensity")
    user.press("gate.toggle")
    return user


def test_it_stays_on_the_last_labels_until_they_are_removed(user, layer):
    other = user.create(squares()[0], above(150))
    assert user.state.sentence == "3 objects"
    user.select(layer)
    user.select("an image")
    assert user.state.sentence == "12 objects"
    user.select("preview")
    assert "Press Results" in user.state.notice.line

    user.layers.layers.remove(layer)
    user.select(None)
    assert user.browser.subject.layer is other
    assert user.layers.sets[layer].listeners == []
    user.layers.layers.clear()
    user.select(None)
    assert user.state.table is None
    assert user.picture.selected is None


def test_anyones_labels_are_measured_and_can_be_measured_again_with_their_gates(user):
    data, labels = squares()
    user.add_foreign(labels * 10, data)
    assert user.state.table.values["label"].tolist() == list(range(10, 130, 10))
    assert user.state.table.values["mean_intensity"].tolist() == BRIGHTNESS
    assert user.state.notice.line == "Intensities are from “DAPI”."
    user.choose("column", "Mean intensity")
    user.press("gate.toggle")
    user.type("gate.value", "150")

    user.layers.image = nt.Image(data.astype(int) * 2, "YX")
    user.state.notice.remedy.press()
    user.wait()
    assert user.state.sentence == "12 objects · 12 of 12 positive (100.0 %)"


def test_a_class_map_shows_its_classes(user):
    data = np.repeat([0, 0, 100, 200], 25).reshape(10, 10).astype(np.uint8)
    layer = FakeLayer("classes", labels=data // 100)
    user.layers.layers.append(layer)
    user.layers.class_sources[layer] = user.snapshot(data, nt.Recipe(classes=3))
    user.select(layer)
    assert user.state.sentence == "3 classes, from dark to bright: 50.0 %, 25.0 %, 25.0 %"
    assert user.state.table.values["area"].tolist() == [50, 25, 25]


def test_a_gate_is_a_column_that_is_marked_and_exported(gated, tmp_path):
    assert gated.state.sentence == "12 objects · 3 of 12 positive (25.0 %)"
    assert gated.picture.positive.starts[:, 3].tolist() == [25, 73, 109]
    gated.type("gate.name", "cycling")
    gated.choose("gate.side", "≤")
    assert gated.state.sentence == "12 objects · 9 of 12 cycling (75.0 %)"
    gated.desktop.path = tmp_path / "objects.csv"
    gated.press("export_objects")
    expected = [value < 150 for value in BRIGHTNESS]
    assert pd.read_csv(gated.desktop.path)["cycling"].tolist() == expected
    assert gated.state.table.values["cycling"].tolist() == expected

    gated.press("gate.toggle")
    assert "cycling" not in gated.state.table.values
    assert len(gated.picture.positive) == 0


def test_the_sentence_follows_a_drag_and_the_set_its_end(gated):
    before = gated.result_set.snapshot
    gated.browser.drag_gate([102.5])
    assert "6 of 12" in gated.state.sentence
    assert len(gated.picture.positive) == 6
    assert gated.result_set.snapshot is before

    gated.browser.place_gate([102.5])
    assert "6 of 12" in gated.state.sentence
    assert gated.state.activity == "Updating…"
    gated.wait()
    assert gated.state.activity == ""
    assert gated.state.table.values["positive"].sum() == 6
    gated.choose("gate.method", "automatic")
    assert "3 of 12" in gated.state.sentence


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("gate.name", "area", "already a column"),
        ("gate.name", "corrected", "already a column"),
        ("gate.name", "<b>", "cannot name"),
        ("gate.name", "", "cannot name"),
        ("gate.value", "many", "Type the number"),
        ("gate.value", "nan", "Type the number"),
    ],
)
def test_a_bad_name_or_line_is_refused_and_changes_nothing(gated, key, text, cause):
    before = gated.state.sentence
    gated.type(key, text)
    assert cause in gated.state.notice.line
    assert gated.state.sentence == before


def test_gates_that_were_made_elsewhere_are_shown(user):
    gates = {
        name: {"structure": "nuclei", "measure": "area", "method": "manual", "params": params}
        for name, params in [("large", {"values": [30]}), ("huge", {"values": [70]})]
    }
    user.create(squares()[0], nt.Assay({"nuclei": above(50)}, gates))
    assert user.state.chart.thresholds == (70,)
    user.choose("column", "Area (px²) · large")
    assert user.state.chart.thresholds == (30,)
    assert len(user.picture.positive) == 8


def test_a_row_a_bar_and_an_object_select_each_other(user, layer):
    user.browser.select_rows(np.array([1]))
    low, high = user.state.chart.bars.edges[user.state.bar :][:2]
    assert low <= 81 < high
    assert user.picture.revealed == ([0, 0, 2, 13], False)

    user.browser.select_bar(user.state.bar)
    assert user.selected_labels == [2, 8]
    assert user.picture.selected.starts[:, 3].tolist() == [13, 85]
    user.browser.select_object(0, 5)
    assert user.selected_labels == [5]
    user.browser.select_object(0, 0)
    assert user.selected_labels == []


def test_the_selection_survives_a_correction(user, layer):
    user.browser.select_rows(np.array([2, 4, 6]))
    user.delete(layer, 1)
    user.delete(layer, 5)
    assert user.selected_labels == [3, 7]
    assert user.state.sentence == "10 objects, 2 deleted"


def test_stepping_visits_each_doubtful_object_even_after_one_is_deleted(user):
    data, labels = squares()
    data = np.where(np.isin(labels, [2, 5, 9]), 51, (labels > 0) * 200).astype(np.uint8)
    layer = user.create(data, above(50, kind="nuclei"))
    assert user.state.doubtful == "3 doubtful"
    user.press("next")
    user.press("next")
    assert (user.selected_labels, user.state.doubtful) == ([5], "Doubtful 2 of 3")
    assert user.picture.revealed == ([0, 0, 2, 49], True)
    user.delete(layer, 5)
    user.press("next")
    assert (user.selected_labels, user.state.doubtful) == ([9], "Doubtful 2 of 2")
    user.press("next")
    assert user.selected_labels == [2]
    user.press("previous")
    assert user.selected_labels == [9]


def test_only_a_time_lapse_has_counts_through_time(user, layer):
    assert not user.state.views.shown
    data, labels = squares()
    frames = np.stack([data, data * (labels < 5), data * 0])
    user.create(nt.Image(frames, "TYX", time_step=30.0), above(50))
    user.choose("column", "Mean intensity")
    user.press("gate.toggle")
    user.choose("view", "Time")
    counts = user.state.counts
    curves = {name: values.tolist() for name, values in counts.curves}
    assert curves == {"objects": [12, 4, 0], "positive": [3, 1, 0]}
    assert (counts.along, counts.step) == ("Time (s)", 30)
    user.browser.go_to_frame(7)
    assert user.picture.frame == 2


def test_exports_finish_in_order_even_if_one_fails_and_the_dock_closes(user, layer, tmp_path):
    (tmp_path / "taken.csv").mkdir()
    layer.labels[layer.labels == 3] = 0  # which the set has not yet heard of
    for name in "first", "taken", "last":
        user.desktop.path = tmp_path / f"{name}.csv"
        user.control("export_objects").press()
    user.browser.release()
    user.wait()
    first, failure, last = user.desktop.told
    assert (first, last) == ("Saved first.csv", "Saved last.csv")
    assert failure.startswith("Not done")
    assert user.state.notice.line == failure
    assert len(pd.read_csv(tmp_path / "last.csv")) == 11


def test_a_table_that_is_out_of_date_says_so_and_is_not_exported(user, layer, tmp_path):
    user.result_set.outdate("The pixel size has changed.")
    assert user.state.sentence.startswith("Out of date")
    user.desktop.path = tmp_path / "objects.csv"
    user.press("export_objects")
    assert user.state.notice.line == "The pixel size has changed."
    assert not user.desktop.path.exists()


def test_it_says_when_the_settings_have_moved_on(user, layer):
    user.result_set.supersede(True)
    assert user.state.notice.line == "Made with earlier settings. Press Results for the new ones."


def test_an_object_that_was_just_made_is_selected_once_it_is_measured(user, layer):
    layer.labels[13:15, 1:4] = 40
    user.result_set.take_edits()
    user.browser.point_out(0, [40])
    user.wait()
    assert user.selected_labels == [40]
    assert user.state.activity == "1 selected · Not saved"


def test_the_word_of_an_export_goes_with_the_next_correction(user, layer, tmp_path):
    user.desktop.path = tmp_path / "objects.csv"
    user.press("export_objects")
    assert user.state.notice.line == "Saved objects.csv"
    user.delete(layer, 1)
    assert "Saved" not in user.state.notice.detail


def test_the_sentence_counts_what_is_left_out_at_the_border(user):
    layer = user.create(squares()[0][:, 2:], above(50, objects={"drop_border": True}))
    assert user.state.sentence == "11 objects · 1 object at the border left out"
    user.delete(layer, 1)
    assert user.state.sentence == "10 objects, 1 deleted · 1 object at the border left out"
