import pickle

import pytest
import zarr
from numpy.testing import assert_array_equal

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read, scene_names

from .helpers import check, noise


@pytest.fixture(params=[2, 3], ids=["0.4", "0.5"])
def root(request, tmp_path):
    return zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=request.param)


def annotate(group, meta):
    if group.metadata.zarr_format == 3:
        meta = {"ome": {"version": "0.5", **meta}}
    group.attrs.update(meta)
    return group


def add_image(group, data, axes="yx", scale=None, unit="micrometer", **extra):
    group.create_array("full", data=data, chunks=(2,) * data.ndim)
    pyramid = {
        "axes": [{"name": axis} | ({"unit": unit} if unit else {}) for axis in axes],
        "datasets": [
            {
                "path": "full",
                "coordinateTransformations": [{"type": "scale", "scale": scale or [1] * data.ndim}],
            },
            {"path": "half"},
        ],
    }
    channels = [{"label": "DNA"}, {}]
    annotate(group, {"multiscales": [pyramid | extra], "omero": {"channels": channels}})


def test_ome_zarr(root, tmp_path):
    data = noise(1, 2, 3, 4, 5)
    overall = [{"type": "scale", "scale": [1, 1, 2, 1, 1]}]
    add_image(
        root, data, "tczyx", [9, 1, 500, 250, 125], "nanometer", coordinateTransformations=overall
    )
    image = read(tmp_path / "a.zarr")
    check(image, data[0], "CZYX", (1, 0.25, 0.125))
    assert image.channel_names == ("DNA", "Channel 1")
    assert image.data.chunksize == (2, 2, 2, 2)
    assert_array_equal(pickle.loads(pickle.dumps(image.data)).compute(), data[0])


@pytest.mark.parametrize(("scale", "unit"), [([1, 1], "micrometer"), ([2, 2], None)])
def test_ome_zarr_placeholders(root, tmp_path, scale, unit):
    add_image(root, noise(4, 5), "yx", scale, unit)
    check(read(tmp_path / "a.zarr"), noise(4, 5), "YX")


@pytest.mark.parametrize("listed", [False, True])
def test_ome_zarr_series(root, tmp_path, listed):
    annotate(root, {"bioformats2raw.layout": 3})
    keys = ["b", "a"] if listed else ["0", "1"]
    if listed:
        annotate(root.create_group("OME"), {"series": keys})
    for i, key in enumerate(keys):
        add_image(root.create_group(key), noise(4, 5) + i, name=f"slide {i}")
    assert scene_names(tmp_path / "a.zarr") == ("slide 0", "slide 1")
    check(read(tmp_path / "a.zarr", "slide 1"), noise(4, 5) + 1, "YX")


def test_ome_zarr_plate(root, tmp_path):
    annotate(root, {"plate": {"wells": [{"path": "A/1"}, {"path": "B/2"}]}})
    for i, key in enumerate(["A/1", "B/2"]):
        well = annotate(
            root.create_group(key), {"well": {"images": [{"path": "0"}, {"path": "1"}]}}
        )
        for field in range(2):
            add_image(well.create_group(str(field)), noise(4, 5) + 2 * i + field)
    assert scene_names(tmp_path / "a.zarr") == ("A/1/0", "A/1/1", "B/2/0", "B/2/1")
    check(read(tmp_path / "a.zarr", "B/2/0"), noise(4, 5) + 2, "YX")
    check(read(tmp_path / "a.zarr" / "B" / "2", 1), noise(4, 5) + 3, "YX")


@pytest.mark.parametrize(
    ("shape", "axes"),
    [((4, 5), "YX"), ((2, 4, 5), "ZYX"), ((4, 5, 3), "YXS"), ((2, 2, 2, 4, 5), "TCZYX")],
)
def test_plain_zarr(tmp_path, shape, axes):
    data = noise(*shape, dtype=">u2")
    zarr.create_array(tmp_path / "store", data=data, zarr_format=2)
    check(read(tmp_path / "store"), data, axes)


def test_plain_zarr_with_named_axes(tmp_path):
    data = noise(4, 5, 2)
    zarr.create_array(tmp_path / "store", data=data, dimension_names=["x", "y", "time"])
    check(read(tmp_path / "store"), data.T, "TYX")


def test_unsupported_zarr(root, tmp_path):
    with pytest.raises(ThresholdError, match="without OME metadata"):
        read(tmp_path / "a.zarr")
    add_image(root, noise(2, 4, 5), ["angle", "y", "x"])
    with pytest.raises(ThresholdError, match="'angle' axis is not supported"):
        read(tmp_path / "a.zarr")


def test_a_damaged_chunk_names_its_store(tmp_path):
    zarr.create_array(tmp_path / "a.zarr", data=noise(4, 5), zarr_format=2)
    (tmp_path / "a.zarr" / "0.0").write_bytes(b"junk")
    image = read(tmp_path / "a.zarr")
    with pytest.raises(ThresholdError, match=r"a\.zarr.*damaged"):
        image.data.compute()
