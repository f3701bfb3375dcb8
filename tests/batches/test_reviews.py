"""Corrections in a results folder outlast every run, and apply only to what they were made on."""

import json
import shutil
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
import tifffile
from batches.project import LARGE, OTSU, contents, make, picture, run, segmented_files, write
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import integers

import napari_threshold as nt
from napari_threshold.batches.results.folder import ResultsFolder
from napari_threshold.batches.results.stored.review_file import read_review, write_review
from napari_threshold.batches.results.stored.reviews import Reviewed
from napari_threshold.batches.review import Review, SavedCorrection, Subject
from napari_threshold.batches.saved.saving import save
from napari_threshold.batches.saved.work import Work
from napari_threshold.image.canonical import canonical
from napari_threshold.objects.correction import Correction

pytestmark = pytest.mark.usefixtures("unsynced")

FIRST_CHANNEL = Subject("channel 0", None)
LABELS = arrays(np.uint16, (2, 1, 4, 5), elements=integers(0, 4))


def by_hand():
    """Return the labels of the first picture without its large object, and with a new one."""
    labels = nt.segment(picture(0), OTSU).labels.copy()
    labels[labels == 2] = 0
    labels[18:21, 30:34] = 9
    return labels


def review():
    found = nt.segment(picture(0), OTSU).labels
    correction = Correction.between(found[None, None], by_hand()[None, None])
    return Review(corrections={"": SavedCorrection(correction, FIRST_CHANNEL)})


@pytest.fixture
def root(tmp_path):
    """A finished batch, whose first image has since been corrected."""
    make(tmp_path)
    folder = ResultsFolder(tmp_path / "results")
    (record,) = [each for each in folder.state.read_records() if each.name == "a"]
    with folder.reviews.trying(Reviewed.by(record), "", review()):
        return tmp_path


def corrected_in(root):
    table = pd.read_csv(root / "results" / "objects.csv")
    if "corrected" not in table:
        return []
    return table.loc[table["corrected"], ["file", "label", "area"]].to_numpy().tolist()


def test_only_the_image_whose_corrections_changed_is_redone(root):
    for expected in ["a.tif"], []:
        with segmented_files() as redone:
            outcome = run(root)
        assert redone == expected
        assert corrected_in(root) == [["a.tif", 9, 12]]
    np.testing.assert_array_equal(tifffile.imread(root / "results/labels/a.ome.tif"), by_hand())
    assert list(outcome.summary["objects_deleted"]) == [1, 0, 0]
    assert outcome.remarks == ("The results include corrections by hand in a.tif.",)
    assert "corrections by hand" in (root / "results" / "report.html").read_text("utf-8")


def test_they_follow_a_renamed_input_and_outlast_other_settings(root):
    (root / "images" / "a.tif").rename(root / "images" / "z.tif")
    run(root, LARGE, overwrite=True)
    assert corrected_in(root) == [["z.tif", 9, 12]]
    assert list(run(root, LARGE).summary["count"]) == [1, 1, 1]


def test_they_outlast_the_loss_of_the_records(root):
    shutil.rmtree(root / "results" / ".napari-threshold")
    (root / "images" / "a.tif").rename(root / "images" / "z.tif")
    run(root, overwrite=True)
    assert corrected_in(root) == [["z.tif", 9, 12]]


def test_they_are_kept_but_not_applied_while_the_image_has_other_pixels(root):
    saved = contents(root / "results" / "saved-from-napari")
    write(root / "images" / "a.tif", 7)
    assert any("did not apply" in remark for remark in run(root, overwrite=True).remarks)
    assert corrected_in(root) == []
    assert contents(root / "results" / "saved-from-napari") == saved
    write(root / "images" / "a.tif", 0)
    run(root)
    assert corrected_in(root) == [["a.tif", 9, 12]]


def test_they_are_not_applied_to_another_structure(root):
    run(root)
    outcome = run(root, nt.Assay({"spots": OTSU}), overwrite=True)
    assert any("did not apply, corrections in a.tif" in remark for remark in outcome.remarks)
    assert list(outcome.summary["spots_count"]) == [2, 2, 2]


