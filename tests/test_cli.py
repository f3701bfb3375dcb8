import sys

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
