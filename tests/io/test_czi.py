import pickle
import struct
from itertools import product

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.io import scene
from napari_threshold.io.formats.vendor import windows
from napari_threshold.io.read import open_file, read, scene_names

from .helpers import check, noise
from .vendor_files import add_czi_time_stamps, write_czi

czi = pytest.importorskip("pylibCZIrw.czi")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.CZI"


@pytest.fixture(params=["whole", "chunked"])
def chunked(request, monkeypatch):
    if request.param == "chunked":
        monkeypatch.setattr(scene, "MAX_BYTES_IN_MEMORY", 0)
        monkeypatch.setattr(windows, "CHUNK_SIDE", 7)
    return request.param == "chunked"


def computed(image):
    if isinstance(image.data, da.Array):
        return pickle.loads(pickle.dumps(image.data)).compute()
    return image.data


def codes(image):
    return [note.code for note in image.notes]


def dimensions(xml):
    return f"<Information><Image><Dimensions>{xml}</Dimensions></Image></Information>"


def test_colour_frames(path, chunked):
    data = noise(2, 5, 6, 3, dtype="u1")
    write_czi(path, [(data[t], 0, 0, {"T": t}) for t in range(2)], scale_x=2e-7, scale_y=2e-7)
    check(read(path), data, "TYXS", (0.2, 0.2))


def test_tiles_are_stitched_in_each_scene_and_plane(path, chunked):
    data = noise(2, 2, 2, 3, 10, 13)
    tiles = []
    for s, t, c, z, top, left in product(range(2), range(2), range(2), range(3), (0, 4), (0, 5)):
        pixels = data[s, t, c, z, top : top + 6, left : left + 8]
        # The scenes overlap on the stage.
        tiles.append((pixels, top - 20 + s, left + 3 * s, {"S": s, "T": t, "C": c, "Z": z}))
    write_czi(path, tiles)
    assert scene_names(path) == ("Image:0", "Image:1")
    for s in range(2):
        image = read(path, s)
        check(image, data[s], "TCZYX")
        assert isinstance(image.data, da.Array) == chunked
        assert not np.ma.isMaskedArray(computed(image))
        assert codes(image) == []


@pytest.mark.parametrize("samples", [(), (3,)], ids=["grey", "rgb"])
def test_any_layout_equals_tiles_pasted_in_turn(tmp_path, chunked, samples):
    rng = np.random.default_rng(1)
    outcomes = set()
    for trial in range(15):
        expected = np.ma.masked_all((16, 16, *samples), np.uint8)
        tiles = []
        for _ in range(rng.integers(2, 7)):
            top, left = (3 * rng.integers(0, 2, 2)).tolist()
            pixels = rng.integers(0, 256, (*rng.choice([2, 9, 9, 12], 2), *samples), np.uint8)
            expected[top : top + pixels.shape[0], left : left + pixels.shape[1]] = pixels
            tiles.append((pixels, top, left, {}))
        rows, columns = np.nonzero(~expected.mask)[:2]
        expected = expected[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]

        image = read(write_czi(tmp_path / f"{trial}.czi", tiles))
        data = computed(image)
        assert_array_equal(np.ma.getmaskarray(data), expected.mask)
        assert_array_equal(np.ma.filled(data, 0), expected.filled(0))
        assert ("missing_tiles" in codes(image)) == expected.mask.any()
        outcomes.add(bool(expected.mask.any()))
    assert outcomes == {False, True}


def test_a_gap_is_not_background(path, chunked):
    tile = np.full((8, 8), 100, np.uint8)
    tile[2:4, 2:4] = 120
    write_czi(path, [(tile, 0, 0, {}), (tile, 8, 8, {})])
    result = nt.segment(read(path), nt.Recipe())
    assert int(result.mask.sum()) == 8
    assert "missing_tiles" in codes(result)


def test_a_plane_that_was_never_taken_is_masked(path, chunked):
    planes = [{"T": 3, "Z": 0}, {"T": 3, "Z": 1}, {"T": 4, "Z": 0}]
    data = computed(read(write_czi(path, [(noise(4, 5), 0, 0, plane) for plane in planes])))
    assert data.mask.all(axis=(2, 3)).tolist() == [[False, False], [False, True]]
    assert_array_equal(data[1, 0], noise(4, 5))


def test_single_frames_are_stacked_wherever_the_stage_was(path):
    data = noise(2, 4, 5)
    check(read(write_czi(path, [(data[t], 50 * t, 0, {"T": t}) for t in range(2)])), data, "TYX")


def test_a_pyramid_is_left_out(path, chunked):
    data = noise(8, 20)
    overview = np.zeros((5, 11), np.uint16)
    write_czi(path, [(data[:, :10], 0, 0, {}), (data[:, 10:], 0, 10, {}), (overview, 0, 0, {})])
    # The writer makes no pyramids, so the last tile is made to span twice its stored size.
    content = path.read_bytes()
    for axis, size in (b"Y", 5), (b"X", 11):
        entry = struct.pack("<4sii", axis, 0, size)
        assert content.count(entry) == 2
        content = content.replace(entry, struct.pack("<4sii", axis, 0, 2 * size))
    path.write_bytes(content)
    check(read(path), data, "YX")


def test_tiles_absurdly_far_apart_are_refused(path):
    write_czi(path, [(noise(4, 5), 0, 0, {}), (noise(4, 5), 10**7, 10**7, {})])
    with pytest.raises(nt.ThresholdError, match="limit"):
        read(path)