def test_they_are_not_applied_to_another_channel_or_kind():
    image = canonical(np.stack([picture(0)] * 2), "CYX")
    assert list(review().corrections_for(nt.Recipe(channel="0"), image, [])) == [""]
    assert review().corrections_for(nt.Recipe(channel=1), image, []) == {}
    assert not Subject("channel 0", "nuclei").is_like(Subject("channel 0", "spots"))


def test_damaged_corrections_fail_their_image_and_removed_ones_leave_its_labels_aside(root):
    run(root)
    (file,) = (root / "results" / "saved-from-napari").rglob("*.npz")
    file.write_bytes(file.read_bytes()[:100])
    summary = run(root).summary
    assert list(summary["status"]) == ["error", "ok", "ok"]
    assert "are damaged" in summary["notes"][0]
    file.unlink()
    assert list(run(root).summary["status"]) == ["ok"] * 3
    kept = tifffile.imread(root / "results/set-aside/1/labels/a.ome.tif")
    np.testing.assert_array_equal(kept, by_hand())


def test_a_saved_copy_is_no_input_of_a_run_on_the_folder_around_it(tmp_path):
    write(tmp_path / "images" / "a.tif", 1)
    work = Work(title="array", image=canonical(picture(0)), unit=None, recipe=OTSU)
    save(work, ResultsFolder(tmp_path / "images" / "saved"), {}, [])
    for inputs in "images", "images/**/*.tif":
        assert list(run(tmp_path, inputs=inputs).summary["file"]) == ["a.tif"]


def test_a_run_takes_the_size_that_was_typed_unless_it_overwrites_with_another(tmp_path):
    for number, name in enumerate("ab"):
        write(tmp_path / "images" / f"{name}.tif", number)
        image = canonical(picture(number), scale=number + 2, unit="µm")
        path = tmp_path / "images" / f"{name}.tif"
        work = Work(title=name, image=image, unit="µm", recipe=OTSU, path=path)
        save(work, ResultsFolder(tmp_path / "results"), {}, [])
    write(tmp_path / "images" / "c.tif", 2)

    def pixel_areas():
        table = pd.read_csv(tmp_path / "results" / "objects.csv")
        return list(table.loc[table["label"] == 1, "area"] / 4)

    assert "Took the pixel size" in run(tmp_path, None).remarks[0]
    assert pixel_areas() == [4, 9, 4]
    run(tmp_path, scale=5, overwrite=True)
    assert pixel_areas() == [25, 25, 25]


def test_the_folder_has_a_format_that_release_3_refuses(root):
    assert json.loads((root / "results/.napari-threshold/run.json").read_text())["format"] == 4


@settings(max_examples=25, derandomize=True, deadline=None)
@given(LABELS, LABELS)
def test_a_review_is_read_as_it_was_written(tmp_path_factory, found, labels):
    corrections = {}
    if (correction := Correction.between(found, labels)) is not None:
        corrections["nuclei"] = SavedCorrection(correction, FIRST_CHANNEL)
    regions = np.broadcast_to(labels[:1], labels.shape)
    file = BytesIO()
    write_review(file, Review(corrections=corrections, labels={"dish": found}, regions=regions))
    path = tmp_path_factory.getbasetemp() / "review.npz"
    path.write_bytes(file.getvalue())
    again = read_review(path)
    np.testing.assert_array_equal(again.regions, regions, strict=True)
    np.testing.assert_array_equal(again.labels["dish"], found, strict=True)
    assert again.corrections.keys() == corrections.keys()
    for read, _ in again.corrections.values():
        rebuilt = found.copy()
        rebuilt.flat[read.erased.positions] = 0
        rebuilt.flat[read.drawn.positions] = read.drawn.labels
        np.testing.assert_array_equal(rebuilt, labels)
        np.testing.assert_array_equal(read.erased.labels, found.flat[read.erased.positions])
