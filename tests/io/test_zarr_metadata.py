import dask.array as da
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

from napari_threshold.core.notes import ThresholdError
from napari_threshold.image.calibration import ASSUMED_Z_STEP
from napari_threshold.image.image import Image
from napari_threshold.io.formats.zarr import lazy
from napari_threshold.io.read import read
from napari_threshold.io.write import write_labels

from .helpers import check, noise

UM = "micrometer"


@pytest.fixture
def store(tmp_path):
    """Write an image whose axes are (name, type, scale, unit)."""

    def write(data, axes, name="image", **attributes):
        described = []
        for axis, kind, _, unit in axes:
            described.append({"name": axis, "type": kind} | ({"unit": unit} if unit else {}))
        scale = {"type": "scale", "scale": [axis[2] for axis in axes]}
        level = {"path": "0", "coordinateTransformations": [scale]}
        pyramid = {"version": "0.4", "name": name, "axes": described, "datasets": [level]}
        group = zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=2)
        group.attrs.update({"multiscales": [pyramid], **attributes})
        group.create_array("0", data=data)
        return tmp_path / "a.zarr"

    return write


def space(names, sizes=(2, 0.5, 0.25), units=(UM, UM, UM)):
    count = len(names)
    return list(zip(names, ["space"] * count, sizes[-count:], units[-count:], strict=True))


def codes(image):
    return [note.code for note in image.notes]


@pytest.mark.parametrize(
    "names", [("depth", "height", "width"), "ijk", ("plane", "r", "c"), ("slice", "Y", "X"), "zab"]
)
def test_space_axes_of_any_name(store, names):
    data = noise(2, 3, 4, 5)
    image = read(store(data, [("stain", "channel", 1, None), *space(names)]))
    check(image, data, "CZYX", (2, 0.5, 0.25))
    assert image.notes == ()


def test_names_decide_the_order(store):
    check(read(store(noise(4, 5), space(["width", "height"]))), noise(4, 5).T, "YX", (0.25, 0.5))


@pytest.mark.parametrize(
    ("sizes", "units", "scale", "notes"),
    [
        ((1, 0.5, 0.5), (None, UM, UM), (0.5, 0.5, 0.5), ["assumed_z_step"]),
        ((1, 0.5, 0.5), (UM, UM, UM), (1, 0.5, 0.5), []),
        ((2, 1, 500), (UM, None, "nanometer"), (2, 0.5, 0.5), ["assumed_pixel_size"]),
        ((2, 1, 1), (UM, None, None), None, ["ignored_pixel_size"]),
        ((2, 3, 3), (None, None, None), None, ["ignored_pixel_size"]),
        ((2, 3, 3), ("parsec",) * 3, None, ["ignored_pixel_size"]),
        ((1, 1, 1), (UM, UM, UM), None, []),
        ((2, 3, 3), ("meter", UM, UM), (3, 3, 3), ["ignored_pixel_size", "assumed_z_step"]),
    ],
)
def test_units_on_some_axes(store, sizes, units, scale, notes):
    image = read(store(noise(3, 4, 5), space("zyx", sizes, units)))
    check(image, noise(3, 4, 5), "ZYX", scale)
    assert codes(image) == notes


@pytest.mark.parametrize(
    ("size", "unit", "seconds", "notes"),
    [
        (1, "second", 1, []),
        (250, "millisecond", 0.25, []),
        (2, "minutes", 120, []),
        (1, "millisecond", None, []),
        (1, None, None, []),
        (2, "sec", 2, []),
        (2, "hr", 7200, []),
        (5, None, None, ["ignored_time_step"]),
    ],
)
def test_time_step(store, size, unit, seconds, notes):
    image = read(store(noise(3, 4, 5), [("frame", "time", size, unit), *space("yx")]))
    assert (image.axes, image.time_step, codes(image)) == ("TYX", seconds, notes)


def test_real_placeholders_state_nothing(shared):
    image = read(shared / "data/files/tubhiswt4D_sub.zarr")
    assert (image.scale, image.time_step, image.notes) == (None, None, ())


