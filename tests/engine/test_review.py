"""The checks on the picture: doubtful objects, the count's range, and the two notes."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.engine import structure as structure_module
from napari_threshold.engine.review import notes as notes_module


def cut_at(threshold, **fields):
    return nt.Recipe(method="manual", params={"values": [threshold]}, **{"kind": "nuclei"} | fields)


def discs(*heights, radius=6):
    """A row of discs on a background of 0."""
    y, x = np.mgrid[:24, :24]
    disc = (y - 12) ** 2 + (x - 12) ** 2 <= radius**2
    return np.hstack([height * disc for height in heights]).astype(np.uint8)


def codes(result):
    return [note.code for note in result.notes]


def test_objects_near_the_threshold_are_doubtful_and_widen_the_range():
    result = nt.segment(discs(200, 110, 90, 85, 20), cut_at(100))
    assert result.objects["doubtful"].tolist() == [False, True]
    assert result.summary.loc[0, ["count", "count_low", "count_high"]].tolist() == [2, 1, 4]
    assert "fragile" in codes(result)


def test_a_firm_result_has_no_doubt():
    result = nt.segment(discs(200, 180, 220), cut_at(100))
    assert not result.objects["doubtful"].any()
    assert result.summary.loc[0, ["count_low", "count_high"]].tolist() == [3, 3]
    assert result.notes == ()


@pytest.mark.parametrize("offset", [0, 1000])
@pytest.mark.parametrize("sign", [1, -1])
def test_neither_offset_nor_polarity_matters(offset, sign):
    image = offset + sign * discs(200, 110, 90, 20).astype(float)
    foreground = {1: "bright", -1: "dark"}[sign]
    result = nt.segment(image, cut_at(offset + sign * 100, foreground=foreground))
    assert result.summary.loc[0, ["count", "count_low", "count_high"]].tolist() == [2, 1, 3]


@given(st.integers(0, 10**6))
def test_doubtful_objects_are_those_of_the_slow_definition(seed):
    noise = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=(40, 50)), 1.5)
    image = np.maximum(noise / noise.std() - 0.5, 0)  # most of the background is exactly 0
    own, *nearby = (ndi.label(image > 0.6 * by, np.ones((3, 3)))[0] for by in (1, 1.25, 0.8))

    def survives(pixels, labels):
        others = (labels == other for other in range(1, labels.max() + 1))
        return any(2 * (pixels & other).sum() > (pixels | other).sum() for other in others)

    firm = [all(survives(own == n, run) for run in nearby) for n in range(1, own.max() + 1)]
    counts = [run.max() for run in (own, *nearby)]
    result = nt.segment(image, cut_at(0.6))
    assert (~result.objects["doubtful"]).tolist() == firm
    assert result.summary.loc[0, ["count_low", "count_high"]].tolist() == [min(counts), max(counts)]


def test_frames_and_chunks_have_their_own_ranges():
    movie = np.stack([discs(200, 110, 90), discs(200, 200, 20)])
    whole = nt.segment(movie, cut_at(100), axes="TYX")
    chunked = nt.segment(da.from_array(movie, (1, 12, 20)), cut_at(100), axes="TYX")
    assert whole.summary[["count_low", "count_high"]].to_numpy().tolist() == [[1, 3], [2, 2]]
    pd.testing.assert_frame_equal(chunked.summary, whole.summary)
    pd.testing.assert_frame_equal(chunked.objects, whole.objects)


@pytest.mark.parametrize(
    "recipe", [cut_at(100, kind=None), nt.Recipe(kind="area", method="sauvola")]
)
def test_there_is_no_range_without_a_kind_or_without_one_threshold(recipe):
    result = nt.segment(discs(200, 110), recipe)
    assert "doubtful" not in result.objects
    assert "count_low" not in result.summary


def test_a_mask_does_not_wait_for_the_checks(monkeypatch):
    def refuse(structure):
        raise AssertionError("the checks were run")

    monkeypatch.setattr(structure_module, "firmness_of", refuse)
    result = nt.segment(discs(200, 110), cut_at(100))
    assert (result.mask.any(), result.labels.max()) == (True, 2)
    assert "manual" in repr(result)
    with pytest.raises(AssertionError, match="checks"):
        codes(result)


def test_a_large_image_is_checked_in_one_part_and_says_so(monkeypatch):
    movie = np.stack([discs(200, 110, 90, 85)] * 3)
    monkeypatch.setattr(notes_module, "_CHECKED_WHOLE", movie[0].size)
    (note,) = nt.segment(movie, cut_at(100), axes="TYX").notes
    assert note.message.startswith("In frame 1, which was checked for all")


def stripes():
    image = np.zeros((60, 80), np.uint8)
    image[10:14, 5:75] = image[30:34, 5:75] = 200
    return image


def crosses():
    image = np.zeros((40, 40), np.uint8)
    image[18:22, 5:35] = image[5:35, 18:22] = 200
    return image


@pytest.mark.parametrize(
    ("image", "kind", "fault"),
    [
        (stripes(), "nuclei", "long and thin"),
        (stripes(), "spots", "long and thin"),
        (crosses(), "nuclei", "ragged"),
        (discs(200, 200), "rods", "round"),
        (discs(200, 200), "filaments", "compact"),
        (discs(200, 200), "spots", "crowded"),
        (np.hstack([discs(200, 200, radius=r) for r in (1, 2, 8, 10)]), "cells", "different sizes"),
    ],
)
def test_shapes_that_do_not_suit_the_kind_are_noted(image, kind, fault):
    (note,) = nt.segment(image, cut_at(100, kind=kind)).notes
    assert note.code == "odd_shapes"
    assert fault in note.message


@pytest.mark.parametrize(
    ("image", "kind"), [(stripes(), "rods"), (crosses(), "filaments"), (crosses(), "area")]
)
def test_shapes_that_suit_the_kind_are_not(image, kind):
    assert nt.segment(image, cut_at(100, kind=kind)).notes == ()


def test_an_area_is_judged_by_its_area_and_not_by_its_specks():
    image = np.hstack([discs(200, radius=11), discs(110, 90, 90, radius=1)])
    assert "fragile" not in codes(nt.segment(image, cut_at(100, kind="area")))
    assert "fragile" in codes(nt.segment(image, cut_at(100, kind="nuclei")))


def test_the_check_on_the_picture_replaces_the_histograms_guess():
    noise = np.random.default_rng(0).normal(size=(128, 128))
    image = np.exp(8 * ndi.gaussian_filter(noise, 3))  # haze, without outlines
    assert "unstable" in codes(nt.segment(image, nt.Recipe()))
    with_kind = codes(nt.segment(image, nt.Recipe(kind="nuclei")))
    assert "unstable" not in with_kind
    assert {"fragile", "odd_shapes"} & set(with_kind)


def test_a_flat_nucleus_in_a_stack_is_not_long():
    stack = np.zeros((5, 24, 24), np.uint8)
    stack[2] = discs(200, radius=10)
    assert nt.segment(stack, cut_at(100), axes="ZYX").notes == ()
