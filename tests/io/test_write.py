import json
from pathlib import Path

import dask.array as da
import numpy as np
import PIL.Image
import PIL.ImageSequence
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

from napari_threshold.core.atomic import atomic
from napari_threshold.core.notes import ThresholdError
from napari_threshold.image.image import Image
from napari_threshold.io.formats.tiff import write as write_tiff
from napari_threshold.io.read import read
from napari_threshold.io.write import write_labels

LABELS = np.random.default_rng(0).integers(0, 300, (2, 3, 10, 12), dtype=np.int32)
SCALE = (2.0, 0.5, 0.25)
both_formats = pytest.mark.parametrize("kind", [np.asarray, da.from_array], ids=["tiff", "zarr"])


def make(path, folder, text):
    if folder:
        path.mkdir()
        (path / text).write_text(text)
    else:
        path.write_text(text)


def contents(folder):
    return [path.read_text() for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("folder", [False, True])
def test_atomic_replaces_on_success_only(tmp_path, folder):
    path = tmp_path / "new" / "out"
    with atomic(path) as draft:
        assert draft.parent == path.parent
        assert draft.match(".*.partial")
        make(draft, folder, "first")
        assert not path.exists()
    with pytest.raises(KeyboardInterrupt), atomic(path) as draft:
        make(draft, folder, "second")
        raise KeyboardInterrupt
    assert contents(tmp_path) == ["first"]
    with atomic(path) as draft:
        make(draft, folder, "third")
    assert contents(tmp_path) == ["third"]
    assert list(path.parent.iterdir()) == [path]


def test_ome_tiff_for_independent_readers(tmp_path):
    ome_types = pytest.importorskip("ome_types")
    path = write_labels(tmp_path / "a", Image(LABELS, "TZYX", SCALE, "µm"))
    with PIL.Image.open(path) as picture:
        planes = [np.array(plane) for plane in PIL.ImageSequence.Iterator(picture)]
    assert_array_equal(planes, LABELS.reshape(6, 10, 12))
    pixels = ome_types.from_tiff(path, validate=True).images[0].pixels
    assert (pixels.size_t, pixels.size_z, pixels.size_y, pixels.size_x) == LABELS.shape
    assert (pixels.physical_size_z, pixels.physical_size_y, pixels.physical_size_x) == SCALE
    assert pixels.physical_size_x_unit.value == "µm"
    assert (pixels.dimension_order.value, pixels.type.value) == ("XYZCT", "uint16")


def test_ome_zarr_for_independent_readers(tmp_path):
    models = pytest.importorskip("ome_zarr_models.v04.image")
    data = da.from_array(LABELS, chunks=(1, 2, 4, 5))
    path = write_labels(tmp_path / "a", Image(data, "TZYX", SCALE, "µm"))
    group = zarr.open_group(path, mode="r")
    pyramid = models.ImageAttrs.model_validate(dict(group.attrs)).multiscales[0]
    assert [axis.name for axis in pyramid.axes] == list("tzyx")
    assert [axis.unit for axis in pyramid.axes] == [None, *["micrometer"] * 3]
    assert list(pyramid.datasets[0].coordinateTransformations[0].scale) == [1, *SCALE]
    assert json.loads((path / "0" / ".zarray").read_text())["dimension_separator"] == "/"
    assert group["0"].chunks == (1, 2, 4, 5)
    assert_array_equal(group["0"][...], LABELS)


@both_formats
def test_axes_are_put_in_order(tmp_path, kind):
    shuffled = Image(kind(LABELS.transpose(3, 1, 0, 2)), "XZTY", (250, 2000, 500), "nm")
    image = read(write_labels(tmp_path / "a", shuffled))
    assert (image.axes, image.scale, image.unit) == ("TZYX", SCALE, "µm")
    assert_array_equal(image.data, LABELS)


@both_formats
@pytest.mark.parametrize(
    ("axes", "shape"),
    [("YX", (1, 1)), ("YX", (5, 3)), ("TYX", (3, 5, 4)), ("ZYX", (4, 5, 1)), ("ZYX", (3, 1, 5))],
)
def test_uncalibrated_masks_of_awkward_shapes(tmp_path, kind, axes, shape):
    mask = np.random.default_rng(0).random(shape) > 0.5
    image = read(write_labels(tmp_path / "a", Image(kind(mask), axes)))
    assert (image.axes, image.scale, image.unit) == (axes, None, None)
    assert_array_equal(np.asarray(image.data), mask.astype(np.uint8), strict=True)


@both_formats
@pytest.mark.parametrize("name", ["a.b.tif", "=1+1 <b>#%20?é{0}::x", "n" * 245])
def test_odd_names_and_rewriting(tmp_path, kind, name):
    for plane in LABELS[0, :2]:
        path = write_labels(tmp_path / name, Image(kind(plane), "YX"))
        assert_array_equal(read(path).data, plane)
    assert path.name == name + (".ome.tif" if kind is np.asarray else ".ome.zarr")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("top", "dtype"), [(0, "u1"), (255, "u1"), (256, "u2"), (2**32 - 1, "u4")])
