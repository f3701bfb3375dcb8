"""What a biologist does by point and click, each with a known answer."""

import imageio.v3 as iio
import numpy as np
import pandas as pd
import pytest
import scenes
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtWidgets import QApplication, QFileDialog, QTableView
from skimage import color, filters

import napari_threshold as nt
from napari_threshold.auto.scores import dice
from napari_threshold.gui import samples


@pytest.fixture
def answer(monkeypatch):
    def set_path(path):
        for name in "getSaveFileName", "getOpenFileName":
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    return set_path


def test_two_and_three_classes_of_a_real_image(user, shared):
    image = iio.imread(shared / "data/nuclei/bbbc039/images/IXMtest_A02_s1.tif")
    user.add(image)
    t = filters.threshold_otsu(image)
    assert user.dock.readout.figures.text().startswith(f"> {t} · {100 * np.mean(image > t):.1f} %")
    assert_array_equal(user.create("mask").data, image > t)
    user.choose(user.dock.method.classes, "3 classes")
    expected = np.digitize(image, nt.thresholds(image), right=True)
    assert_array_equal(user.preview.data, expected)
    assert_array_equal(user.create("mask").data, expected)


def test_count_and_measure_nuclei_in_square_microns(user, nuclei, answer, tmp_path):
    user.add(nuclei)
    user.type(user.dock.sections.pixel, "0,5")
    user.type(user.fields["min_size"], "20")
    assert user.fields["min_size"].label == "Min size (µm²)"
    layer, truth = user.create("labels"), samples.ellipses((512, 512), (14, 14), 60)
    answer(tmp_path / "objects.csv")
    user.menu("Export objects as CSV…")
    table = pd.read_csv(tmp_path / "objects.csv")
    assert (len(table), set(table["unit"])) == (60, {"µm"})
    assert table["area"].sum() == pytest.approx(np.count_nonzero(truth) / 4, rel=0.02)
    assert list(layer.features["index"]) == list(range(61))
    assert layer.features["area"][7] == np.sum(layer.data == 7) / 4
    user.menu("Show table of objects")
    docks = user.viewer.window.dock_widgets
    (table_dock,) = (dock for name, dock in docks.items() if "Features table" in name)
    table_dock.findChild(QTableView).selectRow(7)
    assert layer.selected_label == 7


def test_volumes_in_an_anisotropic_stack(user):
    user.sample("stack")
    table, truth = (
        user.create("labels").features[1:],
        samples.ellipses((24, 192, 192), (3.5, 14, 14), 20),
    )
    assert_allclose(sorted(table["volume"]), sorted(np.bincount(truth.ravel())[1:] / 2), rtol=0.08)


def test_a_bleaching_time_lapse_holds_steady(user):
    user.add(samples.bleaching()[0][0])
    user.choose(user.dock.source.axes, "time")
    labels = user.create("labels")
    shares = (labels.data > 0).mean((1, 2))
    assert np.ptp(shares) < 0.03 * shares.mean()
    assert list(labels.features["frame"][1:].value_counts()) == [20] * 16
    assert user.dock.plot.series.isVisible()
    user.viewer.dims.set_current_step(0, 15)
    user.wait()
    assert user.dock.plot.lines[0].value() == nt.threshold(user.viewer.layers[0].data[15])


def test_dab_positive_area(user):
    rgb = user.sample("tissue").data
    user.choose(user.dock.source.channel, "DAB")
    dab = color.rgb2hed(rgb)[..., 2]
    assert dice(user.create("mask").data, dab > filters.threshold_otsu(dab)) > 0.98


def test_background_cytoplasm_and_nucleus(user):
    from scipy.ndimage import distance_transform_edt

    user.sample("cells")
    user.choose(user.dock.method.classes, "3 classes")
    depth = distance_transform_edt(samples.ellipses((512, 512), (34, 34), 14))
    assert np.mean(user.create("mask").data == np.digitize(depth, [0.5, 17.001])) > 0.995
    user.type(user.fields["keep"], "1 2")
    assert dice(user.create("mask").data, depth > 0) > 0.99


def test_a_polygon_on_a_scaled_and_rotated_image(user, nuclei):
    layer = user.add(nuclei, scale=(2, 0.5), rotate=30, translate=(40, -9))
    corners = [(99.5, 49.5), (99.5, 299.5), (399.5, 299.5), (399.5, 49.5)]
    user.viewer.add_shapes(
        [[layer.data_to_world(c) for c in corners]], shape_type="polygon", name="roi"
    )
    user.wait()
    user.choose(user.dock.sections.regions, "roi")
    inside = np.zeros(nuclei.shape, bool)
    inside[100:400, 50:300] = True
    assert_array_equal(user.create("mask").data, inside & (nuclei > nt.threshold(nuclei[inside])))


