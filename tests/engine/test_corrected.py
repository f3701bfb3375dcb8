"""Corrections in the engine, against a fresh measurement of the corrected labels."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.api.tables import assay_summary_table, summary_table
from napari_threshold.engine.assay.analyzer import Analyzer
from napari_threshold.engine.corrected import corrected, correction_giving
from napari_threshold.engine.origins import Given
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.engine.structure import unthresholded
from napari_threshold.image.boxes import Box
from napari_threshold.image.canonical import canonical
from napari_threshold.objects.correction import Correction

SHAPES = [(1, 1, 12, 13), (1, 4, 7, 8), (3, 1, 8, 7), (2, 3, 5, 6)]
EXTRAS = dict.fromkeys(
    ["solidity", "feret_diameter", "median_intensity", "std_intensity", "skeleton", "spot_signal"],
    True,
)
quick = settings(max_examples=40, deadline=None, derandomize=True)


def painted(labels, rng, numbers, strokes):
    labels = labels.copy()
    for _ in range(strokes):
        start = rng.integers(0, labels.shape)
        labels[*map(slice, start, start + rng.integers(1, (2, 3, 5, 5)))] = rng.choice(numbers)
    return labels


def given_structure(labels, image, **fields):
    return unthresholded(nt.Recipe(**fields), image, Given(labels))


def manual(threshold, **fields):
    return {"method": "manual", "params": {"values": [threshold]}, **fields}


@quick
@given(st.integers(0, 10**6), st.sampled_from(SHAPES), st.sampled_from(["u1", "i2", "i4", "u8"]))
def test_edits_give_exactly_the_edited_labels_and_their_measurements(seed, shape, dtype):
    rng = np.random.default_rng(seed)
    pixels = rng.integers(0, 200, shape).astype("u1")
    image = canonical(pixels, "TZYX", (2, 0.5, 0.5), "um")
    found = painted(np.zeros(shape, dtype), rng, range(1, 12), 10)
    base = given_structure(found, image)
    structure = base
    labels = found.astype(np.int64)
    for _ in range(3):
        labels = painted(labels, rng, [0, 0, 1, 2, 3, 300, 2**40], 2)
        correction = correction_giving(labels, structure)
        at_once = Correction.between(found, labels)
        structure = corrected(base, correction)
        np.testing.assert_array_equal(structure.objects.labels, labels)
        if at_once is None:
            assert correction is None
            continue
        for own, other in (correction.erased, at_once.erased), (correction.drawn, at_once.drawn):
            np.testing.assert_array_equal(own.positions, other.positions)
            np.testing.assert_array_equal(own.labels, other.labels)

        fresh = given_structure(labels, image)
        table = structure.table
        pd.testing.assert_frame_equal(table.drop(columns="corrected"), fresh.table, atol=1e-5)
        np.testing.assert_array_equal(structure.objects.row_labels, fresh.objects.row_labels)
        for name, values in vars(fresh.objects.inventory).items():
            np.testing.assert_array_equal(getattr(structure.objects.inventory, name), values)
        for frame, number, flag in zip(table.frame, table.label, table.corrected, strict=True):
            was = found[frame].astype(np.int64) == number
            assert flag == np.any(was != (labels[frame] == number))
    assert correction_giving(found, structure) is None


@quick
@given(st.integers(0, 10**6), st.sampled_from(SHAPES))
@example(127, SHAPES[0])
@example(170, SHAPES[0])
@example(355, SHAPES[3])
def test_on_other_objects_the_drawn_stay_whole_and_apart_and_can_be_edited(seed, shape):
    rng = np.random.default_rng(seed)
    image = canonical(np.ones(shape, "u1"), "TZYX")
    first, other = (painted(np.zeros(shape, "i4"), rng, range(1, 9), 8) for _ in range(2))
    edited = painted(first, rng, range(12), 3)
    correction = Correction.between(first, edited)
    if correction is None:
        return
    base = given_structure(other, image)
    structure = corrected(base, correction)
    labels = structure.objects.labels
    for positions in correction.drawn_objects.pixels:
        frame = positions[0] // labels[0].size
        (number,) = np.unique(labels.flat[positions])
        assert number != 0
        assert np.count_nonzero(labels[frame] == number) == len(positions)
    assert not labels.flat[
        np.setdiff1d(correction.erased.positions, correction.drawn.positions)
    ].any()
    assert structure.table.corrected.sum() == len(correction.drawn_objects)

    again = painted(labels, rng, range(12), 1)
    after = corrected(base, correction_giving(again, structure))
    np.testing.assert_array_equal(after.objects.labels, again)


@pytest.mark.parametrize("shape", SHAPES[:2])
def test_extra_measurements_follow_also_for_untouched_neighbours(shape):
    rng = np.random.default_rng(1)
    image = canonical(rng.integers(0, 200, shape).astype("u1"), "TZYX")
    found = painted(np.zeros(shape, "i4"), rng, range(1, 9), 8)
    labels = painted(found, rng, [0, 20, 21], 3)
    base = given_structure(found, image, measure=EXTRAS)
    table = corrected(base, Correction.between(found, labels)).table
    expected = given_structure(labels, image, measure=EXTRAS).table
    pd.testing.assert_frame_equal(table.drop(columns="corrected"), expected, atol=1e-6)


def cones(*centres, shape=(40, 100), radius=10):
    y, x = np.indices(shape)
    heights = [100 * (1 - np.hypot(y - cy, x - cx) / radius) for cy, cx in centres]
    return np.max(heights, axis=0).clip(0).astype("u1")


def without(structure, *places):
    labels = np.array(structure.objects.labels)
    for y, x in places:
        labels[labels == labels[0, 0, y, x]] = 0
    return correction_giving(labels, structure)


def test_a_deleted_object_stays_deleted_when_a_laxer_threshold_doubles_it():
    segmenter = Segmenter(canonical(cones((20, 20), (20, 60))))
    correction = without(segmenter.run(nt.Recipe(**manual(60))), (20, 20))
    laxer = corrected(segmenter.run(nt.Recipe(**manual(40))), correction)
    assert laxer.table.centroid_x.tolist() == [60]
    assert "overlaps_correction" not in [note.code for note in laxer.notes]
    summary = summary_table(laxer)
    assert summary[["count", "objects_corrected", "objects_deleted"]].values.tolist() == [[1, 0, 1]]


def test_a_neighbour_that_joins_a_deleted_object_stays_and_is_doubtful():
    strict = Segmenter(canonical(cones((20, 20), (20, 34), (20, 70)))).run(nt.Recipe(**manual(40)))
    laxer = corrected(strict, without(strict, (20, 20))).redecided(nt.Recipe(**manual(25)))
    assert laxer.table.doubtful.tolist() == [True, False]
    assert not laxer.table.corrected.any()
    assert laxer.objects.labels[0, 0, 20, 20] == 0
    assert "overlaps_correction" in [note.code for note in laxer.notes]


def test_a_crop_has_the_corrections_that_lie_in_it():
    found = Segmenter(canonical(cones((20, 20), (20, 50), (20, 80)))).run(nt.Recipe(**manual(40)))
    box = Box.entire(found.image.shape)._replace(x=slice(35, 100))
    part = corrected(found, without(found, (20, 50))).crop(box)
    assert part.table.centroid_x.tolist() == [45]


def test_doubts_and_time_keep_their_places_in_the_table():
    pixels = np.stack([cones((20, 20), (20, 35), (20, 70))] * 2)
    image = canonical(nt.Image(pixels, "TYX", time_step=2.0))
    found = Segmenter(image).run(nt.Recipe(**manual(28, kind="nuclei")))
    labels = np.array(found.objects.labels)
    labels[0, 0, 20, 20] = 0
    table = corrected(found, correction_giving(labels, found)).table
    assert list(table.columns[-3:]) == ["doubtful", "corrected", "time"]
    assert table.corrected.any()
    assert found.table.doubtful[table.corrected].all()
    assert table.doubtful.tolist() == (found.table.doubtful & ~table.corrected).tolist()


def test_all_removed_is_said_only_of_what_a_step_emptied():
    segmenter = Segmenter(canonical(cones((20, 20))))
    some = segmenter.run(nt.Recipe(**manual(40, objects={"min_size": 5})))
    assert "all_removed" not in [
        note.code for note in corrected(some, without(some, (20, 20))).notes
    ]
    none = segmenter.run(nt.Recipe(**manual(40, objects={"min_size": 5000})))
    assert "all_removed" in [note.code for note in none.notes]
    added = corrected(none, correction_giving(some.objects.labels, none))
    assert "all_removed" not in [note.code for note in added.notes]


def test_a_correction_of_another_image_is_refused():
    correction = Correction.between(np.zeros((1, 1, 4, 5), int), np.ones((1, 1, 4, 5), int))
    with pytest.raises(nt.ThresholdError, match=r"5 × 4 pixels, but this one has 100 × 40"):
        corrected(Segmenter(canonical(cones((20, 20)))).run(nt.Recipe()), correction)


def test_each_region_with_a_row_of_its_own_counts_its_corrections():
    regions = np.ones((40, 100), int)
    regions[:, 40:] = 7
    image = canonical(cones((20, 20), (20, 55), (20, 80)), regions=regions)
    found = Segmenter(image).run(nt.Recipe(**manual(40, region={"each": True})))
    labels = np.where(found.objects.labels == 2, 0, found.objects.labels)
    labels[0, 0, 2, 2] = 9
    summary = summary_table(corrected(found, correction_giving(labels, found)))
    figures = summary[["region", "count", "objects_corrected", "objects_deleted"]]
    assert figures.to_numpy().tolist() == [[1, 2, 1, 0], [7, 1, 0, 1]]


def test_a_stored_correction_applies_to_an_image_in_chunks():
    pixels = cones((20, 20), (20, 50), (20, 80))
    recipe = nt.Recipe(**manual(40))
    whole = Segmenter(canonical(pixels)).run(recipe)
    chunked = Segmenter(canonical(da.from_array(pixels, chunks=25))).run(recipe)
    labels = np.where(whole.objects.labels == 2, 0, whole.objects.labels)
    labels[0, 0, 20, 20:40] = 1
    correction = correction_giving(labels, whole)
    for table in summary_table, lambda structure: structure.table:
        tables = [table(corrected(found, correction)) for found in (chunked, whole)]
        pd.testing.assert_frame_equal(*tables)


class Cells:
    """Nuclei at x = 2 (on the border), 25, 50 and 75, and a dim one at 95; a focus in each."""

    def __init__(self):
        dna = cones((20, 2), (20, 25), (20, 50), (20, 75), shape=(40, 110))
        dna = np.maximum(dna, cones((20, 95), shape=(40, 110)) // 3)
        foci = np.zeros_like(dna)
        foci[20, [25, 50, 75, 95]] = 200
        self.analyzer = Analyzer(canonical(np.stack([dna, foci]), "CYX"))
        self.assay = nt.Assay(
            structures={
                "nuclei": manual(40, channel=0, objects={"drop_border": True}),
                "cells": {"around": "nuclei", "reach": 12},
                "foci": manual(100, channel=1, inside="nuclei"),
            }
        )
        self.corrections = {}

    @property
    def findings(self):
        return self.analyzer.with_corrections(dict(self.corrections)).run(self.assay, {})

    def labels(self, name):
        return np.array(self.findings.structures[name].objects.labels[0, 0])

    def edit(self, name, labels):
        correction = correction_giving(labels[None, None], self.findings.structures[name])
        self.corrections[name] = correction
        if correction is None:
            del self.corrections[name]


def test_deleted_seeds_and_those_at_the_border_give_no_cell_but_still_compete():
    cells = Cells()
    before = cells.labels("cells")
    nuclei = cells.labels("nuclei")
    cells.edit("nuclei", np.where(nuclei == 2, 0, nuclei))
    np.testing.assert_array_equal(cells.labels("cells"), np.where(before == 2, 0, before))
    summary = assay_summary_table(cells.findings).iloc[0]
    assert (summary.nuclei_count, summary.foci_count, summary.nuclei_objects_deleted) == (2, 2, 1)
    assert "foci_objects_deleted" not in summary


def test_merged_and_added_nuclei_get_their_cells_and_foci():
    cells = Cells()
    nuclei = cells.labels("nuclei")
    nuclei[nuclei == 2] = 1
    nuclei[17:24, 92:99] = 9
    cells.edit("nuclei", nuclei)
    findings = cells.findings
    assert findings.table("nuclei").foci_count.tolist() == [2, 1, 1]
    assert findings.table("foci").parent.tolist() == [1, 1, 3, 9]
    assert findings.table("cells").label.tolist() == [1, 3, 9]


def test_each_half_of_a_split_seed_gets_a_cell():
    cells = Cells()
    before = cells.labels("cells")
    nuclei = cells.labels("nuclei")
    nuclei[22:][nuclei[22:] == 2] = 4
    cells.edit("nuclei", nuclei)
    after = cells.labels("cells")
    assert (after[8, 50], after[32, 50]) == (2, 4)
    np.testing.assert_array_equal(np.isin(after, [2, 4]), before == 2)


def test_a_drawn_cell_takes_the_new_number_of_its_seed():
    cells = Cells()
    drawn = cells.labels("cells")
    drawn[:12][drawn[:12] == 2] = 0
    cells.edit("cells", drawn)
    nuclei = cells.labels("nuclei")
    cells.edit("nuclei", np.choose(nuclei, [0, 2, 7, 3]))
    np.testing.assert_array_equal(cells.labels("cells"), np.choose(drawn, [0, 2, 7, 3]))
    assert cells.findings.table("cells").corrected.tolist() == [False, False, True]


def test_a_drawn_child_goes_and_returns_with_its_parent_whatever_is_edited_meanwhile():
    cells = Cells()
    foci = cells.labels("foci")
    foci[22, 50] = 4
    cells.edit("foci", foci)
    nuclei = cells.labels("nuclei")
    cells.edit("nuclei", np.where(nuclei == 2, 0, nuclei))
    foci = cells.labels("foci")
    assert np.count_nonzero(foci) == 2
    assert "parent_deleted" in [note.code for note in cells.findings.notes]
    foci[22, 75] = 4
    cells.edit("foci", foci)
    cells.edit("nuclei", nuclei)
    assert cells.findings.table("nuclei").foci_count.tolist() == [1, 2, 2]


def test_a_child_drawn_outside_every_parent_gets_a_note():
    cells = Cells()
    foci = cells.labels("foci")
    foci[2, 50] = 4
    cells.edit("foci", foci)
    assert cells.findings.table("foci").parent.tolist() == [1, 2, 3, 0]
    assert "outside_parent" in [note.code for note in cells.findings.notes]
