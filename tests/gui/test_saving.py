"""What is saved as a results folder comes back whole, and is a batch like any other."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import dask.array as da
import npe2
import numpy as np
import pandas as pd
import pytest
import tifffile
from batches.project import contents, killed_at, segmented_files
from gui.fakes import FakeDesktop
from gui.layer_user import PLUGIN, LayerUser
from napari.components import ViewerModel
from napari.errors import MultipleReaderError
from napari.layers import Image
from napari.utils import notifications

import napari_threshold as nt
from napari_threshold.batches.run import run_batch
from napari_threshold.batches.work import process
from napari_threshold.gui.layers import reopening, result_sets
from napari_threshold.gui.layers.foreign import snapshot_of_labels
from napari_threshold.gui.layers.geometry import to_world
from napari_threshold.gui.layers.viewer import NapariViewer
from napari_threshold.gui.model.assay_draft import AssayDraft, Basis, Tab
from napari_threshold.gui.model.editor import Draft
from napari_threshold.gui.model.results.saving import ask_and_prepare_save
from napari_threshold.gui.model.snapshot import Snapshot

ASSAY = nt.Assay(
    {
        "nuclei": {"channel": "DAPI"},
        "rim": {"around": "nuclei", "reach": 3},
        "foci": {"channel": "H2AX", "inside": "nuclei"},
    },
    {"bright": {"structure": "nuclei", "measure": "max_intensity_DAPI"}},
)


@pytest.fixture(scope="module", autouse=True)
def _plugins():
    npe2.PluginManager.instance().discover()  # which only a viewer with a window does by itself


@pytest.fixture(autouse=True)
def without_disk_waits_or_threads(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    # As in a script, even if another test has started Qt.
    monkeypatch.setattr(result_sets, "QCoreApplication", SimpleNamespace(instance=lambda: None))


@pytest.fixture
def told(monkeypatch):
    messages = []
    monkeypatch.setattr(notifications, "show_warning", messages.append)
    return messages


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


def field(seed=0):
    """Return CYX: five nuclei in a row, with foci."""
    image = np.random.default_rng(seed).integers(5, 15, (2, 30, 70)).astype(np.uint16)
    for index in range(5):
        left = 4 + 13 * index
        image[0, 8:20, left : left + 8] += 140 + 10 * index + 30 * seed
        image[1, 10 : 10 + 3 * index : 3, left + 3] = 200
    return image


def write(path, seed=0, **metadata):
    metadata = {"axes": "CYX", "Channel": {"Name": ["DAPI", "H2AX"]}} | metadata
    tifffile.imwrite(path, field(seed), ome=True, photometric="minisblack", metadata=metadata)
    return path


def opened(path):
    viewer = ViewerModel()
    viewer.open(path, plugin=PLUGIN)
    return viewer


def create(viewer, settings=None, layer=0, axes=None, regions=None, stand_ins=None):
    """Add the labels of a recipe or an assay, and return their set."""
    layers = NapariViewer(viewer)
    image = viewer.layers[layer]
    source = layers.capture(image, axes, regions, layers.layer_channels(image, axes))
    labels = {}
    if isinstance(settings, nt.Assay):
        draft = AssayDraft.of(settings, settings)
        tabs = {tab.name: tab for tab in draft.tabs}
        for name, each in (stand_ins or {}).items():
            tabs[name] = replace(tabs[name], basis=Basis.LABELS, labels=each)
            labels[name] = source.whole_image.align(each.data.copy(), name)
        draft = draft.with_tabs(tabs.values())
    else:
        draft = AssayDraft((Tab(draft=Draft(settings or nt.Recipe())),))
    return layers.add_result_set(Snapshot(source, draft, labels).outcome())


def fix_three(result_set):
    """Delete one object, merge two, and add one."""
    data = next(iter(result_set.layers.values())).layer.data
    data[data == 1] = 0
    data[data == 3] = 2
    data[..., 24:28, 30:36] = 77
    result_set.take_edits()
    return result_set


def save(result_set, path, agrees=True):
    desktop = FakeDesktop()
    desktop.path = path
    desktop.agrees = agrees
    work = ask_and_prepare_save(result_set.fresh_snapshot(), desktop)
    if work is not None:
        work()
    return desktop.questions


def only_set(viewer):
    (result_set,) = NapariViewer(viewer).result_sets()
    return result_set


def table_in(out, name="objects"):
    path = out / f"objects-{name}.csv"
    if not path.exists():
        path = out / "objects.csv"
    return pd.read_csv(path).drop(columns=["file", "scene"])


def assert_same_table(table, expected):
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, check_like=True)


def assert_comes_back(made, out):
    """Require the set's tables in the folder, and its labels and tables in a new viewer."""
    again = only_set(opened(out))
    assert again.is_reopened
    assert again.snapshot.structures.gates == made.snapshot.structures.gates
    for name, result in made.outcome.results.items():
        assert_same_table(table_in(out, name), result.table)
        assert_same_table(again.outcome.results[name].table, result.table)
        np.testing.assert_array_equal(again.layers[name].labels(), made.layers[name].labels())
        for layer in again.layers[name].layer, again.snapshot.source.layer:
            np.testing.assert_allclose(
                to_world(layer)[-3:, -3:], to_world(made.layers[name].layer)[-3:, -3:], atol=1e-9
            )
    return again


