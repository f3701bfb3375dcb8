"""An image is excluded or given its own threshold, and every later run keeps that."""

import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import tifffile
from batches.project import OTSU, contents, killed_at, run, segmented_files
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.batches.reviewing.states import states_in
from napari_threshold.batches.work import process
from napari_threshold.cli import main

pytestmark = pytest.mark.usefixtures("unsynced")

GATED = nt.Assay(
    {"nuclei": {}, "rim": {"around": "nuclei", "reach": 2}},
    {"bright": {"structure": "nuclei", "measure": "mean_intensity"}},
)


def steps(shift=0):
    """Return four squares that are each brighter than the last. Otsu finds them all."""
    image = np.full((20, 48), 10, np.uint8)
    for index in range(4):
        image[5:12, 3 + 11 * index : 10 + 11 * index] = 140 + 20 * index + shift
    return image


def count_above(threshold, shift=0):
    return ndimage.label(steps(shift) > threshold)[1]


def write(path, pixels, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, pixels, photometric="minisblack", **options)


@pytest.fixture
def root(tmp_path):
    for shift, name in enumerate("abc"):
        write(tmp_path / "images" / f"{name}.tif", steps(shift))
    return tmp_path


@pytest.fixture
def out(root):
    run(root)
    return root / "results"


def files_in(table):
    return sorted(set(pd.read_csv(table)["file"]))


def said(outcome, *words):
    return any(all(word in remark for word in words) for remark in outcome.remarks)


def command(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["napari-threshold", *map(str, arguments)])
    with pytest.raises(SystemExit) as stop:
        main()
    return stop.value.code


def test_excluding_needs_no_image_and_can_be_taken_back(root, out):
    before = contents(out)
    (root / "images").rename(root / "offline")
    summary = nt.review(out, "b.tif", exclude=True, reason="a bubble")
    assert list(summary["status"]) == ["ok", "excluded", "ok"]
    assert "a bubble" in (out / "summary.csv").read_text("utf-8")
    assert files_in(out / "objects.csv") == ["a.tif", "c.tif"]
    assert [state.excluded for state in states_in(out)] == [None, "a bubble", None]

    nt.review(out, "b", exclude=False)
    for name in "summary.csv", "objects.csv", "report.html", "labels/b.ome.tif":
        assert contents(out)[name] == before[name]


def test_only_the_image_with_its_own_threshold_is_redone(root, out):
    before = contents(out)
    with segmented_files() as redone:
        summary = nt.review(out, "a.tif", threshold=170)
        assert list(run(root).summary["count"]) == list(summary["count"])
    assert redone == ["a.tif"]
    assert list(summary["count"]) == [count_above(170), 4, 4]
    assert summary["threshold"][0] == 170
    np.testing.assert_array_equal(tifffile.imread(out / "labels/a.ome.tif") > 0, steps() > 170)

    nt.review(out, "a.tif", threshold="off")
    for name in "summary.csv", "objects.csv", "labels/a.ome.tif":
        assert contents(out)[name] == before[name]


def test_both_outlast_a_move_a_new_name_and_other_settings(root, out, tmp_path_factory):
    nt.review(out, "a.tif", threshold=170)
    nt.review(out, "b.tif", exclude=True)
    moved = shutil.move(root, tmp_path_factory.mktemp("elsewhere") / "project")
    nt.review(moved / "results", "c.tif", threshold=190)
    assert files_in(moved / "results/summary.csv") == ["a.tif", "b.tif", "c.tif"]
    (moved / "images/b.tif").rename(moved / "images/z.tif")
    for recipe, overwrite in (OTSU, False), (nt.Recipe(method="li", adjust={"factor": 1.1}), True):
        outcome = run(moved, recipe, overwrite=overwrite)
        assert list(outcome.summary["status"]) == ["ok", "ok", "excluded"]
        assert list(outcome.summary["threshold"][:2]) == [170, 190]
        assert said(outcome, "excluded", "z.tif")
        assert said(outcome, "threshold", "a.tif, c.tif")


@pytest.mark.parametrize(
    "other", [{"prepare": {"smooth": "gaussian"}}, {"foreground": "dark"}, {"classes": 3}]
)
def test_a_threshold_waits_while_it_would_mean_something_else(other, root, out):
    nt.review(out, "a.tif", threshold=170)
    outcome = run(root, nt.Recipe(**other), overwrite=True)
    assert outcome.summary.equals(run(root, nt.Recipe(**other), out="unreviewed").summary)
    assert said(outcome, "did not apply", "threshold of a.tif")
    assert run(root, overwrite=True).summary["threshold"][0] == 170


def test_other_pixels_are_counted_and_the_run_says_so(root, out):
    nt.review(out, "a.tif", threshold=170)
    nt.review(out, "b.tif", exclude=True)
    for shift, name in enumerate("ab"):
        write(root / "images" / f"{name}.tif", steps(shift + 10))
    for _ in range(2):
        outcome = run(root)
        assert list(outcome.summary["count"]) == [4, 4, 4]
        assert said(outcome, "did not apply", "threshold of a.tif")
        assert said(outcome, "did not apply", "exclusion of b.tif")

    nt.review(out, "a.tif", threshold="off")
    nt.review(out, "b.tif", exclude=True)
    assert not said(run(root), "did not apply")


def test_a_failed_image_is_excluded_for_a_clean_exit(root, monkeypatch, capsys):
    (root / "images/b.tif").write_bytes(b"cut short")
    batch = ("run", root / "images", "-o", root / "results", "--method", "otsu")
    assert command(monkeypatch, *batch) == 1
    assert command(monkeypatch, "review", root / "results", "b.tif", "--exclude") == 0
    assert "Reviewed 1 image: b.tif" in capsys.readouterr().out
    assert command(monkeypatch, *batch) == 0
    assert command(monkeypatch, "review", root / "results", "b.tif", "--include") == 0
    assert command(monkeypatch, *batch) == 1


