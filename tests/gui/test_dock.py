import gc
import random
import threading

import dask.array as da
import npe2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import QEvent, QPointF, Qt
from qtpy.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QScrollBar,
)

import napari_threshold as nt
from napari_threshold.gui import layers
from napari_threshold.methods.declaration import METHODS


def test_without_an_image_it_says_what_to_do(user):
    user.viewer.add_points([[1, 2]])
    user.wait()
    assert "Open an image" in user.dock.readout.problem.text()
    assert not user.dock.footer.mask.enabled


def test_drag_with_the_mouse_then_go_back(user, nuclei, qtbot):
    user.add(nuclei)
    canvas, t = user.dock.plot.canvas, nt.threshold(nuclei)
    start, *path = (
        canvas.mapFromScene(canvas.plotItem.vb.mapViewToScene(QPointF(x, 0.5)))
        for x in (t, 1500, 1800, 2000)
    )
    qtbot.mouseMove(canvas.viewport(), start)
    qtbot.wait(50)
    qtbot.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
    for point in path:
        qtbot.wait(30)
        qtbot.mouseMove(canvas.viewport(), point)
    moved = round(user.dock.plot.lines[0].value())
    assert moved == pytest.approx(2000, abs=30)
    assert_array_equal(user.preview.data, nuclei > moved)
    qtbot.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=path[-1])
    user.wait()
    assert user.dock.method.advice.text() == f"Manual (from Otsu {t})"
    assert_array_equal(user.create("mask").data, nuclei > moved)
    user.click(user.dock.method.back)
    assert user.dock.session.recipe == nt.Recipe()


