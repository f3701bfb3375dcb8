"""Whole assays on scenes whose answers are known, and against a slow reference."""

from functools import partial

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.assay.analyzer import Analyzer
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.canonical import canonical
from napari_threshold.recipe.assay.assay import with_definition
from napari_threshold.recipe.assay.definition import Definition

NAMES = ("DAPI", "GFP", "H2AX")


def above(value, channel, **fields):
    return {"method": "manual", "params": {"values": [value]}, "channel": channel} | fields


ASSAY = nt.Assay(
    structures={
        "nuclei": {"channel": "DAPI", "objects": {"drop_border": True, "border": "yx"}},
        "cells": above(10, "GFP", around="nuclei"),
        "rim": {"around": "nuclei", "reach": 1},
        "foci": {"channel": "H2AX", "inside": "nuclei"},
    },
    gates={"damaged": {"structure": "nuclei", "measure": "foci_count"}},
)


def field():
    """Three square cells of 20 pixels with nuclei of 6, and a fourth that the border cuts."""
    dapi, gfp, h2ax = pixels = np.zeros((3, 30, 100), np.uint16)
    for left, nuclear_gfp in (2, 100), (26, 50), (50, 25):
        gfp[5:25, left : left + 20] = 50
        gfp[12:18, left + 7 : left + 13] = nuclear_gfp
        dapi[12:18, left + 7 : left + 13] = 200
    gfp[5:25, 80:] = 50
    dapi[12:18, 96:] = 200
    h2ax[13, 10] = h2ax[16, 13] = 300
    h2ax[14:16, 59] = 400
    h2ax[2, 40] = h2ax[14, 98] = 350  # outside the nuclei, and in the one that is dropped
    return pixels


def image_of(pixels, axes="CYX", scale=(0.5, 0.5), **more):
    return nt.Image(pixels, axes, scale, "µm", NAMES, **more)


def test_a_field_gives_its_known_answers():
    analysis = nt.analyze(image_of(field()), ASSAY)
    nuclei = analysis["nuclei"].objects
    assert nuclei["foci_count"].tolist() == [2, 0, 1]
    assert nuclei["foci_area"].tolist() == [0.5, 0, 0.5]
    assert_allclose(nuclei["foci_share"], [2 / 36, 0, 2 / 36])
    assert_allclose(nuclei["foci_mean_intensity_H2AX"], [300, np.nan, 400])
    assert nuclei["damaged"].tolist() == [True, False, True]
    assert analysis["foci"].objects["parent"].tolist() == [1, 3, 1]

    cells = analysis["cells"].objects
    assert cells["label"].tolist() == [1, 2, 3]
    assert cells["area"].tolist() == [100] * 3
    assert cells["cytoplasm_area"].tolist() == [91] * 3
    assert cells["cytoplasm_mean_intensity_GFP"].tolist() == [50] * 3
    assert cells["nuclear_ratio_GFP"].tolist() == [2, 1, 0.5]
    assert analysis["rim"].objects["cytoplasm_area"].tolist() == [4 * 6 * 0.25] * 3

    (row,) = analysis.summary.to_dict("records")
    assert (row["nuclei_count"], row["nuclei_area"], row["foci_count"]) == (3, 27, 3)
    assert (row["damaged_count"], row["damaged_share"]) == (2, 2 / 3)
    assert row["foci_share"] == 4 / 108


def stack_of_movies():
    """Two frames of four planes. The second frame has no foci, and lacks the first nucleus."""
    first = np.stack([0 * field(), field(), field(), 0 * field()], axis=1)
    second = first.copy()
    second[2] = 0
    second[0, :, :, :20] = 0
    return image_of(np.stack([first, second]), "TCZYX", (2, 0.5, 0.5), time_step=30)


def test_stacks_through_time():
    analysis = nt.analyze(stack_of_movies(), ASSAY)
    nuclei = analysis["nuclei"].objects
    assert nuclei["frame"].tolist() == [0, 0, 0, 1, 1]
    assert nuclei["foci_count"].tolist() == [2, 0, 1, 0, 0]
    assert nuclei["foci_volume"].tolist() == [2, 0, 2, 0, 0]
    assert analysis["cells"].objects["nuclear_ratio_GFP"].tolist() == [2, 1, 0.5, 1, 0.5]
    summary = analysis.summary
    assert summary["time"].tolist() == [0, 30]
    assert summary["nuclei_volume"].tolist() == [108, 72]
    assert summary["damaged_share"].tolist() == [2 / 3, 0]


