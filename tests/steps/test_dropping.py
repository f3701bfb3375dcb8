import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi
from skimage import measure

import napari_threshold as nt


def notes(result):
    return {note.code: str(note) for note in result.notes}


def without(mask, touched):
    labels = measure.label(mask)
    return mask & ~np.isin(labels, labels[touched])


@given(st.integers(0, 999), st.booleans())
def test_the_border_in_y_and_x_only(seed, lazy):
    mask = np.random.default_rng(seed).random((3, 12, 13)) < 0.08
    sides = np.pad(np.zeros((3, 10, 11), bool), ((0, 0), (1, 1), (1, 1)), constant_values=True)
    recipe = nt.Recipe(objects={"drop_border": True, "border": "yx"})
    result = nt.segment(da.from_array(mask, 4) if lazy else mask, recipe, axes="ZYX")
    assert_array_equal(result.mask, without(mask, sides))


@given(st.integers(0, 999), st.booleans())
def test_the_edge_of_a_region(seed, lazy):
    regions = np.zeros((20, 24), int)
    regions[:15, 3:12] = 4
    regions[:, 12:20] = 9
    mask = np.random.default_rng(seed).random(regions.shape) < 0.2
    cross = ndi.generate_binary_structure(2, 1)
    edges = ndi.grey_dilation(regions, footprint=cross) != ndi.grey_erosion(
        regions, footprint=cross
    )
    recipe = nt.Recipe(objects={"drop_region_edge": True})
    result = nt.segment(da.from_array(mask, 6) if lazy else mask, recipe, regions=regions)
    assert_array_equal(result.mask, without(mask & (regions != 0), edges))


@pytest.mark.parametrize(
    ("objects", "named"),
    [
        ({"min_size": 99}, "min_size"),
        ({"max_size": 3}, "max_size"),
        ({"min_size": 2, "drop_border": True}, "drop_border"),
    ],
)
def test_a_step_that_removes_everything_is_named(objects, named):
    stack = np.zeros((3, 9, 9))
    stack[:, 3:6, 3:6] = 1
    result = nt.segment(stack, nt.Recipe(objects=objects), axes="ZYX")
    assert len(result.objects) == 0
    assert named in notes(result)["all_removed"]
    assert ("thin stack" in notes(result)["all_removed"]) == (named == "drop_border")
    assert list(result.summary["notes"]) == ["all_removed"]


def test_only_the_frame_that_lost_everything_is_noted():
    movie = np.zeros((3, 9, 9))
    movie[0, 2:7, 2:7] = movie[1, 4, 4] = 1
    result = nt.segment(movie, nt.Recipe(scope="all", objects={"min_size": 4}), axes="TYX")
    assert list(result.summary["notes"]) == ["", "all_removed", ""]
    assert notes(result)["all_removed"].startswith("In frame 1:")


def test_an_edge_that_removes_everything_is_named():
    y, x = np.mgrid[-20:21, -20:21]
    image = (y**2 + x**2) / 4
    image[20, 20] = 30  # bright for the bottom of the bowl, but not for its surroundings
    params = {"radius": 1, "offset": -15}
    recipe = nt.Recipe(method="local_mean", params=params, adjust={"edge": 0.5})
    assert "(edge)" in notes(nt.segment(image, recipe))["all_removed"]