def test_the_smallest_dtype_is_used(tmp_path, top, dtype):
    data = np.array([[0, top]], np.int64)
    path = write_labels(tmp_path / "a", Image(data, "YX"))
    assert_array_equal(read(path).data, data.astype(dtype), strict=True)


def test_tiffs_are_reproducible_and_small(tmp_path):
    image = Image(LABELS.repeat(40, 2).repeat(40, 3), "TZYX", SCALE, "µm")
    first, second = (write_labels(tmp_path / name, image).read_bytes() for name in "ab")
    assert first == second
    assert len(first) < image.data.size / 10


@pytest.mark.parametrize("big", [False, True])
def test_bigtiff_only_when_needed(tmp_path, monkeypatch, big):
    if big:
        monkeypatch.setattr(write_tiff, "_MAX_CLASSIC_BYTES", 1000)
    with tifffile.TiffFile(write_labels(tmp_path / "a", Image(LABELS, "TZYX"))) as tif:
        assert tif.is_bigtiff == big
        assert_array_equal(tif.asarray(), LABELS)


@pytest.mark.parametrize(
    ("data", "axes"),
    [
        (np.array([[0, -1]]), "YX"),
        (np.array([[0, 2**32]]), "YX"),
        (np.zeros((2, 2)), "YX"),
        (LABELS, "CZYX"),
    ],
)
def test_refusals(tmp_path, data, axes):
    with pytest.raises(ThresholdError, match="Cannot write"):
        write_labels(tmp_path / "a", Image(data, axes))
    assert not list(tmp_path.iterdir())


def test_irregular_chunks_are_computed_once(tmp_path):
    calls = []

    def counted(block):
        calls.append(block.shape)
        return block

    data = da.from_array(LABELS, chunks=(1, (1, 2), (3, 1, 6), (5, 2, 5)))
    data = data.map_blocks(counted, meta=LABELS[:0])
    assert_array_equal(read(write_labels(tmp_path / "a", Image(data, "TZYX"))).data, LABELS)
    assert len(calls) == data.npartitions


def test_a_failed_computation_keeps_the_old_store(tmp_path):
    def fail(block):
        raise OSError("disk full")

    data = da.from_array(LABELS, chunks=(1, 1, 10, 12))
    path = write_labels(tmp_path / "a", Image(data, "TZYX"))
    with pytest.raises(OSError, match="disk full"):
        write_labels(tmp_path / "a", Image(data.map_blocks(fail, meta=LABELS[:0]), "TZYX"))
    assert list(tmp_path.iterdir()) == [path]
    assert_array_equal(read(path).data, LABELS)


def test_a_cluster_reads_and_writes(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("napari_threshold.io.scene.MAX_BYTES_IN_MEMORY", 0)
    source = write_labels(tmp_path / "in", Image(LABELS, "TZYX"))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.Client(n_workers=2, **options):
        monkeypatch.chdir(tmp_path)
        path = write_labels(Path("out"), read(source.name))
        assert path == Path("out.ome.zarr")
        assert_array_equal(read(path).data.compute(), LABELS)