def test_typing_and_a_switch_to_floats(user, nuclei):
    user.add((nuclei // 16).astype("u1"))
    user.type(user.dock.method.values, "many")
    assert "Type 1 number" in user.dock.readout.problem.text()
    user.type(user.dock.method.values, "100")
    assert_array_equal(user.preview.data, nuclei // 16 > 100)
    floats = user.add(nuclei * 1e-7).data
    assert user.dock.plot.canvas.viewRange()[0][1] < 1e-3
    assert_array_equal(user.preview.data, nt.binarize(floats))
    user.type(user.dock.method.values, "2e-4")
    assert_array_equal(user.preview.data, floats > 2e-4)


def test_ght_sliders_and_curves(user, nuclei):
    user.add(nuclei)
    user.choose(user.dock.method.method, "GHT")
    for name in "nu", "kappa":
        user.dock.method.parameters[name].slider.value = 0
    user.wait()
    assert int(user.dock.plot.lines[0].value()) // 4 == nt.threshold(nuclei, "min_error") // 4
    for overlay in "Fitted classes", "Criterion", "Object count":
        user.choose(user.dock.overlay, overlay)
        assert 0.5 < np.nanmax(user.dock.plot.curve.getData()[1]) < 1.1


def test_a_note_offers_its_remedy(user, nuclei):
    image = nuclei // 20
    image[:3, :3] = 65535
    user.add(image)
    assert user.dock.plot.canvas.viewRange()[0][1] < 300
    assert "9 outlying pixels" in user.dock.readout.notes.text()
    user.click(user.dock.readout.offers["ignore_saturated"])
    assert "61 objects" in user.dock.readout.figures.text()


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
    user.viewer.scene.camera.center = source.data_to_world((2500, 100))
    user.wait()
    y, x = np.rint(source.world_to_data(user.preview.data_to_world((0, 0)))).astype(int)
    assert (y, x, user.preview.data.shape) == (512, 0, (2048, 2048))
    assert_array_equal(user.preview.data, nt.binarize(large)[y:, :2048])
    labels = user.create("labels")
    assert isinstance(labels.data, da.Array)
    assert len(labels.features) == 1 + 25 * 60
    assert_allclose(layers.to_world(labels), layers.to_world(source))


def test_a_slow_image_is_provisional_first_and_can_be_cancelled(user, nuclei, qtbot):
    gate = threading.Event()

    def read(block, block_id):
        if block_id[0] != 1:
            gate.wait(60)
        return block

    data = da.from_array(np.stack([nuclei] * 4), (1, 512, 512)).map_blocks(
        read, meta=nuclei[None][:0]
    )
    try:
        gate.set()
        user.close()
        user.viewer.add_image(data, contrast_limits=(0, 3000))
        user.viewer.dims.set_current_step(0, 1)
        gate.clear()
        user.open()
        qtbot.waitUntil(lambda: "provisional" in user.dock.readout.figures.text(), timeout=60_000)
        qtbot.waitUntil(user.dock.progress.widget.isVisible)
        user.dock.progress.cancel.native.click()
    finally:
        gate.set()
    user.wait()
    assert "Stopped" in user.dock.readout.problem.text()


def test_follows_its_source_and_drops_late_results(user, nuclei):
    first = user.add(nuclei, name="<b>first</b>")
    painted = user.create("mask")
    painted.data[:9] = 7
    assert user.dock.session.layer == first
    first.name, first.data = "renamed", nuclei[:100, :200].T
    user.wait()
    assert user.dock.source.layer.native.currentText() == "renamed"
    assert_array_equal(user.create("mask").data, nt.binarize(first.data))
    assert (painted.data[:9] == 7).all()
    user.dock.footer.labels.native.click()
    user.viewer.layers.remove(first)
    user.wait()
    assert [layer.name for layer in user.viewer.layers] == ["<b>first</b> mask", "renamed mask"]


def test_a_closed_dock_leaves_nothing_and_does_nothing(user, nuclei, qtbot):
    user.add(nuclei)
    user.frame.hide()
    assert len(user.viewer.layers) == 1
    user.frame.show()
    user.wait()
    assert len(user.viewer.layers) == 2
    user.dock.method.auto.native.click()
    user.close()
    user.viewer.add_image(nuclei)
    qtbot.wait(300)
    assert len(user.viewer.layers) == 2


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_fits_a_small_window_with_a_tooltip_on_each_control(user, theme):
    user.viewer.theme = theme
    user.sample("bleaching").name = "a very long name " * 20
    assert user.dock.scroller.verticalScrollBar().maximum() == 0
    assert (user.dock.plot.canvas.backgroundBrush().color().lightness() > 128) == (theme == "light")
    batch = user.viewer.window.add_plugin_dock_widget("napari-threshold", "Batch")[1]
    for fold in *user.dock.sections.folds.values(), user.dock.learn.widget:
        fold.header.click()
    for method in "ght", "tiled", "robust_background", "sauvola":
        user.choose(user.dock.method.method, METHODS[method].label)
        scroller = user.dock.scroller
        assert scroller.widget().width() <= scroller.viewport().width() <= 360
        assert list(user.dock.method.parameters) == [p.name for p in METHODS[method].parameters]
        assert user.fields["factor"].native.isVisible() != METHODS[method].local
        for kind in QAbstractButton, QAbstractSlider, QComboBox, QLineEdit:
            for control in user.dock.findChildren(kind) + batch.findChildren(kind):
                assert (
                    control.toolTip() or not control.isVisible() or isinstance(control, QScrollBar)
                )


def test_commands_and_samples(user, nuclei):
    manager = npe2.PluginManager.instance()
    manifest = manager.get_manifest("napari-threshold")
    manifest.validate_imports()
    for name in "threshold", "thresholds", "binarize", "classify":
        found = manager.commands.execute(f"napari-threshold.{name}", args=(nuclei,))
        assert_array_equal(found, getattr(nt, name)(nuclei))
    for sample in manifest.contributions.sample_data:
        layer = user.sample(sample.key)
        made = manager.commands.execute("napari-threshold.segment_layer", args=(layer, nt.Recipe()))
        assert made in user.viewer.layers
        assert_array_equal(made.data > 0, user.preview.data)


def test_a_thousand_random_actions(user, nuclei, qtbot):
    rng, viewer = random.Random(0), user.viewer
    small = nuclei[:90, :110]
    images = [
        small,
        small / 7,
        np.stack([small, small // 2, small // 3] * 2),
        np.dstack([small // 16] * 3).astype("u1"),
        0 * small,
    ]

    def pick(box):
        box.setCurrentIndex(rng.randrange(max(box.count(), 1)))

    def drag():
        line = user.dock.plot.lines[0]
        if line.isVisible():
            line.setValue(rng.uniform(*user.dock.plot.canvas.viewRange()[0]))
            line.sigDragged.emit(line)
            line.sigPositionChangeFinished.emit(line)

    def field():
        widget = rng.choice(list(user.fields.values())).native
        if isinstance(widget, QLineEdit):
            widget.setText(rng.choice(["", "0.5", "1", "3", "-1", "x"]))
            widget.editingFinished.emit()
        else:
            pick(widget) if isinstance(widget, QComboBox) else widget.click()

    def on_a_layer(action):
        return lambda: viewer.layers and action(rng.choice(list(viewer.layers)))

    def reopen():
        user.close()
        user.open()

    def census():
        user.wait()
        qtbot.waitUntil(
            lambda: not any(t.name.endswith("-work") for t in threading.enumerate()), timeout=60_000
        )
        for _ in range(3):
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            gc.collect()
        return sum(
            type(w).__module__.startswith("napari_threshold") for w in QApplication.allWidgets()
        )

    actions = {
        lambda: pick(user.dock.method.method): 20,
        lambda: pick(user.dock.method.classes.native): 5,
        lambda: pick(user.dock.method.foreground.native): 5,
        lambda: pick(user.dock.source.axes.native): 3,
        lambda: pick(user.dock.source.channel.native): 3,
        lambda: pick(user.dock.sections.regions.native): 2,
        lambda: pick(user.dock.overlay.native): 3,
        drag: 15,
        field: 20,
        lambda: rng.choice(
            [user.dock.footer.mask, user.dock.footer.labels, user.dock.method.auto]
        ).native.click(): 5,
        lambda: len(viewer.layers) < 6 and viewer.add_image(rng.choice(images)): 4,
        on_a_layer(viewer.layers.remove): 3,
        on_a_layer(lambda layer: setattr(layer, "name", f"<i>{rng.random()}")): 3,
        on_a_layer(lambda layer: setattr(viewer.layers.selection, "active", layer)): 3,
        lambda: setattr(viewer.dims, "ndisplay", 5 - viewer.dims.ndisplay): 2,
        lambda: viewer.dims.set_current_step(0, rng.randrange(6)): 3,
        reopen: 1,
    }
    widgets = census()
    for action in rng.choices(list(actions), list(actions.values()), k=1000):
        action()
        qtbot.wait(rng.choice([1, 1, 1, 30]))
    user.add(small)
    user.choose(user.dock.sections.regions, "the whole image")
    preview = user.dock.session.preview.layer.data.copy()
    assert_array_equal(preview > 0, user.create("mask").data > 0)
    assert census() == widgets
