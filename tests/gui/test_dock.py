"""What only real widgets and layers can show. The rest is tested on the model."""

import gc
import random
import threading

import dask.array as da
import npe2
import numpy as np
import pytest
import scenes
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import QEvent, QPointF, Qt
from qtpy.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QScrollBar,
)

import napari_threshold as nt
from napari_threshold.auto.scores import dice
from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.gui.layers.geometry import to_world
from napari_threshold.gui.layers.results import segment_layer
from napari_threshold.gui.model.controls import Button, Choice, Entry, Switch, Tabs
from napari_threshold.gui.model.jobs import finding
from napari_threshold.gui.model.state import dock_state
from napari_threshold.methods.declaration import METHODS


@pytest.fixture
def answer(monkeypatch):
    def set_path(path):
        for name in "getSaveFileName", "getOpenFileName":
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    return set_path


@pytest.mark.parametrize("axes", ["yx", "zyx", "cyx", "zcyx"])
def test_results_overlay_the_source_exactly(user, nuclei, axes):
    n = len(axes)
    affine = np.eye(n + 1)
    affine[-3:-1, -3:] = [[1, 0.2, 5], [-0.1, 2, 7]]
    shear = [0] * (n * (n - 1) // 2 - 1) + [0.3]
    shear = [[1, 0], [0.3, 1]] if axes == "yx" else shear
    units = ["pixel" if axis == "c" else "um" for axis in axes]
    place = {
        "scale": [2, 1, 0.5, 0.25][-n:],
        "translate": [3, 0, 9, -4][-n:],
        "rotate": 20,
        "shear": shear,
    }
    data = np.broadcast_to(nuclei, (3,) * (n - 2) + nuclei.shape)
    source = user.add(data, affine=affine, units=units, axis_labels=list(axes), **place)
    before = user.viewer.layers.units
    for result in user.preview, user.create("mask"), user.create("labels"):
        for y, x in np.random.default_rng(0).integers(0, 512, (30, 2)):
            world = source.data_to_world([2] * (n - 2) + [y, x])
            at = np.rint(result.world_to_data(world)).astype(int)
            assert bool(result.data[tuple(at)]) == (nuclei[y, x] > nt.threshold(nuclei))
            assert_allclose(result.world_to_data(world)[-2:], [y, x], atol=1e-9)
    assert user.viewer.layers.units == before


def test_multiscale_and_lazy_sources(user, nuclei):
    large = np.tile(nuclei, (5, 5))
    source = user.add([da.from_array(large, 1024), da.zeros((640, 640), dtype="u2")], scale=(2, 2))
    assert user.dock.plot.lines[0].value() == nt.threshold(nuclei)
    camera_of(user.viewer).center = source.data_to_world((2500, 100))
    user.wait()
    y, x = np.rint(source.world_to_data(user.preview.data_to_world((0, 0)))).astype(int)
    assert (y, x, user.preview.data.shape) == (512, 0, (2048, 2048))
    assert_array_equal(user.preview.data, nt.binarize(large)[y:, :2048])
    labels = user.create("labels")
    assert isinstance(labels.data, da.Array)
    assert len(labels.features) == 1 + 25 * 60
    assert_allclose(to_world(labels), to_world(source))


def test_follows_its_source_and_drops_late_results(user, nuclei):
    first = user.add(nuclei, name="<b>first</b>")
    painted = user.create("mask")
    painted.data[:9] = 7
    assert user.dock.session.layer == first
    first.name, first.data = "renamed", nuclei[:100, :200].T
    user.wait()
    assert user.widget("layer").currentText() == "renamed"
    assert_array_equal(user.create("mask").data, nt.binarize(first.data))
    assert (painted.data[:9] == 7).all()
    user.widget("create_labels").click()
    user.viewer.layers.remove(first)
    user.wait()
    assert [layer.name for layer in user.viewer.layers] == ["<b>first</b> mask", "renamed mask"]


def test_a_polygon_on_a_scaled_and_rotated_image(user, nuclei):
    layer = user.add(nuclei, scale=(2, 0.5), rotate=30, translate=(40, -9))
    corners = [(99.5, 49.5), (99.5, 299.5), (399.5, 299.5), (399.5, 49.5)]
    user.viewer.add_shapes(
        [[layer.data_to_world(c) for c in corners]], shape_type="polygon", name="roi"
    )
    user.wait()
    user.choose("regions", "roi")
    inside = np.zeros(nuclei.shape, bool)
    inside[100:400, 50:300] = True
    assert_array_equal(user.create("mask").data, inside & (nuclei > nt.threshold(nuclei[inside])))


@pytest.mark.parametrize("origin", ["file", "array", "regions"])
def test_dock_segment_and_script_agree(user, nuclei, answer, tmp_path, origin):
    data, regions = np.stack([[nuclei, nuclei.T]] * 2)[..., :200, :200], None
    if origin == "file":
        metadata = {"axes": "TCYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
        tifffile.imwrite(
            tmp_path / "it's.ome.tif", data, photometric="minisblack", metadata=metadata
        )
        answer(tmp_path / "it's.ome.tif")
        user.click("open")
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
        user.choose("regions", "r")
    user.choose("channel", "1")
    assert user.viewer.dims.current_step[user.dock.session.source.axes.index("C")] == 1
    user.click("auto")
    layer = user.create("labels")
    expected = nt.segment(
        data, layer.metadata["recipe"], axes="TCYX", scale=(0.5, 0.5), unit="µm", regions=regions
    )
    assert expected.recipe.channel == 1
    assert expected.recipe.objects.split
    assert_array_equal(layer.data.squeeze(), expected.labels)
    assert_array_equal(np.asarray(user.preview.data).squeeze() > 0, expected.mask)
    user.menu("copy_script")
    script, names = QApplication.clipboard().text(), {}
    assert ("nt.read" in script) == (origin == "file")
    exec(script, names)
    assert_array_equal(names["labels"].squeeze(), expected.labels)


def test_learn_from_strokes(user):
    cells, cores = (scenes.balls((200, 200), radius, 50, jitter=0) for radius in (18, 8))
    user.add(scenes.photograph(30 + 200 * (cells > 0) + 200 * (cores > 0)))
    for brush, places in (
        ("paint_objects", [(25, 25), (75, 125)]),
        ("paint_background", [(25, 38), (88, 125), (50, 50)]),
    ):
        user.click(brush)
        strokes = user.viewer.layers["Strokes"]
        strokes.brush_size = 7
        for place in places:
            strokes.paint(place, strokes.selected_label)
    user.click("learn")
    assert dice(np.asarray(user.preview.data), cores) > 0.8


def test_commands_and_samples(user, nuclei):
    manager = npe2.PluginManager.instance()
    manifest = manager.get_manifest("napari-threshold")
    manifest.validate_imports()
    for name in "threshold", "thresholds", "binarize", "classify":
        found = manager.commands.execute(f"napari-threshold.{name}", args=(nuclei,))
        assert_array_equal(found, getattr(nt, name)(nuclei))
    for key in "tissue", "cell":
        user.viewer.layers.clear()
        layer = user.sample(key)
        made = manager.commands.execute("napari-threshold.segment_layer", args=(layer, nt.Recipe()))
        assert made in user.viewer.layers
        assert_array_equal(made.data > 0, user.preview.data)


def test_drag_with_the_mouse_then_go_back(user, nuclei, qtbot, monkeypatch):
    import pyqtgraph as pg

    monkeypatch.setitem(pg.CONFIG_OPTIONS, "mouseRateLimit", 0)  # or it drops quick moves
    user.add(nuclei)
    canvas = user.dock.plot.canvas
    threshold = nt.threshold(nuclei)
    canvas.grab()  # lays the plot out
    start, *path = (
        canvas.mapFromScene(canvas.plotItem.vb.mapViewToScene(QPointF(x, 0.5)))
        for x in (threshold, 1500, 1800, 2000)
    )
    qtbot.mouseMove(canvas.viewport(), start)
    qtbot.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
    for point in path:
        qtbot.mouseMove(canvas.viewport(), point)
    moved = round(user.dock.plot.lines[0].value())
    assert moved == pytest.approx(2000, abs=30)
    assert user.widget("thresholds").text() == str(moved)
    assert_array_equal(user.preview.data, nuclei > moved)
    qtbot.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=path[-1])
    user.wait()
    assert f"Manual (from Otsu {threshold})" in user.widget("back").toolTip()
    assert_array_equal(user.create("mask").data, nuclei > moved)
    user.click("back")
    assert user.dock.session.recipe == nt.Recipe()


def test_a_typed_pixel_size_reaches_the_layer_and_its_table(user, nuclei):
    source = user.add(nuclei)
    user.type("pixel_size", "0,5")
    assert list(source.scale) == list(user.preview.scale) == [0.5, 0.5]
    assert user.dock.fields["objects.min_size"].control.unit == "µm²"
    layer = user.create("labels")
    assert layer.metadata == {"recipe": user.dock.session.recipe, "notes": ()}
    assert list(layer.features["index"]) == list(range(61))
    assert layer.features["area"][7] == np.sum(layer.data == 7) / 4


def test_the_white_of_a_file_reaches_the_dock(user, tmp_path):
    from skimage import data

    from napari_threshold.gui.layers.files import add_scenes

    image = nt.Image(data.immunohistochemistry()[:64, :64].astype("u2"), "YXS", white=4095)
    add_scenes(user.viewer, [image], tmp_path / "dim.tif")
    user.wait()
    user.choose("channel", "DAB")
    expected = nt.segment(image, nt.Recipe(channel="dab")).thresholds["threshold"]
    assert list(user.dock.session.previewer.thresholds) == list(expected)


def test_slow_work_shows_its_progress_and_can_be_cancelled(user, qtbot):
    gate = threading.Event()
    results = []
    user.dock.session.start_job(gate.wait, results.append)
    try:
        qtbot.waitUntil(user.dock.progress.isVisible, timeout=120_000)
        user.dock.progress.cancel.click()
    finally:
        gate.set()
    user.wait()
    assert results == []
    assert not user.dock.progress.isVisible()


def test_a_closed_dock_leaves_nothing_and_does_nothing(user, nuclei):
    user.add(nuclei)
    user.frame.hide()
    assert len(user.viewer.layers) == 1
    user.frame.show()
    user.wait()
    assert len(user.viewer.layers) == 2
    user.widget("auto").click()
    user.close()
    user.add(nuclei)
    assert len(user.viewer.layers) == 2
    assert user.dock.session.recipe == nt.Recipe()


def test_labels_arrive_in_3d_under_a_resting_pointer(user, nuclei):
    viewer = user.viewer
    source = user.add(np.stack([nuclei[:64, :64]] * 3))
    viewer.dims.ndisplay = 3
    user.wait()
    viewer.cursor._view_direction = None  # as it is until the mouse moves
    viewer.mouse_over_canvas = True
    try:
        assert len(user.create("labels").features) > 1
        source.data = source.data[:2]  # the preview is made anew, and the labels selected again
        user.wait()
        assert user.preview.data.shape == source.data.shape
        assert segment_layer(source, nt.Recipe(), viewer=viewer) in viewer.layers
    finally:
        viewer.mouse_over_canvas = False


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_fits_a_small_window_with_a_tooltip_on_each_control(user, theme):
    user.viewer.theme = theme
    user.dock.native.setFixedWidth(user.dock.native.minimumWidth())
    user.sample("bleaching").name = "a very long name " * 20
    user.wait()
    scroller = user.dock.scroller
    assert user.dock.plot.series.canvas.isVisible()
    assert user.dock.notices.geometry().bottom() <= scroller.viewport().height()
    assert (user.dock.plot.canvas.backgroundBrush().color().lightness() > 128) == (theme == "light")
    _, batch = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")
    user.unfold()
    for method in "ght", "tiled", "robust_background", "sauvola":
        user.choose("method", METHODS[method].label)
        assert scroller.widget().width() <= scroller.viewport().width() <= 360
        for parameter in METHODS[method].parameters:
            assert user.widget(f"{method}.{parameter.name}").toolTip()
        for kind in QAbstractButton, QAbstractSlider, QComboBox, QLineEdit:
            for control in user.dock.native.findChildren(kind) + batch.native.findChildren(kind):
                if control.isVisible() and not isinstance(control, QScrollBar):
                    assert control.toolTip()


def test_compare_marks_the_histogram_and_applies_a_click(user, nuclei):
    image = nuclei[:128, :128]
    user.add(image)
    user.viewer.add_labels(image > nt.threshold(image, "mean"), name="truth")
    user.wait()
    user.choose("truth", "truth")
    user.click("compare")
    window = user.dock.comparison
    assert len(user.dock.plot.ticks.xvals) > 30
    assert window.list.item(0).text().startswith("Mean")
    window.list.itemClicked.emit(window.list.item(0))
    user.wait()
    assert user.widget("method").currentText() == "Mean"
    window.close()
    assert not window.isVisible()
    assert user.dock.plot.ticks.xvals == []


def test_batch_dock(user, nuclei, tmp_path, qtbot):
    user.sample("nuclei")
    user.choose("method", "Li")
    user.menu("batch")
    _, dock = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")
    run = dock.fields["run"].widget.native
    run.click()
    assert dock.status.text() == "Fill in every path first."
    tifffile.imwrite(tmp_path / "a.tif", nuclei)
    dock.fields["inputs"].widget.line_edit.value = f'"{tmp_path}"'
    dock.fields["out"].widget.line_edit.value = str(tmp_path / "out")
    run.click()
    assert not run.isEnabled()
    qtbot.waitUntil(lambda: not dock.busy, timeout=120_000)
    assert dock.status.text().startswith("1 file and 60 objects")
    assert nt.Recipe.load(tmp_path / "out/recipe.yaml").method == "li"
    assert dock.fields["report"].widget.enabled

    dock.fields["page"].bar.setCurrentIndex(1)
    assert not dock.fields["kind"].widget.native.isVisible()
    dock.fields["pooled"].widget.native.click()  # which then no longer applies
    dock.fields["origin"].widget.native.setCurrentText("Auto, for each image")
    dock.fields["kind"].widget.native.setCurrentText("stained area")
    dock.fields["overwrite"].widget.native.click()
    run.click()
    qtbot.waitUntil(lambda: not dock.busy, timeout=120_000)
    assert dock.status.text().endswith("Kind: stained area in 1 image.")
    assert nt.Recipe.load(tmp_path / "out/recipes/a.yaml").kind == "area"


def test_a_click_on_a_picture_takes_its_kind(user, nuclei, monkeypatch):
    recipes = [nt.Recipe(kind="nuclei"), nt.Recipe(kind="area", method="li")]
    monkeypatch.setattr(finding, "suggestions_for", lambda images, request: recipes)
    user.add(nuclei[:128, :128])
    user.click("auto")
    first, second = (user.dock.fields[f"suggestion.{index}"].button for index in range(2))
    for _ in range(2):  # a second click does not take the choice back
        second.click()
        user.wait()
        assert (first.isChecked(), second.isChecked()) == (False, True)
    assert user.dock.session.recipe == recipes[1]
    assert user.dock.figures.text().startswith("The stain covers")
    assert user.dock.scroller.widget().width() <= user.dock.scroller.viewport().width()
    user.add(nuclei[:64, :64])
    assert "suggestion.0" not in user.dock.fields


def test_an_assay_by_its_widgets(user):
    user.dock.native.setFixedWidth(user.dock.native.minimumWidth())
    nuclei = scenes.balls((64, 96), 11, 32, jitter=0) > 0
    foci = scenes.balls((64, 96), 2, 16, jitter=0) > 0
    name = "<b>foci & " + "more " * 40
    user.add((10 + 90 * foci).astype("u2"), name=name)
    user.add((10 + 90 * nuclei).astype("u2"), name="DNA")
    user.unfold()
    assert not user.dock.fields["tabs"].widget.native.isVisible()
    assert user.widget("layer_channel.0").text().startswith("<b>foci && more")
    for key in "add_structure", "new.add", "add_gate", "gate.add", "ready", "cancel_question":
        user.click(key)
        assert_widgets_show_the_state(user.dock)
        assert user.dock.scroller.widget().width() <= user.dock.scroller.viewport().width()
    assert_array_equal(user.preview.data, nuclei & foci)
    user.choose("tabs", "objects")
    assert_array_equal(user.preview.data, nuclei)
    for classes in "3 classes", "2 classes":
        user.choose("classes", classes)
        assert_widgets_show_the_state(user.dock)

    user.viewer.layers[name].data = (10 + 90 * ~foci).astype("u2")  # not the selected layer
    user.wait()
    user.choose("tabs", "foci")
    assert_array_equal(user.preview.data, nuclei & ~foci)


def assert_widgets_show_the_state(dock):
    state = dock_state(dock.session)
    controls = state.controls()
    remedies = {remedy.key for notice in state.readout.notices for remedy in notice.remedies}
    assert dock.fields.keys() | dock.more.items.keys() | remedies == controls.keys()
    for key, field in dock.fields.items():
        control = controls[key]
        widget = field.widget.native
        assert (widget.isVisible(), widget.isEnabled()) == (control.shown, control.enabled), key
        if isinstance(control, Entry):
            assert widget.text() == control.text, key
        elif isinstance(control, Switch):
            assert widget.isChecked() == control.value, key
        elif isinstance(control, Tabs):
            assert field.bar.tabText(field.bar.currentIndex()) == dock.session.tab.name
        elif isinstance(control, Choice) and control.options:
            assert widget.currentText() == control.options[control.index].text, key


def work_a_widget(user, rng):
    slow = "open", "compare", "learn", "auto", "ready.start", "results"
    fields = user.dock.fields
    keys = [key for key in fields if fields[key].control.reachable and key not in slow]
    key = rng.choice(keys + ["method"] * 5 * ("method" in keys))
    control = fields[key].control
    if isinstance(control, Button | Switch):
        user.click(key)
    elif isinstance(control, Entry):
        user.type(key, rng.choice(["", "0.5", "1", "3", "-1", "x"]))
    elif isinstance(control, Choice):
        texts = [option.text for option in control.options if option.choose]
        if texts:
            user.choose(key, rng.choice(texts))
    else:
        fields[key].widget.value = rng.randrange(200)


def count_our_widgets():
    for _ in range(2):
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
    return sum(type(w).__module__.startswith("napari_threshold") for w in QApplication.allWidgets())


@pytest.mark.filterwarnings("ignore:Inconsistent units")
def test_a_short_walk(user, nuclei):
    rng = random.Random(0)
    viewer = user.viewer
    small = nuclei[:60, :80]
    images = [small / 7, np.stack([small, small // 2]), np.dstack([small // 16] * 3).astype("u1")]
    widgets = count_our_widgets()
    user.add(small)
    user.unfold()
    for step in range(1, 41):
        if step % 12 == 0:
            viewer.dims.ndisplay = 5 - viewer.dims.ndisplay
            viewer.layers.remove(rng.choice(list(viewer.layers)))
            user.add(images[step // 12 % len(images)], name=f"<i>{step}")
        else:
            work_a_widget(user, rng)
        user.wait()
        assert_widgets_show_the_state(user.dock)
    user.close()
    user.open()
    user.add(small)
    assert_array_equal(user.preview.data, nt.binarize(small))
    assert count_our_widgets() <= widgets
