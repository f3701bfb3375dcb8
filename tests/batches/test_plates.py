"""Whole plates, from the names of their files to Z′."""

import shutil
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import tifffile
import zarr
from batches.project import OTSU, picture, rows, run

import napari_threshold as nt
from napari_threshold.samples.plate import IMAGERS, write_plate

pytestmark = pytest.mark.usefixtures("unsynced")

TABLES = ("summary.csv", "objects-nuclei.csv", "wells.csv", "conditions.csv", "z_prime.csv")
POSITIVE = ["--assay", "percent_positive", "--channel", "nuclei=ch1", "--channel", "marker=ch2"]


def command(plate, out, *more):
    start = [sys.executable, "-m", "napari_threshold", "run", plate.images, "-o", out]
    return [*start, "--pattern", "auto", "--plate-map", plate.plate_map, *POSITIVE, *more]


def printed(arguments):
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("imager", IMAGERS)
def test_a_dose_series_gives_its_wells_and_z_prime(tmp_path, imager):
    plate = write_plate(tmp_path, imager)
    output = printed(command(plate, tmp_path / "out"))
    assert imager in output.lower()

    wells = pd.read_csv(tmp_path / "out/wells.csv")
    truth = plate.wells.values()
    assert list(wells["well"]) == list(plate.wells)
    assert list(wells["condition"]) == [well.condition for well in truth]
    assert list(wells["nuclei_count"]) == [well.nuclei for well in truth]
    assert list(wells["positive_count"]) == [well.positives for well in truth]
    assert set(wells["nuclei_mean_area"]) == {81}

    z_prime = pd.read_csv(tmp_path / "out/z_prime.csv").set_index("measure")["z_prime"]
    assert z_prime["positive_share"] == pytest.approx(plate.z_prime, abs=1e-12)
    conditions = pd.read_csv(tmp_path / "out/conditions.csv").query("measure == 'positive_share'")
    assert list(conditions["n"]) == [8] * 12
    at_one = [well.share for well in truth if well.dose == 1]
    assert conditions.set_index("dose")["mean"][1] == pytest.approx(np.mean(at_one))


def test_killed_and_resumed_or_on_a_cluster_the_tables_are_the_same(tmp_path):
    distributed = pytest.importorskip("distributed")
    plate = write_plate(tmp_path, rows=4, sites=2)

    def tables(out):
        return [(tmp_path / out / name).read_bytes() for name in TABLES]

    printed(command(plate, tmp_path / "whole"))
    with subprocess.Popen(command(plate, tmp_path / "killed")) as child:
        while len(list(tmp_path.glob("killed/labels/nuclei/*"))) < 5 and child.poll() is None:
            time.sleep(0.002)
        child.kill()
    assert not (tmp_path / "killed/wells.csv").exists()
    nt.batch(plate.images, tmp_path / "killed")  # the folder knows its assay, pattern and map
    assert tables("killed") == tables("whole")

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        printed(command(plate, tmp_path / "cluster", "--scheduler", cluster.scheduler_address))
    assert tables("cluster") == tables("whole")


def from_names(shared, tmp_path, experiment, assay, *channels):
    arguments = [sys.executable, "-m", "napari_threshold", "run"]
    arguments += [shared / "data/assays" / experiment, "-o", tmp_path, "--pattern", "auto"]
    arguments += ["--assay", assay, *(f"--channel={each}" for each in channels)]
    printed(arguments)
    return pd.read_csv(tmp_path / "summary.csv")


def test_human_cells_from_their_names(shared, tmp_path):
    summary = from_names(shared, tmp_path, "human", "percent_positive", "nuclei=ch0", "marker=ch1")
    assert list(summary["well"]) == ["D03"]
    assert summary["nuclei_count"][0] == pytest.approx(289, rel=0.05)
    assert 18 <= summary["positive_count"][0] <= 24


def test_speckles_from_their_names(shared, tmp_path):
    summary = from_names(
        shared, tmp_path, "speckles", "foci_per_nucleus", "nuclei=hoe", "foci=h2ax"
    )
    assert list(summary["nuclei_count"]) == [6]
    assert summary["foci_count"][0] == pytest.approx(152, rel=0.25)


def test_translocation_from_its_names(shared, tmp_path):
    channels = ("nuclei=ch2", "protein=ch1")
    from_names(shared, tmp_path, "translocation", "nuclear_translocation", *channels)
    ratios = pd.read_csv(tmp_path / "wells.csv").set_index("well")["cells_mean_nuclear_ratio_ch1"]
    assert ratios["A01"] > 1.4 * ratios["A12"]


