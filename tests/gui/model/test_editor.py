import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

import napari_threshold as nt
from napari_threshold.gui.model.editor import Draft
from napari_threshold.steps.catalogue import SETTINGS

OWN_STAINS = {"blue": (0.7, 0.6, 0.3), "brown": (0.3, 0.6, 0.8)}


@pytest.fixture
def tissue():
    return data.immunohistochemistry()[:128, :128]


@pytest.mark.parametrize("way_out", ["back", "otsu", "classes", "next image"])
def test_hysteresis_on_manual_after_a_local_method_can_be_left(user, nuclei, way_out):
    user.add(nuclei)
    user.choose("method", "Sauvola")
    user.choose("method", "Manual")
    user.type("adjust.hysteresis", "0.5")
    assert user.recipe.adjust.hysteresis == 0.5
    expected = nt.Recipe(method="sauvola")
    if way_out == "back":
        user.press("back")
    elif way_out == "otsu":
        user.choose("method", "Otsu")
        expected = nt.Recipe(adjust={"hysteresis": 0.5})
    elif way_out == "classes":
        user.choose("classes", "3 classes")
        expected = nt.Recipe(classes=3, adjust={"hysteresis": 0.5})
    else:
        user.add(nuclei.copy())
        user.press("back")
    assert user.state.readout.problem == ""
    assert user.recipe == expected


def test_a_change_turns_off_only_what_it_leaves_without_ground():
    adjust = {"keep": 2, "edge": 0.5, "hysteresis": 0.5, "factor": 2}
    draft = Draft(nt.Recipe(classes=3, adjust=adjust, objects={"split": True}))
    dark = draft.with_fields(foreground="dark").recipe
    assert dark == draft.recipe.replace(
        foreground="dark", adjust={"edge": None, "hysteresis": None}
    )
    local = draft.with_method("sauvola").recipe
    assert local == nt.Recipe(method="sauvola", adjust={"edge": 0.5}, objects={"split": True})


def test_a_change_that_is_wrong_in_itself_is_refused(user, nuclei):
    user.add(nuclei)
    user.type("objects.max_size", "10")
    user.type("objects.min_size", "20")
    assert "Swap them" in user.state.readout.problem
    assert user.recipe == nt.Recipe(objects={"max_size": 10})


def test_going_back_restores_the_adjustments(user, nuclei):
    user.add(nuclei)
    user.type("adjust.factor", "1,5")
    user.type("thresholds", "700")
    assert_array_equal(user.preview, nuclei > 700)
    assert user.state.advice == f"Manual (from Otsu {1.5 * nt.threshold(nuclei):g})"
    user.press("back")
    assert user.recipe == nt.Recipe(adjust={"factor": 1.5})


def test_typing_and_a_switch_to_floats(user, nuclei):
    user.add((nuclei // 16).astype("u1"))
    user.type("thresholds", "many")
    assert "Type 1 number" in user.state.readout.problem
    user.type("thresholds", "100")
    assert_array_equal(user.preview, nuclei // 16 > 100)
    floats = nuclei * 1e-7
    user.add(floats)
    user.press("back")
    assert user.state.chart.span[1] < 1e-3
    assert_array_equal(user.preview, nt.binarize(floats))
    user.type("thresholds", "2e-4")
    assert_array_equal(user.preview, floats > 2e-4)


def test_every_setting_has_a_field_with_its_declared_words(user):
    controls = user.state.controls()
    for setting in SETTINGS.values():
        assert controls[setting.path].title.startswith(setting.title)
        assert controls[setting.path].tip == setting.description


def test_fields_show_only_where_they_apply(user, nuclei):
    user.add(nuclei[:64, :64], scale=(0.5, 0.5), unit="µm")
    user.turn("objects.fill_holes")
    assert user.control("objects.max_hole").unit == "µm²"
    for key in "objects.holes_in", "region.each", "adjust.keep", "objects.neck", "stains", "white":
        assert not user.shows(key)
    user.add(np.stack([nuclei[:64, :64]] * 3), "ZYX", scale=(2, 0.5, 0.5), unit="µm")
    assert user.control("objects.max_hole").unit == "µm³"
    user.choose("objects.holes_in", "plane")
    assert user.control("objects.max_hole").unit == "µm²"
    user.choose("method", "Sauvola")
    assert not user.shows("adjust.factor")
    assert user.shows("adjust.edge")


def test_a_hidden_setting_is_remembered_but_neither_noted_nor_copied(user, nuclei, tmp_path):
    user.add(nuclei, scale=(0.5, 0.5), unit="µm")
    user.turn("objects.split")
    user.type("objects.neck", "0.7")
    user.turn("objects.split", False)
    assert user.state.readout.notes == ()
    user.press("copy_script")
    assert eval(user.desktop.clipboard) == nt.Recipe(unit="µm")
    user.turn("objects.split")
    assert user.control("objects.neck").text == "0.7"

    user.desktop.path = tmp_path / "by hand.yaml"
    user.desktop.path.write_text("objects: {neck: 0.6}")
    user.press("load_recipe")
    assert user.recipe.objects.neck == 0.6
    assert user.state.readout.notes == ()


def test_stains_and_white_reach_the_preview_and_auto_keeps_to_them(user, tissue):
    user.add(tissue, "YXS")
    user.choose("channel", "DAB")
    user.choose("stains", "H-DAB")
    user.type("white", "240")
    expected = nt.Recipe(channel="dab", stains="H-DAB", white=240)
    assert_array_equal(user.preview, nt.segment(tissue, expected).mask)
    user.press("auto")
    assert (user.recipe.channel, user.recipe.stains, user.recipe.white) == ("dab", "H-DAB", 240)
    user.choose("stains", "H&E")
    assert user.recipe.channel == "hematoxylin"
    assert "DAB" not in [option.text for option in user.control("channel").options]
    user.add(tissue[..., 0])
    assert (user.recipe.channel, user.recipe.stains, user.recipe.white) == (None, None, None)


def test_own_stains_stay_on_offer(user, tissue, tmp_path):
    user.add(tissue, "YXS")
    user.load(nt.Recipe(channel="brown", stains=OWN_STAINS), tmp_path)
    user.choose("stains", "H&E")
    user.choose("stains", "own: blue, brown")
    assert user.recipe.stains == OWN_STAINS
