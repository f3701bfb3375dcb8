import pytest

from napari_threshold.io.read import read

from .helpers import check, noise, ome


def test_imagej_hyperstack(tiff):
    data = noise(2, 3, 2, 5, 6)
    meta = {"axes": "TZCYX", "unit": "\\u00B5m", "spacing": 2.5}
    path = tiff(data, "a.TIF", imagej=True, byteorder=">", resolution=(4, 2), metadata=meta)
    check(read(str(path)), data, "TZCYX", (2.5, 0.5, 0.25))


def test_imagej_labels_name_channels(tiff):
    path = tiff(noise(2, 5, 6), imagej=True, metadata={"axes": "CYX", "Labels": ["DNA", "actin"]})
    assert read(path).channel_names == ("DNA", "actin")


def imagej(unit):
    return {"imagej": True, "resolution": (2, 2), "metadata": {"unit": unit}}


def tags(pixels, unit):
    return {"resolution": (pixels, pixels), "resolutionunit": unit}


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({}, None),
        (tags(72, "inch"), None),
        (tags(300 / 2.54, "centimeter"), None),
        (tags(28, "centimeter"), None),
        (tags(1, "centimeter"), None),
        (tags(5, "none"), None),
        (tags(20000, "centimeter"), 0.5),
        (imagej("microns"), 0.5),
        (imagej("nm"), 0.0005),
        (imagej("mm"), 500),
        (imagej("inch"), None),
        (imagej("pixel"), None),
        (ome(0.2), 0.2),
        (ome(200, "nm"), 0.2),
        (ome(2, "Å"), 0.0002),
        (ome(1.0), None),
        (ome(1.0, "µm"), 1),
        (ome(2, "pixel"), None),
    ],
)
def test_pixel_size(tiff, options, size):
    check(read(tiff(noise(5, 6), **options)), noise(5, 6), "YX", size and (size, size))
