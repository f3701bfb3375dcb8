"""The manual's examples run, its links lead somewhere, and its lists are complete."""

import re
import runpy
import shlex
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest
import tifffile
import zarr

import napari_threshold as nt
from napari_threshold.cli import main
from napari_threshold.methods.declaration import METHODS
from napari_threshold.recipe.assay.assay import load_recipe_or_assay
from napari_threshold.samples import assay
from napari_threshold.samples.files import write_samples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


@pytest.fixture(scope="module")
def field():
    return import_module("napari_threshold.samples.assay").sample()


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_samples(folder)
    return folder


@pytest.fixture
def files(tmp_path, monkeypatch, nuclei, field):
    """The files that the examples name."""
    monkeypatch.chdir(tmp_path)
    Path("plate").mkdir()
    size = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
    for name in "nuclei.ome.tif", "plate/a_dapi.ome.tif":
        tifffile.imwrite(name, nuclei, metadata=size)
    zarr.create_array("volume.zarr", data=nuclei, chunks=(256, 256))
    Path("wells").mkdir()
    channels = {"axes": "CYX", "Channel": {"Name": list(field.channel_names)}}
    tifffile.imwrite("wells/a.ome.tif", field.image[:, :192, :192], metadata=channels)
    nt.Recipe().save("recipe.yaml")
    before = dict(METHODS)
    yield
    for name in METHODS.keys() - before.keys():
        del METHODS[name]


def write_the_assay_and_its_field(page):
    Path("assay.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1], "utf-8")
    dapi, actin, h2ax, _, ki67, _ = assay.sample().image[:, :256, :256]
    for number, channel in enumerate([dapi, actin, h2ax, ki67], start=1):
        tifffile.imwrite(f"field_w{number}.tif", channel)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, files, monkeypatch, request):
    content = page.read_text("utf-8")
    names = {}
    if page.parent.name == "how-to":
        shutil.copytree(request.getfixturevalue("samples"), "samples")
    if page.parent.name == "kinds":  # their examples are about the sample that they show
        sample = import_module(f"napari_threshold.samples.{page.stem}").sample()
        names = {"nt": nt, "image": sample.image[:192, :192]}
    if page.name == "assays.md":
        write_the_assay_and_its_field(content)
    for link in re.findall(r"\]\((?!http)([^)#]+)", content):
        assert (page.parent / link).exists(), link
    for language, code in re.findall(r"```(\w+)\n(.*?)```", content, re.DOTALL):
        if code.startswith("# steps/"):
            continue  # a file of the package, which tests/steps adds and runs
        if language == "python":
            if "napari.Viewer" in code:
                request.getfixturevalue("qapp")
            exec(code, names)
        elif language == "yaml":
            Path("example.yaml").write_text(code, "utf-8")
            assert load_recipe_or_assay("example.yaml") != nt.Recipe()
        for line in re.findall(
            r"^napari-threshold (?:run|review|methods|samples).*", code, re.MULTILINE
        ):
            monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
            with pytest.raises(SystemExit, match="0"):
                main()
    if "viewer" in names:
        names["viewer"].close()


def test_the_list_of_methods_is_current():
    script = runpy.run_path(str(ROOT / "scripts/method_table.py"))
    assert text("methods").endswith(script["listing"]())


def test_every_recipe_field_and_note_is_described():
    for name, value in nt.Recipe():
        for field in getattr(type(value), "model_fields", [name]):
            assert f"`{field}`" in text("recipes")
            assert f"``{field}``" in nt.Recipe.__doc__ or f"    {field} : " in nt.Recipe.__doc__
    source = "".join(path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    for code in re.findall(r'Note\(\s*"(\w+)"', source):
        assert f"`{code}`" in text("notes")
