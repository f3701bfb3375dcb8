import pickle

import dask.array as da
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from napari_threshold.io.read import read

from .helpers import LAYOUTS, check, noise


@pytest.mark.parametrize("options", LAYOUTS)
def test_large_tiffs_are_lazy(tiff, lazy, options):
    data = noise(5, 50, 70)
    chunked = read(tiff(data, **options)).data
    assert chunked.numblocks[1] > 1
    assert_array_equal(pickle.loads(pickle.dumps(chunked)).compute(), data, strict=True)


@pytest.mark.parametrize("options", [{}, {"compression": "zlib", "tile": (16, 16)}])
def test_large_colour_tiffs(tiff, lazy, options):
    data = noise(2, 50, 70, 3)
    check(read(tiff(data, photometric="rgb", **options)), data, "ZYXS")
    planar = data.transpose(0, 3, 1, 2)
    check(read(tiff(planar, photometric="rgb", planarconfig="separate", **options)), data, "ZYXS")


def test_jpeg_in_tiff(tiff, lazy):
    path = tiff(noise(50, 70, 3, dtype="u1"), compression="jpeg", tile=(16, 16))
    check(read(path), tifffile.imread(path), "YXS")


def test_large_min_is_white(tiff, lazy):
    data = noise(50, 70, dtype="u1")
    image = read(tiff(data, photometric="miniswhite"))
    assert isinstance(image.data, da.Array)
    check(image, 255 - data, "YX")


def test_blank_tiles_that_are_left_out(tiff, lazy):
    tile = noise(16, 16)
    tiles = iter([tile, None, None, tile])
    path = tiff(tiles, shape=(32, 32), dtype="u2", tile=(16, 16), compression="zlib")
    blank = np.zeros_like(tile)
    check(read(path), np.block([[tile, blank], [blank, tile]]), "YX")
