import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import tifffile

import napari_threshold as nt
from napari_threshold.cli import main
from napari_threshold.methods.declaration import METHODS


@pytest.fixture
def run(monkeypatch, capsys, tmp_path, nuclei):
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("a.tif", nuclei)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["napari-threshold", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return call


def test_flags_change_a_recipe(run):
    nt.Recipe(method="ght", params={"tau": 3}, objects={"split": True}).save("r.yaml")
    status, text = run(
        "run a.tif -o out --recipe r.yaml --set params.nu=1e3 --set objects.min_size=20"
    )
    assert status == 0
    assert f"1 file and {len(pd.read_csv('out/objects.csv')):,} objects." in text
    objects = {"split": True, "min_size": 20}
    assert nt.Recipe.load("out/recipe.yaml") == nt.Recipe(
        method="ght", params={"tau": 3, "nu": 1000}, objects=objects
    )


def test_auto_without_flags(run, nuclei):
    assert run("run . -o out")[0] == 0
    assert nt.Recipe.load("out/recipe.yaml") == nt.suggest(nuclei)


def test_a_broken_file_is_status_1_and_the_rest_goes_on(run, tmp_path):
    (tmp_path / "b.png").write_text("no")
    status, text = run("run . -o out --method li --classes 2")
    assert (status, list(pd.read_csv("out/summary.csv")["status"])) == (1, ["ok", "error"])
    assert "b.png" in text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run nothing -o out", "no file or folder"),
        ("run a.tif -o a.tif", "is a file"),
        ("run a.tif -o a.tif/out --method li", "Cannot write"),
        ("run a.tif -o out --method lii", "Did you mean 'li'"),
        ("run a.tif -o out --set split", "FIELD=VALUE"),
        ("run a.tif -o out --recipe none.yaml", "Cannot read the recipe"),
        ("run a.tif -o out --method sauvola --pooled", "no threshold to pool"),
        ("run a.tif -o out --jobs 0", "jobs must"),
        ("run a.tif -o out --auto spot", "Did you mean 'spots'"),
        ("run a.tif -o out --auto spots --set kind=area", "given twice"),
        ("run a.tif -o out --auto spots --recipe none.yaml", "--recipe cannot go with"),
        ("run a.tif -o out --auto-each --recipe none.yaml", "--recipe cannot go with"),
        ("run a.tif -o out --auto-each --pooled", "no threshold to pool"),
        ("view none.tif", "no such file"),
    ],
)
def test_bad_input_is_a_message(run, line, cause):
    status, text = run(line)
    assert status == 2
    assert cause in text


def test_methods_lists_every_declaration(run):
    status, text = run("methods")
    assert status == 0
    assert all(
        f"  {name} (" in text and method.citation in text for name, method in METHODS.items()
    )


def test_set_stains_and_white(run, nuclei):
    density = (nuclei / nuclei.max())[..., np.newaxis] * (0.65, 0.7, 0.29)
    tissue = (240 * 10**-density).astype(np.uint8)
    tifffile.imwrite("rgb.tif", tissue, photometric="rgb")
    own = {"blue": (0.6, 0.7, 0.3), "red": (0.2, 0.8, 0.5)}
    cases = {
        "--set stains=H&E --set white=240": {"stains": "H&E", "white": 240},
        "--set stains=H-DAB": {"stains": "H-DAB"},
        "--set stains.blue=[0.6,0.7,0.3] --set stains.red=[0.2,0.8,0.5]": {
            "stains": own,
            "channel": "blue",
        },
    }
    for index, (flags, fields) in enumerate(cases.items()):
        recipe = nt.Recipe(**{"channel": "hematoxylin"} | fields)
        for _ in range(2):  # it also resumes
            assert run(f"run rgb.tif -o out{index} --channel {recipe.channel} {flags}")[0] == 0
        assert nt.Recipe.load(f"out{index}/recipe.yaml") == recipe
        summary = pd.read_csv(f"out{index}/summary.csv")
        expected = nt.segment(tissue, recipe).summary
        assert list(summary["threshold"]) == pytest.approx(list(expected["threshold"]))


