"""Files into layers and Labels layers into files, on a viewer without a window."""

from dataclasses import replace

import dask.array as da
import npe2
import numpy as np
import pandas as pd
import pytest
import tifffile
from gui.batch_user import BatchUser
from gui.layer_user import PLUGIN, LayerUser
from napari.components import ViewerModel
from napari.layers import Labels
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.gui.layers.files import add_scenes, layers_of
from napari_threshold.gui.layers.geometry import to_world
from napari_threshold.gui.layers.results import segment_layer
from napari_threshold.gui.reader import get_reader
from napari_threshold.gui.writer import write_layer
from napari_threshold.image.image import FileDetails
from napari_threshold.io.formats.registry import SUFFIXES

SQUARE = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}


def blocks(*leading):
    """Return planes with one bright block each, no two of which are alike."""
    data = np.full((*leading, 24, 32), 10, np.uint16)
    for number, index in enumerate(np.ndindex(leading)):
        data[index][4:12, 2 : 6 + number] = 900
    return data


def ome(path, data, axes, **metadata):
    tifffile.imwrite(path, data, photometric="minisblack", metadata={"axes": axes, **metadata})
    return path


@pytest.fixture(scope="module", autouse=True)
def _plugins():
    npe2.PluginManager.instance().discover()  # which only a viewer with a window does by itself


@pytest.fixture
def person():
    return LayerUser()


def save(layer, path):
    assert layer.save(str(path), plugin=PLUGIN) == [str(path)]
    return path


# Reading


def test_the_manifest_names_every_format(tmp_path):
    (reader,) = npe2.PluginManifest.from_distribution(PLUGIN).contributions.readers
    suffixes = [*SUFFIXES, *map(str.upper, SUFFIXES)]
    of_results = ["recipe.yaml", "report.html"]
    assert sorted(reader.filename_patterns) == sorted(
        [f"*{each}" for each in suffixes] + of_results
    )
    assert reader.accepts_directories
    assert get_reader(str(tmp_path)) is None
    (tmp_path / ".zgroup").write_text('{"zarr_format": 2}')
    assert get_reader(str(tmp_path)) is None  # viewers leave this in ordinary folders
    (tmp_path / ".zattrs").write_text('{"multiscales": []}')
    assert get_reader(str(tmp_path)) is not None


def test_channels_are_calibrated_named_and_coloured(tmp_path):
    data = blocks(3, 2)
    names = {"Name": ["DAPI", "actin"]}
    path = ome(tmp_path / "A.OME.TIF", data, "ZCYX", PhysicalSizeZ=2, Channel=names, **SQUARE)
    layers = ViewerModel().open(path, plugin=PLUGIN)
    assert [layer.name for layer in layers] == ["DAPI - A.OME.TIF", "actin - A.OME.TIF"]
    assert [layer.colormap.name for layer in layers] == ["blue", "green"]
    for index, layer in enumerate(layers):
        assert_array_equal(layer.data, data[:, index])
        assert tuple(layer.scale) == (2, 0.5, 0.5)
        assert {str(unit) for unit in layer.units} == {"micrometer"}
        assert layer.axis_labels == ("z", "y", "x")
        assert layer.blending == "additive"
        assert layer.contrast_limits == [10, 900]


def test_rgb_is_split_only_if_it_is_a_composite(tmp_path):
    image = nt.Image(np.moveaxis(blocks(3), 0, -1), "YXS")
    (picture,) = layers_of([image], tmp_path, split_channels=True)
    assert picture.options["rgb"]
    composite = replace(image, details=FileDetails(composite=True))
    channels = layers_of([composite], tmp_path, split_channels=True)
    assert [layer.options["colormap"] for layer in channels] == ["red", "green", "blue"]
    assert_array_equal([layer.data for layer in channels], blocks(3))


def test_a_large_image_stays_lazy_and_has_its_own_colours(tmp_path):
    data = da.ones((2, 50, 40_000, 40_000), chunks=(1, 1, 4000, 4000), dtype="u1")
    image = nt.Image(data, "CZYX", details=FileDetails(channel_colours=("#FF8000", "#00FF00")))
    layers = layers_of([image], tmp_path, split_channels=True)
    assert all(isinstance(layer.data, da.Array) for layer in layers)
    assert [layer.options["colormap"] for layer in layers] == ["#FF8000", "green"]


def test_the_files_of_a_set_give_their_image_once(shared):
    files = sorted((shared / "data/files/ome_master").iterdir())
    viewer = ViewerModel()
    (layer,) = viewer.open(files, plugin=PLUGIN)
    assert len(layer.data) == len(files)
    assert len(viewer.open(files, plugin=PLUGIN, stack=True)) == 1
    assert len(viewer.open(files[2], plugin=PLUGIN)) == 1


