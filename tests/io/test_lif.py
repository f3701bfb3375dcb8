import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.formats.vendor import windows
from napari_threshold.io.read import open_file, read, scene_names

from .helpers import check, noise
from .vendor_files import lif_series, write_lif

liffile = pytest.importorskip("liffile")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.lif"


def test_tiles_are_scenes(path):
    data = noise(2, 3, 5, 6, dtype="u1")
    write_lif(path, lif_series("scan", data, "MZYX"))
    assert scene_names(path) == ("scan tile 0", "scan tile 1")
    check(read(path, 1), data[1], "ZYX", (2, 0.25, 0.5))
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(ThresholdError, match=r"a\.lif: it holds fewer pixels"):
        read(path, 1)


@pytest.mark.parametrize("stored", ["TCZYX", "TZCYX", "TYCZX", "ZTYXC"])
@pytest.mark.parametrize("chunked", [False, True])
def test_any_order_of_axes(path, stored, chunked, request, monkeypatch):
    if chunked:
        request.getfixturevalue("lazy")
        monkeypatch.setattr(windows, "CHUNK_SIDE", 4)
    data = noise(2, 3, 4, 5, 6)
    write_lif(path, lif_series("a", data.transpose(["TCZYX".index(a) for a in stored]), stored))
    image = read(path)
    check(image, data, "TCZYX", (2, 0.25, 0.5))
    assert isinstance(image.data, np.ndarray) != chunked
    assert (image.time_step, image.notes) == (1.5, ())
    assert image.channel_names == ("Green", "Red", "Glow")
    assert image.details.channel_colours == ("#00ff00", "#ff0000", "")


def test_a_colour_camera(path):
    write_lif(path, lif_series("a", noise(5, 6, 3, dtype="u1"), "YXS"))
    check(read(path), liffile.imread(path), "YXS", (0.25, 0.5))


def test_series_that_share_a_name_are_all_read(path):
    write_lif(path, *(lif_series("a", noise(5, 6) + i, "YX") for i in range(2)))
    assert scene_names(path) == ("a", "a (2)")
    assert_array_equal(read(path, 0).data, noise(5, 6))
    assert read(path, 1).channel_names == ("Green",)


@pytest.mark.parametrize(
    ("step", "notes"), [((1, ""), []), ((1e-6, "m"), []), ((3, ""), ["ignored_pixel_size"])]
)
def test_uncalibrated(path, step, notes):
    image = read(write_lif(path, lif_series("a", noise(5, 5), "YX", {"Y": step, "X": step})))
    assert image.scale is None
    assert [note.code for note in image.notes] == notes


@pytest.mark.parametrize(("axes", "reason"), [("λYX", "emission wavelength"), ("TCX", "line")])
def test_what_is_no_image_is_refused_for_its_reason(path, axes, reason):
    with pytest.raises(ThresholdError, match=reason):
        read(write_lif(path, lif_series("a", noise(2, 3, 4), axes)))


def test_many_series_open_the_file_once(path, monkeypatch):
    write_lif(path, *(lif_series(f"s{i}", noise(4, 5) + i, "YX") for i in range(200)))
    opened = []
    open_lif = liffile.LifFile
    with monkeypatch.context() as patch:
        patch.setattr(liffile, "LifFile", lambda name: opened.append(name) or open_lif(name))
        with open_file(path) as file:
            for i in range(200):
                assert_array_equal(file.read(f"s{i}").data, noise(4, 5) + i)
    assert len(opened) == 1


def test_real_vertical_scans(shared):
    path = shared / "data/files/xz-example.lif"
    movie = read(path, "xzt")
    check(movie, liffile.imread(path, "xzt"), "TCYX", (0.140279, 0.140280))
    assert movie.time_step == pytest.approx(0.53)
    assert [note.code for note in movie.notes] == ["vertical_section"]
    volume = read(path, "xzy")
    stored = liffile.imread(path, "xzy")  # over YCZX
    check(volume, stored.transpose(1, 2, 0, 3), "CZYX", (0.140279, 0.229062, 0.140280))
    assert volume.notes == ()
    check(read(path, "xz"), liffile.imread(path, "xz"), "CYX", (0.102697, 0.102697))
