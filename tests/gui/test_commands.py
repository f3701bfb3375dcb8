"""The plugin's commands take layers, and answer as the library does for the same pixels."""

import inspect
import subprocess
import sys

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import tifffile
from napari.components import ViewerModel
from napari.layers import Image, Labels, Points, Shapes
from napari.layers._source import layer_source
from napari.utils._proxies import PublicOnlyProxy
from npe2 import PluginManager
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import napari_threshold as nt

VERBS = ["threshold", "thresholds", "binarize", "classify"]
NAMES = [*VERBS, "segment", "suggest", "analyze", "measure", "batch"]
MICRONS = {"scale": (0.5, 0.25), "units": ("µm", "µm")}
AS_MICRONS = {"scale": (0.5, 0.25), "unit": "µm"}
PLAIN = nt.Recipe()


def run(name, *args, **kwargs):
    plugins = PluginManager.instance()
    plugins.discover()
    return plugins.commands.execute(f"napari-threshold.{name}", args=args, kwargs=kwargs)


def squares(*corners, level=200):
    """A noisy plane with a square of 8 by 8 pixels at each corner."""
    image = np.random.default_rng(0).integers(10, 20, (48, 64)).astype(np.uint16)
    for y, x in corners:
        image[y : y + 8, x : x + 8] += level
    return image


THREE = squares((4, 4), (30, 10), (20, 44))
ONE = squares((6, 6), level=90)
LEFT = np.zeros(THREE.shape, np.uint8)
LEFT[:, :32] = 1


def left_half(**place):
    return Shapes([[[-0.5, -0.5], [47.5, 31.5]]], shape_type="rectangle", **place)


@pytest.mark.parametrize("name", NAMES)
def test_a_command_has_the_signature_of_its_function(name):
    plugins = PluginManager.instance()
    plugins.discover()
    command = plugins.commands.get(f"napari-threshold.{name}")
    assert inspect.signature(command) == inspect.signature(getattr(nt, name))


def test_with_arrays_the_commands_load_no_napari():
    code = (
        "import sys; from napari_threshold.gui import commands;"
        "assert commands.threshold([0, 1, 2, 3, 3, 3]) == 1; assert 'napari' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", VERBS)
def test_a_verb_takes_a_layer_at_full_resolution(name):
    expected = getattr(nt, name)(THREE)
    pyramid = Image([THREE, THREE[::2, ::2] // 2], multiscale=True)
    for image in Image(THREE), PublicOnlyProxy(Image(THREE)), pyramid, pyramid.data, THREE:
        assert_array_equal(run(name, image), expected)


def test_a_verb_takes_labels_or_shapes_as_its_mask():
    expected = nt.binarize(THREE, mask=LEFT)
    for mask in Labels(LEFT, **MICRONS), left_half(**MICRONS), LEFT:
        assert_array_equal(run("binarize", Image(THREE, **MICRONS), mask=mask), expected)
    assert_array_equal(run("binarize", THREE, mask=Labels(LEFT)), expected)
    frames = Image(np.stack([THREE, THREE]), axis_labels=("t", "y", "x"))
    assert_array_equal(run("binarize", frames, mask=Labels(LEFT)), [expected, expected])


@pytest.mark.parametrize("chunked", [False, True])
def test_a_local_window_spans_depth_but_not_time(chunked):
    data = np.stack([THREE, ONE * 9])
    shown = da.from_array(data) if chunked else data
    frames = Image(shown, axis_labels=("t", "y", "x"))
    each = [nt.binarize(plane, "niblack", radius=6, mask=LEFT) for plane in data]
    out = np.zeros(data.shape, bool)
    assert run("binarize", frames, "niblack", radius=6, mask=Labels(LEFT), out=out) is out
    assert_array_equal(out, each)

    stack = Image(shown, axis_labels=("z", "y", "x"))
    whole = nt.binarize(data, "niblack", radius=6)
    assert_array_equal(run("binarize", stack, "niblack", radius=6), whole)
    assert not np.array_equal(run("binarize", frames, "niblack", radius=6), whole)


def test_segment_takes_the_axes_scale_and_units():
    data = np.stack([THREE, ONE])
    layer = Image(data, axis_labels="tyx", scale=(1, 0.5, 0.25), units=("pixel", "µm", "µm"))
    found = run("segment", layer, PLAIN).objects
    assert_frame_equal(found, nt.segment(data, PLAIN, axes="TYX", **AS_MICRONS).objects)
    assert found["area"].tolist() == [8] * 4
    assert "volume" in run("segment", layer, PLAIN, axes="ZYX").objects
    assert run("segment", layer, PLAIN, scale=(2, 2)).objects["area"].tolist() == [256] * 4


def test_regions_are_labels_or_shapes_wherever_the_image_lies():
    layer = Image(THREE, translate=(100, 7), **MICRONS)
    expected = nt.segment(THREE, PLAIN, regions=LEFT, **AS_MICRONS).objects
    assert len(expected) == 2
    in_the_world = Shapes([[[99, 6], [125, 15]]], shape_type="rectangle", units=("µm", "µm"))
    for regions in Labels(LEFT, translate=(100, 7), **MICRONS), in_the_world:
        found = run("segment", image=layer, recipe=PLAIN, regions=regions).objects
        assert_frame_equal(found, expected)


def test_a_shape_holds_on_all_frames():
    frames = Image(np.stack([THREE, THREE]), axis_labels=("t", "y", "x"))
    on_the_second = Shapes([[[1, 0, 0], [1, 0, 30], [1, 47, 30], [1, 47, 0]]], shape_type="polygon")
    found = run("segment", frames, PLAIN, regions=on_the_second).objects
    assert found["frame"].tolist() == [0, 0, 1, 1]


def test_suggest_and_auto_see_what_the_library_sees():
    layer = Image(THREE, **MICRONS)
    recipe = nt.suggest(THREE, kind="nuclei", regions=LEFT, **AS_MICRONS)
    assert run("suggest", layer, kind="nuclei", regions=left_half(**MICRONS)) == recipe
    assert run("segment", layer).recipe == nt.suggest(THREE, **AS_MICRONS)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array, np.ma.masked_array])
