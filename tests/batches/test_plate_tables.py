"""The tables by well, by condition and of Z′, against pandas on those of images and objects."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import tifffile
from batches.project import contents, rows, run
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.batches.output.name_cells import cells_of
from napari_threshold.batches.output.ordering import order_of
from napari_threshold.batches.output.publishing import republish
from napari_threshold.batches.results.folder import ResultsFolder

pytestmark = pytest.mark.usefixtures("unsynced")

PATTERN = "{plate}_{well}_s{site}.tif"
BY_HAND = {"method": "manual", "params": {"values": [50]}}
RECIPE = nt.Recipe(**BY_HAND)
BRIGHT = {"structure": "nuclei", "measure": "mean_intensity"}
ASSAY = nt.Assay({"nuclei": BY_HAND}, {"bright": BRIGHT})
MAP = """well,drug,dose,control
A1,=1+1,-5,negative
A2,=1+1,-5,negative
B1,<b>,10,positive
B2,<b>,10,positive
C1,<b>,2,
"""


def picture(seed, count, level=100, width=48):
    """Return `count` rectangles of random sizes, about as bright as `level`."""
    rng = np.random.default_rng(seed)
    image = rng.integers(5, 15, (12, width)).astype(np.uint8)
    for left in range(1, 8 * count, 8):
        height, breadth = rng.integers(2, 7, 2)
        image[2 : 2 + height, left : left + breadth] = level + rng.integers(0, 20)
    return image


def write(root, name, image, **options):
    path = root / "images" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, image, photometric="minisblack", **options)


def write_map(root, text):
    (root / "map.csv").write_text(text, "utf-8")
    return root / "map.csv"


def table(root, name):
    return pd.read_csv(root / "results" / name)


def of_measure(root, name, measure):
    written = table(root, name)
    return written[written["measure"] == measure]


def assert_close(written, expected):
    np.testing.assert_allclose(np.asarray(written, float), np.asarray(expected, float), rtol=1e-9)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Two plates of five wells. Sites differ in size and count, one is empty and one is broken."""
    root = tmp_path_factory.mktemp("plates")
    rng = np.random.default_rng(0)
    for plate in "P1", "P2":
        for well, level in {"A01": 80, "A02": 90, "B01": 200, "B02": 210, "C01": 85}.items():
            for site, width in (1, 48), (2, 80):
                image = picture(rng, rng.integers(1, 6), level, width)
                write(root, f"{plate}_{well}_s{site}.tif", image)
    write(root, "P1_A01_s3.tif", picture(1, 0))
    (root / "images/P2_B01_s3.tif").write_bytes(b"no image")
    outcome = run(root, ASSAY, pattern=PATTERN, plate_map=write_map(root, MAP))
    return root, outcome


@pytest.fixture
def root(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "copy")


def assert_wells_add_up(root):
    keys = ["plate", "well"]
    wells = table(root, "wells.csv").set_index(keys)
    wells = wells[wells["images"] > 0]
    objects = table(root, "objects-nuclei.csv").groupby(keys)
    images = table(root, "summary.csv").query("status == 'ok'")
    pixels = images["site"].map({1: 12 * 48, 2: 12 * 80, 3: 12 * 48})
    images = images.assign(pixels=pixels).groupby(keys)
    assert list(wells.index) == list(images.groups)
    assert_close(wells["images"], images.size())
    assert_close(wells["nuclei_count"], objects.size())
    assert_close(wells["nuclei_count_per_image"], images["nuclei_count"].mean())
    assert_close(wells["nuclei_area"], images["nuclei_area"].sum())
    assert_close(wells["nuclei_share"], objects["pixels"].sum() / images["pixels"].sum())
    assert_close(wells["bright_count"], objects["bright"].sum())
    assert_close(wells["bright_share"], objects["bright"].mean())
    for name in "area", "perimeter", "mean_intensity":
        assert_close(wells[f"nuclei_mean_{name}"], objects[name].mean())


def test_wells_add_up_their_objects(finished):
    root, _ = finished
    assert_wells_add_up(root)
    wells = table(root, "wells.csv")
    assert list(wells.columns[:5]) == ["plate", "well", "drug", "dose", "control"]
    assert wells.query("images_failed > 0")[["plate", "well"]].values.tolist() == [["P2", "B01"]]


def test_conditions_have_the_well_as_their_unit(finished):
    root, _ = finished
    expected = table(root, "wells.csv").groupby("dose")["nuclei_mean_area"]
    written = of_measure(root, "conditions.csv", "nuclei_mean_area").sort_values("dose")
    assert written["n"].tolist() == [4, 2, 4]
    assert set(written["replicate_unit"]) == {"well"}
    assert_close(written[["mean", "sd", "sem"]], expected.agg(["mean", "std", "sem"]))


