"""Write the fixtures of this folder with release 3, which is commit 28b548e.

    git worktree add ../release-3 28b548e
    PYTHONPATH=../release-3/src:tests python -m release_3.generate

As for release 1, any other code is refused.
"""

import json
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import tifffile
from release_1 import folders, frozen
from release_1.generate import require_release
from release_3 import stored

import napari_threshold as nt
from napari_threshold.samples.assay import sample

RELEASE = "28b548e"
ORIGIN = Path("/tmp/plate-3")  # where the folders were written, as their records say
CHANNELS = ["DAPI", "actin", "H2AX"]
CROPS = {"a": np.s_[:3, 130:250, 130:270], "b 5 µM": np.s_[:3, 270:390, 250:390]}
KINDS = ("nuclei", "cells", "spots", "area", "filaments", "rods", "label_free")
SIDE = 128  # of the part of each kind's sample that is kept
ASKED = nt.Assay(
    {
        "nuclei": {"auto": "nuclei", "channel": "DAPI", "inside": "dish"},
        "foci": {"auto": "spots", "channel": "H2AX", "inside": "nuclei"},
    },
    {"damaged": {"structure": "nuclei", "measure": "foci_count"}},
)
GROWN = nt.Assay(
    {
        "nuclei": {"auto": "nuclei", "channel": "DAPI", "objects": {"drop_border": True}},
        "cells": {"auto": "cells", "channel": "actin", "around": "nuclei"},
        "rim": {"around": "nuclei", "reach": 3},
    },
    {"large": {"structure": "cells", "measure": "area"}},
)


def write_inputs():
    field = sample().image
    dish = np.zeros((120, 140), np.uint8)
    dish[:, 10:] = 7
    for folder in stored.INPUTS:
        (stored.BATCHES / folder).mkdir(parents=True)
    for name, crop in CROPS.items():
        metadata = {"axes": "CYX", "Channel": {"Name": CHANNELS}}
        metadata |= {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
        path = stored.BATCHES / "images" / f"{name}.tif"
        options = {"photometric": "minisblack", "compression": "zlib", "predictor": True}
        tifffile.imwrite(path, field[crop], ome=True, metadata=metadata, **options)
        tifffile.imwrite(stored.BATCHES / "dishes" / f"{name}.tif", dish, compression="zlib")


def write_results(folder, cases, arrays):
    np.savez_compressed(folder / "labels.npz", **arrays)
    lines = [json.dumps(case, separators=(",", ":")) + "\n" for case in cases]
    (folder / "results.jsonl").write_text("".join(lines))


def busiest_part(image, recipe):
    rows, columns = (range(0, length - SIDE + 1, SIDE) for length in image.shape[:2])
    parts = [image[y : y + SIDE, x : x + SIDE] for y in rows for x in columns]
    return max(parts, key=lambda part: len(nt.segment(part, recipe).objects))


def write_recipes():
    stored.RECIPES.mkdir()
    cases = []
    arrays = {}
    images = {}
    for kind in KINDS:
        whole = import_module(f"napari_threshold.samples.{kind}").sample().image
        recipe = nt.suggest(whole, kind=kind)
        images[kind] = busiest_part(whole, recipe)
        recipe.save(stored.RECIPES / f"{kind}.yaml")
        result = nt.segment(images[kind], recipe)
        assert len(result.objects), kind
        arrays[kind] = result.labels
        case = {"name": kind, "notes": frozen.codes(result)}
        for part in frozen.TABLES:
            case[part] = frozen.stored_table(getattr(result, part))
        cases.append(case)
    np.savez_compressed(stored.RECIPES / "images.npz", **images)
    write_results(stored.RECIPES, cases, arrays)


def write_assays():
    stored.ASSAYS.mkdir()
    cases = []
    arrays = {}
    for name, asked in {"inside": ASKED, "grown": GROWN}.items():
        analysis = stored.analyze(asked)
        analysis.assay.save(stored.ASSAYS / f"{name}.yaml")
        objects = {}
        for structure, result in analysis.items():
            arrays[f"{name}.{structure}"] = result.labels
            objects[structure] = frozen.stored_table(result.objects)
        summary = frozen.stored_table(analysis.summary.drop(columns="notes"))
        cases.append({"name": name, "objects": objects, "summary": summary})
    write_results(stored.ASSAYS, cases, arrays)


def write_batch(name, recipe=None, **options):
    nt.batch(ORIGIN / "images", ORIGIN / "results", recipe, **options)
    (ORIGIN / "results" / folders.STATE / "lock").unlink(missing_ok=True)
    shutil.move(ORIGIN / "results", stored.BATCHES / name)


def write_batches():
    ORIGIN.mkdir()  # refuses a folder that exists, for it is removed
    try:
        for folder in stored.INPUTS:
            shutil.copytree(stored.BATCHES / folder, ORIGIN / folder)
        write_batch("assay", ASKED, labels={"dish": ORIGIN / "dishes" / "{stem}.tif"})
        write_batch("each", auto={"kind": "nuclei", "channel": "DAPI"}, auto_each=True)
        recipe = nt.Recipe(channel="actin", classes=3, objects={"min_size": 30})
        write_batch("classes", recipe, scale=0.25)
    finally:
        shutil.rmtree(ORIGIN)


if __name__ == "__main__":
    require_release(RELEASE)
    for made in stored.RECIPES, stored.ASSAYS, stored.BATCHES:
        shutil.rmtree(made, ignore_errors=True)
    write_inputs()
    write_recipes()
    write_assays()
    write_batches()
