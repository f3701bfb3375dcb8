"""Assays in a batch, against `analyze` on each image."""

import pickle
import shutil

import imageio.v3 as iio
import numpy as np
import pandas as pd
import pytest
import tifffile
import zarr
from batches.project import contents, killed_at, run, segmented_files

import napari_threshold as nt
from napari_threshold.batches import auto_sample
from napari_threshold.batches.run import outcome
from napari_threshold.batches.work import process

pytestmark = pytest.mark.usefixtures("unsynced")

NUCLEI = {"channel": 0, "objects": {"drop_border": True}}
STRUCTURES = {
    "nuclei": NUCLEI,
    "rim": {"around": "nuclei", "reach": 2},
    "foci": {"channel": 1, "inside": "nuclei"},
}
ASSAY = nt.Assay(STRUCTURES, {"bright": {"structure": "nuclei", "measure": "max_intensity_0"}})
IN_DISH = nt.Assay({"nuclei": {"channel": 0, "inside": "dish"}})


def scene(number):
    """Return CYX: a nucleus on the border, and three with 0, 1 and 2 foci."""
    image = np.full((2, 24, 48), 10, np.uint8)
    image[0, :4, 4:12] = 150
    for index in range(3):
        left = 4 + 14 * index
        image[0, 6 : 16 + number, left : left + 8] = 150 + 10 * index + 25 * number
        for focus in range(index):
            image[1, 8 + 4 * focus, left + 3] = 200
    image[1, 22, 1] = 255  # outside every nucleus
    return image


def write(root, name, image, axes="CYX"):
    (root / "images").mkdir(exist_ok=True)
    tifffile.imwrite(root / "images" / name, image, imagej=True, metadata={"axes": axes})


def table(root, name):
    return pd.read_csv(root / "results" / name)


def dish(width):
    labels = np.zeros((24, 48), np.uint8)
    labels[5:, :width] = 7
    return labels


@pytest.fixture
def root(tmp_path):
    write(tmp_path, "a.tif", scene(0))
    write(tmp_path, "b.tif", scene(1))
    return tmp_path


def assert_like(written, expected):
    written = written.drop(columns=["file", "scene"]).reset_index(drop=True)
    pd.testing.assert_frame_equal(written, expected, check_dtype=False, check_like=True)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_batch_gives_what_analyze_gives(tmp_path, chunked):
    movie = np.stack([scene(0), scene(2)])
    if chunked:
        path = tmp_path / "images/a.zarr"
        zarr.create_array(path, data=movie, chunks=(1, 2, 24, 25), dimension_names=list("tcyx"))
    else:
        write(tmp_path, "a.tif", movie, "TCYX")
    done = run(tmp_path, ASSAY, axes="TCYX")
    analysis = nt.analyze(movie, ASSAY, axes="TCYX")

    summary = table(tmp_path, "summary.csv")
    figures = analysis.summary.drop(columns="notes")
    assert_like(summary[["file", "scene", *figures]], figures)
    for name, result in analysis.items():
        assert_like(table(tmp_path, f"objects-{name}.csv"), result.objects)
        labels = nt.read(tmp_path / "results" / summary[f"{name}_labels"][0])
        np.testing.assert_array_equal(labels, result.labels)
    assert list(table(tmp_path, "objects-nuclei.csv")["foci_count"]) == [0, 1, 2] * 2
    (border,) = (tmp_path / "results/labels/nuclei (border)").iterdir()
    assert list(np.count_nonzero(nt.read(border), axis=(1, 2))) == [32, 32]
    assert "6 nuclei, 6 rim, 6 foci" in outcome(done.summary)
    assert not (tmp_path / "results/objects.csv").exists()


def test_a_gate_has_one_line_which_moves_without_segmenting(root):
    first = run(root, ASSAY).summary["bright_threshold"][0]
    write(root, "c.tif", scene(3))
    with segmented_files() as opened:
        done = run(root, ASSAY)
    objects = table(root, "objects-nuclei.csv")
    values = objects["max_intensity_0"].to_numpy(float)
    above = values > nt.threshold(values[np.newaxis])
    line = (values[~above].max() + values[above].min()) / 2
    assert opened == ["c.tif"]
    assert set(done.summary["bright_threshold"]) == {line}
    assert list(objects["bright"]) == list(objects["max_intensity_0"] > line)
    assert list(done.summary["bright_count"]) == list(objects.groupby("file")["bright"].sum())
    assert any(f"moved from {first:g} to {line:g}" in remark for remark in done.remarks)

    fixed = {"structure": "nuclei", "measure": "foci_count", "method": "manual"}
    gates = {"damaged": fixed | {"params": {"values": [1]}}}
    with segmented_files() as opened:
        done = run(root, nt.Assay(STRUCTURES, gates))
    assert opened == []
    assert list(done.summary["damaged_count"]) == [1, 1, 1]
    assert "bright" not in table(root, "objects-nuclei.csv")
    assert nt.Assay.load(root / "results/recipe.yaml").gates.keys() == {"damaged"}


