"""What a biologist does by point and click, each with a known answer."""

import subprocess
import sys

import dask.array as da
import imageio.v3 as iio
import numpy as np
import pandas as pd
import pytest
import scenes
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import distance_transform_edt
from skimage import color, data, filters

import napari_threshold as nt
from napari_threshold.auto.scores import dice
from napari_threshold.gui import samples
from napari_threshold.gui.model.panels.method import choose_method


def test_the_model_loads_neither_qt_nor_napari():
    code = (
        "import sys, napari_threshold.gui.model.state, napari_threshold.gui.model.batch.state;"
        "sys.exit(bool({'qtpy', 'napari'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_without_an_image_it_says_what_to_do(user):
    assert "Open an image" in user.state.readout.problem
    controls = user.state.controls()
    assert not any(controls[key].enabled for key in ("create_mask", "auto", "export_objects"))


def test_two_and_three_classes_of_a_real_image(user, shared):
    image = iio.imread(shared / "data/nuclei/bbbc039/images/IXMtest_A02_s1.tif")
    user.add(image)
    t = filters.threshold_otsu(image)
    assert user.state.readout.figures.endswith(f"{100 * np.mean(image > t):.1f} % of the image.")
    assert user.control("thresholds").text == str(t)
    assert_array_equal(user.create("mask").data, image > t)
    user.choose("classes", "3 classes")
    expected = np.digitize(image, nt.thresholds(image), right=True)
    assert_array_equal(user.preview, expected)
    assert_array_equal(user.create("mask").data, expected)


def test_count_and_measure_nuclei_in_square_microns(user, nuclei, tmp_path):
    user.add(nuclei)
    user.type("pixel_size", "-1")
    assert "positive pixel size" in user.state.readout.problem
    user.type("pixel_size", "0,5")
    user.type("objects.min_size", "20")
    assert user.control("objects.min_size").unit == "µm²"
    user.desktop.path = tmp_path / "table.csv"
    user.press("export_objects")
    table = pd.read_csv(user.desktop.path)
    assert (len(table), set(table["unit"])) == (60, {"µm"})
    truth = samples.ellipses((512, 512), (14, 14), 60)
    assert table["area"].sum() == pytest.approx(np.count_nonzero(truth) / 4, rel=0.02)
    user.press("export_summary")
    assert list(pd.read_csv(user.desktop.path)["count"]) == [60]


def test_volumes_in_an_anisotropic_stack(user):
    user.add(samples.stack()[0][0], "ZYX", scale=(2, 0.5, 0.5), unit="µm")
    volumes = user.create("labels").features["volume"][1:]
    truth = samples.ellipses((24, 192, 192), (3.5, 14, 14), 20)
    assert_allclose(sorted(volumes), sorted(np.bincount(truth.ravel())[1:] / 2), rtol=0.08)


def test_a_bleaching_time_lapse_holds_steady(user):
    movie = samples.bleaching()[0][0]
    user.add(movie, "ZYX", other_axes=("TYX",))
    assert user.state.chart.series is None
    user.choose("axes", "time")
    labels = user.create("labels")
    shares = (labels.data > 0).mean((1, 2))
    assert np.ptp(shares) < 0.03 * shares.mean()
    assert list(labels.features["frame"][1:].value_counts()) == [20] * 16
    user.viewer.time = 15
    user.session.follow()
    user.wait()
    chart = user.state.chart
    assert chart.thresholds == (nt.threshold(movie[15]),)
    assert list(chart.series.thresholds[:, 0]) == [nt.threshold(frame) for frame in movie]


def test_dab_positive_area(user):
    rgb = data.immunohistochemistry()
    user.add(rgb, "YXS")
    user.choose("channel", "DAB")
    dab = color.rgb2hed(rgb)[..., 2]
    assert dice(user.create("mask").data, dab > filters.threshold_otsu(dab)) > 0.98


def test_background_cytoplasm_and_nucleus(user):
    user.add(samples.cells()[0][0])
    user.choose("classes", "3 classes")
    depth = distance_transform_edt(samples.ellipses((512, 512), (34, 34), 14))
    assert np.mean(user.create("mask").data == np.digitize(depth, [0.5, 17.001])) > 0.995
    user.type("adjust.keep", "1 2")
    assert dice(user.create("mask").data, depth > 0) > 0.99


def test_spots_cell_by_cell(user):
    cells = scenes.balls((120, 240), 55, 120, jitter=0)
    spots = scenes.balls((120, 240), 3, 40, jitter=0)
    user.add(scenes.photograph(np.array([0, 1000, 100])[cells] * (1 + (spots > 0)), blur=0.3))
    user.add_labels("cells", cells)
    user.choose("regions", "cells")
    user.turn("region.each")
    user.type("objects.min_size", "3")
    counts = user.create("labels").features["region"].value_counts()
    assert list(counts) == [len(np.unique(spots[cells == 1])) - 1] * 2
    user.choose("regions", "the whole image")
    assert not user.recipe.region.each


def test_a_note_offers_its_remedy(user, nuclei):
    image = nuclei // 20
    image[:3, :3] = 65535
    user.add(image)
    assert user.state.chart.span[1] < 300
    assert any("9 outlying pixels" in note.message for note in user.state.readout.notes)
    user.press("remedy.ignore_saturated")
    assert "61 objects" in user.state.readout.figures
    assert "remedy.ignore_saturated" not in user.state.controls()


def test_ght_sliders_and_curves(user, nuclei):
    user.add(nuclei)
    user.choose("method", "GHT")
    for name in "nu", "kappa":
        user.control(f"ght.{name}.slider").slide(0)
    user.wait()
    (threshold,) = user.state.chart.thresholds
    assert threshold // 4 == nt.threshold(nuclei, "min_error") // 4
    user.choose("overlay", "Criterion")
    curve = user.state.curve
    assert curve.x[np.nanargmin(curve.values)] == pytest.approx(threshold, abs=8)
    user.choose("overlay", "Fitted classes")
    assert np.nanmax(user.state.curve.heights) == pytest.approx(1, abs=0.05)


def test_the_count_curve_agrees_with_the_readout_when_splitting(user):
    y, x = np.indices((60, 120))
    pairs = [np.hypot(y - 30, x - centre) < 12 for centre in (20, 40, 80, 100)]
    user.add(scenes.photograph(40 + 400 * np.any(pairs, axis=0)))
    assert user.state.readout.figures.startswith("2 objects,")
    user.turn("objects.split")
    assert user.state.readout.figures.startswith("4 objects,")

    user.control("overlay").options[-1].choose()
    user.session.runners.curve.step()
    assert list(user.state.curve.x) == list(user.state.chart.thresholds)
    assert list(user.state.curve.values) == [4]
    user.wait()
    curve = user.state.curve
    assert len(curve.x) > 20
    for threshold, count in zip(curve.x[3::6], curve.values[3::6], strict=True):
        user.session.set_thresholds([threshold])
        user.session.previewer.choose_overlay(user.session.previewer.overlay.NONE)
        user.wait()
        assert user.session.previewer.frame.figures.count == count


def test_a_chunked_image_is_provisional_first_and_is_never_counted_for_a_note(user, nuclei):
    user.add(da.from_array(np.stack([nuclei] * 2), (1, 256, 256)), "ZYX")
    user.control("region.ignore_zeros").turn(True)
    user.session.runners.preview.step()
    assert "provisional" in user.state.readout.figures
    user.session.cancel()
    assert "Stopped" in user.state.readout.problem
    user.type("objects.min_size", "1e9")
    assert user.state.readout.problem == ""
    assert user.state.readout.notes == ()
    assert [note.code for note in user.create("mask").notes] == ["all_removed"]


def test_recipes_and_methods_text(user, nuclei, tmp_path):
    user.add(nuclei)
    user.choose("method", "Li")
    user.desktop.path = tmp_path / "r.yaml"
    user.press("save_recipe")
    user.choose("method", "Yen")
    user.press("load_recipe")
    assert user.recipe.method == "li"
    user.press("copy_methods")
    assert "Li and Lee (1993)" in user.desktop.clipboard
    user.desktop.path.write_text("metod: li")
    user.press("load_recipe")
    assert "Did you mean 'method'" in user.state.readout.problem


def test_compare_ranks_by_the_truth_and_closes_with_its_image(user, nuclei):
    image = nuclei[:128, :128]
    user.add(image)
    user.add_labels("truth", image > nt.threshold(image, "mean"))
    user.choose("truth", "truth")
    user.press("compare")
    comparison = user.session.comparison
    scores = [card.dice for card in comparison.cards]
    assert scores == sorted(scores, reverse=True)
    assert comparison.cards[0].text.startswith("Mean")
    assert comparison.cards[0].text.endswith("Dice 1.000")
    choose_method(user.session, comparison.cards[0].method)
    assert comparison.shown
    user.add(image)
    assert not comparison.shown