def test_z_prime_is_of_each_plate(finished):
    root, _ = finished
    measure = "nuclei_mean_mean_intensity"
    controls = table(root, "wells.csv").groupby(["plate", "control"])[measure]
    means = controls.mean().unstack()
    expected = 1 - 3 * controls.std().unstack().sum(axis=1) / abs(means.positive - means.negative)
    written = of_measure(root, "z_prime.csv", measure)
    assert written["plate"].tolist() == ["P1", "P2"]
    assert_close(written["z_prime"], expected)


def test_every_row_is_described(finished):
    root, outcome = finished
    described = ["file", "scene", "plate", "well", "site", "drug", "dose", "control"]
    for written in outcome.summary, table(root, "summary.csv"), table(root, "objects-nuclei.csv"):
        assert list(written.columns[:8]) == described
        assert written[described[2:-1]].notna().all(axis=None)
    failed = outcome.summary.query("status == 'error'")
    assert failed[described[2:]].values.tolist() == [["P2", "B01", 3, "<b>", 10, "positive"]]


def test_text_stays_text_and_numbers_stay_numbers(finished):
    root, _ = finished
    for name in "summary.csv", "objects-nuclei.csv", "wells.csv", "conditions.csv":
        written = table(root, name)
        assert set(written["drug"]) == {"'=1+1", "<b>"}
        assert set(written["dose"]) == {-5, 2, 10}
    workbook = openpyxl.load_workbook(root / "results/summary.xlsx")
    assert workbook.sheetnames == ["summary", "wells", "conditions", "z_prime"]
    cells = [(cell.value, cell.data_type) for cell in workbook["wells"][2][2:4]]
    assert cells == [("=1+1", "s"), (-5, "n")]


def test_excluded_images_count_nowhere(root):
    nt.review(root / "results", "P1/B01", exclude=True, reason="=dust")
    summary = nt.review(root / "results", "P2_B01_s3.tif", exclude=True)
    assert summary.query("status == 'excluded'")["drug"].tolist() == ["<b>"] * 3
    assert summary.query("notes == '=dust'")["nuclei_count"].isna().tolist() == [True, True]
    assert_wells_add_up(root)
    wells = table(root, "wells.csv").query("well == 'B01'")
    counts = wells[["images", "images_failed", "images_excluded"]]
    assert counts.values.tolist() == [[0, 0, 2], [2, 0, 1]]
    assert wells["nuclei_count"].isna().tolist() == [True, False]
    assert of_measure(root, "conditions.csv", "nuclei_count").query("dose == 10")["n"].item() == 3
    z_prime = of_measure(root, "z_prime.csv", "nuclei_mean_mean_intensity")
    assert z_prime["z_prime"].isna().tolist() == [True, False]
    assert "1 positive" in z_prime["notes"].iloc[0]
    assert set(table(root, "excluded-objects-nuclei.csv")["well"]) == {"B01"}

    for path in (root / "images").glob("P1_B01*"):
        path.unlink()
    without = run(root, ASSAY, out="without", pattern=PATTERN).summary
    assert summary["bright_threshold"].max() == without["bright_threshold"].max()


def test_an_own_threshold_is_on_its_row(root):
    summary = nt.review(root / "results", "P1_A02_s1.tif", threshold=60)
    assert summary["review"].dropna().tolist() == ["own threshold 60 for nuclei"]
    assert table(root, "wells.csv").dropna(subset="review")["well"].tolist() == ["A02"]


def test_republishing_changes_nothing_and_keeps_what_is_stale(root):
    (root / "images/P1_C01_s1.tif").unlink()
    run(root, ASSAY, pattern=PATTERN)
    assert table(root, "wells.csv")["images_stale"].sum() == 1
    assert_wells_add_up(root)
    before = contents(root / "results")
    folder = ResultsFolder(root / "results")
    with folder.held():
        republish(folder)
    assert contents(root / "results") == before


def test_what_only_an_earlier_summary_calls_stale_stays_so(root):
    (root / "images/P1_C01_s1.tif").unlink()
    run(root, ASSAY, pattern=PATTERN)
    (root / "results/.napari-threshold/findings.json").unlink()
    summary = nt.review(root / "results", "P1_A01_s3.tif", exclude=True)
    assert summary.query("status == 'stale'")["file"].tolist() == ["P1_C01_s1.tif"]


def test_tables_that_no_longer_apply_go_and_edits_are_kept(root):
    (root / "results/z_prime.csv").write_text("my notes")
    run(root, ASSAY, pattern=PATTERN, plate_map="none")
    assert not (root / "results/conditions.csv").exists()
    assert not (root / "results/z_prime.csv").exists()
    assert (root / "results/set-aside/1/z_prime.csv").read_text() == "my notes"
    assert "drug" not in table(root, "wells.csv")


def test_without_wells_the_image_is_the_unit(tmp_path):
    for name, count in {"-5_1": 1, "-5_2": 3, "10_1": 4, "2.5_1": 0}.items():
        write(tmp_path, f"{name}.tif", picture(count, count))
    run(tmp_path, RECIPE, pattern="{dose}_{replicate}.tif")
    assert not (tmp_path / "results/wells.csv").exists()
    written = of_measure(tmp_path, "conditions.csv", "count")
    assert written[["dose", "n", "mean"]].values.tolist() == [[-5, 2, 2], [2.5, 1, 0], [10, 1, 4]]
    assert set(written["replicate_unit"]) == {"image"}