def test_a_bad_file_is_refused_with_its_cause(tmp_path):
    (tmp_path / "a.tif").touch()
    with pytest.raises(nt.ThresholdError, match="the file is empty"):
        ViewerModel().open(tmp_path / "a.tif", plugin=PLUGIN)


# The dock on what was read


@pytest.mark.parametrize(("names", "channel"), [(["DAPI", "GFP"], "GFP"), (None, 1)])
def test_a_channel_layer_gives_a_recipe_for_its_file(person, tmp_path, names, channel):
    metadata = {"PhysicalSizeZ": 2, **SQUARE}
    if names:
        metadata["Channel"] = {"Name": names}
    path = ome(tmp_path / "a.ome.tif", blocks(3, 2), "ZCYX", **metadata)
    first, _ = person.drop(path)
    person.press("auto")
    assert person.recipe.channel == channel
    person.load(nt.Recipe(channel=1), tmp_path)
    labels = person.labels()
    assert_array_equal(labels.data, blocks(3, 2)[:, 1] > 10)
    assert labels.features["volume"][1] == labels.data.sum() * 0.5
    assert_array_equal(person.result_of_script().labels, labels.data)

    person.select(first)
    assert_array_equal(person.labels().data, blocks(3, 2)[:, 0] > 10)
    person.load(nt.Recipe(channel=channel), tmp_path)
    assert "Select the other layer" in person.state.readout.problem


def test_notes_last_until_the_user_settles_them(person, tmp_path):
    first, second = person.drop(ome(tmp_path / "a.ome.tif", blocks(3, 2), "ZCYX", **SQUARE))
    assert person.codes == ["assumed_z_step"]
    assert [note.code for note in person.labels().metadata["notes"]] == ["assumed_z_step"]
    assert [note.code for note in person.result_of_script().notes] == ["assumed_z_step"]
    person.desktop.path = tmp_path / "summary.csv"
    person.press("export_summary")
    assert "assumed_z_step" in person.desktop.path.read_text()

    person.choose("axes", "time")
    assert person.codes == []
    assert_array_equal(person.result_of_script().labels, person.labels().data)
    person.choose("axes", "depth")
    assert person.codes == ["assumed_z_step"]
    person.type("pixel_size", "0.5 0.5 0.5")
    assert person.codes == []
    assert person.result_of_script().notes == ()
    person.type("pixel_size", "2 1 1")
    assert tuple(first.scale) == tuple(second.scale) == (2, 1, 1)


def test_a_changed_scale_and_a_confirmed_depth_end_their_notes(person, tmp_path):
    (layer,) = person.drop(ome(tmp_path / "a.ome.tif", blocks(3), "ZYX", **SQUARE))
    layer.scale = (3, 0.5, 0.5)
    assert segment_layer(layer, nt.Recipe()).metadata["notes"] == ()

    tifffile.imwrite(tmp_path / "b.tif", blocks(5), metadata=None)
    person.drop(tmp_path / "b.tif")
    assert person.codes == ["assumed_axes"]
    person.press("remedy.axes")
    assert person.codes == []


def test_time_aliases_and_transparency_reach_the_result(tmp_path):
    data = np.ma.masked_array(blocks(3, 2))
    data[..., :6, :] = np.ma.masked
    image = nt.Image(data, "TCYX", time_step=30, details=FileDetails(channel_aliases=("a", "b")))
    recipe = nt.Recipe(channel="b")
    expected = nt.segment(image, recipe)
    viewer = ViewerModel()
    add_scenes(viewer, [image], tmp_path / "a.tif")
    _, split = layers_of([image], tmp_path / "a.tif", split_channels=True)
    for layer in viewer.layers[0], viewer.add_image(split.data, **split.options):
        made = segment_layer(layer, recipe)
        assert_array_equal(made.data, expected.labels)
        assert not made.data[:, :6].any()
        assert list(made.features["time"][1:]) == [0, 30, 60]


# Writing


@pytest.mark.parametrize("name", ["labels.tif", "labels.ome.zarr"])
@pytest.mark.parametrize("split", [True, False])
def test_saved_labels_come_back_on_their_source(tmp_path, name, split):
    path = ome(tmp_path / "a.ome.tif", blocks(2, 3, 2), "TZCYX", TimeIncrement=30, **SQUARE)
    viewer = ViewerModel()
    if split:
        viewer.open(path, plugin=PLUGIN)
    else:
        add_scenes(viewer, [nt.read(path)], path)
    source = viewer.layers[0]
    made = segment_layer(source, nt.Recipe())
    (again,) = viewer.open(save(made, tmp_path / name), plugin=PLUGIN)
    assert isinstance(again, Labels)
    assert_array_equal(again.data, made.data)
    assert_allclose(to_world(again), to_world(source)[-5:, -5:])
    assert again.units == source.units[-4:]
    assert {each.name for each in tmp_path.iterdir()} == {"a.ome.tif", name}

    stored = nt.read(save(again, tmp_path / name))
    assert (stored.axes, stored.time_step) == ("TZYX", 30)
    assert [note.code for note in stored.notes] == ["assumed_z_step"]