@pytest.mark.parametrize(
    ("image", "chunks"), [(image_of(field()), (1, 15, 31)), (stack_of_movies(), (1, 3, 2, 30, 58))]
)
def test_chunks_change_nothing(image, chunks):
    whole = nt.analyze(image, ASSAY)
    lazy = nt.Image(
        da.from_array(image.data, chunks),
        image.axes,
        image.scale,
        "µm",
        NAMES,
        time_step=image.time_step,
    )
    chunked = nt.analyze(lazy, ASSAY)
    for name in whole:
        assert isinstance(chunked[name].labels, da.Array)
        pd.testing.assert_frame_equal(chunked[name].objects, whole[name].objects)
    assert_array_equal(chunked["cells"].labels, whole["cells"].labels)
    pd.testing.assert_frame_equal(chunked.summary, whole.summary)


def test_a_seed_on_the_border_competes_and_a_filter_drops_only_its_own_row():
    pixels = field()
    pixels[1, 5:25, 70:80] = 50  # joins the third cell to the one on the border
    cells = nt.analyze(image_of(pixels), ASSAY)["cells"]
    assert not cells.labels[:, 81:].any()
    assert cells.labels[15, 75] == 3

    small = Definition.of(above(10, "GFP", around="nuclei", objects={"max_size": 400}))
    analysis = nt.analyze(image_of(pixels), with_definition(ASSAY, "cells", small))
    assert analysis["cells"].objects["label"].tolist() == [1, 2]
    assert len(analysis["nuclei"].objects) == 3


def test_given_labels_keep_their_numbers_and_all_else_follows():
    labels = np.zeros((30, 100), np.int64)
    labels[12:18, 9:15] = 70
    labels[12:18, 96:] = 2**40  # on the border, yet kept: labels stand in as they are
    analysis = nt.analyze(image_of(field()), ASSAY, labels={"nuclei": labels})
    before = labels.copy()
    labels[:] = 0
    assert_array_equal(analysis["nuclei"].labels, before)
    assert analysis["nuclei"].objects["foci_count"].tolist() == [2, 1]
    assert analysis["cells"].objects["label"].tolist() == [70, 2**40]
    assert analysis["foci"].objects["parent"].tolist() == [70, 2**40, 70]


def test_given_cells_are_measured_like_grown_ones():
    first = nt.analyze(image_of(field()), ASSAY)
    again = nt.analyze(image_of(field()), ASSAY, labels={"cells": first["cells"].labels})
    pd.testing.assert_frame_equal(again["cells"].objects, first["cells"].objects)


def test_an_outline_that_the_assay_does_not_define_serves_every_frame():
    dish = np.zeros((30, 100), bool)
    dish[:, 24:75] = True
    assay = nt.Assay({"nuclei": {"channel": "DAPI", "inside": "dish"}})
    analysis = nt.analyze(stack_of_movies(), assay, labels={"dish": dish})
    assert analysis["dish"].objects["nuclei_count"].tolist() == [2, 2]


@given(st.integers(0, 10**6))
def test_children_are_counted_as_by_the_slow_definition(seed):
    rng = np.random.default_rng(seed)
    parents = rng.choice([0, 3, 8, 500], (2, 3, 4)).repeat(3, 1).repeat(3, 2)
    children = rng.integers(0, 9, (2, 5, 6)).repeat(2, 1).repeat(2, 2)[:, :9]
    pixels = rng.random(parents.shape)
    assay = nt.Assay({"kids": {"inside": "homes"}})
    analysis = nt.analyze(pixels, assay, axes="TYX", labels={"homes": parents, "kids": children})

    def home_of(frame, child):
        held = parents[frame][(children[frame] == child) & (parents[frame] != 0)].tolist()
        return max(held, key=lambda label: (held.count(label), label), default=0)

    for row in analysis["homes"].objects.itertuples():
        own = [k for k in range(1, 9) if home_of(row.frame, k) == row.label]
        means = [pixels[row.frame][children[row.frame] == k].mean() for k in own]
        assert row.kids_count == len(own)
        assert row.kids_area == np.isin(children[row.frame], own).sum()
        assert_allclose(
            row.kids_share, (children != 0)[row.frame][parents[row.frame] == row.label].mean()
        )
        assert_allclose(row.kids_mean_intensity, np.mean(means or [np.nan]))