def test_the_notes_on_a_gate_reach_the_summary_the_report_and_the_remarks(root, monkeypatch):
    def refuse(gate, values):
        raise nt.ThresholdError("There is <no> valley.")

    monkeypatch.setattr("napari_threshold.batches.output.gates.draw_line", refuse)
    done = run(root, ASSAY, save=["xlsx"])
    assert all("bright: There is <no> valley." in notes for notes in done.summary["notes"])
    assert any("bright: There is <no> valley." in remark for remark in done.remarks)
    assert "bright: There is &lt;no&gt; valley." in (root / "results/report.html").read_text()
    assert (root / "results/objects-foci.xlsx").exists()


def test_auto_fills_an_assay_once(root, monkeypatch):
    asked = nt.Assay({"nuclei": {"auto": "nuclei", "channel": 0}})
    filled = nt.Assay({"nuclei": {"kind": "nuclei", "channel": 0}})
    with monkeypatch.context() as patch:
        patch.setattr(auto_sample, "filled_assay", lambda assay, specimens: filled)
        run(root, asked)
    assert nt.Assay.load(root / "results/recipe.yaml") == filled
    assert nt.Assay.load(root / "results/asked.yaml") == asked

    write(root, "c.tif", scene(3))
    with segmented_files() as opened:
        assert [run(root, assay).recipe for assay in (asked, None, filled)] == [filled] * 3
    assert opened == ["c.tif"]
    with pytest.raises(nt.ThresholdError, match="another recipe"):
        run(root, nt.Assay({"nuclei": NUCLEI}))


