import heapq
import math
from itertools import product

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage as ndi

from napari_threshold.image.grid import Grid
from napari_threshold.objects.growing import grow

SQUARE = (1.0, 1.0, 1.0)
GEOMETRIES = [
    ((1, 30, 34), SQUARE),
    ((1, 30, 34), (1.0, 0.7, 0.3)),
    ((7, 14, 16), SQUARE),
    ((5, 14, 16), (1.3, 0.4, 0.4)),
    ((1, 1, 40), SQUARE),
]


def grown(seeds, mask=None, reach=None, sides=SQUARE, chunks=None, regions=None):
    """Grow YX, ZYX or TZYX seeds, with lengths in µm."""

    def frames(array):
        if array is None:
            return None
        array = array[(np.newaxis,) * (4 - array.ndim)]
        if chunks is None:
            return array
        return da.from_array(array, chunks)

    grid = Grid(frames(seeds).shape[1:], sides, "µm", "µm")
    labels = grow(frames(seeds), frames(mask), grid, reach, frames(regions))
    return np.asarray(labels).reshape(seeds.shape)


def scene(shape, seed):
    """Return four seeds of a few scattered pixels each, and a mask with bays and islands."""
    rng = np.random.default_rng(seed)
    seeds = np.zeros(shape, np.int32)
    seeds.flat[rng.choice(seeds.size, 8, replace=False)] = [1, 1, 2, 2, 2, 3, 4, 4]
    field = ndi.gaussian_filter(rng.normal(size=shape), 1.5)
    return seeds, field > np.quantile(field, 0.35)


def straight_distances(seeds, sides):
    return np.array([ndi.distance_transform_edt(seeds != n, sides) for n in (1, 2, 3, 4)])


def slow_way_lengths(start, mask, sides):
    """Dijkstra's algorithm with long straight moves, each of which stays in the mask."""
    moves = []
    for move in product([0], range(-3, 4), range(-3, 4)):
        if math.gcd(*move) == 1:
            count = max(map(abs, move))
            passed = [np.rint(np.multiply(move, (i + 1) / count)) for i in range(count)]
            moves.append((math.hypot(*np.multiply(move, sides)), np.int64(passed).tolist()))
    allowed = set(map(tuple, np.argwhere(mask).tolist()))
    lengths = np.full(mask.shape, np.inf)
    waiting = [(0.0, tuple(pixel)) for pixel in np.argwhere(start).tolist()]
    while waiting:
        so_far, (z, y, x) = heapq.heappop(waiting)
        if so_far < lengths[z, y, x]:
            lengths[z, y, x] = so_far
            for length, passed in moves:
                pixels = [(z + dz, y + dy, x + dx) for dz, dy, dx in passed]
                if allowed.issuperset(pixels) and lengths[pixels[-1]] == np.inf:
                    heapq.heappush(waiting, (so_far + length, pixels[-1]))
    return lengths


def length_to_own_seed(lengths, labels):
    return np.take_along_axis(lengths, labels[np.newaxis] - 1, 0)[0]


@given(st.sampled_from(GEOMETRIES), st.integers(0, 999), st.sampled_from([None, 1, 2.1, 5]))
def test_without_a_mask_the_nearest_seed_is_exact(geometry, seed, reach):
    shape, sides = geometry
    seeds, _ = scene(shape, seed)
    labels = grown(seeds, None, reach, sides)
    distances = straight_distances(seeds, sides)
    within = distances.min(0) <= (reach or np.inf) + 1e-9
    assert np.array_equal(labels > 0, within)
    assert np.allclose(length_to_own_seed(distances, labels)[within], distances.min(0)[within])


@given(st.sampled_from(GEOMETRIES), st.integers(0, 999))
def test_an_open_mask_gives_straight_distances(geometry, seed):
    shape, sides = geometry
    seeds, _ = scene(shape, seed)
    labels = grown(seeds, np.ones(shape, bool), None, sides)
    distances = straight_distances(seeds, sides)
    assert labels.all()
    assert (length_to_own_seed(distances, labels) <= 1.02 * distances.min(0)).all()


