"""The dock on a recipe that counts peaks."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.ndimage import gaussian_filter

import napari_threshold as nt
from napari_threshold.display.picture import outlined
from napari_threshold.gui.model.panels.method import choose_method
from napari_threshold.methods.declaration import METHODS

PEAKS = nt.Recipe(prepare={"peaks": True, "peak_reach": 5})
# The last two touch at half their height.
HEIGHTS = {(10, 10): 300, (10, 40): 400, (30, 20): 900, (45, 40): 600, (45, 45): 620}


@pytest.fixture(params=["bright", "dark"])
def sign(request, user, tmp_path):
    """Load an image with five spots of either polarity, and the recipe."""
    points = np.zeros((60, 60))
    for place, height in HEIGHTS.items():
        points[place] = height
    spots = gaussian_filter(points, 1.5) * (2 * np.pi * 1.5**2)
    sign = {"bright": 1, "dark": -1}[request.param]
    user.add(sign * (spots + np.random.default_rng(0).normal(0, 2, spots.shape)))
    user.load(PEAKS.replace(foreground=request.param), tmp_path)
    return sign


def segmented(user):
    return nt.segment(user.session.source.given, user.recipe)


def test_the_histogram_shows_every_peak_and_says_so(user, sign):
    chart = user.state.chart
    peaks = chart.bars.counts.sum()
    assert chart.caption.endswith(f"not pixels: {peaks:.0f}")
    assert peaks < 60 * 60 / 4
    assert chart.bars.counts[sign * chart.bars.edges[1:] > 100].sum() == len(HEIGHTS)
    user.turn("prepare.peaks", False)
    assert user.state.chart.caption == ""


def test_a_drag_passes_whole_peaks(user, sign):
    user.session.drag([sign * 500])
    dragged = user.preview.copy()
    assert [dragged[place] for place in HEIGHTS] == [0, 0, 1, 1, 1]
    user.session.set_thresholds([sign * 500])
    user.wait()
    assert_array_equal(dragged, segmented(user).mask)
    assert_array_equal(user.preview, segmented(user).labels)  # the pair in two colours
    assert user.state.readout.figures.startswith("3 objects,")


def test_the_count_curve_counts_the_peaks_that_pass(user, sign):
    user.choose("overlay", "Object count")
    curve = user.state.curve
    heights = np.array(list(HEIGHTS.values()))
    checked = 0
    for threshold, count in zip(sign * curve.x, curve.values, strict=True):
        if threshold > 50 and abs(heights - threshold).min() > 10:
            assert count == np.count_nonzero(heights > threshold)
            checked += 1
    assert checked > 15


def test_a_small_picture_loses_no_spot():
    labels = np.zeros((100, 91), np.int32)
    labels[[3, 41, 99], [7, 52, 90]] = 1, 2, 3
    picture = outlined(np.zeros(labels.shape), labels, 10, spots=True)
    assert np.argwhere(picture.any(axis=-1)).tolist() == [[0, 0], [4, 5], [9, 9]]


def test_compare_offers_the_methods_that_can_count_peaks(user, sign):
    user.press("compare")
    cards = {card.method: card for card in user.session.comparison.cards}
    assert set(cards) == {name for name, each in METHODS.items() if not (each.local or each.manual)}
    choose_method(user.session, "li")
    user.wait()
    assert user.session.previewer.thresholds == cards["li"].thresholds
    assert f"{len(segmented(user).objects)} objects, covering" in cards["li"].text
