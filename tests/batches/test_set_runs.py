"""Batches whose images lie in several files."""

import shutil
from itertools import count
from unittest import mock

import numpy as np
import pytest
import tifffile
from batches.project import (
    OTSU,
    contents,
    killed_at,
    picture,
    rows,
    run,
    segmented_files,
    statuses,
    write,
)

import napari_threshold as nt
from napari_threshold.batches.results.fingerprint import Source
from napari_threshold.batches.run import outcome
from napari_threshold.batches.saved.opening import images_in, open_image

pytestmark = pytest.mark.usefixtures("unsynced")

PATTERN = "{well}_s{site}_w{channel}.tif"
SECOND = OTSU.replace(channel="ch2")
WELLS = ("a1", "a2", "b1")


def plate(root, wells=WELLS):
    for number, well in enumerate(wells):
        for channel in 1, 2:
            write(root / "images" / f"{well}_s1_w{channel}.tif", 2 * number + channel)
    return root


def made(root):
    run(plate(root), SECOND, pattern=PATTERN)
    return root


def tables(root, out="results"):
    return [rows(root / out / name) for name in ("summary.csv", "objects.csv", "wells.csv")]


def assert_as_if_fresh(root):
    run(root, SECOND, out="fresh", pattern=PATTERN)
    assert tables(root) == tables(root, "fresh")
    shutil.rmtree(root / "fresh")


def test_a_set_is_one_image_with_its_columns(tmp_path):
    plate(tmp_path)
    write(tmp_path / "images/overview.tif", 9)
    result = run(tmp_path, SECOND, pattern=PATTERN)
    summary = result.summary
    assert summary["well"].tolist() == ["A01", "A02", "B01"]
    assert summary["file"].tolist() == [f"{well}_s1_w1.tif" for well in WELLS]
    assert summary["labels"][0] == "labels/A01_s1.ome.tif"
    labels = tifffile.imread(tmp_path / "results" / summary["labels"][2])
    assert np.array_equal(labels > 0, picture(6) > 10)
    assert outcome(summary).startswith("3 images and 6 objects. Failed: 0.")
    assert any("1 file" in each and "overview.tif" in each for each in result.remarks)


def test_names_that_look_like_sets_are_pointed_out(tmp_path):
    result = run(plate(tmp_path))
    assert len(result.summary) == 6
    assert any("--pattern" in each for each in result.remarks)
    assert not any("--pattern" in each for each in run(tmp_path, pattern="none").remarks)


def test_a_pattern_that_matches_nothing_leaves_no_folder(tmp_path):
    with pytest.raises(nt.ThresholdError, match=r"matches no file.*a1_s1_w1\.tif"):
        run(plate(tmp_path), pattern="{well}-{channel}.png")
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("fault", ["missing", "empty", "small"])
def test_a_bad_file_is_one_failed_row_until_it_is_mended(tmp_path, fault):
    file = plate(tmp_path) / "images/a2_s1_w2.tif"
    file.unlink()
    if fault == "empty":
        file.touch()
    if fault == "small":
        tifffile.imwrite(file, picture(1)[:9])
    summary = run(tmp_path, SECOND, pattern=PATTERN).summary
    assert summary["status"].tolist() == ["ok", "error", "ok"]
    assert summary["well"][1] == "A02"
    assert file.name in summary["notes"][1]

    write(file, 4)
    with segmented_files() as names:
        run(tmp_path, None)
    assert names == ["a2_s1_w1.tif"]
    assert_as_if_fresh(tmp_path)


@pytest.mark.parametrize("channel", [1, 2])
def test_a_set_follows_each_of_its_files(tmp_path, channel):
    file = made(tmp_path) / f"images/a2_s1_w{channel}.tif"
    write(file, 20)
    with segmented_files() as names:
        run(tmp_path, None)
    assert names == ["a2_s1_w1.tif"]
    assert_as_if_fresh(tmp_path)

    file.unlink()
    assert run(tmp_path, None, inputs="images/a1*").summary["status"].tolist()[-1] == "stale"
    assert run(tmp_path, None).summary["status"].tolist() == ["ok", "error", "ok"]