def test_an_excluded_image_has_no_say_in_a_gate(root):
    write(root / "images/c.tif", steps(50))
    with_all = run(root, GATED).summary["bright_threshold"][0]
    summary = nt.review(root / "results", "c.tif", exclude=True)
    (root / "images/c.tif").unlink()
    without = run(root, GATED, out="without").summary
    assert summary["bright_threshold"][0] == without["bright_threshold"][0] != with_all


def test_a_pooled_threshold_stays_for_the_others(root):
    pooled = run(root, pooled=True).summary["threshold"][0]
    nt.review(root / "results", "a.tif", threshold=170)
    nt.review(root / "results", "b.tif", exclude=True)
    with segmented_files() as redone:
        outcome = run(root, pooled=True)
    assert redone == []
    assert list(outcome.summary["threshold"][[0, 2]]) == [170, pooled]
    assert said(outcome, "pooled threshold is still that of all")


def test_what_is_grown_around_a_structure_follows_its_threshold(root):
    run(root, GATED)
    summary = nt.review(root / "results", "a.tif", threshold=170)
    assert list(summary["rim_count"]) == [count_above(170), 4, 4]
    with pytest.raises(nt.ThresholdError, match="rim is given or grown"):
        nt.review(root / "results", "a.tif", threshold=170, structure="rim")


def test_one_scene_of_a_file_is_redone_alone(tmp_path, monkeypatch):
    (tmp_path / "images").mkdir()
    with tifffile.TiffWriter(tmp_path / "images/s.ome.tif") as file:
        for shift, name in enumerate(["left", "middle", "right"]):
            file.write(steps(shift), metadata={"Name": name})
    run(tmp_path)
    out = tmp_path / "results"
    with pytest.raises(nt.ThresholdError, match="may mean 3 images"):
        nt.review(out, "s.ome.tif", exclude=True)
    nt.review(out, "s.ome.tif", scene="left", exclude=True)

    segmented = []
    find_in = process.find_in
    monkeypatch.setattr(process, "find_in", lambda *given: segmented.append(1) or find_in(*given))
    summary = nt.review(out, "s.ome.tif", scene="middle", threshold=170)
    assert len(segmented) == 1
    assert list(summary["status"]) == ["excluded", "ok", "ok"]
    assert list(summary["count"][1:]) == [count_above(170, 1), 4]

    piecemeal = contents(out)
    shutil.rmtree(out / ".napari-threshold")
    run(tmp_path, overwrite=True)
    for name in "summary.csv", "objects.csv":
        assert contents(out)[name] == piecemeal[name]


def test_a_well_stands_for_its_images_on_one_plate(tmp_path):
    names = [f"{plate}_{well}" for plate in ("p1", "p2") for well in ("B03_s1", "B03_s2")]
    for shift, name in enumerate([*names, "p1_C04_s1"]):
        for channel in 1, 2:
            write(tmp_path / "images" / f"{name}_w{channel}.tif", steps(5 * shift + channel))
    run(tmp_path, pattern="{plate}_{well}_s{site}_w{channel}.tif")
    out = tmp_path / "results"
    with pytest.raises(nt.ThresholdError, match="p1/B03, p2/B03"):
        nt.review(out, "b3", exclude=True)
    nt.review(out, "p2/b3", exclude=True)
    summary = nt.review(out, "C4", threshold=190)
    assert list(summary["status"]) == ["ok", "ok", "ok", "excluded", "excluded"]
    assert list(summary["count"][:3]) == [4, 4, count_above(190, 21)]
    assert list(summary["well"]) == ["B03", "B03", "C04", "B03", "B03"]


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        ("d.tif", {"exclude": True}, "no image or well called 'd.tif'"),
        ("B03", {"exclude": True}, "no image or well"),
        ("a.tif", {}, "Say what to do"),
        ("a.tif", {"reason": "blurred"}, "goes with an exclusion"),
        ("a.tif", {"exclude": "blurred"}, "True or False"),
        ("a.tif", {"exclude": True, "scene": "left"}, "only one scene"),
        ("a.tif", {"threshold": float("nan")}, "is a number"),
        ("a.tif", {"threshold": "otsu"}, "is a number"),
        ("a.tif", {"threshold": [1, [2]]}, "is a number"),
        ("a.tif", {"threshold": [50, 170], "exclude": True}, "give 1 threshold"),
        ("a.tif", {"threshold": 170, "structure": "nuclei"}, "plain recipe"),
    ],
)
def test_a_bad_request_changes_nothing(image, options, cause, out):
    before = contents(out)
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.review(out, image, **options)
    assert contents(out) == before


def test_a_threshold_is_refused_without_its_image_or_its_results(root, out):
    (root / "images/a.tif").unlink()
    with pytest.raises(nt.ThresholdError, match="is gone"):
        nt.review(out, "a.tif", threshold=170)
    with pytest.raises(nt.ThresholdError, match="holds no results"):
        nt.review(root / "images", "a.tif", exclude=True)
    assert not (root / "images/.napari-threshold").exists()


def test_a_killed_review_is_done_or_not_after_the_next_run(root, out):
    shutil.copytree(out, root / "before")
    seen = set()
    for step in range(100):
        shutil.rmtree(out)
        shutil.copytree(root / "before", out)
        with killed_at(step) as deaths:
            nt.review(out, "a.tif", threshold=170)
        count = run(root).summary["count"][0]
        assert tifffile.imread(out / "labels/a.ome.tif").max() == count
        seen.add(count)
        if not deaths:
            break
    assert seen == {4, count_above(170)}