def test_a_list_of_layers_is_channels_in_its_order(wrap):
    viewer = ViewerModel()
    viewer.add_image(wrap(THREE), name="DAPI", **MICRONS)
    viewer.add_image(wrap(ONE), name="GFP", **MICRONS)
    image = nt.Image(np.stack([THREE, ONE]), "CYX", (0.5, 0.25), "µm", ("DAPI", "GFP"))
    assay = nt.Assay(
        structures={"nuclei": {"channel": "DAPI"}, "foci": {"channel": "GFP", "inside": "nuclei"}}
    )
    assert_frame_equal(
        run("analyze", viewer.layers, assay).summary, nt.analyze(image, assay).summary
    )
    assert len(run("segment", viewer.layers, nt.Recipe(channel=1)).objects) == 1
    assert len(run("segment", list(viewer.layers)[::-1], nt.Recipe(channel=1)).objects) == 3


def test_measure_and_analyze_take_labels_and_shapes():
    layers = [Image(THREE, name="DAPI", **MICRONS), Image(ONE, name="GFP", **MICRONS)]
    assay = nt.Assay(structures={"nuclei": {"channel": "DAPI", "inside": "dish"}})
    for labels in Labels(LEFT, **MICRONS), left_half(**MICRONS):
        (row,) = run("measure", labels, layers).itertuples()
        assert (row.area, row.unit) == (48 * 32 / 8, "µm")
        assert row.mean_intensity_GFP == pytest.approx(ONE[:, :32].mean())
        summary = run("analyze", layers, assay, labels={"dish": labels}).summary
        assert summary["nuclei_count"].tolist() == [2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run("threshold", [Image(THREE), Image(ONE)]), "one layer"),
        (lambda: run("binarize", Image(THREE), out=Labels(LEFT)), "Give an array"),
        (lambda: run("segment", Labels(LEFT)), "not an Image layer"),
        (lambda: run("segment", [Image(THREE), ONE]), "both layers and other things"),
        (lambda: run("segment", [Image(THREE)] * 2), "twice"),
        (lambda: run("segment", {Image(THREE), Image(ONE)}), "Give a list"),
        (lambda: run("segment", [Image(THREE), Image(ONE, scale=(2, 2))]), "position differs"),
        (lambda: run("segment", THREE, regions=left_half()), "no place on an array"),
        (lambda: run("measure", Points([[1, 1]]), Image(THREE)), "Labels or Shapes"),
        (lambda: run("measure", Labels(LEFT, translate=(9, 0)), Image(THREE)), "does not lie"),
        (lambda: nt.threshold(Image(THREE)), "layer.data, or use a command"),
        (lambda: nt.segment([Image(THREE), Image(ONE)]), "layer.data, or use a command"),
        (lambda: nt.measure(Labels(LEFT), THREE), "labels is given as a napari layer"),
        (lambda: nt.batch(Image(THREE), "unused"), "napari-threshold.batch"),
    ],
)
def test_what_cannot_be_taken_is_refused_with_the_cause(call, message):
    with pytest.raises(nt.ThresholdError, match=message):
        call()


