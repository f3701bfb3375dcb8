"""An image that is opened from a batch goes back into it as the same image."""

from dataclasses import replace
from types import SimpleNamespace

import npe2
import pandas as pd
import pytest
import tifffile
from batches.project import contents, segmented_files
from gui.test_saving import ASSAY, create, field, fix_three, only_set, opened, save, write
from napari.components import ViewerModel

import napari_threshold as nt
from napari_threshold.batches.reviewing.states import states_in
from napari_threshold.gui.layers import result_sets
from napari_threshold.gui.layers.reopening import reopen_image
from napari_threshold.gui.layers.viewer import NapariViewer

PATTERN = "{well}_{channel}.tif"
NUCLEI = nt.Recipe(channel="DAPI")


@pytest.fixture(scope="module", autouse=True)
def _plugins():
    npe2.PluginManager.instance().discover()


@pytest.fixture(autouse=True)
def without_disk_waits_or_threads(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    monkeypatch.setattr(result_sets, "QCoreApplication", SimpleNamespace(instance=lambda: None))


@pytest.fixture
def plate(tmp_path):
    """Three wells of two files, and one that lacks a file."""
    folder = tmp_path / "plate"
    folder.mkdir()
    for seed in range(4):
        for name, pixels in zip(["DAPI", "H2AX"], field(seed), strict=True):
            tifffile.imwrite(folder / f"A0{seed + 1}_{name}.tif", pixels)
    (folder / "A04_H2AX.tif").unlink()
    (tmp_path / "map.csv").write_text("well,drug\nA01,none\nA02,taxol\nA03,taxol\nA04,none\n")
    return folder


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


def viewer_of(out, index):
    viewer = ViewerModel()
    for layer in reopen_image(states_in(out)[index].image).layers:
        viewer.add_layer(layer)
    return viewer


def with_threshold(viewer, threshold):
    """Drag the first structure's threshold, and return the labels that this gives."""
    snapshot = only_set(viewer).fresh_snapshot()
    tab = snapshot.structures.tabs[0]
    tab = replace(tab, draft=tab.draft.with_thresholds([threshold], before=()))
    snapshot = replace(snapshot, structures=snapshot.structures.with_tab(tab))
    return NapariViewer(viewer).add_result_set(snapshot.outcome())


@pytest.mark.parametrize("pooled", [False, True])
def test_a_set_is_corrected_in_its_place(pooled, plate, out):
    options = {"pattern": PATTERN, "plate_map": plate.parent / "map.csv", "save": ["masks"]}
    before = nt.batch(plate, out, ASSAY, pooled=pooled, **options)
    masks = contents(out / "exports/masks")
    assert save(fix_three(only_set(viewer_of(out, 1))), out) == ()

    summary = pd.read_csv(out / "summary.csv")
    for column in "file", "well", "drug", "status":
        assert list(summary[column]) == list(before[column])
    assert list(summary["nuclei_count"][:3]) == [5, 4, 5]
    assert list(pd.read_csv(out / "wells.csv")["nuclei_count"][:3]) == [5, 4, 5]
    assert not (out / "saved-from-napari/images").exists()
    now = contents(out / "exports/masks")
    assert now.keys() == masks.keys()
    changed = [name for name, pixels in now.items() if pixels != masks[name]]
    assert changed
    assert all("A02" in name for name in changed)

    with segmented_files() as redone:
        again = nt.batch(plate, out, ASSAY, pooled=pooled, **options)
    assert redone == ["A04_DAPI.tif"]  # which is tried by every run
    assert list(again["nuclei_count"][:3]) == [5, 4, 5]


@pytest.mark.parametrize(
    "settings",
    [
        {"recipe": NUCLEI},
        {"recipe": NUCLEI, "pooled": True},
        {"auto": {"kind": "nuclei", "channel": "DAPI"}, "auto_each": True},
    ],
)
def test_a_moved_threshold_becomes_the_images_own(settings, tmp_path, out):
    for seed in range(2):
        write(tmp_path / f"{seed}.ome.tif", seed)
    before = nt.batch(tmp_path, out, **settings)
    nt.review(out, "0", exclude=True, reason="dim")
    result_set = with_threshold(viewer_of(out, 0), 170)
    assert save(result_set, out) == ()
    (state, _) = states_in(out)
    assert state.own_thresholds == {"": (170,)}
    assert state.excluded == "dim"

    nt.review(out, "0", exclude=False)
    assert save(only_set(viewer_of(out, 0)), out) == ()
    summary = nt.batch(tmp_path, out, **settings)
    assert list(summary["threshold"]) == [170, before["threshold"][1]]
    (result,) = result_set.outcome.results.values()
    assert summary["count"][0] == len(result.table) != before["count"][0]


def test_an_own_threshold_is_dropped_only_after_asking(plate, out):
    nt.batch(plate, out, NUCLEI, pattern=PATTERN)
    earlier = only_set(viewer_of(out, 0))
    nt.review(out, "A01", threshold=170)
    (question,) = save(earlier, out)
    assert "threshold of its own" in question
    assert states_in(out)[0].own_thresholds == {}


def test_a_gate_that_moved_meanwhile_stays_automatic(plate, out):
    before = nt.batch(plate, out, ASSAY, pattern=PATTERN)["bright_threshold"][0]
    recipe = (out / "recipe.yaml").read_bytes()
    result_set = with_threshold(viewer_of(out, 0), 170)
    assert nt.review(out, "A03", exclude=True)["bright_threshold"][0] != before
    assert save(result_set, out) == ()
    assert (out / "recipe.yaml").read_bytes() == recipe
    assert states_in(out)[0].own_thresholds == {"nuclei": (170,)}


@pytest.mark.parametrize("name", ["A01_DAPI.tif", "A01_H2AX.tif"])
def test_one_file_of_a_set_is_refused(name, plate, out):
    nt.batch(plate, out, nt.Recipe(), pattern=PATTERN)
    before = contents(out)
    with pytest.raises(nt.ThresholdError, match="part of an image of several files"):
        save(create(opened(plate / name)), out)
    assert contents(out) == before


def test_a_set_that_moved_with_its_results_is_the_same_image(plate, out, tmp_path):
    nt.batch(plate, out, NUCLEI, pattern=PATTERN)
    moved = tmp_path / "moved"
    moved.mkdir()
    plate.rename(moved / "plate")
    out = out.rename(moved / "results")
    assert save(fix_three(only_set(viewer_of(out, 2))), out) == ()
    summary = pd.read_csv(out / "summary.csv")
    assert list(summary["file"]) == [f"A0{number}_DAPI.tif" for number in range(1, 5)]
    assert list(summary["count"][:3]) == [5, 5, 4]