def test_each_parent_can_have_its_own_threshold():
    pixels = field()
    pixels[2, 12:18, 57:63] += 350  # the third nucleus glows above the foci of the first
    each = Definition.of({"channel": "H2AX", "inside": "nuclei", "region": {"each": True}})
    nuclei = nt.analyze(image_of(pixels), with_definition(ASSAY, "foci", each))["nuclei"].objects
    assert nuclei["foci_area"].tolist() == [0.5, 0, 0.5]


@pytest.mark.parametrize("foci", [{"channel": "H2AX"}, {"channel": "H2AX", "auto": "spots"}])
def test_a_field_without_parents_has_no_children_and_says_so(foci):
    pixels = field()
    pixels[0] = 0
    assay = with_definition(ASSAY, "foci", Definition.of(foci | {"inside": "nuclei"}))
    analysis = nt.analyze(image_of(pixels), assay)
    assert [len(result.objects) for result in analysis.values()] == [0, 0, 0, 0]
    assert "no_parent" in analysis.summary.loc[0, "notes"]
    assert any(note.message.startswith("foci: ") for note in analysis.notes)


def test_what_auto_filled_in_repeats_exactly(nuclei, tmp_path):
    image = nt.Image(nuclei[:200, :200], "YX", (0.5, 0.5), "µm")
    asked = {"auto": "nuclei", "unit": "µm", "objects": {"min_size": 90, "fill_holes": None}}
    analysis = nt.analyze(image, nt.Assay({"nuclei": asked}))
    recipe = analysis["nuclei"].recipe
    in_pixels = nt.suggest(image, kind="nuclei")
    assert (recipe.objects.min_size, recipe.objects.fill_holes) == (90, False)
    assert recipe.prepare.background == in_pixels.prepare.background / 2

    analysis.assay.save(tmp_path / "filled.yaml")
    assert "auto" not in (tmp_path / "filled.yaml").read_text()
    again = nt.analyze(image, nt.Assay.load(tmp_path / "filled.yaml"))
    pd.testing.assert_frame_equal(again.summary, analysis.summary)
    assert again.notes == analysis.notes == ()


def test_a_change_recomputes_only_what_depends_on_it():
    analyzer = Analyzer(canonical(image_of(field())))
    before = analyzer.run(ASSAY, {}).structures

    def changed(name, fields):
        after = analyzer.run(with_definition(ASSAY, name, Definition.of(fields)), {}).structures
        return [each for each in after if after[each] is not before[each]]

    assert changed("foci", above(5, "H2AX", inside="nuclei")) == ["foci"]
    assert changed("nuclei", above(5, "DAPI")) == ["nuclei", "cells", "rim", "foci"]


@pytest.mark.parametrize(
    ("structures", "gates", "labels", "cause"),
    [
        ({"foci": {"inside": "nucli"}}, {}, {}, "structure 'nucli'. Did you mean 'nuclei'"),
        ({}, {"g": {"structure": "cell", "measure": "area"}}, {}, "structure 'cell'"),
        ({"foci": {"channel": "H2AY"}}, {}, {}, "'foci'.*Did you mean 'H2AX'"),
        ({"foci": {"channel": 3, "auto": "spots"}}, {}, {}, "'foci'.*no channel 3"),
        ({"foci": {"region": {"each": True}}}, {}, {}, "'foci'.*needs inside"),
        ({}, {"g": {"structure": "nuclei", "measure": "mean_intensity_PH3"}}, {}, "'g'.*PH3"),
        ({}, {"g": {"structure": "nuclei", "measure": "unit"}}, {}, "'g'.*'unit'"),
        ({}, {"area": {"structure": "nuclei", "measure": "area"}}, {}, "Two columns.*'area'"),
        ({}, {}, {"nuclei": np.ones((30, 99), int)}, r"labels for 'nuclei' is \(30, 99\)"),
        ({}, {}, {"nucleii": np.ones((30, 100), int)}, "Did you mean 'nuclei'"),
        ({}, {}, [np.ones((30, 100), int)], "name their structure"),
    ],
)
def test_a_misfit_is_refused_by_name_before_any_work(structures, gates, labels, cause, monkeypatch):
    monkeypatch.delattr(Segmenter, "run")
    assay = nt.Assay({"nuclei": {"auto": "nuclei", "channel": "DAPI"}} | structures, gates)
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.analyze(image_of(field()), assay, labels=labels)


def test_a_reach_in_microns_needs_a_calibration():
    assay = nt.Assay({"nuclei": {}, "rim": {"around": "nuclei", "reach": 2, "unit": "µm"}})
    with pytest.raises(nt.ThresholdError, match=r"'rim'.*not calibrated"):
        nt.analyze(field()[0], assay)