def test_names_and_colours(store):
    channels = [{"label": 488, "color": "00FF7f"}, {"label": "DAPI", "color": "blue?"}]
    axes = [("c", "channel", 1, None), *space("yx")]
    image = read(store(noise(2, 4, 5), axes, omero={"channels": channels}))
    assert image.channel_names == ("488", "DAPI")
    assert image.details.channel_colours == ("#00ff7f", "")
    single = read(store(noise(4, 5), space("yx"), omero={"channels": channels[1:]}))
    assert single.channel_names == ("DAPI",)


@pytest.mark.parametrize(
    ("shape", "chunks"),
    [
        ((10**6, 10**6), (256, 256)),
        ((10**6, 10**6), (10**6, 10**6)),
        ((20_000, 20_000), (1, 1)),
        ((300_000, 300_000), (300_000, 300_000)),
        ((10**9, 8, 8), (1, 8, 8)),
    ],
)
def test_an_absurd_store_is_refused_before_it_is_planned(tmp_path, monkeypatch, shape, chunks):
    zarr.create_array(tmp_path / "a.zarr", shape=shape, chunks=chunks, dtype="u1")
    monkeypatch.delattr(da, "from_array")
    with pytest.raises(ThresholdError, match=r"a\.zarr.*limit is"):
        read(tmp_path / "a.zarr")


def test_tiny_chunks_are_read_together(tmp_path, monkeypatch):
    array = zarr.create_array(tmp_path / "a.zarr", shape=(20_000,) * 2, chunks=(8, 8), dtype="u2")
    array[250:260, 500:520] = noise(10, 20)
    data = read(tmp_path / "a.zarr").data
    assert data.chunksize == (256, 256)
    assert_array_equal(data[250:260, 500:520].compute(), noise(10, 20))

    monkeypatch.setattr(lazy, "_FEW_CHUNKS", 1)
    zarr.create_array(tmp_path / "b.zarr", data=noise(2, 2, 3, 5, 3), chunks=(1, 1, 2, 2, 2))
    image = read(tmp_path / "b.zarr")
    assert image.data.chunksize == (2, 1, 3, 5, 3)
    check(image, noise(2, 2, 3, 5, 3), "TCZYX")


def test_our_labels(tmp_path):
    models = pytest.importorskip("ome_zarr_models.v04.image_label")
    data = da.from_array(noise(2, 3, 4, 5, dtype="i4"))
    labels = Image(data, "TZYX", (0.5, 0.5, 0.5), "µm", notes=(ASSUMED_Z_STEP,), time_step=90.0)
    path = write_labels(tmp_path / "a", labels)

    stored = models.ImageLabel.from_zarr(zarr.open_group(path, mode="r"))
    pyramid = stored.attributes.multiscales[0]
    assert [axis.unit for axis in pyramid.axes] == ["second", None, UM, UM]
    assert list(pyramid.datasets[0].coordinateTransformations[0].scale) == [90, 1, 0.5, 0.5]
    image = read(path)
    assert image.details.labels
    assert (image.time_step, image.notes) == (90, (ASSUMED_Z_STEP,))


def test_a_second_survives_without_a_pixel_size(tmp_path):
    labels = Image(da.ones((2, 4, 5), dtype=np.int32), "TYX", time_step=1.0)
    assert read(write_labels(tmp_path / "a", labels)).time_step == 1


@pytest.mark.parametrize(
    ("name", "attributes", "expected"),
    [("nuclei", {"image-label": {}}, True), ("labels", {}, True), ("nuclei", {}, False)],
    ids=["anyone's", "release 1", "an image"],
)
def test_labels_are_recognised(store, name, attributes, expected):
    assert read(store(noise(4, 5), space("yx"), name, **attributes)).details.labels is expected


@pytest.mark.parametrize("ones", [np.ones, da.ones], ids=["tiff", "zarr"])
@pytest.mark.parametrize("axes", ["YX", "ZYX", "TYX"])
def test_our_labels_keep_steps_of_one(tmp_path, ones, axes):
    scale = (1.0,) * len(axes.removeprefix("T"))
    time_step = 1.0 if "T" in axes else None
    data = ones((3, 4, 5)[-len(axes) :], dtype="u1")
    image = read(write_labels(tmp_path / "a", Image(data, axes, scale, "µm", time_step=time_step)))
    assert (image.scale, image.unit, image.time_step, image.notes) == (scale, "µm", time_step, ())
    bare = read(write_labels(tmp_path / "b", Image(data, axes)))
    assert (bare.scale, bare.time_step, bare.notes) == (None, None, ())