@pytest.mark.parametrize(("border", "count"), [("zyx", 0), ("yx", 1)])
def test_set_the_border(run, border, count):
    stack = np.zeros((5, 16, 16), np.uint8)
    stack[:, 6:10, 6:10] = 200  # touches only the first and last plane
    stack[2, :3, :3] = 200
    tifffile.imwrite("stack.tif", stack)
    flags = f"--axes ZYX --set objects.drop_border=true --set objects.border={border}"
    assert run(f"run stack.tif -o out {flags}")[0] == 0
    assert list(pd.read_csv("out/summary.csv")["count"]) == [count]


def has_no_effect_note():
    notes = pd.read_csv("out/summary.csv", keep_default_na=False)["notes"]
    return list(notes.str.contains("no_effect"))


@pytest.mark.parametrize("pooled", ["", "--pooled"])
@pytest.mark.parametrize("saved", ["", "--recipe r.yaml"])
@pytest.mark.parametrize("setting", ["prepare.size=3", "adjust.edge_radius=5"])
def test_a_setting_whose_step_is_off_is_noted(run, tmp_path, nuclei, setting, saved, pooled):
    nt.Recipe(method="li").save("r.yaml")
    tifffile.imwrite("b.tif", nuclei)
    line = f"run . -o out --set {setting} {saved} {pooled}"
    assert run(line)[0] == 0
    assert has_no_effect_note() == [True, True]
    (tmp_path / "out/labels/b.ome.tif").unlink()  # so one is kept, and one is redone
    assert run(line)[0] == 0
    assert has_no_effect_note() == [True, True]


@pytest.mark.parametrize("pooled", ["", "--pooled"])
def test_a_value_left_over_in_a_saved_recipe_is_not_noted(run, pooled):
    nt.Recipe(prepare={"size": 3}).save("r.yaml")
    assert run(f"run a.tif -o out --recipe r.yaml {pooled}")[0] == 0
    assert has_no_effect_note() == [False]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("", "Recipe: Auto's, from a sample of the files. Consensus, smooth gaussian"),
        ("--channel 0", "Recipe: Auto's"),
        ("--set objects.drop_border=true", "not Auto's. Otsu, drop objects on the border."),
        ("--recipe r.yaml", "Recipe: r.yaml. Li."),
        ("--recipe r.yaml --foreground dark", "r.yaml, with your changes. Li, dark objects."),
    ],
)
def test_the_run_says_which_recipe_it_uses(run, flags, said):
    nt.Recipe(method="li").save("r.yaml")
    assert said in run(f"run a.tif -o out {flags}")[1]
    assert "the one that the results folder holds" in run("run a.tif -o out")[1]


def test_the_same_channel_again_resumes_after_files_were_added(run, nuclei):
    assert run("run . -o out --channel 0")[0] == 0
    tifffile.imwrite("b.tif", nuclei.repeat(2, 0).repeat(2, 1)[:400, :400])
    tifffile.imwrite("c.tif", nuclei.repeat(2, 0).repeat(2, 1)[400:800, :400])
    status, text = run("run . -o out --channel 0")
    assert status == 0
    assert "3 files" in text


@pytest.mark.parametrize(
    ("names", "channel", "notes"),
    [(["405", "488"], 488, ""), (["1", "2"], 1, "the one named “2” was thresholded")],
)
def test_channels_that_are_named_by_numbers(run, nuclei, names, channel, notes):
    metadata = {"axes": "CYX", "Channel": {"Name": names}}
    tifffile.imwrite("b.ome.tif", np.stack([0 * nuclei, nuclei]), metadata=metadata)
    assert run(f"run b.ome.tif -o out --method otsu --channel {channel}")[0] == 0
    (row,) = pd.read_csv("out/summary.csv", keep_default_na=False).to_dict("records")
    assert row["count"] == 60
    assert notes in row["notes"]


@pytest.mark.parametrize(
    ("text", "volume"),
    [
        ("0.5", 1),
        ("0,5", 1),
        ("0.5µm", 1),
        ("2x0.5x0.5", 4),
        ("2,0.5,0.5", 4),
        ("2;0,5;0,25", 2),
    ],
)
def test_a_pixel_size_however_it_is_typed(run, text, volume):
    tifffile.imwrite("b.tif", np.pad(np.ones((2, 2, 2), "u1"), 2))
    assert run(f"run b.tif -o out --method otsu --pixel-size {text}")[0] == 0
    assert pd.read_csv("out/objects.csv")[["volume", "unit"]].to_numpy().tolist() == [
        [volume, "µm"]
    ]