def test_a_result_keeps_the_chosen_axes_and_loses_its_channel_axis(tmp_path):
    source = ViewerModel().add_image(blocks(3, 2))
    made = segment_layer(source, nt.Recipe(), axes="TCYX")
    stored = nt.read(save(made, tmp_path / "a.ome.tif"))
    assert (stored.axes, stored.scale) == ("TYX", None)
    assert_array_equal(stored.data, made.data[:, 0])


@pytest.mark.parametrize(("unit", "micrometres"), [("nm", 0.25), ("inch", 250 * 25_400)])
def test_any_unit_of_length_is_kept(tmp_path, unit, micrometres):
    layer = Labels(
        blocks(3), scale=(2, 250, 250), units=("um", unit, unit), axis_labels=list("zyx")
    )
    stored = nt.read(save(layer, tmp_path / "a.ome.tif"))
    assert_allclose(stored.scale, (2, micrometres, micrometres))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"rotate": 30}, "rotation"),
        ({"scale": (1, -1, 1)}, "flip"),
        ({"translate": (0, 5, 0)}, "offset"),
        ({"scale": (1, 2, 2)}, "Y, X has no unit"),
        ({"axis_labels": ("a", "b", "c")}, "taken to be ZYX"),
        ({"axis_labels": ("c", "y", "x")}, "saved as time points"),
    ],
)
def test_what_a_file_cannot_keep_is_said(tmp_path, options, said):
    layer = Labels(blocks(3), **{"axis_labels": ("z", "y", "x"), **options})
    with pytest.warns(nt.ThresholdWarning, match=said):
        save(layer, tmp_path / "a.ome.tif")
    assert_array_equal(nt.read(tmp_path / "a.ome.tif").data, layer.data)


@pytest.mark.parametrize(("wrap", "extension"), [(np.array, "tif"), (da.from_array, "zarr")])
def test_a_name_without_an_extension_gets_one(tmp_path, wrap, extension):
    name = str(tmp_path / "a.nd2 labels")  # as the Save dialog proposes it
    assert write_layer(name, wrap(blocks()), {}) == [f"{name}.ome.{extension}"]
    with (
        pytest.raises(nt.ThresholdError, match="exists"),
        pytest.warns(UserWarning, match="exists"),
    ):
        write_layer(name, wrap(blocks() * 0), {})
    assert_array_equal(nt.read(f"{name}.ome.{extension}").data, blocks())


def test_a_refusal_loses_nothing(tmp_path):
    (tmp_path / "a.zarr").mkdir()
    for kept in tmp_path / "a.zarr/mine", tmp_path / "a.tif":
        kept.write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    for name, cause in ("a.zarr", "holds other data"), ("a.tif", r"a\.tif: labels must lie"):
        with pytest.raises(nt.ThresholdError, match=cause), pytest.warns(UserWarning, match=cause):
            write_layer(str(tmp_path / name), np.full((4, 4), -1), {})
    assert sorted(tmp_path.rglob("*")) == before
    assert (tmp_path / "a.tif").read_text() == "mine"


# The Batch dock


def test_a_batch_takes_what_was_typed_and_chosen_but_no_size_of_a_file(person, tmp_path):
    batch = BatchUser(person)

    def controls():
        return batch.state.controls

    def shown():
        return controls()["pixel_size"].text, controls()["axes"].text

    path = ome(tmp_path / "a.ome.tif", blocks(3, 2), "ZCYX", **SQUARE)
    person.drop(path)
    assert shown() == ("", "")
    person.choose("axes", "time")
    person.type("pixel_size", "0,25")
    assert shown() == ("0.25", "TCYX")

    controls()["inputs"].enter(str(path))
    controls()["out"].enter(str(tmp_path / "out"))
    controls()["save.xlsx"].turn(True)
    batch.press("run")
    assert batch.state.status.startswith("1 file and 3 objects")
    objects = pd.read_csv(tmp_path / "out/objects.csv")
    assert list(objects["area"]) == list(person.labels().features["area"][1:])

    person.session.release()  # as when the Threshold dock is hidden
    assert shown() == ("0.25", "TCYX")
    controls()["pixel_size"].enter("3")
    controls()["origin"].options[1].choose()
    assert shown() == ("3", "")
    assert (tmp_path / "out/objects.xlsx").is_file()