def test_an_unknown_structure_of_an_analysis():
    analysis = nt.analyze(image_of(field()), ASSAY)
    assert "cell" not in analysis
    with pytest.raises(nt.ThresholdError, match="Did you mean 'cells'"):
        analysis["cell"]


# Classes


@given(st.integers(0, 10**6), st.booleans())
def test_the_class_summary_is_that_of_the_slow_definition(seed, chunked):
    rng = np.random.default_rng(seed)
    movie = rng.random((2, 9, 8))
    movie[rng.random(movie.shape) < 0.1] = np.nan
    region = rng.random((9, 8)) < 0.8
    recipe = nt.Recipe(
        method="manual", params={"values": [0.5, 0.7]}, prepare={"transform": "sqrt"}
    )
    data = movie
    if chunked:
        data = da.from_array(movie, (1, 5, 8))
    table = nt.segment(data, recipe, axes="TYX", scale=2, unit="µm", regions=region).class_summary
    assert len(table) == 6
    for row in table.to_dict("records"):
        values = movie[row["frame"]][region & np.isfinite(movie[row["frame"]])]
        own = values[np.digitize(np.sqrt(values), [0.5, 0.7], right=True) == row["class"]]
        assert (row["pixels"], row["area"]) == (len(own), 4 * len(own))
        assert_allclose(row["share"], len(own) / len(values))
        assert_allclose(row["mean_intensity"], np.mean(own.tolist() or [np.nan]))


def test_any_class_is_a_structure_and_a_share_of_its_parent():
    assay = nt.Assay(
        {
            "tissue": above(10, "GFP"),
            "middle": {"channel": "GFP", "classes": 3, "adjust": {"keep": 1}, "inside": "tissue"},
        }
    )
    analysis = nt.analyze(image_of(field()), assay)
    classes = analysis["middle"].class_summary
    assert classes["pixels"].tolist() == [36, 1528, 36]
    assert classes["mean_intensity"].tolist() == [25, 50, 100]
    assert analysis.summary.loc[0, "middle_share"] == 1528 / 1600
    assert analysis["tissue"].objects["middle_share"].tolist() == [0.91, 1, 0.91, 1]


# Corrections and foreign labels


@pytest.mark.parametrize("wrap", [np.asarray, partial(da.from_array, chunks=50)])
def test_handing_back_the_nuclei_changes_no_cell(wrap):
    pixels = field()
    pixels[1, 5:25, 70:80] = 50  # joins the third cell to the one on the border
    first = nt.analyze(image_of(pixels), ASSAY)
    again = nt.analyze(image_of(wrap(pixels)), ASSAY, labels={"nuclei": first["nuclei"].labels})
    assert_array_equal(again["cells"].labels, first["cells"].labels)


def test_given_cells_are_paired_with_seeds_by_place():
    cells = nt.analyze(image_of(field()), ASSAY)["cells"].labels
    renumbered = np.array([0, 3, 1, 9])[cells]
    table = nt.analyze(image_of(field()), ASSAY, labels={"cells": renumbered})["cells"].objects
    assert dict(zip(table["label"], table["nuclear_ratio_GFP"], strict=True)) == {
        3: 2,
        1: 1,
        9: 0.5,
    }


def test_labels_that_change_nothing_or_lie_in_no_parent_are_noted():
    labels = np.zeros((30, 100), int)
    labels[0, 0] = 1
    for name, code in ("masks", "unrelated_labels"), ("foci", "outside_parent"):
        analysis = nt.analyze(image_of(field()), ASSAY, labels={name: labels})
        assert code in analysis.summary.loc[0, "notes"]
    with pytest.raises(nt.ThresholdError, match="Did you mean 'nuclei'"):
        nt.analyze(image_of(field()), ASSAY, labels={"nucleus": labels})


def test_masked_labels_are_background():
    labels = np.ma.masked_equal([[1, 0, 2]], 2)
    assert nt.measure(labels, [[5, 6, 7]])["label"].tolist() == [1]


def test_a_gates_line_lies_in_the_middle_of_the_gap():
    assay = nt.Assay({"dots": {}}, {"bright": {"structure": "dots", "measure": "mean_intensity"}})
    analysis = nt.analyze([[10, 12, 100, 104]], assay, labels={"dots": [[1, 2, 3, 4]]})
    assert analysis.summary.loc[0, "bright_threshold"] == 56


def test_editing_the_classes_changes_no_table():
    result = nt.segment(field()[0], nt.Recipe())
    result.classes[:] = 0
    assert result.class_summary["pixels"].tolist() == [2868, 132]
