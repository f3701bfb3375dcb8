import numpy as np
import pytest
from numpy.testing import assert_array_equal

GREY = {"photometric": "minisblack"}


LAYOUTS = [
    {},
    {"metadata": None},
    {"truncate": True},
    {"byteorder": ">", "bigtiff": True},
    {"compression": "zlib", "predictor": True, "rowsperstrip": 7, "metadata": None},
    {"compression": "lzw", "tile": (16, 16)},
    {"tile": (2, 16, 16), "volumetric": True},
    {"imagej": True, "metadata": {"axes": "TYX"}},
    {"imagej": True, "truncate": True, "metadata": {"axes": "TYX"}},
    {"ome": True, "metadata": {"axes": "TYX"}},
    {"ome": True, "compression": "zlib", "rowsperstrip": 7, "metadata": {"axes": "TYX"}},
]


def noise(*shape, dtype="u2"):
    """Return seeded values of 12 bits, or of 8 if the type holds no more."""
    bits = min(12, 8 * np.dtype(dtype).itemsize)
    return np.random.default_rng(0).integers(0, 2**bits, shape).astype(dtype)


def check(image, data, axes, scale=None):
    assert image.axes == axes
    assert image.data.dtype == data.dtype.newbyteorder("=")
    assert_array_equal(np.asarray(image.data), data)
    if scale is None:
        assert image.scale is None
        assert image.unit is None
    else:
        assert image.scale == pytest.approx(scale, rel=1e-5)
        assert image.unit == "\u00b5m"


def ome(size, unit=None):
    """Return tifffile's options for an OME-TIFF with square pixels."""
    metadata = {"PhysicalSizeX": size, "PhysicalSizeY": size}
    if unit is not None:
        metadata |= {"PhysicalSizeXUnit": unit, "PhysicalSizeYUnit": unit}
    return {"ome": True, "metadata": metadata}
