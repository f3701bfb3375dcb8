"""Read the stored images and results, and compare with them."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import dask.array as da
import npe2
import numpy as np
import pandas as pd

import napari_threshold as nt

HERE = Path(__file__).parent
RECIPES = HERE / "recipes"
ARRAYS = ("classes", "mask", "labels")
TABLES = ("objects", "thresholds", "summary")
# Filters work in float32, whose last digits may differ between processors.
ROUNDING = {"rtol": 1e-6, "atol": 1e-7}
# Few, to be quick, and with borders that run through objects.
CHUNKS = {"T": 2, "C": 1, "Z": 7, "Y": 45, "X": 62, "S": 3}


def image(name):
    with np.load(HERE / "images.npz") as images:
        return images[name]


def segment(inputs, recipe, chunked=False):
    """Run a recipe on the inputs of a stored case."""
    data = image(inputs["image"])
    given = dict(inputs["given"])
    if chunked:
        axes = given.get("axes", "YXS"[: data.ndim])
        data = da.from_array(data, [CHUNKS[axis] for axis in axes])
    if inputs["regions"]:
        given["regions"] = image(inputs["regions"])
    if "channel_names" in given:
        data = nt.Image(data, given.pop("axes"), channel_names=tuple(given.pop("channel_names")))
    return nt.segment(data, recipe, **given)


def results():
    """Return each case's inputs, tables and notes, by "group/name"."""
    found = {}
    for path in sorted(RECIPES.glob("*/results.jsonl")):
        for case in map(json.loads, path.read_text().splitlines()):
            found[f"{path.parent.name}/{case['name']}"] = case
    return found


def array(case, part):
    group, name = case.split("/")
    with np.load(RECIPES / group / "arrays.npz") as arrays:
        return arrays[f"{name}.{part}"]


def codes(result):
    return [note.code for note in result.notes]


def stored_table(table):
    """Return a table as plain values: each column's kind of type, and its cells."""
    return {
        name: {"kind": column.dtype.kind, "values": [_stored_cell(cell) for cell in column]}
        for name, column in table.items()
    }


def _stored_cell(cell):
    if pd.isna(cell):
        return None
    if isinstance(cell, float):
        return float(f"{cell:.9g}")
    if isinstance(cell, np.generic):
        return cell.item()
    return cell


def assert_same_table(table, expected):
    """Require the stored columns, in their order and with their values. Others may be added."""
    found = stored_table(table)
    assert [name for name in found if name in expected] == list(expected)
    for name, column in expected.items():
        values = found[name]["values"]
        assert len(values) == len(column["values"]), name
        if values:
            assert found[name]["kind"] == column["kind"], name
        if column["kind"] == "f":
            wanted = np.array(column["values"], float)
            np.testing.assert_allclose(np.array(values, float), wanted, err_msg=name, **ROUNDING)
        else:
            assert values == column["values"], name


def command(name):
    """Return what a plugin command runs, such as "napari-threshold.segment"."""
    plugins = npe2.PluginManager.instance()
    if "napari-threshold" not in plugins:
        plugins.register(npe2.PluginManifest.from_distribution("napari-threshold"))
    return plugins.commands.get(name)


def _callable(name):
    if name.startswith("napari-threshold."):
        return command(name)
    return attrgetter(name)(nt)


def parameters(name):
    """Return the public parameters of a function, class, method or plugin command."""
    found = {}
    for parameter in inspect.signature(_callable(name)).parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        found[parameter.name] = {"kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            found[parameter.name]["default"] = repr(parameter.default)
    return found
