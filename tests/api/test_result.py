import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_threshold as nt

PARTS = ["classes", "mask", "labels", "objects", "summary"]


@pytest.mark.parametrize("part", PARTS)
def test_a_small_image_may_be_overwritten(nuclei, part):
    regions = np.tri(512, dtype=int)
    expected = getattr(nt.segment(nuclei.copy(), nt.Recipe(), regions=regions.copy()), part)
    result = nt.segment(nuclei, nt.Recipe(), regions=regions)
    nuclei[:] = nuclei[::-1]
    regions[:] = 5
    assert str(getattr(result, part)) == str(expected)
    if isinstance(expected, np.ndarray):
        assert_array_equal(getattr(result, part), expected)


def test_a_large_image_that_was_overwritten_is_refused(nuclei):
    large = np.tile(nuclei.astype(float), (3, 3))
    result = nt.segment(large, nt.Recipe())
    filtered = nt.segment(large, nt.Recipe(prepare={"transform": "sqrt"}))
    expected = nt.segment(large, filtered.recipe).mask
    classes = result.classes
    large[:100] = 0
    for part in PARTS[1:]:
        with pytest.raises(nt.ThresholdError, match="changed after segment"):
            getattr(result, part)
    assert result.classes is classes
    assert_array_equal(filtered.mask, expected)
    with pytest.raises(nt.ThresholdError, match="changed after segment"):
        _ = filtered.objects


@pytest.mark.parametrize(
    ("keep", "foreground", "expected"),
    [
        ([0, 1], "bright", 20),
        ([0, 1, 2], "dark", 30),
        ([2, 3], "bright", 20),
        ([1, 2], "bright", 10),
        (None, "bright", 30),
        (None, "dark", 10),
        ([0, 1, 2, 3], "bright", np.nan),
    ],
)
def test_the_summary_gives_the_cut_that_bounds_the_mask(keep, foreground, expected):
    recipe = nt.Recipe(classes=4, foreground=foreground, adjust={"keep": keep})
    assert_array_equal(nt.segment([[10, 20, 30, 40]], recipe).summary["threshold"], [expected])


@pytest.mark.parametrize("verb", [nt.binarize, nt.threshold, nt.classify, nt.histogram])
def test_the_verbs_warn_when_they_pool_channels(nuclei, verb):
    image = nt.Image(np.stack([nuclei, nuclei // 9]), "CYX")
    with pytest.warns(nt.ThresholdWarning) as warned:
        verb(image)
    assert any("several channels" in str(w.message) and "segment" in str(w.message) for w in warned)


def test_nor_do_they_pool_the_colours_of_a_movie_in_silence(nuclei):
    movie = nt.Image(np.stack([np.dstack([nuclei] * 3)] * 2), "TYXS")
    assert [note.code for note in nt.fit(movie).notes] == ["looks_rgb"]
    assert nt.fit(nt.Image(nuclei[np.newaxis], "CYX")).notes == ()


def test_compare_and_the_summary_agree_on_the_share(nuclei):
    image = nuclei[:200, :200].astype(float)
    image[:60] = np.nan
    share = nt.segment(image, nt.Recipe()).summary["foreground_share"][0]
    assert nt.compare(image).set_index("method")["foreground_share"]["otsu"] == share
    assert share == np.mean(image[60:] > nt.fit(image).thresholds[0])


def test_editing_one_part_changes_no_other(nuclei):
    expected = nt.segment(nuclei, nt.Recipe())
    result = nt.segment(nuclei, nt.Recipe())
    result.classes[:] = result.mask[:] = 0
    assert_array_equal(result.labels, expected.labels)
    result.labels[:9] = 999
    assert result.objects.equals(expected.objects)
    assert result.summary.equals(expected.summary)


def test_channels_of_one_name_are_both_measured():
    image = nt.Image(np.array([[[0, 200]], [[0, 100]]]), "CYX", channel_names=("G", "G"))
    (row,) = nt.segment(image, nt.Recipe(channel=0)).objects.to_dict("records")
    assert (row["mean_intensity_G"], row["mean_intensity_G (2)"]) == (200, 100)


@pytest.mark.parametrize(("unit", "noted"), [("mm", True), ("px", True), ("um", False)])
def test_another_unit_without_a_scale_is_noted(unit, noted):
    result = nt.segment(nt.Image(np.eye(3), "YX", (0.5, 0.5), "µm"), nt.Recipe(), unit=unit)
    assert [note.code for note in result.notes] == ["relabelled_unit"] * noted
