"""Where the fixtures of release 3 lie. Each recipe is Auto's for the sample of a kind.

``assay``
    A finished batch of an assay that Auto filled in, with a gate and given labels.
``each``
    A finished batch in which Auto made a recipe for each image.
``classes``
    A finished batch with three classes and a typed pixel size.
"""

import json
import shutil
from pathlib import Path

import numpy as np
from release_1 import folders

import napari_threshold as nt

HERE = Path(__file__).parent
RECIPES = HERE / "recipes"
ASSAYS = HERE / "assays"
BATCHES = HERE / "batches"
INPUTS = ("images", "dishes")


def results(folder):
    """Return the inputs, tables and notes of each recipe or assay, by its name."""
    cases = map(json.loads, (folder / "results.jsonl").read_text().splitlines())
    return {case["name"]: case for case in cases}


def analyze(assay):
    """Run an assay on the first image of the batches."""
    labels = {}
    if any(each.inside == "dish" for each in assay.structures.values()):
        labels["dish"] = np.asarray(nt.read(BATCHES / "dishes" / "a.tif"))
    return nt.analyze(nt.read(BATCHES / "images" / "a.tif"), assay, labels=labels)


def lay_out(name, root):
    """Put the inputs and the results of the batch `name` in `root`, as a copy of the project."""
    for inputs in INPUTS:
        shutil.copytree(BATCHES / inputs, root / inputs)
    shutil.copytree(BATCHES / name, root / "results")
    return folders.Folder(images=root / "images", results=root / "results")
