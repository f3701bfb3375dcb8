"""No change of a setting loses a correction unasked, and a new dock goes on from a result."""

import numpy as np
import pytest
from gui.model.cases import (
    CELLS,
    COUNT,
    FOCI,
    add_foci,
    add_two_channels,
    count_of,
    delete_an_object,
)

import napari_threshold as nt
from napari_threshold.recipe.assay.gate import Gate

FOCI_FIRST = nt.Assay({"foci": {"channel": "GFP"}, "nuclei": {"channel": "DAPI"}})


def test_corrections_outlast_every_kind_of_change(user, tmp_path):
    add_two_channels(user)
    layer = delete_an_object(user)
    corrected = layer.labels.copy()
    user.session.choose_kind("nuclei")
    user.choose("channel", "DAPI")
    changes = [
        lambda: user.choose("method", "Li"),
        lambda: user.press("undo"),
        lambda: user.press("auto"),
        lambda: user.press("reset"),
        lambda: user.load(nt.Recipe(channel="DAPI", method="isodata"), tmp_path),
        lambda: add_foci(user),
        lambda: user.load(nt.Recipe(channel="DAPI"), tmp_path),
        lambda: user.load(FOCI_FIRST, tmp_path),
        lambda: user.load(FOCI_FIRST, tmp_path),
    ]
    for change in changes:
        change()
        name = next(name for name in user.session.structures.names if name != "foci")
        assert count_of(user, name) == COUNT - 1
    while user.session.history.to_undo:
        user.press("undo")
    assert count_of(user) == COUNT - 1
    assert user.desktop.questions == ()
    assert np.array_equal(layer.labels, corrected)


@pytest.mark.parametrize("change", ["remove", "channel", "load", "undo"])
def test_a_change_that_leaves_out_corrections_asks_first(user, change, tmp_path):
    add_two_channels(user)
    add_foci(user)
    delete_an_object(user, "foci")
    make = {
        "remove": lambda: user.press("remove_tab"),
        "channel": lambda: user.choose("basis", "DAPI"),
        "load": lambda: user.load(nt.Assay({"a": {}, "b": {}}), tmp_path),
        "undo": lambda: user.press("undo"),
    }[change]
    before = user.session.structures
    user.desktop.agrees = False
    make()
    (question,) = user.desktop.questions
    assert "“foci”" in question
    assert user.session.structures == before
    assert user.control("undo").tip == "Undo adding “foci”."
    assert count_of(user, "foci") == COUNT - 1

    user.desktop.agrees = True
    make()
    assert user.session.structures != before
    assert not user.carried_over["corrections_left_behind"].is_plain
    user.press("remedy.take_up")
    assert count_of(user, "foci") == COUNT - 1
    assert user.carried_over == {}


def test_a_new_dock_goes_on_from_the_images_result(user):
    add_two_channels(user)
    user.choose("method", "Li")
    add_foci(user)
    delete_an_object(user, "objects")
    structures = user.session.structures
    user.close_dock()
    user.open_dock()
    assert user.session.structures == structures
    assert count_of(user, "objects") == COUNT - 1
    user.press("undo")
    assert not user.session.is_assay
    user.session.follow()
    assert not user.session.is_assay


def test_a_reopened_result_brings_its_image_and_all_its_settings(user):
    stack = np.stack([CELLS, CELLS])
    user.add(stack // 2, "ZYX", other_axes=("TYX",), name="another condition")
    image = user.add(stack, "ZYX", other_axes=("TYX",))
    regions = user.add_labels("dish", np.ones(stack.shape, int))
    user.session.choose_axes("TYX")
    user.session.tick_channel(user.viewer.layers[0], False)
    user.choose("regions", "dish")
    user.type("thresholds", "250")
    recipe = user.recipe
    delete_an_object(user)
    count = count_of(user)
    reopened = user.viewer.sets.pop()
    reopened.is_reopened = True
    user.close_dock()

    user.open_dock()
    other = user.add(FOCI)
    user.choose("method", "Yen")
    user.viewer.sets.append(reopened)
    user.session.follow()
    session = user.session
    assert (session.layer, session.axes, session.regions) == (image, "TYX", regions)
    assert (session.recipe, session.source.channels) == (recipe, ())
    assert count_of(user) == count < 2 * COUNT

    user.press("undo")
    assert (session.layer, session.recipe.method, session.regions) == (other, "yen", None)
    session.follow()
    assert session.layer == other


def test_settings_that_were_touched_stay_but_earlier_corrections_are_named(user):
    image = user.add(CELLS)
    delete_an_object(user)
    user.close_dock()
    user.viewer.sets[0].is_reopened = True
    user.add(FOCI[:40])
    user.open_dock()
    user.choose("method", "Li")
    user.select(image)
    assert user.recipe.method == "li"
    assert "corrections_left_behind" in user.carried_over


def test_gates_from_the_results_are_followed_and_undone(user):
    user.add(FOCI, name="GFP")
    user.add(CELLS, name="DAPI")
    delete_an_object(user)
    result_set = user.viewer.sets[-1]
    gate = Gate.of({"structure": "objects", "measure": "area", "method": "otsu"})
    result_set.with_gates({"large": gate})
    user.wait()
    assert user.recipe.channel == "DAPI"
    assert user.control("undo").tip == "Undo adding the gate “large”."
    assert not user.viewer.preview.visible
    result_set.with_gates({})
    user.wait()
    assert (user.session.is_assay, user.recipe) == (False, nt.Recipe())
    user.press("undo")
    assert list(user.session.structures.gates) == ["large"]
    assert count_of(user) == COUNT - 1
    assert user.desktop.questions == ()
