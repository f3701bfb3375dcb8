"""No library writes ND2, so a stand-in gives the loops that the real files lack."""

from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from numpy.testing import assert_array_equal

from napari_threshold.io.read import read, scene_names

from .helpers import check, noise

nd2 = pytest.importorskip("nd2")
structures = nd2.structures


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    def make(data, axes, loops=(), names=("DAPI",), size=(1.0, 1.0, 1.0), stamps=()):
        loop_count = len(axes.rstrip("CYXS"))
        frames = data.reshape(-1, *data.shape[loop_count:])
        colour = structures.Color(0, 51, 255)
        channels = [SimpleNamespace(channel=SimpleNamespace(name=n, color=colour)) for n in names]

        def frame_metadata(number):
            time = SimpleNamespace(relativeTimeMs=stamps[number])
            return SimpleNamespace(channels=[SimpleNamespace(time=time)])

        file = SimpleNamespace(
            sizes=dict(zip(axes, data.shape, strict=True)),
            dtype=data.dtype,
            experiment=list(loops),
            metadata=SimpleNamespace(channels=channels),
            attributes=SimpleNamespace(bitsPerComponentSignificant=12),
            voxel_size=lambda: SimpleNamespace(**dict(zip("zyx", size, strict=True))),
            read_frame=lambda number: frames[number],
            frame_metadata=frame_metadata,
        )
        monkeypatch.setattr(nd2, "ND2File", lambda path: nullcontext(file))
        (tmp_path / "a.nd2").write_bytes(b"stand-in")
        return tmp_path / "a.nd2"

    return make


def pace(period, measured=0):
    difference = structures.PeriodDiff(avg=measured)
    return {"startMs": 0, "periodMs": period, "durationMs": 0, "periodDiff": difference}


def phases(*periods):
    stated = [structures.Period(count=2, **pace(period)) for period in periods]
    return structures.NETimeLoop(
        count=4, nestingLevel=0, parameters=structures.NETimeLoopParams(stated)
    )


def test_without_calibration(stand_in):
    image = read(stand_in(noise(3, 2, 5, 6), "ZCYX", names=("DAPI", "DAPI")))
    check(image, noise(3, 2, 5, 6), "ZCYX")
    assert (image.channel_names, image.notes) == (("DAPI", "DAPI (2)"), ())


def test_a_z_step_that_is_not_stated_is_noted(stand_in):
    image = read(stand_in(noise(3, 5, 6), "ZYX", size=(1.0, 0.5, 0.5)))
    assert [note.code for note in image.notes] == ["assumed_z_step"]


@pytest.mark.parametrize("chunked", [False, True])
def test_positions(stand_in, chunked, request):
    if chunked:
        request.getfixturevalue("lazy")
    data = noise(2, 3, 4, 2, 5, 6)
    points = [structures.Position((0, 0, 0), name=name) for name in ("A1", None, "A3")]
    parameters = structures.XYPosLoopParams(isSettingZ=False, points=points)
    loop = structures.XYPosLoop(count=3, nestingLevel=1, parameters=parameters)
    path = stand_in(data, "TPZCYX", [loop], stamps=range(24))
    assert scene_names(path) == ("A1", "XYPos:1", "A3")
    check(read(path, "A3"), data[:, 2], "TZCYX")


def test_a_colour_camera(stand_in):
    image = read(stand_in(noise(5, 6, 3), "YXS"))
    check(image, noise(5, 6, 3)[..., ::-1], "YXS")
    assert image.white == 4095


@pytest.mark.parametrize(
    ("period", "measured", "step"), [(2000, 2001, 2), (0, 40, 0.04), (100, 350, 0.35), (0, 0, None)]
)
def test_time_step(stand_in, period, measured, step):
    parameters = structures.TimeLoopParams(**pace(period, measured))
    loop = structures.TimeLoop(count=4, nestingLevel=0, parameters=parameters)
    assert read(stand_in(noise(4, 5, 6), "TYX", [loop])).time_step == pytest.approx(step)


def test_a_pause_in_one_loop_is_noted(stand_in):
    image = read(stand_in(noise(4, 5, 6), "TYX", [phases(500)], stamps=[0, 500, 9000, 9500]))
    assert image.time_step is None
    assert [note.code for note in image.notes] == ["ignored_time_step"]


def test_phases(stand_in):
    data = noise(4, 5, 6)
    assert read(stand_in(data, "TYX", [phases(500)])).time_step == 0.5
    even = stand_in(data, "TYX", [phases(500, 500)], stamps=[0, 500, 1000, 1500])
    assert read(even).time_step == 0.5
    image = read(stand_in(data, "TYX", [phases(500, 9000)], stamps=[0, 500, 1000, 10000]))
    assert image.time_step is None
    assert [note.code for note in image.notes] == ["ignored_time_step"]


def test_real_files(shared):
    for name in "example-zstack.nd2", "example-multichannel.nd2":
        image = read(shared / "data/files" / name)
        assert_array_equal(image.data, nd2.imread(shared / "data/files" / name))
        assert image.notes == ()
    assert image.details.channel_colours == ("#ffffff", "#0033ff", "#07ff00", "#ffbf00")
