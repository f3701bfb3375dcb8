"""What is stated is kept axis by axis, and what is guessed is noted."""

import dask.array as da
import numpy as np
import pytest
import tifffile
import zarr

import napari_threshold as nt
from napari_threshold.image.calibration import checked_pixel_size, with_pixel_size

CUBE = np.pad(np.ones((2, 2, 2), "u1"), 2)
PLAIN = nt.Recipe()


def codes(result):
    return [note.code for note in result.notes]


def read(tmp_path, axes, **sizes):
    metadata = {"axes": axes} | {f"PhysicalSize{axis}": size for axis, size in sizes.items()}
    tifffile.imwrite(tmp_path / "a.ome.tif", CUBE, photometric="minisblack", metadata=metadata)
    return nt.read(tmp_path / "a.ome.tif")


def test_a_stack_without_a_z_step_keeps_xy_with_a_note(tmp_path):
    image = read(tmp_path, "ZYX", X=0.5, Y=0.5)
    result = nt.segment(image, PLAIN)
    assert (image.scale, image.unit) == ((0.5, 0.5, 0.5), "µm")
    assert list(result.summary["notes"]) == ["assumed_z_step"]


def test_the_note_goes_when_z_does_not_matter_or_is_given(tmp_path):
    image = read(tmp_path, "ZYX", X=0.5, Y=0.5)
    movie = nt.segment(image, PLAIN, axes="TYX")
    assert (list(movie.objects["area"]), set(movie.objects["unit"])) == ([1, 1], {"µm"})
    assert "assumed_z_step" not in codes(movie)
    given = nt.segment(image, PLAIN, scale=(3, 0.5, 0.5))
    assert (list(given.objects["volume"]), codes(given)) == ([6], [])


def test_a_movie_taken_for_a_stack_keeps_xy(tmp_path):
    result = nt.segment(read(tmp_path, "TYX", X=0.5, Y=0.5), PLAIN, axes="ZYX")
    assert (list(result.objects["volume"]), codes(result)) == ([1], ["assumed_z_step"])


def test_other_sizes_that_are_missing(tmp_path):
    only_x = read(tmp_path, "ZYX", X=0.5, Z=2)
    assert (only_x.scale, codes(only_x)) == ((2, 0.5, 0.5), ["assumed_pixel_size"])
    only_z = read(tmp_path, "ZYX", Z=2)
    assert (only_z.scale, codes(only_z)) == (None, ["ignored_pixel_size"])


@pytest.mark.parametrize(
    ("stated", "scale", "unit", "expected", "notes"),
    [
        ({"Z": 2, "Y": 9, "X": 9}, 0.5, None, (2, 0.5, 0.5), []),
        ({"Y": 9, "X": 9}, 0.5, None, (0.5, 0.5, 0.5), ["assumed_z_step"]),
        ({"Y": 9, "X": 9}, (3000, 500, 250), "nm", (3, 0.5, 0.25), []),
        ({}, (0.5, 0.25), "um", (0.25, 0.5, 0.25), ["assumed_z_step"]),
    ],
)
def test_a_size_for_all_files_replaces_only_its_axes(
    tmp_path, stated, scale, unit, expected, notes
):
    image = with_pixel_size(read(tmp_path, "ZYX", **stated), checked_pixel_size(scale, unit))
    assert (image.scale, image.unit, codes(image)) == (expected, "µm", notes)


@pytest.mark.parametrize(("scale", "unit"), [(0, None), ("big", None), ((1,) * 4, None), (1, "ft")])
def test_a_bad_size_is_refused(scale, unit):
    with pytest.raises(nt.ThresholdError, match=r"pixel size|unit"):
        checked_pixel_size(scale, unit)


def test_a_time_step_gives_a_last_column():
    result = nt.segment(nt.Image(CUBE, "TYX", time_step=2.5), PLAIN)
    assert list(result.objects.iloc[:, -1]) == list(result.objects["time"]) == [5, 7.5]
    assert list(result.summary["time"]) == [0, 2.5, 5, 7.5, 10, 12.5]
    assert "time" not in nt.segment(nt.Image(CUBE, "TYX", time_step=2), PLAIN, axes="ZYX").objects


@pytest.mark.parametrize("chunks", [(256, 256), (100_000, 100_000)])
def test_an_absurd_size_is_refused_before_any_work(chunks):
    empty = zarr.create_array({}, shape=(10**6, 10**6), chunks=chunks, dtype="u1")
    for call in nt.threshold, nt.segment:
        with pytest.raises(nt.ThresholdError, match="limit"):
            call(empty)
    with pytest.raises(nt.ThresholdError, match="limit"):
        nt.threshold(da.zeros((10**6, 10**6), chunks=10**5))
