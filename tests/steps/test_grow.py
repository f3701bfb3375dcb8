import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi

import napari_threshold as nt

CUT = nt.Recipe(method="manual", params={"values": 0.5})


def ball(radius, scale):
    z, y, x = np.mgrid[-6:7, -6:7, -6:7]
    return (z * scale[0]) ** 2 + (y * scale[1]) ** 2 + (x * scale[2]) ** 2 <= radius**2 + 1e-9


@settings(max_examples=20)
@given(
    st.integers(0, 999),
    st.sampled_from([-0.3, -0.15, -0.1, 0.1, 0.25, 0.3]),
    st.sampled_from([(0.1, 0.1, 0.1), (0.3, 0.1, 0.1), (0.15, 0.2, 0.1)]),
    st.sampled_from(["frame", "plane"]),
    st.booleans(),
)
def test_it_is_a_dilation_by_a_ball_of_what_is_known(seed, grow, scale, scope, lazy):
    rng = np.random.default_rng(seed)
    marked = rng.random((4, 14, 15)) < 0.02
    known = rng.random(marked.shape) < 0.85
    reach = ball(abs(grow), scale)
    if scope == "plane":
        reach = reach[6:7]
    near = ndi.binary_dilation(marked & known, reach)
    if grow > 0:
        image = np.where(known, marked, np.nan)
        expected = known & near
    else:
        image = np.where(known, ~marked, np.nan)
        expected = known & ~near
    if lazy:
        image = da.from_array(image, (2, 7, 8))
    recipe = CUT.replace(unit="µm", scope=scope, objects={"grow": grow})
    mask = nt.segment(image, recipe, axes="ZYX", scale=scale, unit="µm").mask
    if scope == "plane":  # a plane of one value has no foreground at all
        varied = (marked & known).any(axis=(1, 2))
        mask = np.asarray(mask)[varied]
        expected = expected[varied]
    assert_array_equal(mask, expected)


@pytest.mark.parametrize(("grow", "columns"), [(-2, [2, 3, 4, 5]), (9, list(range(2, 12)))])
def test_the_edge_of_a_region_is_no_outline(grow, columns):
    image = np.zeros((6, 16))
    image[:, :8] = 1
    regions = np.zeros(image.shape, bool)
    regions[:, 2:12] = True
    mask = nt.segment(image, CUT.replace(objects={"grow": grow}), regions=regions).mask
    assert_array_equal(mask, np.tile(np.isin(np.arange(16), columns), (6, 1)))


def test_dark_objects_grow_too():
    image = np.ones((9, 9))
    image[4, 4] = 0
    assert nt.segment(image, CUT.replace(foreground="dark", objects={"grow": 1})).mask.sum() == 5


@pytest.mark.parametrize(("grow", "code"), [(0.5, "no_effect"), (-3, "all_removed")])
def test_too_little_and_too_much_are_noted(grow, code):
    result = nt.segment(np.pad(np.ones((4, 4)), 3), CUT.replace(objects={"grow": grow}))
    assert code in {note.code for note in result.notes}
