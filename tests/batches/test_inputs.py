import numpy as np
import pytest
import tifffile

import napari_threshold as nt
from napari_threshold.batches.inputs import find_inputs


@pytest.fixture
def plate(tmp_path):
    (tmp_path / "plate").mkdir()
    tifffile.imwrite(tmp_path / "plate/good.tif", np.eye(9, dtype="u1"))
    return tmp_path / "plate"


def test_other_files_are_counted_but_not_our_own_or_hidden_ones(plate):
    for name in "a.oib", "b.OIB", "notes", ".DS_Store":
        (plate / name).write_text("x")
    nt.batch(plate, plate / "results", nt.Recipe())
    found = find_inputs([plate, plate / "*"])
    assert found.images == [plate / "good.tif"]
    assert found.passed_over == {".oib": 2, "": 1}


@pytest.mark.parametrize("suffix", ["", ".tif"])
def test_links_that_lead_in_a_circle_get_a_row(plate, tmp_path, suffix):
    (plate / f"a{suffix}").symlink_to(f"b{suffix}")
    (plate / f"b{suffix}").symlink_to(f"a{suffix}")
    summary = nt.batch(plate, tmp_path / "out", nt.Recipe())
    assert list(summary["status"]) == ["error", "error", "ok"]
    assert "circle" in summary["notes"][0]


def test_folders_that_link_to_each_other_are_searched_once(plate, tmp_path):
    (tmp_path / "other").mkdir()
    (plate / "there").symlink_to(tmp_path / "other")
    (tmp_path / "other/back").symlink_to(plate)
    (plate / "up").symlink_to(tmp_path)
    assert find_inputs(plate).images == [plate / "good.tif"]