def test_a_serial_number_in_the_names_is_no_condition(tmp_path):
    for number, well in enumerate(["A01", "A02", "B01", "B02"]):
        write(tmp_path, f"{number}-{well}.tif", picture(number, 2))
    outcome = run(tmp_path, RECIPE, pattern="{shot}-{well}.tif", plate_map=write_map(tmp_path, MAP))
    assert of_measure(tmp_path, "conditions.csv", "count")["n"].tolist() == [2, 2]
    assert any("does not go by shot" in remark for remark in outcome.remarks)


def test_a_well_of_two_days_is_not_summed(tmp_path):
    write(tmp_path, "1_A01.tif", picture(0, 2))
    write(tmp_path, "2_A01.tif", picture(1, 3))
    outcome = run(tmp_path, RECIPE, pattern="{day}_{well}.tif")
    assert table(tmp_path, "wells.csv")[["day", "count"]].values.tolist() == [[1, 2], [2, 3]]
    assert any("differ in day" in remark for remark in outcome.remarks)


def test_a_heading_replaces_no_figure(tmp_path):
    write(tmp_path, "A01.tif", picture(0, 2))
    plate_map = write_map(tmp_path, "well,count,area,=1+1\nA1,5000,cortex,x\n")
    run(tmp_path, nt.Recipe(classes=3), pattern="{well}.tif", plate_map=plate_map)
    for name in "summary.csv", "objects.csv", "classes.csv", "wells.csv":
        first = rows(tmp_path / "results" / name)[0]
        assert (first["map_count"], first["map_area"], first["'=1+1"]) == ("5000", "cortex", "x")
    wells = table(tmp_path, "wells.csv")
    assert wells["count"].item() == len(table(tmp_path, "objects.csv"))
    assert_close(wells.filter(like="class_").iloc[0], table(tmp_path, "classes.csv")["share"])


@pytest.mark.parametrize("scope", ["frame", "plane", "all"])
def test_a_time_lapse_has_a_row_for_each_frame(tmp_path, scope):
    for site, counts in (1, (1, 0, 3)), (2, (2, 0, 2)):
        frames = np.array([[picture(site, count)] * 2 for count in counts])
        write(tmp_path, f"P_A01_s{site}.tif", frames, imagej=True, metadata={"axes": "TZYX"})
    run(tmp_path, nt.Recipe(**BY_HAND, scope=scope), pattern=PATTERN)
    wells = table(tmp_path, "wells.csv")
    assert wells[["frame", "images", "count"]].values.tolist() == [[0, 2, 3], [1, 2, 0], [2, 2, 5]]
    pixels = table(tmp_path, "objects.csv").groupby("frame")["pixels"].sum()
    assert_close(wells["foreground_share"], pixels.reindex(range(3), fill_value=0) / (4 * 12 * 48))


def test_units_are_not_mixed(tmp_path):
    microns = {"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}}
    write(tmp_path, "P_A01_s1.tif", picture(0, 2), **microns)
    write(tmp_path, "P_A01_s2.tif", picture(1, 2))
    write(tmp_path, "P_B01_s1.tif", picture(2, 2), **microns)
    write(tmp_path, "P_B02_s1.tif", picture(3, 2))
    assay = nt.Assay({"nuclei": BY_HAND}, {"large": {"structure": "nuclei", "measure": "area"}})
    outcome = run(tmp_path, assay, pattern=PATTERN, plate_map=write_map(tmp_path, MAP))
    wells = table(tmp_path, "wells.csv")
    assert wells["unit"].fillna("").tolist() == ["", "µm", "px"]
    assert wells["nuclei_mean_area"].isna().tolist() == [True, False, False]
    assert wells["nuclei_count"].tolist() == [4, 2, 2]
    assert "large_share" not in wells
    condition = of_measure(tmp_path, "conditions.csv", "nuclei_mean_area").query("dose == 10")
    assert np.isnan(condition["mean"].item())
    assert "different units" in condition["notes"].item()
    assert outcome.summary["notes"].str.contains("mixed_units").all()


@given(st.sets(st.text("-.012a", min_size=1, max_size=4)))
def test_different_names_stay_different_cells(texts):
    cells = cells_of(texts)
    assert len(set(cells.values())) == len(texts)
    assert all(cell == text or cell == float(text) for text, cell in cells.items())


def test_a_barcode_keeps_its_zeros():
    assert cells_of({"007", "12"}) == {"007": "007", "12": "12"}


def test_doses_are_in_the_order_of_their_amounts():
    doses = ["500 nM", "1 µM", "2,5 uM", "10 µM", "1 mM", None]
    backwards = doses[::-1]
    assert sorted(backwards, key=lambda dose: order_of([dose])) == doses