def test_naming_a_part_of_a_set_names_all_of_it(tmp_path):
    before = tables(made(tmp_path))
    with segmented_files() as names:
        run(tmp_path, None, inputs="images/*_w2.tif")
    assert names == []
    assert tables(tmp_path) == before


def test_a_set_that_later_files_show_to_be_incomplete_fails(tmp_path):
    plate(tmp_path)
    (tmp_path / "images/a1_s1_w2.tif").unlink()
    first = OTSU.replace(channel="ch1")
    assert run(tmp_path, first, "images/a1*", pattern=PATTERN).summary["status"][0] == "ok"
    assert run(tmp_path, None).summary["status"][0] == "error"
    assert run(tmp_path, None, "images/a1*").summary["status"][0] == "error"


def test_swapped_channels_are_another_image(tmp_path):
    images = made(tmp_path) / "images"
    (images / "a1_s1_w1.tif").rename(images / "spare")
    (images / "a1_s1_w2.tif").rename(images / "a1_s1_w1.tif")
    (images / "spare").rename(images / "a1_s1_w2.tif")
    run(tmp_path, None)
    assert_as_if_fresh(tmp_path)


def test_moved_and_renamed_sets_are_not_redone(tmp_path):
    root = made(tmp_path / "old").rename(tmp_path / "new")
    for file in root.glob("images/a2*"):
        file.rename(file.with_name(file.name.replace("a2", "h12")))
    with segmented_files() as names:
        run(root, None)
    assert names == []
    assert_as_if_fresh(root)
    opened = open_image(images_in(root / "results")[-1])
    assert np.array_equal(opened.image.data, [picture(3), picture(4)])


def test_a_moved_plate_is_not_compared_image_by_image(tmp_path):
    wells = [f"a{column}" for column in range(1, 13)]
    run(plate(tmp_path, wells), SECOND, pattern=PATTERN)
    (tmp_path / "images").rename(tmp_path / "moved")
    with (
        mock.patch.object(Source, "matches", autospec=True, side_effect=Source.matches) as matches,
        segmented_files() as names,
    ):
        run(tmp_path, None, "moved")
    assert names == []
    assert matches.call_count <= 2 * len(wells)


def test_channels_may_lie_in_folders_of_their_own(tmp_path):
    for number, (folder, well) in enumerate([("DAPI", "a1"), ("GFP", "a1")]):
        write(tmp_path / "old/images" / folder / f"{well}.tif", number)
    run(tmp_path / "old", OTSU.replace(channel="GFP"), pattern="{channel}/{well}.tif")
    root = (tmp_path / "old").rename(tmp_path / "new")
    assert open_image(images_in(root / "results")[0]).image.channel_names == ("DAPI", "GFP")
    with segmented_files() as names:
        assert len(run(root, None).summary) == 1
    assert names == []


def test_regrouping_needs_overwrite_and_counts_no_file_twice(tmp_path):
    first = OTSU.replace(channel=0)
    run(plate(tmp_path), first)
    before = contents(tmp_path / "results")
    with pytest.raises(nt.ThresholdError, match="made with no pattern"):
        run(tmp_path, first, pattern=PATTERN)
    assert contents(tmp_path / "results") == before

    result = run(tmp_path, first, "images/a*", pattern=PATTERN, overwrite=True)
    assert statuses(result) == [("a1_s1_w1.tif", "ok"), ("a2_s1_w1.tif", "ok")]
    with pytest.raises(nt.ThresholdError, match="makes other images of the files"):
        run(tmp_path, first, pattern="none")
    assert len(run(tmp_path, first, overwrite=True).summary) == 3
    assert len(run(tmp_path, first, pattern="none", overwrite=True).summary) == 6


def test_a_pattern_that_regroups_nothing_only_changes_the_columns(tmp_path):
    made(tmp_path)
    with segmented_files() as names:
        run(tmp_path, None, "images/a1*", pattern="{well}_s{field}_w{channel}.tif")
        summary = run(tmp_path, None, "images/a1*").summary
    assert names == []
    assert summary["field"].tolist() == [1] * 3
    assert "site" not in summary


