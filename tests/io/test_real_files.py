import pickle

import dask.array as da
import numpy as np
import PIL.Image
import pytest
import tifffile
from numpy.testing import assert_array_equal
from skimage.filters import threshold_otsu

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io import scene
from napari_threshold.io.read import read, scene_names

from .helpers import check

POSITIONS = "181003_multi_pos_time_course_1_MMStack.ome.tif"
LIBRARIES = {"nd2": "nd2", "czi": "pylibCZIrw", "lif": "liffile"}


REAL = [
    ("xyzc_16bit__spots.tif", "ZCYX", (17, 2, 88, 89), (0.4, 0.09413, 0.09413), 5923),
    ("xyz_8bit__mitotic_plate_calibrated.tif", "ZYX", (6, 263, 263), (3, 0.0852, 0.0852), 38),
    ("xyc_16bit__hela-cells.tif", "YXS", (512, 672, 3), (0.05149, 0.05149), None),
    ("xy_8bit_glialcells.tif", "YX", (220, 405), None, 0),
    ("xy_12bit__saturated_plant.tif", "YX", (512, 512), (2.486, 2.486), 1399),
    (POSITIONS, "TYX", (10, 256, 256), (5.2304, 5.2304), None),
    ("example-multichannel.nd2", "CYX", (4, 256, 256), (0.3234, 0.3234), 12407),
    ("example-zstack.nd2", "ZYX", (11, 128, 128), (6, 0.3234, 0.3234), 1087),
    ("s_1_t_1_c_1_z_1.czi", "YX", (325, 475), (1.083, 1.083), 3669),
    ("RGB-8bit.czi", "YXS", (624, 924, 3), (1.083, 1.083), None),
    ("tubhiswt4D_sub.zarr", "TZYX", (3, 2, 512, 512), None, 85),
]


@pytest.fixture
def real(shared):
    def find(name):
        if name[-3:] in LIBRARIES:
            pytest.importorskip(LIBRARIES[name[-3:]])
        return shared / "data" / "files" / name

    return find


@pytest.mark.parametrize(("name", "axes", "shape", "scale", "otsu"), REAL)
def test_real_files(real, name, axes, shape, scale, otsu):
    image = read(real(name), 0)
    assert (image.axes, image.data.shape) == (axes, shape)
    assert image.scale == (scale and pytest.approx(scale, rel=5e-4))
    assert image.data.dtype.isnative
    assert type(image.data) is (da.Array if name.endswith("zarr") else np.ndarray)
    if otsu is not None:
        first = tuple(0 if axis in "TC" else slice(None) for axis in axes)
        assert threshold_otsu(np.asarray(image.data[first]).ravel()) == otsu


@pytest.mark.parametrize("name", [row[0] for row in REAL[:-1]])
def test_real_files_read_the_same_lazily(real, name, monkeypatch):
    last = len(scene_names(real(name))) - 1
    whole = read(real(name), last)
    monkeypatch.setattr(scene, "MAX_BYTES_IN_MEMORY", 0)
    data = read(real(name), last).data
    assert isinstance(data, da.Array)
    assert_array_equal(np.asarray(pickle.loads(pickle.dumps(data))), whole.data, strict=True)


@pytest.mark.parametrize("name", [row[0] for row in REAL[:-1]] + ["DMSO_B5_t0.JPG"])
def test_real_files_cut_in_half(real, name, tmp_path, capfd):
    content = real(name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) // 2])
    with pytest.raises(ThresholdError, match=name):
        read(tmp_path / name, 0)
    assert capfd.readouterr().err == ""


def test_real_positions(real):
    assert scene_names(real(POSITIONS)) == ("Pos0", "Pos0 (2)")
    planes = tifffile.imread(real(POSITIONS), key=range(1, 20, 2))
    assert_array_equal(read(real(POSITIONS), "Pos0 (2)").data, planes)


def test_real_channel_names(real):
    assert read(real("example-multichannel.nd2")).channel_names[:2] == ("Mono", "DAPI")


def test_real_czi_puts_red_first(real):
    # The file is Bgr24, and its stored samples peak at 104, 224 and 182.
    assert read(real("RGB-8bit.czi")).data.max(axis=(0, 1)).tolist() == [182, 224, 104]


def test_real_jpeg(real):
    path = real("DMSO_B5_t0.JPG")
    with PIL.Image.open(path) as picture:
        check(read(path), np.asarray(picture), "YXS")


def test_real_wavelength_sweep(real):
    path = real("LeicaLASX_wavelength-sweep_example.lif")
    assert len(scene_names(path)) == 3
    with pytest.raises(ThresholdError, match="emission wavelength axis is not supported"):
        read(path)
