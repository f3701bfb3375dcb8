"""A gate's line, and the notes on it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.assay.gates import draw_line
from napari_threshold.engine.assay.valleys import valleys_in
from napari_threshold.methods.declaration import METHODS
from napari_threshold.recipe.assay.gate import Gate

ONE_POPULATION = {
    "normal": lambda random, count: random.normal(0, 1, count),
    "log-normal": lambda random, count: random.lognormal(0, 1, count),
    "above an offset": lambda random, count: 100 + random.lognormal(0, 0.4, count),
    "heavy tails": lambda random, count: random.standard_t(4, count),
    "flat": lambda random, count: random.uniform(1, 2, count),
    "low counts": lambda random, count: random.poisson(1, count),
    "uneven counts": lambda random, count: random.negative_binomial(2, 0.2, count),
    "areas": lambda random, count: 0.25 * random.normal(100, 10, count).round(),
}


def line(values, **fields):
    return draw_line(Gate(structure="nuclei", measure="area", **fields), np.array(values, float))


def codes(values, **fields):
    return [note.code for note in line(values, **fields).notes]


def mixture(count, share, seed=0):
    """Return values with positives that are twelve times as bright, and which those are."""
    positive = np.arange(count) < round(share * count)
    values = np.random.default_rng(seed).lognormal(0, 0.25, count)
    return np.where(positive, 12 * values, values), positive


@pytest.mark.parametrize("shape", ONE_POPULATION)
def test_one_population_is_nearly_always_noted(shape):
    random = np.random.default_rng(0)
    counts = [10, 30, 100, 1000] * 10 + [100_000]
    noted = ["one_population" in codes(ONE_POPULATION[shape](random, count)) for count in counts]
    assert np.mean(noted) > 0.9


@pytest.mark.parametrize(
    ("count", "share"),
    [(20, 0.5), (100, 0.5), (200, 0.02), (200, 0.95), (100_000, 0.02), (100_000, 0.95)],
)
def test_two_populations_are_parted_without_a_note(count, share):
    values, positive = mixture(count, share)
    found = line(values, method="min_error_mad")
    assert found.notes == ()
    assert np.mean(found.positive(values) != positive) < 0.001


def test_counts_of_two_populations():
    random = np.random.default_rng(0)
    assert codes([*random.poisson(0.5, 100), *random.poisson(15, 100)]) == []


def test_thinly_spread_positives_are_a_population():
    values = [*np.random.default_rng(0).normal(10, 0.4, 280), *np.geomspace(30, 140, 21)]
    found = line(values, method="min_error_mad")
    assert found.notes == ()
    assert found.positive(values).sum() == 21


def test_two_exact_levels_are_two_populations():
    assert codes([0.2] * 12 + [0.8] * 8) == []
    assert codes([100] * 19 + [900]) == []


def test_a_line_that_misses_the_valley_is_noted():
    values, _ = mixture(500, 0.05)
    assert codes(values, method="percentile") == ["unstable"]


@given(st.lists(st.floats(-1e9, 1e9, width=32), min_size=2, unique=True), st.integers(1, 30))
def test_valleys_lie_among_the_values_in_any_order(distinct, repeats):
    values = np.repeat(distinct, repeats)
    valleys = valleys_in(values)
    assert np.all((values.min() <= valleys) & (valleys <= values.max()))
    assert_array_equal(valleys_in(values[::-1]), valleys)


def test_too_little_to_divide():
    assert codes([1, 2, 30]) == ["few_objects"]
    for values, code in [([], "no_values"), ([np.nan], "no_values"), ([3] * 20, "flat")]:
        for foreground in ("bright", "dark"):
            found = line(values, foreground=foreground)
            assert [note.code for note in found.notes] == [code]
            assert not found.positive(values).any()


def test_objects_without_a_value_take_no_part():
    values, _ = mixture(40, 0.25)
    with_gaps = np.append(values, [np.nan] * 10)
    found = line(with_gaps)
    assert [note.code for note in found.notes] == ["missing_values"]
    assert found.threshold == line(values).threshold
    assert found.figures("on", with_gaps, np.zeros(50, int), 1)["on_share"] == [0.25]


def test_a_line_by_hand_is_not_questioned():
    by_hand = {"method": "manual", "params": {"values": [1]}}
    values, _ = mixture(100, 0)
    assert codes(values, **by_hand) == []
    assert codes([2, 2], **by_hand) == []
    assert codes([2, np.nan], **by_hand) == ["missing_values"]


@pytest.mark.parametrize(
    "method", [name for name, method in METHODS.items() if not (method.local or method.manual)]
)
def test_every_global_method_parts_objects_as_it_parts_pixels_and_midway(method, quiet):
    values, _ = mixture(60, 0.4)
    above = values > nt.threshold(values.reshape(6, 10), method)
    assert line(values, method=method).threshold == (values[~above].max() + values[above].min()) / 2
