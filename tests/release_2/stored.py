"""Where the fixtures of release 2 lie. Their images are those of release 1.

``auto``
    A finished batch whose recipe Auto made, told only the channel.
``pooled``
    A finished batch with one threshold for all, and a recipe of format 2.
"""

import json
import shutil
from pathlib import Path

from release_1 import folders

HERE = Path(__file__).parent
RECIPES = HERE / "recipes"
BATCHES = HERE / "batches"
INPUTS = ("movie 5 µM.ome.tif", "well 2.ome.tif")


def results():
    """Return each recipe's inputs, tables and notes, by its name."""
    cases = map(json.loads, (RECIPES / "results.jsonl").read_text().splitlines())
    return {case["name"]: case for case in cases}


def copy_inputs(images):
    images.mkdir(parents=True)
    for name in INPUTS:
        shutil.copy(folders.BATCHES / "images" / name, images)


def lay_out(name, root):
    """Put the inputs and the results of the batch `name` in `root`, as a copy of the project."""
    folder = folders.Folder(images=root / "images", results=root / "results")
    copy_inputs(folder.images)
    shutil.copytree(BATCHES / name, folder.results)
    return folder