def test_two_plates_of_two_runs_are_told_apart(tmp_path):
    for number, name in enumerate(["first", "second"]):
        plate(tmp_path / name, ["a1"])
        write(tmp_path / name / "images/a1_s1_w2.tif", number)
        summary = run(tmp_path, SECOND, name, pattern=PATTERN).summary
    assert summary["plate"].tolist() == ["first", "second"]
    before = contents(tmp_path / "results")
    run(tmp_path, None, "first")
    assert contents(tmp_path / "results") == before


def test_a_killed_regrouping_is_finished_by_the_same_command(tmp_path):
    start = plate(tmp_path / "start", ["a1"])
    run(start)
    run(start, SECOND, out="fresh", pattern=PATTERN)
    for step in count(step=3):
        root = shutil.copytree(start, tmp_path / str(step))
        with killed_at(step) as deaths:
            run(root, SECOND, pattern=PATTERN, overwrite=True)
        run(root, SECOND, pattern=PATTERN, overwrite=True)
        assert tables(root) == tables(start, "fresh")
        if not deaths:
            break


def test_a_pool_is_that_of_the_stacks(tmp_path):
    plate(tmp_path)
    for number, well in enumerate(WELLS):
        noise = np.random.default_rng(number).integers(0, 50, (24, 40), np.uint8)
        tifffile.imwrite(tmp_path / f"images/{well}_s1_w2.tif", picture(number) + noise)
    summary = run(tmp_path, SECOND, pattern=PATTERN, pooled=True).summary
    together = np.vstack([tifffile.imread(file) for file in tmp_path.glob("images/*w2.tif")])
    assert set(summary["threshold"]) == set(nt.segment(together, OTSU).summary["threshold"])


@pytest.mark.parametrize("spelling", ["a1", "A01"])
def test_labels_are_found_by_the_names_of_the_pattern(tmp_path, spelling):
    plate(tmp_path, ["a1", "a2"])
    (tmp_path / "masks").mkdir()
    tifffile.imwrite(tmp_path / f"masks/{spelling}-1.tif", np.full((24, 40), 7, np.uint8))
    assay = nt.Assay({"spots": {"channel": "ch2", "inside": "dish"}})
    options = {"pattern": PATTERN, "labels": {"dish": tmp_path / "masks/{well}-{site}.tif"}}
    summary = run(tmp_path, assay, **options).summary
    assert summary["spots_count"][0] == 2
    assert "a2-1.tif" in summary["notes"][1]

    options["labels"] = {"dish": tmp_path / "masks/{wel}.tif"}
    with pytest.raises(nt.ThresholdError, match=r"holds \{wel\}.*\{well\}"):
        run(tmp_path, assay, **options)


def test_the_run_says_which_time_point_each_frame_is(tmp_path):
    for number, time in enumerate(["0.25", "0.5", "1"]):
        write(tmp_path / f"images/a1_t{time}.tif", number)
    result = run(tmp_path, pattern="{well}_t{time}.tif")
    assert result.summary["foreground_share"].is_monotonic_increasing
    assert any("frame 0 is 0.25, 1 is 0.5, 2 is 1." in remark for remark in result.remarks)


def test_a_channels_number_is_told_from_its_name(tmp_path):
    remarks = run(plate(tmp_path), OTSU.replace(channel=1), pattern=PATTERN).remarks
    assert any("Channel 1 counts from 0, so it is ch2" in remark for remark in remarks)


def test_repeats_are_no_conditions_and_unlike_capitals_are_pointed_out(tmp_path):
    (tmp_path / "map.csv").write_text("well,drug,Bio rep\nA1,DMSO,1\nA2,DMSO,2\nB1,dmso,1\n")
    result = run(plate(tmp_path), SECOND, pattern=PATTERN, plate_map=tmp_path / "map.csv")
    conditions = rows(tmp_path / "results/conditions.csv")
    assert {row["drug"]: row["n"] for row in conditions} == {"DMSO": "2", "dmso": "1"}
    assert any("capitals" in remark for remark in result.remarks)
