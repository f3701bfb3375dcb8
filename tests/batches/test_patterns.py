"""Patterns over names, and the ones that Auto chooses. No file is opened."""

from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_threshold import ThresholdError
from napari_threshold.batches.sets.auto import auto_pattern, looks_like_sets
from napari_threshold.batches.sets.grouping import group
from napari_threshold.batches.sets.pattern import Pattern

ID = "0B5F6A52-8C1D-4E7A-9F30-5D2C7B1E4A9{}"
ROOT = Path("/data").absolute()


def paths(template, *values):
    return [ROOT / template.format(*each) for each in product(*values)]


def described(sets):
    return [(dict(each.columns), len(each.members), each.problem) for each in sets]


@pytest.mark.parametrize(
    ("pattern", "name", "columns"),
    [
        ("{well}.tif", "a1.TIFF", {"well": "A01"}),
        ("x_{well}", "x_A-1.ome.tif", {"well": "A01"}),
        ("r{row}c{column}.tif", "r02c11.tif", {"well": "B11"}),
        (
            "{plate}_{well}_s{site}.tif",
            "a_b_C3_s01.tif",
            {"plate": "a_b", "well": "C03", "site": "1"},
        ),
        ("{day}/{well}_*.tif", "d1/B2_any.tif", {"day": "d1", "well": "B02"}),
        (r"{day}\{well}.tif", "d1/B2.tif", {"day": "d1", "well": "B02"}),
        ("{{1}} {dose} (µM).tif", "{1} 2.5 (µM).tif", {"dose": "2.5"}),
        ("{mouse:2}{slide}.tif", "1234.tif", {"mouse": "12", "slide": "34"}),
    ],
)
def test_names_become_columns(pattern, name, columns):
    assert described(group([ROOT / name], Pattern(pattern)).sets) == [(columns, 1, None)]


@pytest.mark.parametrize("text", ["*.tif", "{well.tif", "{}.tif", "**/{well}.tif", "{a}" * 41])
def test_what_is_no_pattern_is_refused(text):
    with pytest.raises(ThresholdError, match="pattern"):
        Pattern(text)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(2, 4), st.integers(2, 3), st.integers(1, 11), st.data())
def test_a_missing_file_fails_its_set_alone_and_is_named(wells, channels, planes, data):
    counts = (range(1, count + 1) for count in (wells, channels, planes))
    files = data.draw(st.permutations(paths("A{}_w{}_z{}.tif", *counts)))
    pattern = Pattern("{well}_w{channel}_z{z}.tif")
    whole = group(files, pattern).sets
    assert [member.z for member in whole[0].members] == [*map(str, range(1, planes + 1))] * channels
    assert not any(each.problem for each in whole)
    (problem,) = filter(None, (each.problem for each in group(files[1:], pattern).sets))
    assert files[0].name in problem


@pytest.mark.parametrize(
    ("files", "imager", "columns", "members"),
    [
        (
            paths("my_plate_B0{}_s1_w{}{}" + ID.format(0) + ".TIF", "23", "12", ["", "_thumb"]),
            "ImageXpress",
            {"plate": "my_plate", "well": "B02", "site": "1"},
            2,
        ),
        (
            paths("TimePoint_1/ZStep_{}/p_B0{}_w{}.tif", "012", "23", "12"),
            "ImageXpress",
            {"plate": "p", "well": "B02"},
            4,
        ),
        (
            paths("p/Images/r02c0{}f01p0{}-ch{}sk1fk1fl1.tiff", "23", "123", "12"),
            "Operetta/Harmony",
            {"plate": "p", "well": "B02", "site": "1"},
            6,
        ),
        (
            paths("p_B0{0}_T0001F001L01A0{1}Z01C0{1}.tif", "23", "12"),
            "CellVoyager",
            {"plate": "p", "well": "B02", "site": "1"},
            2,
        ),
        (paths("{}_{}.tif", ["ko", "wt"], ["DAPI", "GFP"]), None, {"sample": "ko"}, 2),
        (paths("C{}-{}.tif", "12", ["ko", "wt"]), None, {"sample": "ko"}, 2),
        (paths("{}_z{}.png", ["ko", "wt"], "123"), None, {"sample": "ko"}, 3),
    ],
)
def test_auto_groups_as_the_names_mean(files, imager, columns, members):
    proposal = auto_pattern(files)
    assert proposal.imager == imager
    sets = group(files, Pattern(proposal.pattern.text)).sets
    assert len(sets) == 2
    assert described(sets)[0] == (columns, members, None)
    assert looks_like_sets(files)


@pytest.mark.parametrize(
    "files",
    [
        paths("image{}.tif", range(12)),
        paths("mouse{}_day{}.tif", "123", "12"),
        paths("{}_t{}.tif", ["ko", "wt"], [0, 6, 24]),
        paths("{}_{}.tif", ["GFP", "mCherry"], "123"),
    ],
)
def test_auto_joins_no_images_that_stand_alone(files):
    assert not looks_like_sets(files)


@pytest.mark.parametrize(
    "times",
    [
        ["0.25", "0.5", "1", "1.5"],
        ["-10", "-5", "0", "5"],
        ["0min", "30min", "1h", "2h", "1d"],
        ["-1", "-2", "-10"],
        ["a1", "a2", "b1"],
    ],
)
def test_time_points_are_stacked_by_their_amount(times):
    (only,) = group(paths("A1_t{}.tif", times[::-1]), Pattern("{well}_t{time}.tif")).sets
    assert (only.times, only.problem) == (times, None)


def test_a_plate_whose_frames_would_be_other_time_points_fails():
    files = paths("P1_A{}_t{}.tif", "12", [0, 6, 24]) + paths("P2_A{}_t{}.tif", "12", [0, 24])
    files += paths("P3_A{}_t{}.tif", "12", [0, 6])  # which only stopped early
    sets = group(files, Pattern("{plate}_{well}_t{time}.tif")).sets
    assert [each.columns["plate"] for each in sets if each.problem] == ["P2", "P2"]