@pytest.mark.parametrize(("seed", "sides"), [(0, SQUARE), (1, SQUARE), (2, (1.0, 1.5, 1.0))])
def test_ways_through_a_mask_are_as_long_as_the_slow_ones(seed, sides):
    seeds, mask = scene((1, 30, 34), seed)
    lengths = np.array([slow_way_lengths(seeds == n, mask, sides) for n in (1, 2, 3, 4)])
    shortest = lengths.min(0)
    labels = grown(seeds, mask, None, sides)
    reached = np.isfinite(shortest)
    assert np.array_equal(labels > 0, reached)
    assert (length_to_own_seed(lengths, labels)[reached] <= 1.1 * shortest[reached]).all()

    near = grown(seeds, mask, 8, sides) > 0
    assert near[shortest <= 8 / 1.05].all()
    assert not near[shortest > 8 * 1.15].any()


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(
    ("shape", "sides", "reach"),
    [((1, 61, 61), (1.0, 0.1, 0.1), 2.5), ((13, 41, 41), (0.3, 0.1, 0.1), 1.5)],
)
def test_a_point_grows_into_a_ball_that_includes_its_surface(masked, shape, sides, reach):
    seeds = np.zeros(shape, np.int32)
    centre = tuple(length // 2 for length in shape)
    seeds[centre] = 1
    mask = None
    if masked:
        mask = np.ones(shape, bool)
    tenths = (np.moveaxis(np.indices(shape), 0, -1) - centre) * np.rint(np.multiply(sides, 10))
    ball = (tenths**2).sum(-1) <= round(10 * reach) ** 2
    assert np.array_equal(grown(seeds, mask, reach, sides), ball)


def test_the_way_follows_a_u_where_the_straight_line_misleads():
    mask = np.zeros((40, 13), bool)
    mask[:, :5] = mask[:, 8:] = mask[35:] = True
    seeds = np.zeros(mask.shape, np.int32)
    seeds[0, 4] = 1
    seeds[30, 10] = 2
    assert grown(seeds)[0, 8] == 1
    labels = grown(seeds, mask)
    assert (labels[:, 8:] == 2).all()
    assert (labels[:20, :5] == 1).all()
    assert not grown(seeds, mask, 10)[:19, 8:].any()


def test_seeds_keep_their_pixels_and_islands_stay_background():
    seeds = np.array([[1, 1, 0, 0, 0, 0, 0, 2]], np.int32)
    mask = np.array([[0, 0, 1, 0, 1, 1, 0, 0]], bool)
    assert grown(seeds, mask).tolist() == [[1, 1, 1, 0, 0, 0, 0, 2]]


def test_growth_stays_in_its_region():
    seeds = np.array([[0, 0, 1, 0, 0, 0, 0, 2]], np.int32)
    regions = np.array([[7, 7, 7, 9, 9, 9, 9, 9]])
    assert grown(seeds, regions > 0, regions=regions).tolist() == [[1, 1, 1, 2, 2, 2, 2, 2]]


@pytest.mark.parametrize("mask", [None, np.ones((2, 1, 4, 5), bool)])
def test_frames_grow_apart_and_one_may_have_no_seed(mask):
    seeds = np.zeros((2, 1, 4, 5), np.int32)
    seeds[1, 0, 0, 0] = 3
    labels = grown(seeds, mask)
    assert not labels[0].any()
    assert (labels[1] == 3).all()


@given(
    st.sampled_from(GEOMETRIES),
    st.integers(0, 999),
    st.sampled_from([None, 1, 2, 3]),
    st.booleans(),
)
def test_chunks_give_the_same_even_in_ties(geometry, seed, reach, masked):
    shape, sides = geometry
    seeds, mask = scene(shape, seed)
    seeds[:, ::4, ::6] = np.arange(5, 5 + seeds[0, ::4, ::6].size).reshape(seeds[0, ::4, ::6].shape)
    if not masked:
        mask = None
    chunked = grown(seeds, mask, reach, sides, chunks=(1, 4, 9, 11))
    assert np.array_equal(chunked, grown(seeds, mask, reach, sides))


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("spacing", [50, 300, 1500])
def test_without_a_reach_chunks_look_as_far_as_it_takes(masked, spacing):
    seeds = np.zeros((6, 1500), np.int32)
    seeds[0, ::spacing] = np.arange(1, 1500 // spacing + 1)
    mask = None
    if masked:
        mask = np.ones(seeds.shape, bool)
        mask[1:, 20::40] = False
    assert np.array_equal(grown(seeds, mask, chunks=(1, 1, 6, 250)), grown(seeds, mask))
