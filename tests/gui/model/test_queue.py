"""Jobs that are asked for while another is at work."""

import pytest
from gui.model.cases import CELLS, COUNT, FOCI, areas_in, ask_for_export, delete_an_object
from numpy.testing import assert_array_equal

import napari_threshold as nt


def areas_of(image, recipe=None):
    return nt.segment(image, recipe or nt.Recipe()).objects["area"].tolist()


def test_create_while_an_export_runs_and_both_finish_in_order(user, tmp_path):
    user.add(CELLS)
    ask_for_export(user, tmp_path / "a.csv")
    user.control("create_labels").press()
    assert user.session.jobs.titles == ["Export a.csv", "Create labels"]
    user.session.runners.job.step()
    assert areas_in(tmp_path / "a.csv") == areas_of(CELLS)
    assert user.viewer.results == []
    user.wait()
    assert user.viewer.results[0].data.max() == COUNT


def test_create_while_auto_runs_uses_autos_result(user, tmp_path):
    user.add(CELLS)
    user.type("thresholds", "1")
    user.control("auto").press()
    user.control("create_labels").press()
    ask_for_export(user, tmp_path / "a.csv")
    user.wait()
    autos = nt.suggest(CELLS)
    assert_array_equal(user.viewer.results[0].data, nt.segment(CELLS, autos).labels)
    assert areas_in(tmp_path / "a.csv") == areas_of(CELLS, autos)


@pytest.mark.parametrize("event", ["another image", "a setting", "altered", "closed", "hidden"])
def test_exports_are_of_what_was_in_sight_whatever_happens_next(user, event, tmp_path):
    layer = user.add(CELLS)
    ask_for_export(user, tmp_path / "running.csv")
    ask_for_export(user, tmp_path / "waiting.csv")
    if event == "another image":
        user.add(FOCI[:40])
    elif event == "a setting":
        user.type("thresholds", "1")
    elif event == "altered":
        user.session.invalidate()
    elif event == "closed":
        user.viewer.layers.remove(layer)
        user.session.follow()
    else:
        user.close_dock()
    user.wait()
    assert areas_in(tmp_path / "running.csv") == areas_of(CELLS)
    assert areas_in(tmp_path / "waiting.csv") == areas_of(CELLS)


def test_a_hidden_dock_adds_its_labels_but_no_preview(user):
    user.add(CELLS)
    user.control("create_labels").press()
    user.close_dock()
    user.wait()
    assert user.viewer.results[0].data.max() == COUNT
    assert user.viewer.preview.pixels is None


def test_labels_of_a_closed_image_are_refused_aloud(user):
    layer = user.add(CELLS)
    user.control("create_labels").press()
    user.viewer.layers.remove(layer)
    user.add(FOCI[:40])
    assert user.viewer.results == []
    assert "was closed" in user.carried_over["unfinished"].detail


def test_an_export_that_waits_for_a_stopped_auto_is_given_up_aloud(user, tmp_path):
    user.add(CELLS)
    user.control("auto").press()
    ask_for_export(user, tmp_path / "a.csv")
    user.add(FOCI[:40])
    assert user.recipe == nt.Recipe()
    assert not (tmp_path / "a.csv").exists()
    detail = user.carried_over["unfinished"].detail
    assert "Export a.csv" in detail
    assert "Auto" in detail
    assert user.desktop.told == (detail,)


def test_a_failed_export_is_told_and_the_next_job_is_done(user, tmp_path):
    user.add(CELLS)
    (tmp_path / "a.csv").mkdir()
    ask_for_export(user, tmp_path / "a.csv")
    user.press("create_labels")
    assert "Export a.csv" in user.carried_over["unfinished"].detail
    assert len(user.viewer.results) == 1


def test_cancel_stops_every_job_and_names_those_that_waited(user):
    user.add(CELLS)
    user.control("auto").press()
    user.control("create_mask").press()
    user.session.cancel()
    user.wait()
    assert (user.recipe, user.viewer.results) == (nt.Recipe(), [])
    assert "Create mask" in user.carried_over["unfinished"].detail
    user.press("create_mask")
    assert user.carried_over == {}


def test_new_labels_include_a_correction_that_was_made_while_they_waited(user):
    user.add(CELLS)
    layer = delete_an_object(user)
    user.control("create_labels").press()
    layer.labels[layer.labels == 2] = 0
    user.wait()
    assert len(user.viewer.sets) == 2
    assert len(user.viewer.sets[-1].outcome.results["objects"].table) == COUNT - 2