def holds_image(out):
    return (out / "saved-from-napari" / "images").exists()


def from_file(folder):
    return create(opened(write(folder / "a.ome.tif", PhysicalSizeX=0.5, PhysicalSizeY=0.5)), ASSAY)


def second_channel(folder):
    return create(opened(write(folder / "a.ome.tif")), nt.Recipe(channel="H2AX"), layer=1)


def one_channel_left(folder):
    viewer = opened(write(folder / "a.ome.tif"))
    del viewer.layers[0]
    return create(viewer)


def by_naparis_reader(folder):
    tifffile.imwrite(folder / "a.tif", field()[0])
    viewer = ViewerModel()
    viewer.open(folder / "a.tif", plugin="napari")
    return create(viewer)


def typed_size(folder):
    viewer = opened(write(folder / "a.ome.tif"))
    layers = NapariViewer(viewer)
    layers.calibrate(layers.capture(viewer.layers[0], None, None, []), (0.3, 0.3))
    return create(viewer, nt.Recipe(unit="µm", objects={"min_size": 1}))


def chosen_axes(folder):
    stack = np.stack([field(0)[0], field(1)[0]])
    tifffile.imwrite(folder / "a.tif", stack, imagej=True, metadata={"axes": "ZYX"})
    return create(opened(folder / "a.tif"), axes="TYX")


def inside_shapes(folder):
    viewer = opened(write(folder / "a.ome.tif"))
    shapes = viewer.add_shapes([[[0, 0], [29, 28]], [[0, 30], [29, 55]]], shape_type="rectangle")
    return create(viewer, nt.Recipe(region={"each": True}), regions=shapes)


def with_stand_in(folder):
    viewer = opened(write(folder / "a.ome.tif"))
    dish = np.zeros((30, 70), np.int32)
    dish[:, :56] = 1
    assay = nt.Assay({"nuclei": {"channel": "DAPI", "inside": "dish"}})
    return create(viewer, assay, stand_ins={"dish": viewer.add_labels(dish)})


def edited_in_place(folder):
    viewer = opened(write(folder / "a.ome.tif"))
    viewer.layers[0].data[:, 56:] = 5
    return create(viewer, ASSAY)


def arrays(*images, settings=None, axes=None, names=("DAPI", "H2AX"), **options):
    def make(folder):
        viewer = ViewerModel()
        for image, name in zip(images, names, strict=False):
            viewer.add_image(image, name=name, **options)
        return create(viewer, settings, axes=axes)

    return make


