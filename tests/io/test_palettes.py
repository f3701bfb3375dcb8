import imagecodecs
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal
from skimage import data as pictures

from napari_threshold.io.read import read

from .helpers import GREY, check, noise

LEVELS = np.arange(256)
every_format = pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])


def grey(levels):
    return np.outer(levels, (1, 1, 1)).astype("u1")


def save(path, places, palette, **options):
    picture = PIL.Image.fromarray(places.astype("u1"))
    picture.putpalette(palette.astype("u1").tobytes())
    picture.save(path, **options)
    return path


@every_format
@pytest.mark.parametrize(
    "palette",
    [
        grey(LEVELS),
        grey(255 - LEVELS),
        grey(np.clip(255 - 2 * LEVELS, 0, 255)),
        grey(255 * (LEVELS / 255) ** 0.5),
        np.outer(LEVELS, (0, 1, 0)),
        np.outer(255 - LEVELS, (1, 0, 1)),
        127 + 127 * np.sin(LEVELS[:, None] / 40 + np.arange(3)),
    ],
)
def test_a_ramp_gives_the_stored_values(tmp_path, suffix, palette):
    places = noise(5, 6, dtype="u1")
    check(read(save(tmp_path / f"a.{suffix}", places, palette)), places, "YX")


@every_format
@pytest.mark.parametrize(
    "palette",
    [
        grey([250, 30, 240]),
        grey([30, 240, 250]),
        grey([250, 240, 30]),
        grey([0, 255]),
        grey(np.arange(200, 40, -2)),
        grey(noise(256, dtype="u1")),
        noise(256, 3, dtype="u1"),
        noise(3, 3, dtype="u1"),
    ],
)
def test_any_other_palette_gives_its_values(tmp_path, suffix, palette):
    places = noise(5, 6) % len(palette)
    image = read(save(tmp_path / f"a.{suffix}", places, palette))
    if (palette[:, 0] == palette[:, 1]).all():
        check(image, palette[places, 0], "YX")
    else:
        check(image, palette[places], "YXS")


@pytest.mark.parametrize("colours", [16, 64, 256])
def test_a_photograph_keeps_its_colours(tmp_path, colours):
    picture = PIL.Image.fromarray(pictures.immunohistochemistry()[::4, ::4]).quantize(colours)
    picture.save(tmp_path / "a.png")
    check(read(tmp_path / "a.png"), np.array(picture.convert("RGB")), "YXS")


def test_a_large_palette_tiff(tmp_path, lazy):
    palette, places = noise(256, 3, dtype="u1"), noise(50, 70, dtype="u1")
    check(read(save(tmp_path / "a.tif", places, palette)), palette[places], "YXS")


def test_labels_that_fiji_shows_in_colours_stay_labels(tiff):
    labels = noise(5, 6, dtype="u1")
    options = {"description": "ImageJ=1.54f\n", "metadata": None, "photometric": "palette"}
    image = read(tiff(labels, colormap=noise(3, 256) * 16, **options))
    check(image, labels, "YX")
    assert [note.code for note in image.notes] == ["ignored_metadata"]


def test_colour_bmp(tmp_path):
    PIL.Image.fromarray(noise(5, 6, 3, dtype="u1")).save(tmp_path / "a.BMP")
    check(read(tmp_path / "a.BMP"), noise(5, 6, 3, dtype="u1"), "YXS")


HIDDEN = np.eye(5, 6, dtype=bool)


def check_hidden(path, shape):
    data = read(path).data
    assert data.shape == shape
    assert (np.atleast_3d(data.mask) == HIDDEN[..., None]).all()


@pytest.mark.parametrize("samples", [2, 4])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_alpha(tmp_path, tiff, samples, dtype):
    data = noise(5, 6, samples, dtype=dtype)
    data[..., -1] = np.where(HIDDEN, 0, np.iinfo(dtype).max)
    shape = (5, 6) if samples == 2 else (5, 6, 4)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(data))
    check_hidden(tmp_path / "a.png", shape)
    kind = GREY if samples == 2 else {"photometric": "rgb"}
    check_hidden(tiff(data, extrasamples=["unassalpha"], **kind), shape)


def test_colour_keys_and_transparent_entries(tmp_path):
    path = tmp_path / "a.png"
    places = np.where(HIDDEN, 1, 2).astype("u1")
    PIL.Image.fromarray(places).save(path, transparency=1)
    check_hidden(path, (5, 6))
    PIL.Image.fromarray(np.dstack([places] * 3)).save(path, transparency=(1, 1, 1))
    check_hidden(path, (5, 6, 3))
    check_hidden(save(path, places, grey(LEVELS), transparency=1), (5, 6))
    check_hidden(save(path, places, noise(3, 3), transparency=b"\xff\x00\x80"), (5, 6, 3))


def test_a_fourth_stain_is_no_alpha(tiff):
    data = noise(5, 6, 4)
    data[0, 0, 3] = 0
    image = read(tiff(data, photometric="rgb", extrasamples=["unassalpha"]))
    assert not np.ma.isMaskedArray(image.data)
    assert_array_equal(image.data, data)
