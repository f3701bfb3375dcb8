"""Which images are called unlike the rest: from made-up figures, and from real images."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.batches.output.listing import list_published
from napari_threshold.batches.output.report.doubts import Standing, doubtful_first
from napari_threshold.batches.output.report.outliers import Sample, differences_of
from napari_threshold.batches.records import Figures
from napari_threshold.batches.results.folder import ResultsFolder

pytestmark = pytest.mark.usefixtures("unsynced")

USUAL = Figures(threshold=400, foreground_share=0.2, count=120, size=750, shape=1.05, focus=0.09)
# These fields of bbbc039 are blank, nearly so, or outshone by debris: outliers in their own right.
FAULTY = ("F12_s8", "F13_s7", "F22_s6", "L01_s2")


def alike(number, seed=0, **changes):
    random = np.random.default_rng(seed)
    figures = vars(replace(USUAL, **changes))
    return [
        Figures(**{name: value * random.normal(1, 0.04) for name, value in figures.items()})
        for _ in range(number)
    ]


def flagged(samples):
    return {index: own for index, own in enumerate(differences_of(samples)) if own}


def plain(figures):
    return [Sample(each) for each in figures]


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("threshold", 100, "a lower threshold (100, usually 400)"),
        ("count", 2370, "more objects (2,370, usually 120)"),
        ("count", 0, "fewer objects (0, usually 120)"),
        ("foreground_share", 0.9, "more foreground (90.0%, usually 20.0%)"),
        ("size", 40, "smaller objects (40 px, usually 750 px)"),
        ("shape", 2, "longer or more ragged objects"),
        ("focus", 0.05, "more blur, as if out of focus"),
    ],
)
def test_each_figure_is_compared_and_put_in_words(field, value, words):
    found = flagged(plain([*[USUAL] * 4, replace(USUAL, **{field: value})]))
    assert list(found) == [4]
    assert [(each.field, each.words) for each in found[4]] == [(field, words)]


@given(st.integers(0, 60), st.integers(0, 1000))
def test_like_images_are_not_flagged(number, seed):
    assert not flagged(plain(alike(number, seed)))


def test_four_images_do_not_show_what_is_usual():
    assert not flagged(plain([*alike(3), replace(USUAL, count=9000)]))


def test_a_few_objects_more_are_chance():
    assert not flagged(plain([replace(USUAL, count=count) for count in (0, 0, 0, 0, 0, 1, 3)]))


def test_thresholds_may_be_zero_or_negative():
    assert not flagged(plain([replace(USUAL, threshold=0)] * 6))
    thresholds = (-50, -52, -49, -51, -48, 200)
    assert list(flagged(plain([replace(USUAL, threshold=each) for each in thresholds]))) == [5]


def test_figures_that_earlier_releases_lack_are_passed_over():
    old = alike(8, size=math.nan, shape=math.nan, focus=math.nan)
    found = flagged(plain([*old, *alike(2), replace(old[0], count=5)]))
    assert {index: [each.field for each in own] for index, own in found.items()} == {10: ["count"]}


@pytest.mark.parametrize("half_dose", [3, 5.5, 8])
def test_a_dose_response_without_a_map_is_no_fault(half_dose):
    figures = []
    for dose in range(12):
        alive = 0.05 + 0.95 / (1 + 10 ** (dose - half_dose))
        figures += alike(8, dose, count=120 * alive, foreground_share=0.2 * alive)
    assert len(flagged(plain(figures))) <= len(figures) / 4


def test_what_a_whole_condition_shows_is_no_fault_but_a_whole_well_is():
    samples = []
    for well in range(24):
        condition = "untreated"
        if well < 3:
            condition = "toxin"
        count = 120
        if well in (0, 1, 2, 23):
            count = 10
        samples += [Sample(each, condition, well) for each in alike(4, well, count=count)]
    assert {samples[index].well for index in flagged(samples)} == {23}


@pytest.fixture(scope="module")
def nuclei_files(shared):
    usual = sorted((shared / "data/nuclei/bbbc039/images").iterdir())
    usual = [path for path in usual if not path.stem.endswith(FAULTY)]
    return usual, sorted((shared / "data/nuclei/nih3t3/images").iterdir())


def test_two_images_of_another_set_head_the_report(nuclei_files, tmp_path):
    usual, others = nuclei_files
    nt.batch([*usual[:9], *others[:2]], tmp_path, auto="nuclei")
    report = (tmp_path / "report.html").read_text("utf-8")
    titles = re.findall(r"<h3>(.*?)</h3>", report)
    assert ["nih3t3" in title for title in titles] == [True] * 2 + [False] * 9
    assert "11 images: 0 failed, 2 unlike the rest" in report


def test_they_come_first_whichever_are_chosen(nuclei_files, tmp_path):
    nt.batch([*nuclei_files[0], *nuclei_files[1]], tmp_path, nt.Recipe())
    files = list_published(ResultsFolder(tmp_path))
    usual = [file for file in files if "bbbc039" in file.title]
    others = [file for file in files if "nih3t3" in file.title]
    random = np.random.default_rng(0)
    for _ in range(100):
        eleven = list(random.choice(usual, 11, replace=False))
        two = list(random.choice(others, 2, replace=False))
        first = doubtful_first([*eleven[:9], *two], ())[:2]
        assert {image.file for image in first} == set(two)
        assert {image.standing for image in first} == {Standing.UNUSUAL}
        assert sum(bool(image.differences) for image in doubtful_first(eleven, ())) <= 1
