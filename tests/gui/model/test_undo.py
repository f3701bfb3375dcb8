"""Undo, redo and reset of the settings."""

import gc
import weakref

import numpy as np
import pytest
from gui.layer_user import LayerUser
from gui.model.cases import CELLS, FOCI, OBJECTS, add_foci, add_two_channels
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.gui.model.panels.method import choose_method

ASSAY = nt.Assay({"nuclei": {"channel": "DAPI"}, "foci": {"channel": "GFP", "inside": "nuclei"}})


def drag(user, _):
    for threshold in 100, 150, 200:
        user.session.drag([threshold])
    user.session.set_thresholds([200])


def add_gate(user, _):
    user.press("add_gate")
    user.press("gate.add")


def start_ready_assay(user, _):
    user.press("ready")
    roles = [key for key in user.state.controls() if key.startswith("ready.role.")]
    for key, channel in zip(roles, ["DAPI", "GFP"], strict=False):
        user.choose(key, channel)
    user.press("ready.start")


CHANGES = {
    "the change of method": lambda user, _: choose_method(user.session, "li"),
    "the change of threshold": drag,
    "the change in the number of classes": lambda user, _: user.choose("classes", "3 classes"),
    "the change of channel": lambda user, _: user.choose("channel", "GFP"),
    "the change of “": lambda user, _: user.type("objects.min_size", "500"),
    "the choice of what to find": lambda user, _: user.session.choose_kind("spots"),
    "the change of regions": lambda user, _: user.choose("regions", "half"),
    "the change of what the sliders are": lambda user, _: user.session.choose_axes("ZYX"),
    "the change of pixel size": lambda user, _: user.type("pixel_size", "0.5"),
    "Auto": lambda user, _: user.press("auto"),
    "loading “loaded.yaml”": lambda user, folder: user.load(nt.Recipe(method="yen"), folder),
    "loading": lambda user, folder: user.load(ASSAY, folder),
    "the ready assay": start_ready_assay,
    "adding “foci”": lambda user, _: add_foci(user),
    "adding the gate “positive”": add_gate,
}


def seen(user):
    session = user.session
    image = session.source.whole_image
    choices = session.axes, session.regions, list(session.unticked), image.scale, image.unit
    return session.structures, choices, user.preview.tolist()


@pytest.mark.parametrize("title", CHANGES)
def test_each_change_is_one_step_that_is_named(user, title, tmp_path):
    add_two_channels(user)
    user.add_labels("half", 1 * (np.indices(CELLS.shape)[1] < 30))
    if "sliders" in title:
        user.add(np.stack([CELLS, FOCI]), "CYX", other_axes=("ZYX",))
    assert not user.state.controls()["undo"].enabled
    before = seen(user)
    CHANGES[title](user, tmp_path)
    user.wait()
    after = seen(user)
    assert after != before

    assert user.control("undo").tip.startswith(f"Undo {title}")
    user.press("undo")
    assert seen(user) == before
    assert not user.state.controls()["undo"].enabled
    assert user.control("redo").tip.startswith(f"Redo {title}")
    user.press("redo")
    assert seen(user) == after

    if "pixel size" not in title:  # which belongs to the layer
        for _ in range(2):
            user.press("reset")
        assert_array_equal(user.preview, before[-1])
        assert user.recipe == before[0].tab.draft.recipe
        while seen(user) != after:
            user.press("undo")


def test_learn_and_its_labels_are_undone(user):
    user.add(CELLS)
    user.session.choose_truth(user.add_labels("right", OBJECTS))
    user.press("learn")
    assert user.control("undo").tip == "Undo Learn."
    user.press("undo")
    assert user.recipe == nt.Recipe()
    user.press("undo")
    assert user.session.truth is None


def test_a_tick_is_undone(user):
    user.add(FOCI, name="GFP")
    user.add(CELLS, name="DAPI")
    user.turn("layer_channel.0", False)
    assert user.session.source.channels == ()
    user.press("undo")
    assert len(user.session.source.channels) == 2


def test_a_slide_is_one_step(user):
    def slide(*sizes):
        for size in sizes:
            recipe = nt.Recipe(objects={"min_size": size})
            user.session.edit(lambda draft, recipe=recipe: draft.with_recipe(recipe), slide="size")
        user.session.history.end_slide()

    user.add(CELLS)
    slide(1, 2, 3)
    slide(4, 5)
    slide(6, 5)
    user.press("undo")
    assert user.recipe.objects.min_size == 3
    user.press("undo")
    assert user.recipe == nt.Recipe()