PLANE = field()[0]
MOVIE = np.stack([[PLANE] * 3, [field(1)[0]] * 3])
RGBA = np.stack([PLANE, PLANE // 2, PLANE // 3, np.full_like(PLANE, 255)], -1).astype(np.uint8)
RGBA[:, 60:, 3] = 0
WITH_NAN = np.where(PLANE == 5, np.nan, PLANE / 7)
IN_FILES = [
    from_file,
    second_channel,
    one_channel_left,
    by_naparis_reader,
    typed_size,
    chosen_axes,
    inside_shapes,
    with_stand_in,
]
WITHOUT_FILES = {
    "edited": edited_in_place,
    "two layers": arrays(*field(), settings=ASSAY),
    "two types": arrays(PLANE.astype(np.uint8), WITH_NAN, names=("a<b>/µ", "=1+1")),
    "nan": arrays(WITH_NAN),
    "int64": arrays(PLANE.astype(np.int64)),
    "bool": arrays(PLANE > 100),
    "masked": arrays(np.ma.masked_greater(PLANE, 175)),
    "rgba": arrays(RGBA, rgb=True),
    "movie": arrays(MOVIE, scale=(5, 2, 0.4, 0.4), units=("s", "um", "um", "um")),
    "channels within": arrays(np.stack([field()] * 2), axes="ZCYX"),
    "nanometres": arrays(PLANE, scale=(65, 65), units=("nm", "nm"), translate=(900, -40)),
    "no unit": arrays(PLANE, scale=(2, 3)),
    "turned": arrays(PLANE, scale=(-2, 2), rotate=30, translate=(7, 9)),
}


@pytest.mark.parametrize("make", IN_FILES)
def test_results_of_a_file_come_back_and_are_resumed(make, tmp_path, out, told):
    made = fix_three(make(tmp_path))
    assert save(made, out) == ()
    assert not holds_image(out)
    again = assert_comes_back(made, out)
    assert told == []

    before = contents(out)
    assert save(again, out) == ()
    with segmented_files() as redone:
        nt.batch(tmp_path, out)
    assert redone == []
    assert before["summary.csv"] == contents(out)["summary.csv"]
    shutil.rmtree(out / "labels")
    nt.batch(tmp_path, out)
    assert_comes_back(made, out)
    assert not (out / "set-aside").exists()


@pytest.mark.parametrize("name", WITHOUT_FILES)
def test_an_image_that_no_file_holds_is_saved_too(name, tmp_path, out, told):
    made = fix_three(WITHOUT_FILES[name](tmp_path))
    assert save(made, out) == ()
    assert holds_image(out)
    moved = out.rename(tmp_path / "moved")
    again = assert_comes_back(made, moved)
    assert told == []
    for result_set in made, again:
        assert save(result_set, moved) == ()
    assert len(list((moved / "saved-from-napari" / "images").iterdir())) == 1
    assert_comes_back(made, moved)


def test_a_chunked_array_is_saved(out):
    made = arrays(da.from_array(PLANE, 32))(None)
    save(made, out)
    assert_comes_back(made, out)


def test_separate_layers_keep_their_names(out):
    save(WITHOUT_FILES["two types"](None), out)
    names = [layer.name for layer in opened(out).layers if isinstance(layer, Image)]
    assert names == ["a<b>/µ", "=1+1"]


@pytest.mark.parametrize("has_image", [True, False])
def test_another_tools_labels_are_saved_with_their_table(has_image, out):
    viewer = ViewerModel()
    if has_image:
        viewer.add_image(PLANE)
    layer = viewer.add_labels(nt.segment(PLANE, nt.Recipe()).labels * 10)
    made = NapariViewer(viewer).add_result_set(snapshot_of_labels(viewer, layer).outcome())
    save(fix_three(made), out)
    assert_comes_back(made, out)
    assert ("mean_intensity" in table_in(out)) == has_image


def test_other_labels_of_the_same_image_replace_the_saved_ones_only_after_asking(out):
    viewer = ViewerModel()
    viewer.add_image(PLANE)
    labels = nt.segment(PLANE, nt.Recipe()).labels
    retouched = labels.copy()
    retouched[0, 0] = 9
    questions = []
    for data in labels, retouched, np.roll(labels, 3):
        snapshot = snapshot_of_labels(viewer, viewer.add_labels(data))
        questions.append(save(NapariViewer(viewer).add_result_set(snapshot.outcome()), out))
    assert list(map(len, questions)) == [0, 0, 1]


def test_a_run_redoes_a_copy_whose_file_cannot_name_its_channels(out):
    made = fix_three(arrays(*field().astype(np.int64), settings=ASSAY)(None))
    save(made, out)
    shutil.rmtree(out / "labels")
    nt.batch(out / "saved-from-napari" / "images", out)
    assert_comes_back(made, out)
    assert (out / "labels" / "foci").exists()


def test_further_images_of_a_run_are_not_held_to_the_saved_regions(tmp_path, out):
    viewer = opened(write(tmp_path / "a.ome.tif"))
    shapes = viewer.add_shapes([[[0, 0], [29, 28]]], shape_type="rectangle")
    save(create(viewer, regions=shapes), out)
    write(tmp_path / "b.ome.tif", 1)
    outcome = run_batch(tmp_path, out)
    assert list(outcome.summary["count"]) == [2, 5]
    assert "Only the regions that were saved from napari count in a.ome.tif." in outcome.remarks


def test_one_scene_is_saved_and_a_run_on_its_file_adds_the_others(tmp_path, out):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif", ome=True) as file:
        for seed in range(3):
            file.write(field(seed)[0], metadata={"Name": f"well {seed}"})
    viewer = opened(tmp_path / "a.ome.tif")
    made = fix_three(create(viewer, layer=1))
    save(made, out)
    assert not holds_image(out)
    assert_comes_back(made, out)
    assert save(create(viewer, layer=0), out) == ()
    assert list(pd.read_csv(out / "summary.csv")["scene"]) == ["well 1", "well 2"]
    summary = nt.batch(tmp_path, out)
    assert list(summary["count"]) == [5, 4, 5]
    assert list(summary["objects_deleted"]) == [0, 1, 0]


def test_a_new_process_exports_the_same_corrected_table(tmp_path):
    (tmp_path / "project").mkdir()
    user = LayerUser()
    user.drop(write(tmp_path / "project" / "a.ome.tif"))
    user.select(user.napari.layers[0])
    user.labels()
    fix_three(only_set(user.napari))
    user.desktop.path = tmp_path / "before.csv"
    user.press("export_objects")
    user.desktop.path = tmp_path / "project" / "a results"
    user.press("save_results")
    (tmp_path / "project").rename(tmp_path / "moved")

    script = (
        "import sys, pathlib, npe2; from gui.layer_user import LayerUser;"
        "npe2.PluginManager.instance().discover(); root = pathlib.Path(sys.argv[1]);"
        "user = LayerUser(); user.drop(root / 'moved' / 'a results');"
        "user.desktop.path = root / 'after.csv'; user.press('export_objects')"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parents[1], check=True
    )
    assert (tmp_path / "after.csv").read_text() == (tmp_path / "before.csv").read_text()
    table = pd.read_csv(tmp_path / "after.csv")
    assert list(table.loc[table["corrected"], "label"]) == [2, 77]


def test_reopened_results_are_corrected_further_and_saved_without_a_question(tmp_path, out):
    save(fix_three(from_file(tmp_path)), out)
    again = only_set(opened(out))
    data = again.layers["nuclei"].layer.data
    data[data == 5] = 0
    assert save(again, out / "a results") == ()  # as a dialog answers that has entered it
    assert list(table_in(out, "nuclei")["label"]) == [2, 4, 77]
    assert_comes_back(again, out)


@pytest.mark.parametrize("other", [None, nt.Recipe(objects={"min_size": 9})])
def test_other_work_on_the_image_is_set_aside_only_after_asking(other, tmp_path, out):
    path = write(tmp_path / "a.ome.tif")
    save(fix_three(create(opened(path))), out)
    before = contents(out)
    fresh = create(opened(path), other)
    assert len(save(fresh, out, agrees=False)) == 1
    assert contents(out) == before
    save(fresh, out)
    assert_comes_back(fresh, out)
    assert contents(out / "set-aside" / "1")["labels/a.ome.tif"] == before["labels/a.ome.tif"]
    assert (out / "set-aside" / "1" / "reviews" / "a.npz").exists()


def test_another_image_is_added_only_under_the_same_settings(tmp_path, out):
    save(fix_three(create(opened(write(tmp_path / "a.ome.tif")))), out)
    viewer = opened(write(tmp_path / "b.ome.tif", 1))
    assert save(create(viewer), out) == ()
    table = pd.read_csv(out / "objects.csv")
    assert table.groupby("file")["corrected"].sum().to_dict() == {"a.ome.tif": 2, "b.ome.tif": 0}
    assert table["corrected"].dtype == bool
    before = contents(out)
    with pytest.raises(nt.ThresholdError, match="1 other image, made with other settings"):
        save(create(viewer, nt.Recipe(method="li")), out)
    assert contents(out) == before


def test_a_changed_array_is_added_only_after_asking(out):
    save(arrays(PLANE)(None), out)
    (question,) = save(arrays(PLANE + 1)(None), out)
    assert "already holds an image called DAPI" in question
    assert len(pd.read_csv(out / "summary.csv")) == 2


def test_a_folder_of_other_files_is_refused(tmp_path):
    made = from_file(tmp_path)
    with pytest.raises(nt.ThresholdError, match="holds other files"):
        save(made, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["a.ome.tif"]


def test_the_suggested_folder_is_beside_the_image_and_then_the_last_one(tmp_path, out):
    made = from_file(tmp_path)
    asked = []
    desktop = FakeDesktop()
    desktop.ask_for_folder = lambda title, name: asked.append(name)
    assert ask_and_prepare_save(made.snapshot, desktop) is None
    save(made, out)
    ask_and_prepare_save(made.snapshot, desktop)
    assert asked == [str(tmp_path / "a results"), str(out)]


@pytest.mark.parametrize("settings", [ASSAY, nt.Recipe()])
def test_a_failed_save_leaves_the_earlier_results(settings, tmp_path, out, monkeypatch):
    made = fix_three(from_file(tmp_path))
    save(made, out)
    with monkeypatch.context() as disk:
        disk.setattr(process, "write_labels", lambda *_: Path(tmp_path / "no" / "room").touch())
        with pytest.raises(nt.ThresholdError, match="Nothing was saved"):
            save(create(opened(tmp_path / "a.ome.tif"), settings), out)
    assert_comes_back(made, out)
    with segmented_files() as redone:
        nt.batch(tmp_path, out)
    assert redone == []


def test_a_killed_save_leaves_the_old_corrections_or_the_new(tmp_path, out):
    made = fix_three(create(opened(write(tmp_path / "a.ome.tif"))))
    save(made, out)
    data = made.layers["objects"].layer.data
    data[data == 5] = 0
    for step in range(0, 100, 3):
        copy = tmp_path / f"copy {step}"
        shutil.copytree(out, copy)
        with killed_at(step) as deaths:
            save(made, copy)
        nt.batch(tmp_path / "a.ome.tif", copy, jobs=1)
        assert list(table_in(copy)["label"]) in ([2, 4, 5, 77], [2, 4, 77])
        if not deaths:
            break
    assert list(table_in(copy)["label"]) == [2, 4, 77]


@pytest.mark.parametrize("fate", ["is gone", "has changed"])
def test_without_its_image_the_labels_open_and_say_why(fate, tmp_path, out, told):
    made = fix_three(from_file(tmp_path))
    save(made, out)
    (tmp_path / "a.ome.tif").unlink()
    if fate == "has changed":
        write(tmp_path / "a.ome.tif", 1)
    layers = opened(out).layers
    assert [layer.name for layer in layers] == [
        f"{name} labels - a.ome.tif" for name in made.layers
    ]
    np.testing.assert_array_equal(layers[0].data, made.layers["nuclei"].layer.data)
    assert fate in told[0]


def test_stored_labels_win_over_what_is_found_now(tmp_path, out, told):
    save(fix_three(from_file(tmp_path)), out)
    path = out / "labels" / "nuclei" / "a.ome.tif"
    labels = tifffile.imread(path)
    labels[8, :][labels[8, :] == 4] = 0
    tifffile.imwrite(path, labels)
    again = only_set(opened(out))
    for name, layer in again.layers.items():
        stored = tifffile.imread(out / "labels" / name / "a.ome.tif")
        np.testing.assert_array_equal(layer.layer.data, stored)
    assert list(again.outcome.results["nuclei"].table["corrected"]) == [True, True, False, True]
    assert "opened as saved" in told[0]


@pytest.mark.parametrize("pooled", [False, True])
def test_a_batch_opens_with_its_first_images_and_takes_corrections(
    pooled, tmp_path, out, told, monkeypatch
):
    monkeypatch.setattr(reopening, "MOST_IMAGES", 2)
    for seed in range(3):
        write(tmp_path / f"{seed}.ome.tif", seed)
    run_batch(tmp_path, out, ASSAY, pooled=pooled)
    before = contents(out)
    viewer = opened(out / "recipe.yaml")
    assert contents(out) == before
    assert told == ["Opened the first 2 of 3 images in “results”."]
    second, first = NapariViewer(viewer).result_sets()
    assert first.layers["nuclei"].layer.visible
    assert not second.layers["nuclei"].layer.visible
    table = pd.read_csv(out / "objects-nuclei.csv")
    own = table[table["file"] == "0.ome.tif"].drop(columns=["file", "scene"])
    assert_same_table(first.outcome.results["nuclei"].table, own)  # with the line of all three

    assert save(fix_three(second), out) == ()
    assert contents(out)["recipe.yaml"] == before["recipe.yaml"]
    with segmented_files() as redone:
        summary = nt.batch(tmp_path, out, ASSAY, pooled=pooled)
    assert redone == []
    assert list(summary["nuclei_count"]) == [5, 4, 5]
    assert list(summary["nuclei_objects_corrected"]) == [0, 2, 0]


def test_napari_offers_our_reader_for_the_folder_and_needs_no_choice_for_its_recipe(tmp_path, out):
    save(from_file(tmp_path), out)
    with pytest.raises(MultipleReaderError, match=PLUGIN):  # which the window makes a dialog of
        ViewerModel().open(out, plugin=None)
    for name in "recipe.yaml", "report.html":
        assert len(ViewerModel().open(out / name, plugin=None)) == 5