@pytest.fixture
def opened(tmp_path):
    """A function that writes a file of two channels, and returns its layers."""
    viewer = ViewerModel()
    PluginManager.instance().discover()

    def opened(name):
        path = tmp_path / f"{name}.ome.tif"
        sizes = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}
        metadata = {"axes": "CYX", "Channel": {"Name": ["DAPI", "GFP"]}, **sizes}
        tifffile.imwrite(path, np.stack([THREE, ONE]), metadata=metadata)
        return viewer.open(path, plugin="napari-threshold")

    return opened


def test_a_layer_of_one_channel_is_never_taken_for_another(opened):
    _, gfp = opened("a")
    assert run("suggest", gfp, kind="nuclei").channel == "GFP"
    assert len(run("segment", gfp, nt.Recipe(channel=1)).objects) == 1
    with pytest.raises(nt.ThresholdError, match="this layer is the channel 'GFP'"):
        run("segment", gfp, nt.Recipe(channel=0))
    with pytest.raises(nt.ThresholdError, match="this layer is the channel 'GFP'"):
        run("analyze", gfp, nt.Assay(structures={"nuclei": {"channel": 0}}))


def test_a_batch_reads_the_files_of_layers_and_thresholds_their_channel(opened, tmp_path):
    first, second = opened("a"), opened("b")
    summary = run("batch", [first[1], second[1]], tmp_path / "gfp", PLAIN, jobs=1)
    assert summary["count"].tolist() == [1, 1]
    inputs = [*first, tmp_path / "b.ome.tif"]
    summary = run("batch", inputs, tmp_path / "dapi", nt.Recipe(channel="DAPI"), jobs=1)
    assert summary["count"].tolist() == [3, 3]
    run("batch", first[1], tmp_path / "auto", auto="nuclei", jobs=1)
    assert nt.Recipe.load(tmp_path / "auto/recipe.yaml").channel == "GFP"
    with pytest.raises(nt.ThresholdError, match="channel 'DAPI' of every file"):
        run("batch", [first[0], second[1]], tmp_path / "mixed", PLAIN)


def test_a_batch_takes_the_pixel_size_that_the_layers_were_given(opened, tmp_path):
    (first, _), (second, _) = opened("a"), opened("b")
    first.scale = (2, 2)
    with pytest.raises(nt.ThresholdError, match="differ from their files in scale"):
        run("batch", [first, second], tmp_path / "out", PLAIN)
    second.scale = (2, 2)
    run("batch", [first, second], tmp_path / "out", PLAIN, jobs=1)
    assert pd.read_csv(tmp_path / "out/objects.csv")["area"].tolist() == [256] * 6


def test_a_batch_takes_layers_of_other_readers_and_labels_from_files(tmp_path):
    tifffile.imwrite(tmp_path / "image.tif", THREE)
    tifffile.imwrite(tmp_path / "dish.tif", LEFT)
    viewer = ViewerModel()
    (image,) = viewer.open(tmp_path / "image.tif", plugin="napari")
    (dish,) = viewer.open(tmp_path / "dish.tif", plugin="napari", layer_type="labels")
    assay = nt.Assay(structures={"nuclei": {"inside": "dish"}})
    summary = run("batch", image, tmp_path / "out", assay, labels={"dish": dish}, jobs=1)
    assert summary["nuclei_count"].tolist() == [2]
    dish.paint((5, 50), 1)
    with pytest.raises(nt.ThresholdError, match="“dish” does not hold the pixels"):
        run("batch", image, tmp_path / "out", assay, labels={"dish": dish})


def test_a_batch_compares_the_layer_of_another_plugin_with_its_file(tmp_path):
    tifffile.imwrite(tmp_path / "image.tif", THREE)
    with layer_source(path=str(tmp_path / "image.tif"), reader_plugin="another"):
        same, other = Image(THREE[np.newaxis], scale=(1, 2, 2), units=["µm"] * 3), Image(ONE)
    summary = run("batch", same, tmp_path / "out", PLAIN, jobs=1)
    assert summary["count"].tolist() == [3]
    assert pd.read_csv(tmp_path / "out/objects.csv")["area"].tolist() == [256] * 3
    with pytest.raises(nt.ThresholdError, match="does not hold the pixels"):
        run("batch", other, tmp_path / "out", PLAIN)


def test_a_batch_refuses_a_layer_that_is_not_in_a_file(opened, tmp_path):
    edited, _ = opened("a")
    edited.data[30:] = 100
    for layer, message in (edited, "does not hold the pixels"), (Image(THREE), "not read from"):
        with pytest.raises(nt.ThresholdError, match=message):
            run("batch", layer, tmp_path / "out", PLAIN)
    assert not (tmp_path / "out").exists()
