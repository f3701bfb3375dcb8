"""Write the fixtures of this folder with release 2, which is commit 33a89a8.

    git worktree add ../release-2 33a89a8
    PYTHONPATH=../release-2/src:tests python -m release_2.generate

As for release 1, any other code is refused.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from release_1 import folders, frozen
from release_1.generate import require_release
from release_1.generate_recipes import STACK, case
from release_2 import stored

import napari_threshold as nt

RELEASE = "33a89a8"
ORIGIN = Path("/tmp/plate-2")  # where the folders were written, as their records say
OWN_STAINS = {"blue": [0.65, 0.70, 0.29], "brown": [0.27, 0.57, 0.78]}


def cases():
    yield case("stains", "stained", channel="eosin", stains="H&E")
    yield case("own_stains", "stained", channel="brown", stains=OWN_STAINS, white=245)
    yield case("log_step", "uint16", prepare={"transform": "log", "log_step": 500})
    yield case("holes_in", "stack", STACK, objects={"fill_holes": True, "holes_in": "plane"})
    yield case("gap_between", "holes", objects={"fill_holes": True, "gap_between": 30})
    yield case("border", "stack", STACK, objects={"drop_border": True, "border": "yx"})
    yield case("drop_region_edge", "uint8", regions="left", objects={"drop_region_edge": True})
    yield case("auto", "touching", **dict(nt.suggest(frozen.image("touching"))))


def write_recipes():
    shutil.rmtree(stored.RECIPES, ignore_errors=True)
    stored.RECIPES.mkdir()
    arrays = {}
    lines = []
    for name, inputs, recipe in cases():
        recipe.save(stored.RECIPES / f"{name}.yaml")
        result = frozen.segment(inputs, recipe)
        arrays[name] = result.labels
        expected = {"name": name, "inputs": inputs, "notes": frozen.codes(result)}
        for part in frozen.TABLES:
            expected[part] = frozen.stored_table(getattr(result, part))
        lines.append(json.dumps(expected, separators=(",", ":")) + "\n")
    np.savez_compressed(stored.RECIPES / "labels.npz", **arrays)
    (stored.RECIPES / "results.jsonl").write_text("".join(lines))


def write_batch(name, *flags):
    command = [sys.executable, "-m", "napari_threshold", "run", "images", "-o", "results", *flags]
    subprocess.run(command, cwd=ORIGIN, check=True)
    (ORIGIN / "results" / folders.STATE / "lock").unlink()
    shutil.move(ORIGIN / "results", stored.BATCHES / name)


def write_batches():
    stored.copy_inputs(ORIGIN / "images")  # refuses a folder that exists, for it is removed
    try:
        shutil.rmtree(stored.BATCHES, ignore_errors=True)
        stored.BATCHES.mkdir()
        write_batch("auto", "--channel=DAPI")
        holes = ["--set=objects.fill_holes=true", "--set=objects.gap_between=30"]
        write_batch("pooled", "--pooled", *holes)
    finally:
        shutil.rmtree(ORIGIN / "images")
        ORIGIN.rmdir()


if __name__ == "__main__":
    require_release(RELEASE)
    write_recipes()
    write_batches()