@pytest.mark.parametrize("text", ["big", "0", "1x2x3x4", "5nm"])
def test_a_bad_pixel_size_is_refused(run, text):
    status, said = run(f"run a.tif -o out --pixel-size {text}")
    assert status == 2
    assert "pixel" in said


def test_flags_change_what_auto_finds(run, nuclei):
    line = "run a.tif -o out --auto Nuclei --method li --set objects.min_size=off"
    status, text = run(line)
    assert (status, "Kind: nuclei.\n" in text) == (0, True)
    expected = nt.suggest(nuclei, kind="nuclei").replace(method="li", objects={"min_size": None})
    assert nt.Recipe.load("out/recipe.yaml") == expected
    assert "the one that the results folder holds" in run(line)[1]


def test_auto_for_each_image_says_which_kinds_it_took(run):
    status, text = run("run a.tif -o out --auto-each --set objects.drop_border=true")
    assert (status, "Kind: nuclei in 1 image. Auto worked that out" in text) == (0, True)
    assert nt.Recipe.load("out/recipes/a.yaml").objects.drop_border


@pytest.fixture
def two_channels(tmp_path):
    image = np.full((2, 20, 30), 10, np.uint8)
    image[0, 2:12, 2:12] = image[0, 14:17, 20:23] = 200
    image[1, 5, 5] = 200
    metadata = {"axes": "CYX", "Channel": {"Name": ["DAPI", "H2AX"]}}
    tifffile.imwrite(tmp_path / "b.ome.tif", image, metadata=metadata)


def test_an_assay_takes_changes_and_labels(run, two_channels):
    structures = {
        "Nuclei": {"channel": "DAPI", "objects": {"fill_holes": True}, "inside": "dish"},
        "foci": {"channel": "H2AX", "inside": "Nuclei"},
    }
    nt.Assay(structures, {"hit": {"structure": "Nuclei", "measure": "foci_count"}}).save("a.yaml")
    tifffile.imwrite("b_dish.tif", np.ones((20, 30), np.uint8))
    line = "run b.ome.tif -o out --recipe a.yaml --labels dish={stem}_dish.tif"
    by_hand = "--set hit.method=manual --set hit.params.values=[0]"
    status, text = run(f"{line} --set nuclei.objects.min_size=20 {by_hand}")
    assert status == 0
    assert "1 file and 1 Nuclei, 1 foci, 1 dish, 1 hit." in text
    objects = nt.Assay.load("out/recipe.yaml").structures["Nuclei"].recipe.objects
    assert (objects.min_size, objects.fill_holes) == (20, True)

    status, text = run(f"{line} --method li")
    assert status == 2
    assert "begins with one: Nuclei.objects.min_size=20" in text


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--assay foci_per_nucleus --channel nuclei=DAPI", "have the channels DAPI, H2AX"),
        ("--assay foci_per_nucleus --channel DAPI", "--channel nuclei=CHANNEL --channel foci="),
        ("--assay foci_per_nucleus --channel nuclei=DAPI --channel foci=GFP", "'GFP'"),
        ("--assay count_nuclei --auto nuclei", "cannot go with"),
        ("--assay count_nucleus", "count_nuclei"),
        ("--method li --labels dish=a.tif", "inside: dish"),
        ("--labels a.tif", "NAME=PATH"),
    ],
)
def test_what_an_assay_lacks_is_asked_for(run, two_channels, flags, advice):
    status, text = run(f"run b.ome.tif -o out {flags}")
    assert status == 2
    assert advice in text


def test_a_ready_assay_is_listed_and_run(run, two_channels, monkeypatch):
    assert "--assay foci_per_nucleus --channel nuclei=CHANNEL" in run("assays")[1]
    monkeypatch.setattr(
        "napari_threshold.auto.assay.suggest_for", lambda images, request: nt.Recipe()
    )
    flags = "--assay foci_per_nucleus --channel nuclei=DAPI --channel foci=1"
    assert run(f"run b.ome.tif -o out {flags}")[0] == 0
    assert list(pd.read_csv("out/objects-nuclei.csv")["foci_count"]) == [1, 0]
    assert "the one that the results folder holds" in run(f"run b.ome.tif -o out {flags}")[1]


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["review", "--help"]])
def test_the_help_imports_no_numba(words):
    command = [sys.executable, "-X", "importtime", "-m", "napari_threshold", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Usage" in done.stdout
    assert "numba" not in done.stderr
