"""What the settings do when another image is selected."""

import numpy as np
from gui.model.cases import CELLS, FOCI, add_foci
from numpy.testing import assert_array_equal
from skimage import data

import napari_threshold as nt


def test_a_typed_threshold_is_kept_on_the_next_image(user):
    first = user.add(CELLS, name="a.tif")
    user.type("thresholds", "300")
    assert user.carried_over == {}
    user.add(FOCI, name="b.tif")
    assert_array_equal(user.preview, FOCI > 300)
    notice = user.carried_over["kept_threshold"]
    assert notice.is_plain
    assert "a.tif" in notice.line
    assert str(nt.threshold(CELLS)) not in user.state.advice
    user.select(first)
    assert user.carried_over == {}


def test_a_threshold_for_another_bit_depth_is_kept_and_doubted(user):
    user.add(CELLS)
    user.type("thresholds", "100")
    coarse = (CELLS // 4).astype("u1")
    user.add(coarse)
    assert_array_equal(user.preview, coarse > 100)
    notice = user.carried_over["kept_threshold"]
    assert not notice.is_plain
    assert "16-bit" in notice.line
    assert "8-bit" in notice.detail
    user.press("remedy.automatic")
    assert_array_equal(user.preview, nt.binarize(coarse))
    assert user.carried_over == {}


def test_a_threshold_of_a_stain_is_doubted_on_a_grey_image(user):
    slide = data.immunohistochemistry()[:64, :64]
    user.add(slide, "YXS")
    user.choose("channel", "DAB")
    user.type("thresholds", "0.3")
    user.add(slide[..., 0])
    assert not user.carried_over["kept_threshold"].is_plain


def test_autos_settings_for_another_slide_are_in_sight_and_derived_anew(user):
    slide = data.immunohistochemistry()
    first = user.add(slide[:128, :128], "YXS", name="a.tif")
    user.session.choose_kind("area")
    user.press("auto")
    assert user.recipe.channel == "dab"
    assert user.carried_over == {}
    autos = user.recipe

    other = slide[300:500, 250:450]
    user.add(other, "YXS", name="b.tif")
    user.viewer.layers.remove(first)
    user.session.follow()
    notice = user.carried_over["autos_for_another"]
    assert notice.line == "Settings are Auto's for “a.tif”."
    assert not notice.is_plain
    assert "dab" in notice.detail.lower()

    user.press("remedy.auto_again")
    expected = nt.suggest(other, axes="YXS", kind="area")
    assert expected != autos
    assert_array_equal(user.preview != 0, nt.segment(other, expected, axes="YXS").mask)
    assert user.carried_over == {}
    user.press("undo")
    assert "autos_for_another" in user.carried_over


def test_one_click_derives_every_structure_of_an_assay_anew(user):
    def add(scale):
        channels = np.stack([CELLS, FOCI]).repeat(scale, 1).repeat(scale, 2)
        user.add(channels, "CYX", channel_names=("DAPI", "GFP"))

    add(1)
    user.session.choose_kind("nuclei")
    user.press("auto")
    add_foci(user)
    user.session.choose_kind("spots")
    user.press("auto")
    before = user.session.structures.tabs
    add(2)
    user.press("remedy.auto_again")
    assert user.carried_over == {}
    nuclei = {"auto": "nuclei", "channel": "DAPI"}
    foci = {"auto": "spots", "channel": "GFP", "inside": "nuclei"}
    analysis = nt.analyze(user.session.source.given, nt.Assay({"nuclei": nuclei, "foci": foci}))
    assert user.session.structures.tabs != before
    for name, result in user.session.fresh_snapshot().outcome().results.items():
        assert_array_equal(np.squeeze(result.structure.objects.labels), analysis[name].labels)


def test_a_loaded_recipe_is_not_called_autos(user, tmp_path):
    user.add(CELLS)
    user.press("auto")
    user.load(nt.Recipe(method="li"), tmp_path)
    user.add(FOCI)
    assert user.carried_over == {}
