"""An assay meets an image with other channels; and what the dock says beside its figures."""

import numpy as np
import pytest
from gui.layer_user import LayerUser
from gui.model.cases import CELLS, COUNT, FOCI, add_foci, count_of
from numpy.testing import assert_array_equal
from skimage.measure import label
from skimage.segmentation import clear_border

import napari_threshold as nt


def lines_of(user):
    return [notice.line for notice in user.state.readout.notices]


def add_layers(user, nuclei="DNA", marker="H2AX"):
    first = user.add(CELLS, name=nuclei)
    user.add(FOCI, name=marker)
    user.select(first)


def add_gate(user):
    user.press("add_gate")
    user.choose("gate.measure", "mean_intensity_H2AX")
    user.press("gate.add")


def close_all(user):
    user.viewer.layers.clear()
    user.session.follow()
    user.wait()


@pytest.mark.parametrize("key", ["remedy.afresh", "reset"])
@pytest.mark.parametrize("has_other_layers", [False, True])
def test_one_press_clears_an_assay_that_does_not_fit(user, key, has_other_layers):
    add_layers(user)
    add_foci(user)
    user.type("thresholds", "300")
    assay = user.session.structures.assay
    close_all(user)
    if has_other_layers:
        user.add(FOCI, name="other")
    user.add(CELLS, name="next")
    assert lines_of(user)[0] == "The assay is for other channels."
    user.press(key)
    assert user.state.readout.problem == ""
    assert_array_equal(user.preview, nt.binarize(CELLS))
    user.press("undo")
    assert user.session.structures.assay == assay


def test_an_assay_is_put_on_other_layers_with_its_gate(user):
    add_layers(user)
    add_gate(user)
    figures = user.state.readout.figures
    close_all(user)
    assert user.state.readout.gates == ""
    add_layers(user, "d0", "d1")
    user.press("remedy.other_channels")
    user.choose("other_channel.0", "d0")
    assert not user.state.controls()["other_channels.use"].enabled
    user.choose("other_channel.1", "d1")
    user.press("other_channels.use")
    assert user.state.readout.problem == ""
    assert user.state.readout.figures == figures
    assert user.session.structures.gates["positive"].measure == "mean_intensity_d1"


def test_a_structure_that_loses_its_gate_is_a_recipe_on_the_selected_image(user):
    add_layers(user)
    add_gate(user)
    close_all(user)
    user.add(FOCI, name="next")
    user.press("remove_gate.positive")
    assert user.state.readout.problem == ""
    assert_array_equal(user.preview, nt.binarize(FOCI))


def test_a_preview_that_failed_or_was_stopped_is_not_said_to_be_computed(user, monkeypatch):
    user.add(CELLS)
    monkeypatch.setattr(type(user.session.runners.preview), "busy", True)  # a thread winds down
    user.session.previewer.forget()
    user.session.refresh()
    assert user.state.readout.figures.startswith("Computing")
    user.session.previewer.stop()
    assert user.state.readout.figures == ""
    user.session.refresh()
    user.session.previewer.drop()
    assert user.state.readout.figures == ""


def test_objects_that_are_dropped_at_the_border_are_counted(user):
    cut = CELLS[10:]
    found = label(nt.binarize(cut))
    dropped = found.max() - label(clear_border(found)).max()
    assert dropped > 1
    user.add(cut)
    assert not any("border" in line for line in lines_of(user))
    user.turn("objects.drop_border")
    assert f"{dropped} at the border are left out." in lines_of(user)
    add_foci(user)
    assert f"{dropped} objects at the border are left out." in lines_of(user)


def test_more_classes_are_on_offer_whatever_the_method(user):
    user.add(CELLS + FOCI)
    user.choose("method", "Consensus")
    user.choose("classes", "3 classes")
    assert (user.recipe.method, user.recipe.classes) == ("otsu", 3)


def test_a_ready_assay_opens_the_foci_and_results_their_nuclei(user):
    add_layers(user)
    user.press("ready")
    user.choose("ready.assay", "Foci per nucleus")
    user.choose("ready.role.nuclei", "DNA")
    user.choose("ready.role.foci", "H2AX")
    user.press("ready.start")
    assert user.session.tab.name == "foci"
    assert count_of(user, "nuclei") == COUNT
    user.press("results")
    assert user.viewer.selected.name == "nuclei labels"
    user.viewer.layers += [each.layer for each in user.viewer.sets[-1].layers.values()]
    user.choose("tabs", "nuclei")
    user.choose("tabs", "foci")
    user.press("results")
    assert user.viewer.selected.name == "foci labels"


def test_a_layer_beneath_an_opaque_one_can_be_brought_into_sight():
    user = LayerUser()
    below = user.napari.add_image(CELLS, name="DNA")
    above = user.napari.add_image(FOCI, name="H2AX")
    aside = user.napari.add_image(np.ones((8, 8)), translate=(100, 100))
    user.select(below)
    assert "“DNA” is covered." in lines_of(user)
    above.blending = "additive"
    assert "“DNA” is covered." not in lines_of(user)
    above.blending = "translucent"
    user.press("reveal_layer")
    assert (below.visible, above.visible, aside.visible) == (True, False, True)
    assert "“DNA” is covered." not in lines_of(user)


def test_back_names_the_adjustments_that_a_typed_threshold_sets_aside(user):
    user.add(CELLS)
    user.type("adjust.noise", "5")
    user.type("thresholds", "300")
    assert "noise floor 5" in user.control("back").tip