def test_spots_cell_by_cell(user):
    cells, spots = (
        scenes.balls((120, 240), 55, 120, jitter=0),
        scenes.balls((120, 240), 3, 40, jitter=0),
    )
    user.add(scenes.photograph(np.array([0, 1000, 100])[cells] * (1 + (spots > 0)), blur=0.3))
    user.viewer.add_labels(cells, name="cells")
    user.wait()
    user.choose(user.dock.sections.regions, "cells")
    user.click(user.fields["each"])
    user.type(user.fields["min_size"], "3")
    counts = user.create("labels").features["region"].value_counts()
    assert list(counts) == [len(np.unique(spots[cells == 1])) - 1] * 2


@pytest.mark.parametrize("origin", ["file", "array", "regions"])
def test_dock_segment_and_script_agree(user, nuclei, answer, tmp_path, origin):
    data, regions = np.stack([[nuclei, nuclei.T]] * 2)[..., :200, :200], None
    if origin == "file":
        metadata = {"axes": "TCYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
        tifffile.imwrite(
            tmp_path / "it's.ome.tif", data, photometric="minisblack", metadata=metadata
        )
        answer(tmp_path / "it's.ome.tif")
        user.click(user.dock.source.open)
    else:
        user.add(
            data,
            name='"]); 1/0 #\n',
            axis_labels=list("tcyx"),
            scale=(1, 1, 0.5, 0.5),
            units=["pixel"] * 2 + ["um"] * 2,
        )
    if origin == "regions":
        regions = np.tri(200, dtype=int)
        user.viewer.add_labels(regions, scale=(0.5, 0.5), units=["um"] * 2, name="r")
        user.wait()
        user.choose(user.dock.sections.regions, "r")
    user.choose(user.dock.source.channel, "1")
    assert user.viewer.dims.current_step[user.dock.session.source.axes.index("C")] == 1
    user.click(user.dock.method.auto)
    layer = user.create("labels")
    expected = nt.segment(
        data, layer.metadata["recipe"], axes="TCYX", scale=(0.5, 0.5), unit="µm", regions=regions
    )
    assert expected.recipe.channel == 1
    assert expected.recipe.objects.split
    assert_array_equal(layer.data.squeeze(), expected.labels)
    assert_array_equal(user.preview.data.squeeze() > 0, expected.mask)
    user.menu("Copy as Python")
    script, names = QApplication.clipboard().text(), {}
    assert ("nt.read" in script) == (origin == "file")
    exec(script, names)
    assert_array_equal(names["labels"].squeeze(), expected.labels)


def test_recipes_and_methods_text(user, answer, tmp_path):
    user.sample("nuclei")
    user.choose(user.dock.method.method, "Li")
    answer(tmp_path / "r.yaml")
    user.menu("Save recipe…")
    user.choose(user.dock.method.method, "Yen")
    user.menu("Load recipe…")
    assert user.dock.method.method.currentText() == "Li"
    user.menu("Copy methods text")
    assert "Li and Lee (1993)" in QApplication.clipboard().text()
    (tmp_path / "r.yaml").write_text("metod: li")
    user.menu("Load recipe…")
    assert "Did you mean 'method'" in user.dock.readout.problem.text()


def test_compare_ranks_by_the_truth_and_applies_a_click(user, nuclei):
    user.add(nuclei)
    user.viewer.add_labels(nuclei > nt.threshold(nuclei, "mean"), name="truth")
    user.wait()
    user.choose(user.dock.learn.choice, "truth")
    user.click(user.dock.method.compare)
    view = user.dock.comparison
    assert len(view.ticks.xvals) > 30
    assert view.list.item(0).text().startswith("Mean")
    assert view.list.item(0).text().endswith("Dice 1.000")
    view.list.itemClicked.emit(view.list.item(0))
    assert user.dock.session.recipe.method == "mean"


def test_learn_from_strokes(user):
    cells, cores = (scenes.balls((200, 200), radius, 50, jitter=0) for radius in (18, 8))
    user.add(scenes.photograph(30 + 200 * (cells > 0) + 200 * (cores > 0)))
    for brush, places in (
        (user.dock.learn.objects, [(25, 25), (75, 125)]),
        (user.dock.learn.background, [(25, 38), (88, 125), (50, 50)]),
    ):
        user.click(brush)
        strokes = user.viewer.layers["Strokes"]
        strokes.brush_size = 7
        for place in places:
            strokes.paint(place, strokes.selected_label)
    user.click(user.dock.learn.learn)
    assert dice(user.preview.data, cores) > 0.8


def test_batch_dock(user, nuclei, tmp_path, qtbot):
    user.sample("nuclei")
    user.choose(user.dock.method.method, "Li")
    user.menu("Run on a folder…")
    dock = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")[1]
    tifffile.imwrite(tmp_path / "a.tif", nuclei)
    dock.inputs.line_edit.value, dock.out.line_edit.value = str(tmp_path), str(tmp_path / "out")
    dock.start.native.click()
    qtbot.waitUntil(lambda: not dock.worker.busy, timeout=120_000)
    assert dock.status.text().startswith("1 file and 60 objects")
    assert nt.Recipe.load(tmp_path / "out/recipe.yaml").method == "li"
    assert dock.report.enabled
