"""The spot filter, and the threshold on the histogram of peaks."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage.measure import label

import napari_threshold as nt
from napari_threshold.core.filters.laplacian import laplacian_of_gaussian
from napari_threshold.core.filters.peaks import find_peaks
from napari_threshold.recipe.wording import methods_text

SPOTS = nt.Recipe(prepare={"spots": 3.5, "peaks": True}, adjust={"noise": 6})
PLACES = [(10, 12), (10, 18), (30, 40), (45, 15), (50, 60), (20, 70), (32, 1)]


def field(places=PLACES, heights=100, shape=(64, 80), noise=2, seed=0):
    positions = np.indices(shape)
    image = np.random.default_rng(seed).normal(200, noise, shape)
    for place, height in zip(places, np.broadcast_to(heights, len(places)), strict=True):
        squared = sum((along - at) ** 2 for along, at in zip(positions, place, strict=True))
        image += height * np.exp(-squared / (2 * 1.5**2))
    return image


def by_hand(threshold, **fields):
    return nt.Recipe(
        method="manual", params={"values": [threshold]}, prepare={"peaks": True}
    ).replace(**fields)


def codes(result):
    return [note.code for note in result.notes]


def test_filter_is_the_scale_normalised_laplacian_of_gaussian():
    image = np.random.default_rng(0).normal(size=(24, 50, 50))
    sigmas = (1, 2, 2.5)
    blurred = ndimage.gaussian_filter(image, sigmas)
    bends = [ndimage.correlate1d(blurred, [-1, 2, -1], axis) for axis in range(3)]
    expected = sum(sigma**2 * bend for sigma, bend in zip(sigmas, bends, strict=True))
    inner = np.s_[6:-6, 12:-12, 12:-12]
    assert_allclose(laplacian_of_gaussian(image, None, sigmas)[inner], expected[inner], atol=1e-6)


def test_a_slope_gives_no_response_at_the_border_or_at_excluded_pixels():
    y, x = np.indices((40, 50))
    ramp = (3.0 * y + 5 * x)[np.newaxis]
    assert_allclose(laplacian_of_gaussian(ramp, None, (0, 2, 2)), 0, atol=1e-9)
    valid = (np.hypot(y - 20, x - 25) > 8)[np.newaxis]
    response = laplacian_of_gaussian(np.where(valid, ramp, np.nan), valid, (0, 2, 2))
    assert_allclose(response[valid], 0, atol=1e-9)


def test_noise_is_no_stronger_at_an_edge():
    noise = np.random.default_rng(0).normal(size=(1, 6000, 60))
    valid = np.broadcast_to(np.arange(60) < 50, noise.shape)
    deviations = laplacian_of_gaussian(noise, valid, (0, 2, 2))[0, :, :50].std(axis=0)
    assert deviations.max() < 1.15 * np.median(deviations)


@given(st.integers(0, 999), st.sampled_from([(1, 14, 15), (5, 6, 7)]))
def test_summits_are_maxima_and_footprints_climb_to_them(seed, shape):
    landscape = np.random.default_rng(seed).random(shape) + 1
    reach = (2 * (shape[0] > 1), 2, 2)
    summits, owners = find_peaks(landscape, reach)
    floors = ndimage.minimum_filter(landscape, [2 * each + 1 for each in reach])
    assert label(owners).max() == len(summits)
    offsets = np.moveaxis(np.indices(shape), 0, -1)
    expected = []
    for place in map(tuple, np.argwhere(landscape == ndimage.maximum_filter(landscape, 3))):
        near = (((offsets - place) / np.add(reach, 0.5)) ** 2).sum(axis=-1) <= 1
        rise = landscape[place] - floors[place]
        crests = label(near & (landscape >= floors[place] + 0.9 * rise))
        if landscape[crests == crests[place]].max() == landscape[place]:
            expected.append(place)
            own = owners == owners[place]
            assert near[own].all()
            assert landscape[own].min() >= floors[place] + rise / 2
    assert list(map(tuple, summits)) == expected


@pytest.mark.parametrize("foreground", ["bright", "dark"])
def test_each_spot_is_one_object_and_the_pixels_are_still_covered(foreground):
    image = field() * {"bright": 1, "dark": -1}[foreground]
    result = nt.segment(image, SPOTS.replace(foreground=foreground))
    assert sorted(result.labels[tuple(np.transpose(PLACES))]) == list(range(1, 8))
    assert result.labels.max() == 7
    assert result.summary["foreground_share"][0] == result.mask.mean()
    assert codes(result) == []


def test_a_dim_spot_is_as_large_as_a_bright_one():
    image = field([(20, 20), (40, 50)], [30, 900], noise=0)
    half_height = (field([(20, 20)], noise=0) >= 250).sum()
    assert nt.segment(image, by_hand(210)).objects["area"].tolist() == [half_height] * 2


def test_equal_spots_that_touch_stay_two():
    image = np.rint(field([(20, 20), (20, 25)], noise=0)).astype(np.uint16)
    result = nt.segment(image, nt.Recipe(prepare={"peaks": True}))
    assert label(result.mask).max() == 1
    assert result.labels.max() == 2
    assert codes(result) == ["one_population"]


@pytest.mark.parametrize("ignored", [False, True])
def test_a_saturated_spot_is_one_peak(ignored):
    image = np.minimum(field([(20, 20), (40, 50)], [9000, 45], noise=0), 255).astype(np.uint8)
    recipe = by_hand(220, prepare={"peak_reach": 18}, region={"ignore_saturated": ignored})
    result = nt.segment(image, recipe)
    assert result.labels.max() == 2
    assert (result.labels[image == 255] == 1).all()


def test_growth_joins_the_spots_and_revives_no_peak():
    plain = nt.segment(field(), SPOTS)
    grown = nt.segment(field(), SPOTS.replace(objects={"grow": 4}))
    assert grown.labels.max() == 7
    assert grown.mask.sum() > 4 * plain.mask.sum()
    assert len(set(zip(plain.labels[plain.mask], grown.labels[plain.mask], strict=True))) == 7
    lazy = nt.segment(da.from_array(field(), 40), grown.recipe)
    assert_array_equal(lazy.labels, grown.labels)


def test_split_still_works():
    assert nt.segment(field(), SPOTS.replace(objects={"split": True})).labels.max() == 7


def test_only_excluded_pixels_are_noted_as_excluded():
    image = field()
    image[55:, :10] = np.nan
    result = nt.segment(image, SPOTS)
    assert [note.message[:9] for note in result.notes] == ["90 pixels"]
    assert result.labels.max() == 7


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (30, 30), (2, 3, 4)])
def test_a_flat_image_has_no_peak(shape):
    result = nt.segment(np.full(shape, 7, np.uint8), SPOTS, axes="ZYX"[-len(shape) :])
    assert not result.mask.any()
    assert codes(result) == ["flat"]


def test_regions_have_their_own_histograms_of_peaks():
    regions = np.repeat([1, 2], 40) * np.ones((64, 1), int)
    image = (field() - 200) * np.where(regions == 1, 1, 0.05)
    result = nt.segment(image, SPOTS.replace(region={"each": True}), regions=regions)
    assert result.labels[50, 60] > 0
    assert nt.segment(image, SPOTS, regions=regions).labels[50, 60] == 0


@settings(max_examples=4, deadline=None)
@given(st.integers(0, 999), st.sampled_from([2, 4, 50]), st.sampled_from([None, 1.5]))
def test_chunks_agree_even_on_plateaus(seed, levels, spots):
    random = np.random.default_rng(seed)
    image = random.integers(0, levels, (14, 44, 50)).astype(np.float32)
    if seed % 2:
        image[random.random(image.shape) < 0.05] = np.nan
    scope = random.choice(["frame", "plane"]).item()
    recipe = by_hand(0.1, prepare={"spots": spots, "peak_reach": 2}, scope=scope)
    options = {"axes": "ZYX", "scale": (2, 1, 1)}
    whole = nt.segment(image, recipe, **options)
    lazy = nt.segment(da.from_array(image, (7, 44, 25)), recipe, **options)
    assert whole.mask.any()
    assert_array_equal(lazy.labels, whole.labels)


def test_a_pooled_batch_counts_the_peaks_of_all_files(tmp_path):
    images = np.float32([field(), field([], seed=1), np.zeros((64, 80))])
    (tmp_path / "in").mkdir()
    for index, image in enumerate(images):
        tifffile.imwrite(tmp_path / "in" / f"{index}.tif", image)
    summary = nt.batch(tmp_path / "in", tmp_path / "out", SPOTS, pooled=True)
    together = nt.segment(images, SPOTS.replace(scope="all"), axes="TYX").summary
    assert summary["count"].tolist() == [7, 0, 0]
    assert summary["threshold"][0] == pytest.approx(together["threshold"][0])


def test_the_methods_text_says_that_peaks_were_counted():
    text = methods_text(SPOTS)
    assert "Laplacian of Gaussian (σ = 1.49 px)" in text
    assert "on the heights of the local maxima" in text


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"method": "sauvola", "adjust": None}, "global method"),
        ({"adjust": {"keep": 0}}, "is the background"),
        ({"prepare": {"spots": 0.1}}, "half a pixel"),
        ({"prepare": {"spots": 500}}, "above 256"),
        ({"prepare": {"peak_reach": 600}}, "above 512"),
    ],
)
def test_refusals(fields, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.segment(np.zeros((4, 700)), SPOTS.replace(**fields))
