import imagecodecs
import numpy as np
import PIL.Image
import pytest

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read

from .helpers import check, noise


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("samples", [1, 2, 3, 4])
def test_png(tmp_path, dtype, samples):
    data = noise(5, 6, samples, dtype=dtype)
    (tmp_path / "a.PNG").write_bytes(imagecodecs.png_encode(data))
    image = read(tmp_path / "a.PNG")
    if samples > 2:
        check(image, data, "YXS")
    else:
        check(image, data[..., 0], "YX")


@pytest.mark.parametrize(("colours", "axes"), [(3, "YXS"), (1, "YX")])
def test_palette_png(tmp_path, colours, axes):
    indices = noise(5, 6, dtype="u1")
    palette = noise(256, colours, dtype="u1")
    picture = PIL.Image.fromarray(indices)
    picture.putpalette(np.broadcast_to(palette, (256, 3)).tobytes())
    picture.save(tmp_path / "a.png", transparency=0, dpi=(300, 300))
    check(read(tmp_path / "a.png"), palette[indices].squeeze(), axes)


def test_one_bit_png_under_the_wrong_extension(tmp_path):
    mask = noise(5, 11) > 2000
    PIL.Image.fromarray(mask).save(tmp_path / "a.jpg", format="PNG")
    check(read(tmp_path / "a.jpg"), mask * np.uint8(255), "YX")


@pytest.mark.parametrize(
    ("mode", "pixel"), [("L", 96), ("RGB", (200, 50, 60)), ("CMYK", (200, 50, 60))]
)
def test_jpeg(tmp_path, mode, pixel):
    PIL.Image.new("RGB", (8, 9), (200, 50, 60)).convert(mode).save(tmp_path / "a.JPEG", quality=98)
    image = read(tmp_path / "a.JPEG")
    assert image.axes == ("YX" if mode == "L" else "YXS")
    assert image.data[8, 7].tolist() == pytest.approx(pixel, abs=2)


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_truncated_pictures(tmp_path, name, capfd):
    path = tmp_path / name
    PIL.Image.fromarray(noise(64, 64, dtype="u1")).save(path)
    content = path.read_bytes()
    for length in range(1, len(content) - 30, 197):
        path.write_bytes(content[:length])
        with pytest.raises(ThresholdError, match=name):
            read(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("suffix", ["png", "jpg", "bmp"])
def test_a_resolution_beyond_print_is_noted(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    picture = PIL.Image.fromarray(noise(5, 6, dtype="u1"))
    for dpi in 72, 300, 1200, 2400:
        picture.save(path, dpi=(dpi, dpi))
        assert read(path).notes == ()
    picture.save(path, dpi=(50800, 50800))
    image = read(path)
    assert image.scale is None
    assert "50,800 pixels per inch (0.5 µm)" in image.notes[0].message
