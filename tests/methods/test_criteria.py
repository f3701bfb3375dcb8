import pickle

import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.methods import search

CRITERIA = ["otsu", "otsu_mad", "min_error", "min_error_mad"]


def humps(size, seed):
    rng, x = np.random.default_rng(seed), np.linspace(0, 1, size)
    shapes = (np.exp(-(((x - rng.random()) / rng.uniform(0.03, 0.2)) ** 2)) for _ in range(4))
    return 1 + rng.poisson(sum(rng.uniform(50, 3000) * shape for shape in shapes))


@pytest.mark.parametrize("method", CRITERIA)
@given(st.lists(st.integers(0, 9), min_size=9, max_size=13), st.integers(2, 4))
def test_equals_brute_force_with_the_lowest_ties(method, counts, classes):
    counts = [1, 2, *counts, 0, 3, 1, 1, 2, 2, 1]
    found = nt.fit(nt.Histogram(counts), method, classes).thresholds
    assert found == slow.best_split(counts, classes, method)


@pytest.mark.parametrize("method", CRITERIA)
@pytest.mark.parametrize(("classes", "seed"), [(3, 0), (3, 1), (5, 2), (8, 3)])
def test_fast_searches_find_the_optimum(method, classes, seed):
    counts = humps(200, seed).tolist()
    found = nt.fit(nt.Histogram(counts), method, classes).thresholds
    best = slow.best_by_table(counts, classes, method)
    assert float(slow.criterion(counts, found, method)) == pytest.approx(best, rel=1e-10)


@pytest.mark.parametrize("method", CRITERIA[:2])
def test_threads_do_not_change_the_split(method, monkeypatch):
    histogram = nt.Histogram(humps(40_000, 0))
    threaded = nt.fit(histogram, method, 5).thresholds
    monkeypatch.setattr(search, "shares", lambda length, _: [slice(0, length)])
    assert nt.fit(histogram, method, 5).thresholds == threaded


@pytest.mark.parametrize("method", CRITERIA)
def test_curve_is_the_criterion(method):
    counts = humps(30, 1).tolist()
    cuts, scores = nt.fit(nt.Histogram(counts), method).criterion
    expected = np.array([float(slow.criterion(counts, [t], method)) for t in cuts])
    np.testing.assert_allclose(scores, np.where(np.isinf(expected), np.nan, expected))


def test_class_statistics():
    fit = nt.fit([1, 2, 6, 100, 104])
    np.testing.assert_allclose(
        [fit.shares, fit.means, fit.medians, fit.stds, fit.mads],
        [[0.6, 0.4], [3, 102], [2, 100], [(14 / 3) ** 0.5, 2], [5 / 3, 2]],
    )


def test_a_fit_can_be_sent_to_another_process():
    fit = nt.fit([1, 2, 6, 100, 104], "li")
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fit)).criterion, fit.criterion)


def test_minimum_error_without_spread_answers_as_otsu():
    fit = nt.fit([0, 0, 5, 9], "min_error")
    assert (fit.thresholds, [note.code for note in fit.notes]) == ((0,), ["fallback"])


def test_sliver_is_returned_with_a_note():
    counts = np.rint(1000 * np.exp(-(np.linspace(-2, 2, 100) ** 2))).astype(int)
    counts[-1] = 100_000
    fit = nt.fit(nt.Histogram(counts), "min_error")
    assert fit.thresholds == (97,)
    assert "sliver" in [note.code for note in fit.notes]


def test_search_says_when_it_is_cut_short(monkeypatch):
    monkeypatch.setattr(search, "_BUDGET", 10_000)
    fit = nt.fit(nt.Histogram(humps(5000, 0)), "min_error", 5)
    assert "search_cut_short" in [note.code for note in fit.notes]
    assert (np.diff(fit.thresholds) >= 2).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_three_limits_of_ght(seed):
    histogram = nt.Histogram(humps(120, seed))

    def cut(method, **params):
        return nt.fit(histogram, method, **params).thresholds

    assert cut("ght", nu=0, kappa=0) == cut("min_error")
    assert cut("ght", nu=1e60, tau=1e-15, kappa=0) == cut("otsu")
    assert cut("ght", nu=0, kappa=1e60, omega=0.3) == cut("percentile", percent=30)