@pytest.mark.parametrize(
    ("structures", "gates", "cause"),
    [
        ({"foci": {"inside": "nucleus"}}, {}, "nucleus"),
        ({"foci": {"channel": "H2AX"}}, {}, "H2AX"),
        ({"foci": {}}, {"big": {"structure": "foci", "measure": "girth"}}, "girth"),
        ({"foci": {}}, {"file": {"structure": "foci", "measure": "area"}}, "Rename the gate"),
    ],
)
def test_an_assay_that_fits_no_file_is_refused_at_once(root, structures, gates, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        run(root, nt.Assay(structures, gates))
    assert not (root / "results").exists()


def test_an_odd_file_is_a_failed_row(root):
    write(root, "0.tif", scene(0)[0], "YX")
    summary = run(root, ASSAY).summary
    assert list(summary["status"]) == ["error", "ok", "ok"]
    assert "'foci'" in summary["notes"][0]


def test_children_are_pooled_within_their_pooled_parents(root):
    rng = np.random.default_rng(0)
    images = [scene(number) + rng.integers(0, 9, (2, 24, 48), np.uint8) for number in (0, 2)]
    images[1][1] //= 2
    for name, image in zip("ab", images, strict=True):
        image[1, 20:] = 255  # which would draw the threshold of the foci, if it took part
        write(root, f"{name}.tif", image)
    assay = nt.Assay({"foci": STRUCTURES["foci"], "nuclei": {"channel": 0}})
    run(root, assay, pooled=True)
    together = nt.analyze(np.stack(images), pooled_over_frames(assay), axes="TCYX")
    for name, result in together.items():
        assert list(table(root, f"objects-{name}.csv")["area"]) == list(result.objects["area"])
    with segmented_files() as opened:
        run(root, assay, pooled=True)
    assert opened == []


def pooled_over_frames(assay):
    structures = assay.structures.items()
    return nt.Assay({name: each.stored_fields() | {"scope": "all"} for name, each in structures})


def test_one_label_file_serves_all_images_and_is_none_of_them(root):
    template = root / "images/template.png"
    iio.imwrite(template, np.dstack([dish(30)] * 3))
    assert list(run(root, IN_DISH, labels={"dish": template}).summary["nuclei_count"]) == [2, 2]
    assert set(table(root, "objects-nuclei.csv")["parent"]) == {7}

    iio.imwrite(template, dish(48))
    moved = shutil.move(root, root.with_name(f"{root.name} moved"))
    assert list(run(root / moved, None).summary["nuclei_count"]) == [3, 3]


def test_each_image_has_its_own_labels(root):
    labels = {"dish": root / "images/{stem}_dish.png"}
    iio.imwrite(root / "images/a_dish.png", dish(14))
    iio.imwrite(root / "images/gone_dish.png", dish(14))
    summary = run(root, IN_DISH, labels=labels).summary
    assert list(summary["status"]) == ["ok", "error"]
    assert "b_dish.png" in summary["notes"][1]

    for name, width, counts in ("b", 30, [1, 2]), ("a", 48, [3, 2]):
        iio.imwrite(root / f"images/{name}_dish.png", dish(width))
        with segmented_files() as opened:
            assert list(run(root, IN_DISH, labels=labels).summary["nuclei_count"]) == counts
        assert opened == [f"{name}.tif"]


def test_a_black_and_white_picture_is_a_mask(root):
    iio.imwrite(root / "mask.png", np.uint8(255) * (scene(0)[0] > 10))
    done = run(root, nt.Assay({"nuclei": {}}), labels={"nuclei": root / "mask.png"})
    assert list(done.summary["nuclei_count"]) == [4, 4]


def test_labels_that_cannot_serve_are_refused(root):
    iio.imwrite(root / "small.png", dish(9)[:9])
    iio.imwrite(root / "colours.png", np.dstack([dish(9), dish(20), dish(30)]))
    causes = {"small.png": "shape", "colours.png": "colours", "no.png": "no.png", "a.jpg": "JPEG"}
    for name, cause in causes.items():
        with pytest.raises(nt.ThresholdError, match=cause):
            run(root, IN_DISH, labels={"dish": root / name})
    for recipe in nt.Recipe(), None:
        with pytest.raises(nt.ThresholdError, match="inside: dish"):
            run(root, recipe, labels={"dish": root / "small.png"})
    write(root, "a.ome.tif", scene(0))
    with pytest.raises(nt.ThresholdError, match="the same labels"):
        run(root, IN_DISH, labels={"dish": root / "{stem}.png"})
    assert not (root / "results").exists()


def test_three_classes_have_a_table(root):
    recipe = nt.Recipe(channel=0, classes=3)
    expected = nt.segment(scene(0), recipe, axes="CYX").class_summary
    run(root, recipe)
    assert_like(table(root, "classes.csv")[:3], expected)
    run(root, nt.Assay({"zones": recipe, "nuclei": NUCLEI}), overwrite=True)
    assert_like(table(root, "classes.csv")[:3], expected.assign(structure="zones"))
    assert not (root / "results/objects.csv").exists()
    run(root, nt.Recipe(), overwrite=True)
    assert sorted(path.name for path in root.glob("results/*.csv")) == [
        "objects.csv",
        "summary.csv",
    ]
    assert sorted(path.name for path in root.glob("results/labels/*")) == ["a.ome.tif", "b.ome.tif"]


def test_classes_that_an_earlier_release_did_not_measure_are_remarked_on(root, monkeypatch):
    recipe = nt.Recipe(channel=0, classes=3)
    with monkeypatch.context() as as_in_release_2:
        as_in_release_2.setattr(process, "class_rows", lambda structure: None)
        run(root, recipe)
    with segmented_files() as opened:
        (remark,) = run(root, recipe).remarks
    assert opened == []
    assert "classes.csv has no rows for a.tif, b.tif" in remark
    assert run(root, recipe, overwrite=True).remarks == ()
    assert len(table(root, "classes.csv")) == 6


def test_a_job_can_be_sent_to_another_machine(root, monkeypatch):
    def process_a_copy(job):
        process.process(pickle.loads(pickle.dumps(job)))

    monkeypatch.setattr("napari_threshold.batches.work.workers.process", process_a_copy)
    iio.imwrite(root / "dish.png", dish(30))
    done = run(root, IN_DISH, labels={"dish": root / "dish.png"}, pooled=True)
    assert list(done.summary["nuclei_count"]) == [2, 2]


def test_every_structure_follows_a_renamed_image_and_a_stale_one_leaves_the_gate(root):
    run(root, ASSAY)
    (root / "images/a.tif").rename(root / "images/z.tif")
    (root / "images/b.tif").unlink()
    with segmented_files() as opened:
        summary = run(root, ASSAY).summary
    assert opened == []
    assert list(summary["status"]) == ["ok", "stale"]
    assert summary["bright_threshold"][0] < 170
    assert len(list(root.glob("results/labels/*/z.ome.tif"))) == 4
    assert len(table(root, "stale-objects-foci.csv")) == 3


@pytest.mark.parametrize("step", [4, 10])
def test_a_killed_run_resumes_to_the_same_files(tmp_path, step):
    write(tmp_path, "a.tif", scene(0))
    run(tmp_path, ASSAY, out="whole")
    with killed_at(step) as deaths:
        run(tmp_path, ASSAY)
    assert deaths
    run(tmp_path, ASSAY)
    assert contents(tmp_path / "results").keys() == contents(tmp_path / "whole").keys()
    for name in "summary.csv", "objects-nuclei.csv", "report.html":
        assert (tmp_path / "results" / name).read_text() == (tmp_path / "whole" / name).read_text()