# Wells that a file states.


def places(result):
    columns = [name for name in ("plate", "well", "site") if name in result.summary]
    return [tuple(row) for row in result.summary[columns].to_numpy()]


def write_zarr_plate(path):
    plate = zarr.open_group(path, mode="w")
    plate.attrs["plate"] = {"wells": [{"path": "A/1"}, {"path": "B/12"}]}
    for number, key in enumerate(["A/1", "B/12"]):
        well = plate.create_group(key)
        well.attrs["well"] = {"images": [{"path": "0"}, {"path": "1"}]}
        for site in range(2):
            image = well.create_group(str(site))
            image.attrs["multiscales"] = [
                {"axes": [{"name": "y"}, {"name": "x"}], "datasets": [{"path": "0"}]}
            ]
            image.create_array("0", data=picture(2 * number + site))


def write_positions(path, names):
    path.parent.mkdir(parents=True, exist_ok=True)
    with tifffile.TiffWriter(path) as file:
        for number, name in enumerate(names):
            file.write(picture(number), metadata={"Name": name})


def test_zarr_plates_give_wells_and_sites_and_stay_apart(tmp_path):
    write_zarr_plate(tmp_path / "images/one.zarr")
    write_zarr_plate(tmp_path / "images/two.zarr")
    (tmp_path / "map.csv").write_text("well,drug\nA1,x\nb12,y\n")
    result = run(tmp_path, plate_map=tmp_path / "map.csv")
    assert places(result) == [
        (plate, well, site)
        for plate in ("one", "two")
        for well in ("A01", "B12")
        for site in (1, 2)
    ]
    wells = rows(tmp_path / "results/wells.csv")
    assert [(row["drug"], row["count"]) for row in wells] == [("x", "4"), ("y", "4")] * 2

    shutil.move(tmp_path / "images/two.zarr", tmp_path / "images/three.zarr")
    assert {plate for plate, _, _ in places(run(tmp_path))} == {"one", "three"}


def test_the_plate_of_an_ome_tiff_gives_wells_and_sites(tmp_path):
    path = tmp_path / "images/screen.ome.tif"
    write_positions(path, "xyz")
    samples = [f'<WellSample Index="{n}"><ImageRef ID="Image:{n}"/></WellSample>' for n in range(3)]
    plate = (
        f'<Plate ID="Plate:0"><Well Row="2" Column="4">{samples[0]}{samples[2]}</Well>'
        f'<Well Row="0" Column="0">{samples[1]}</Well></Plate>'
    )
    tifffile.tiffcomment(path, tifffile.tiffcomment(path).replace("<Image ", plate + "<Image ", 1))
    assert places(run(tmp_path)) == [
        ("screen", "C05", 1),
        ("screen", "A01", 1),
        ("screen", "C05", 2),
    ]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["B3-Site_0", "B3-Site_1", "C4-Site_0"], [("B03", 0), ("B03", 1), ("C04", 0)]),
        (["A01_0000", "A01_0001", "A02_0000"], [("A01", 1), ("A01", 2), ("A02", 1)]),
        (["Scan/B/2/R1", "Scan/B/3/R1"], [("B02", 1), ("B03", 1)]),
        (["C2", "D2"], [("C02", 1), ("D02", 1)]),
    ],
)
def test_positions_that_are_named_after_wells(tmp_path, names, expected):
    write_positions(tmp_path / "images/a.ome.tif", names)
    assert places(run(tmp_path)) == [("a", *place) for place in expected]


@pytest.mark.parametrize("names", [["P1", "P2"], ["C1", "C2"], ["A1", "overview"], ["A1"]])
def test_other_positions_are_no_wells(tmp_path, names):
    write_positions(tmp_path / "images/a.ome.tif", names)
    assert "well" not in run(tmp_path).summary


def test_the_positions_in_a_wells_file_are_its_sites(tmp_path):
    for well in ("a1", "a2"):
        write_positions(tmp_path / f"images/{well}.ome.tif", ["left", "right"])
    result = run(tmp_path, OTSU, pattern="{well}.ome.tif")
    assert places(result) == [("A01", 1), ("A01", 2), ("A02", 1), ("A02", 2)]


def test_files_of_one_position_each_are_one_plate(tmp_path):
    for name in ("B3-Site_0", "B3-Site_1"):
        write_positions(tmp_path / f"images/run/{name}.ome.tif", [name])
    assert places(run(tmp_path)) == [("run", "B03", 0), ("run", "B03", 1)]
