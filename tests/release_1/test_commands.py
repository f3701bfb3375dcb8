"""Every flag of release 1's command, and every command of its plugin."""

import json
import sys

import napari
import npe2
import numpy as np
import pandas as pd
import pytest
import tifffile
from napari.components import ViewerModel
from napari.layers import Image, Labels, Shapes
from numpy.testing import assert_array_equal
from release_1 import frozen

import napari_threshold as nt
from napari_threshold.cli import main

IMAGE = frozen.image("uint8")
LEFT = frozen.image("left")
EASY = frozen.image("blurred")  # two discs, which any Auto finds
SAMPLES = {
    "cell": ("cell", (660, 550), (0.107, 0.107), 67.96),
    "tissue": ("tissue", (512, 512, 3), (1, 1), 160.33),
    "nuclei": ("synthetic nuclei", (512, 512), (0.5, 0.5), 525.89),
    "cells": ("synthetic cells", (512, 512), (0.3, 0.3), 437.01),
    "stack": ("synthetic stack", (24, 192, 192), (2, 0.5, 0.5), 380.13),
    "bleaching": ("synthetic bleaching", (16, 256, 256), (1, 0.5, 0.5), 403.01),
}


@pytest.fixture
def shell(monkeypatch, tmp_path):
    """Run a command line in a folder of images, and return its exit status."""
    monkeypatch.chdir(tmp_path)
    for name in "uint8", "three", "movie", "blurred":
        tifffile.imwrite(f"{name}.tif", frozen.image(name), photometric="minisblack")
    metadata = {"axes": "CYX", "Channel": {"Name": ["DAPI", "GFP"]}}
    tifffile.imwrite("channels.ome.tif", frozen.image("channels"), metadata=metadata)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["napari-threshold", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return call


def summary(column):
    return list(pd.read_csv("out/summary.csv")[column])


def plugin(name, /, *args, **kwargs):
    return frozen.command(f"napari-threshold.{name}")(*args, **kwargs)


@pytest.mark.parametrize(
    ("line", "thresholds", "counts"),
    [
        ("uint8.tif --method li --jobs 1", [59], [7]),
        ("three.tif --classes 3 --foreground dark -j 2", [68], [1]),
        ("uint8.tif --method percentile --set params.percent=82", [74], [7]),
        ("uint8.tif --set objects.min_size=30 --set objects.max_size=300", [85], [5]),
        ("channels.ome.tif --method otsu --channel GFP", [76], [4]),
        ("channels.ome.tif --method otsu --channel 1", [76], [4]),
        ("movie.tif --axes TYX --scope all", [73, 73, 73], [7, 7, 7]),
        ("uint8.tif thr*.tif --method otsu --pooled", [84] * 2, [7, 7]),
    ],
)
def test_run(shell, line, thresholds, counts):
    assert shell(f"run {line} --out out") == 0
    assert (summary("threshold"), summary("count")) == (thresholds, counts)


def test_run_with_a_recipe_and_overwrite(shell):
    nt.Recipe(objects={"drop_border": True}).save("saved.yaml")
    assert shell("run uint8.tif -o out --recipe saved.yaml") == 0
    assert shell("run uint8.tif -o out --recipe saved.yaml --method li") == 2
    assert (summary("threshold"), summary("count")) == ([85], [6])
    assert shell("run uint8.tif -o out --recipe saved.yaml --method li --overwrite") == 0
    assert (summary("threshold"), summary("count")) == ([59], [6])


def test_run_with_auto_and_a_broken_file(shell, tmp_path):
    (tmp_path / "broken.tif").write_text("This is not an image.")
    assert shell("run blurred.tif broken.tif -o out") == 1
    assert summary("status") == ["ok", "error"]
    assert summary("count")[0] == 2


def test_version_help_and_methods(shell, capsys):
    assert shell("--version") == 0
    assert capsys.readouterr().out.startswith("napari-threshold ")
    assert shell("run --help") == 0
    assert "--scheduler" in capsys.readouterr().out
    assert shell("methods") == 0
    listed = capsys.readouterr().out.split()
    assert set(json.loads((frozen.HERE / "interface.json").read_text())["methods"]) <= set(listed)


def test_view_and_the_docks(shell, monkeypatch, qtbot):
    viewer = napari.Viewer(show=False)  # one for all, as each takes a second to make
    monkeypatch.setattr(napari, "Viewer", lambda **_: viewer)
    monkeypatch.setattr(napari, "run", lambda: None)
    sample = "synthetic nuclei"
    try:
        for line, layer in ("view uint8.tif", "uint8.tif"), ("view", sample), ("", sample):
            viewer.layers.clear()
            assert shell(line) == 0
            assert layer in viewer.layers
            assert any(name.startswith("Threshold") for name in viewer.window.dock_widgets)
        monkeypatch.undo()
        for command, title in ("dock", "Threshold"), ("batch_dock", "Batch"):
            _, dock = viewer.window.add_plugin_dock_widget("napari-threshold", title)
            assert isinstance(dock, frozen.command(f"napari-threshold.{command}"))
    finally:
        viewer.close()


def test_the_commands_on_arrays():
    three = frozen.image("three")
    assert plugin("threshold", IMAGE, "li") == 59
    assert plugin("thresholds", three, classes=3) == (68, 160)
    assert_array_equal(plugin("binarize", IMAGE, method="li"), IMAGE > 59)
    assert_array_equal(plugin("classify", three), frozen.array("main/three_classes", "classes"))
    result = plugin("segment", IMAGE, nt.Recipe(), regions=LEFT)
    assert_array_equal(result.labels, frozen.array("main/regions_bool", "labels"))


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample(key):
    name, shape, scale, mean = SAMPLES[key]
    ((data, options, kind),) = plugin(f"sample_{key}")
    assert (options["name"], kind, data.shape) == (name, "image", shape)
    assert tuple(options.get("scale", (1, 1))) == scale
    assert data.mean() == pytest.approx(mean, abs=0.01)


def test_the_samples_keep_their_keys():
    samples = npe2.PluginManifest.from_distribution("napari-threshold").contributions.sample_data
    commands = {sample.key: sample.command for sample in samples}
    for key in SAMPLES:
        assert commands[key] == f"napari-threshold.sample_{key}"


def test_segment_layer_makes_labels_with_features():
    viewer = ViewerModel()
    layer = viewer.add_image(IMAGE, name="cells", scale=(0.5, 0.5), units=["µm", "µm"])
    made = plugin("segment_layer", layer=layer, recipe=nt.Recipe(), viewer=viewer)
    assert viewer.layers["cells labels"] is made
    assert_array_equal(made.data, frozen.array("main/uint8", "labels"))
    assert tuple(made.scale) == (0.5, 0.5)
    assert (made.metadata["recipe"], made.metadata["notes"]) == (nt.Recipe(), ())
    objects = frozen.results()["main/uint8"]["objects"]
    columns = ["index", *objects]
    assert [name for name in made.features if name in columns] == columns
    assert list(made.features["label"]) == list(range(8))  # row 0 is the background
    assert list(made.features["area"][1:] * 4) == objects["pixels"]["values"]


def test_segment_layer_takes_output_and_axes():
    mask = plugin("segment_layer", Image(IMAGE), nt.Recipe(), output="mask")
    assert_array_equal(mask.data, (IMAGE > 85).astype(np.uint8), strict=True)
    three = Image(frozen.image("three"))
    classes = plugin("segment_layer", three, nt.Recipe(classes=3), output="mask")
    assert_array_equal(classes.data, frozen.array("main/three_classes", "classes"))
    movie = plugin("segment_layer", Image(frozen.image("movie")), nt.Recipe(), axes="TYX")
    assert_array_equal(movie.data, frozen.array("main/movie", "labels"))
    assert plugin("segment_layer", Image(EASY)).data.max() == 2


def test_segment_layer_takes_regions():
    box = Shapes([[(-0.5, -0.5), (71.5, 47.5)]], shape_type="rectangle")
    for regions in LEFT, Labels(LEFT.astype(np.uint8)), box:
        made = plugin("segment_layer", Image(IMAGE), nt.Recipe(), regions=regions)
        assert_array_equal(made.data, frozen.array("main/regions_bool", "labels"))