def test_channels_of_different_types(path, tmp_path):
    narrow = noise(4, 5, dtype="u1")
    write_czi(path, [(narrow, 0, 0, {"C": 0}), (noise(4, 5), 0, 0, {"C": 1})])
    check(read(path), np.stack([narrow, noise(4, 5)]), "CYX")
    mixed = [(narrow, 0, 0, {"C": 0}), (noise(4, 5, 3), 0, 0, {"C": 1})]
    with pytest.raises(nt.ThresholdError, match="Bgr48 and Gray8"):
        read(write_czi(tmp_path / "b.czi", mixed))


def test_the_only_channel_has_its_name(path):
    image = read(write_czi(path, [(noise(4, 5), 0, 0, {})], channel_names={0: "DAPI"}))
    assert image.channel_names == ("DAPI",)
    assert nt.segment(image, nt.Recipe(channel="DAPI")).mask.any()


def test_scene_names(path):
    scenes = (
        '<Scene Index="1" Name="P"/><Scene Index="2" Name="P"/><Scene Index="3"/>'
        '<Scene Index="4" Name="P1"><Shape Name="B2"/></Scene>'
    )
    tiles = [(noise(4, 5), 0, 0, {"S": s}) for s in range(1, 5)]
    write_czi(path, tiles, dimensions(f"<S><Scenes>{scenes}</Scenes></S>"))
    assert scene_names(path) == ("P-1", "P-2", "a-2", "P1-B2")


@pytest.mark.parametrize(
    ("sizes", "scale", "notes"),
    [
        ((2e-6, 5e-7, 5e-7), (2, 0.5, 0.5), []),
        ((0, 5e-7, 5e-7), (0.5, 0.5, 0.5), ["assumed_z_step"]),
        ((3e-6, 1e-6, 1e-6), (3, 1, 1), []),
        ((1e-6, 1e-6, 1e-6), None, []),
        ((0, 0, 0), None, []),
        ((1, 1, 1), None, ["ignored_pixel_size"]),
    ],
)
def test_pixel_size(path, sizes, scale, notes):
    data = noise(2, 4, 5)
    stated = dict(zip(("scale_z", "scale_y", "scale_x"), sizes, strict=True))
    image = read(write_czi(path, [(data[z], 0, 0, {"Z": z}) for z in range(2)], **stated))
    check(image, data, "ZYX", scale)
    assert codes(image) == notes


@pytest.mark.parametrize(
    ("positions", "stamps", "step", "notes"),
    [
        ("<Interval><Increment>2.5</Increment></Interval>", None, 2.5, []),
        ("<List><Offsets>1 4 7</Offsets></List>", None, 3, []),
        ("<Interval><Increment>0</Increment></Interval>", [900, 910.2, 920], 10, []),
        ("", [0, 1, 60], None, ["ignored_time_step"]),
        ("", [0, 0, 0], None, []),
        ("<Interval><Increment>2</Increment></Interval>", [0, 5, 10], 5, ["ignored_metadata"]),
        ("<Interval><Increment>2</Increment></Interval>", [0, 2, 60], None, ["ignored_time_step"]),
        ("", None, None, []),
    ],
)
def test_time_step(path, positions, stamps, step, notes):
    tiles = [(noise(4, 5), 0, 0, {"T": t}) for t in range(3)]
    write_czi(path, tiles, dimensions(f"<T><Positions>{positions}</Positions></T>"))
    if stamps:
        add_czi_time_stamps(path, stamps)
    image = read(path)
    assert (image.time_step, codes(image)) == (step, notes)


def test_many_scenes_open_the_file_once(path, monkeypatch):
    write_czi(path, [(noise(4, 5) + s, 0, 9 * s, {"S": s}) for s in range(200)])
    opened = []
    open_czi = czi.open_czi
    monkeypatch.setattr(czi, "open_czi", lambda name: opened.append(name) or open_czi(name))
    with open_file(path) as file:
        for s in range(200):
            assert_array_equal(file.read(s).data, noise(4, 5) + s)
    assert len(opened) == 1


@pytest.mark.parametrize(
    ("name", "axes", "shape", "z_step"),
    [("tiles.czi", "CYX", (2, 512, 510), ()), ("tiles_z.czi", "CZYX", (2, 2, 512, 510), (4,))],
)
def test_real_tiles(shared, name, axes, shape, z_step):
    image = read(shared / "data/files" / name)
    assert (image.axes, image.data.shape, image.notes) == (axes, shape, ())
    assert image.scale == pytest.approx((*z_step, 0.83027, 0.83027), rel=1e-4)
    assert image.channel_names == ("Ch1", "T PMT")
    assert image.details.channel_colours == ("#00ff00", "#ffffff")


def test_real_colour_channels_keep_their_names(shared):
    image = read(shared / "data/files/RGB-multichannel.czi")
    names = ["Bright", *(f"Pol_{angle}" for angle in range(0, 90, 15))]
    assert (image.axes, image.data.shape) == ("CYX", (21, 81, 147))
    assert image.data[3:6].max(axis=(1, 2)).tolist() == [57, 82, 86]
    assert image.channel_names == tuple(
        f"{name} {part}" for name in names for part in ("red", "green", "blue")
    )
    assert codes(image) == ["colour_channels"]
    for name, index in ("Pol_0", 4), ("Pol_0 blue", 5):
        by_name = nt.segment(image, nt.Recipe(channel=name))
        assert_array_equal(by_name.mask, nt.segment(image, nt.Recipe(channel=index)).mask)