def test_a_refused_change_is_no_step_and_a_new_one_ends_redo(user):
    user.add(CELLS)
    user.type("objects.max_size", "10")
    user.type("objects.min_size", "20")
    user.press("undo")
    assert user.recipe == nt.Recipe()
    user.choose("method", "Li")
    assert not user.state.controls()["redo"].enabled


def test_undo_returns_to_the_tab_that_it_changes(user):
    add_two_channels(user)
    add_foci(user)
    user.choose("method", "Li")
    user.choose("tabs", "objects")
    assert user.control("undo").tip == "Undo the change of method in “foci”."
    user.press("undo")
    assert (user.session.tab.name, user.recipe.method) == ("foci", "otsu")
    user.choose("tabs", "objects")
    user.press("redo")
    assert (user.session.tab.name, user.recipe.method) == ("foci", "li")


def test_a_new_structure_finds_its_parent_after_a_change_of_kind(user):
    add_two_channels(user)
    user.press("add_structure")
    user.session.edit(lambda draft: draft.with_fields(kind="nuclei"))
    user.press("new.add")
    assert user.session.tab.inside == "nuclei"


def test_reset_is_for_the_open_structure_and_then_for_the_assay(user):
    add_two_channels(user)
    user.choose("method", "Yen")
    add_foci(user)
    user.choose("method", "Li")
    assert "“foci”" in user.control("reset").tip
    user.press("reset")
    assert [tab.draft.recipe.method for tab in user.session.structures.tabs] == ["yen", "otsu"]
    assert (user.recipe.channel, user.session.tab.inside) == ("GFP", "objects")
    assert "whole assay" in user.control("reset").tip
    user.press("reset")
    assert not user.session.is_assay
    assert user.recipe == nt.Recipe(channel="DAPI")


def test_undo_stays_on_another_image_and_suits_it(user):
    add_two_channels(user)
    user.choose("channel", "GFP")
    user.choose("method", "Li")
    other = user.add(CELLS[:40])
    user.press("undo")
    assert user.session.layer == other
    assert user.recipe == nt.Recipe()
    assert_array_equal(user.preview, nt.binarize(CELLS[:40]))


def test_undoing_a_structure_returns_to_the_layer_of_the_recipe(user):
    foci = user.add(FOCI, name="GFP")
    cells = user.add(CELLS, name="DAPI")
    add_foci(user)
    user.select(foci)
    user.press("undo")
    assert user.session.layer == cells
    assert_array_equal(user.preview, nt.binarize(CELLS))


def test_axes_stay_with_their_image(user):
    stack = user.add(np.stack([CELLS, CELLS]), "ZYX", other_axes=("TYX",))
    user.session.choose_axes("TYX")
    other = user.add(np.stack([CELLS, CELLS, CELLS]), "ZYX", other_axes=("TYX",))
    assert user.session.source.axes == "ZYX"
    user.select(stack)
    assert user.session.source.axes == "TYX"
    user.select(other)
    user.press("undo")
    assert (user.session.layer, user.session.source.axes) == (stack, "ZYX")


def test_undo_does_without_regions_that_are_gone(user):
    user.add(CELLS)
    regions = user.add_labels("cells", OBJECTS)
    user.choose("regions", "cells")
    user.turn("region.each")
    user.choose("method", "Li")
    user.viewer.layers.remove(regions)
    user.press("undo")
    assert user.state.readout.problem == ""
    assert_array_equal(user.preview, nt.binarize(CELLS))


def test_redo_brings_back_a_recipe_that_awaits_its_regions(user, tmp_path):
    user.add(CELLS)
    user.load(nt.Recipe(region={"each": True}), tmp_path)
    user.press("undo")
    user.press("redo")
    assert user.recipe.region.each


def test_the_history_keeps_no_closed_image_in_memory(user):
    layer = user.add(CELLS.copy())
    user.type("pixel_size", "2")
    user.type("thresholds", "200")
    closed = weakref.ref(layer)
    user.viewer.layers.remove(layer)
    del layer
    user.add(CELLS[:40])
    gc.collect()
    assert closed() is None
    user.press("undo")
    assert user.recipe.method == "otsu"
    assert not user.state.controls()["undo"].enabled


def test_undo_gives_a_real_layer_its_own_unit_back():
    user = LayerUser()
    layer = user.napari.add_image(CELLS, scale=(250, 250), units="nm")
    user.follow()
    user.type("pixel_size", "2")
    user.press("undo")
    assert list(layer.scale) == [250, 250]
    assert str(layer.units[0]) == "nanometer"
    assert not user.session.source.size_is_typed
    user.press("redo")
    assert user.session.source.whole_image.scale[-1] == 2
