"""Damaged metadata end in an image or a refusal. NAPARI_THRESHOLD_FUZZ sets the number of files."""

import os
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile

from .helpers import GREY, noise
from .test_palettes import grey, save
from .test_tiff_makers import write_lsm, write_stk
from .test_tiff_sets import write_set

COUNT = int(os.environ.get("NAPARI_THRESHOLD_FUZZ", "400"))
ABSURD = ["0", "-1", "2000000", "200000000", "1e308", "1e-320", "nan", "inf", "9" * 5000, "", "µ"]
LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
# Refusals must not come from a slip in our own code, or from the cap on memory.
READER = """
import pathlib, resource, signal, sys
from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import files_of, open_file
resource.setrlimit(resource.RLIMIT_DATA, (2**32, 2**32))
for path in sorted(pathlib.Path(sys.argv[1]).glob("*/*")):
    print(path, flush=True)
    signal.alarm(30)
    assert path in files_of(path)
    try:
        with open_file(path) as file:
            image = file.read(None)
        assert all(0 < size < float("inf") for size in (*(image.scale or ()), image.time_step or 1))
    except ThresholdError as error:
        assert not isinstance(error.__cause__, (MemoryError, RecursionError)), error
        assert len(str(error)) < 3000
"""


def originals(folder):
    data = noise(2, 2, 2, 5, 6)
    times = {"TimeIncrement": 2, "Plane": {"DeltaT": list(range(8))}, "Channel": {"Color": [1, 2]}}
    sizes = {"PhysicalSizeX": 2, "PhysicalSizeY": 2, "PhysicalSizeZ": 2, "UUID": "urn:uuid:1"}
    tifffile.imwrite(folder / "a.ome.tif", data, metadata={"axes": "TZCYX"} | times | sizes)
    header = {"unit": "um", "spacing": 2, "finterval": 2, "cf": 0, "c0": -32768, "c1": 1}
    header |= {"Labels": list("abcdefgh"), "LUTs": [grey(np.arange(256)).T.copy()] * 2}
    tifffile.imwrite(folder / "fiji.tif", data, imagej=True, resolution=(2, 2), metadata=header)
    tifffile.imwrite(folder / "plain.tif", data[0, 0], compression="zlib", metadata=None, **GREY)
    for suffix in ("tif", "png", "bmp"):
        save(folder / f"palette.{suffix}", data[0, 0, 0] % 40, noise(40, 3))
    write_lsm(folder / "a.lsm", data[None])
    write_stk(folder / "a.stk", data[0, 0], 1)
    write_set(folder, "companion")
    return sorted(folder.iterdir())


def mutate_text(text, rng):
    values = list(re.finditer(r'(?<==")[^"]*|(?<==)[^"\n]+', text))
    value = rng.choice(values)
    text = text[: value.start()] + rng.choice(ABSURD) + text[value.end() :]
    if rng.random() < 0.05:
        doctype = f'<!DOCTYPE OME [<!ENTITY e0 "ha">{LAUGHS}]>'
        text = text.replace("<OME ", f'{doctype}<OME Name="&e9;" ')
    return text


def mutate(path, rng):
    if path.suffix == ".ome":
        path.write_text(mutate_text(path.read_text("utf-8"), rng), "utf-8")
    elif path.name.endswith((".ome.tif", "fiji.tif")) and rng.random() < 0.8:
        tifffile.tiffcomment(path, mutate_text(tifffile.tiffcomment(path), rng).encode())
    else:
        content = bytearray(path.read_bytes())
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(min(len(content), 900))
            content[place] = rng.choice([0, 1, 127, 255, rng.randrange(256)])
        path.write_bytes(content)


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with a Linux resource limit")
def test_damaged_metadata(tmp_path):
    files = originals(tmp_path)
    rng = random.Random(0)
    for case in range(COUNT):
        folder = tmp_path / f"{case:06}"
        folder.mkdir()
        original = rng.choice(files)
        copies = [original]
        if re.match(r"\d|set", original.name):
            copies = [path for path in files if re.match(r"\d|set", path.name)]
        for path in copies:
            (folder / path.name).write_bytes(path.read_bytes())
        mutate(folder / original.name, rng)

    source = str(Path(__file__).parents[2] / "src")
    environment = os.environ | {"PYTHONPATH": source, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", READER, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert run.returncode == 0, run.stdout[-200:] + run.stderr[-3000:]
    assert len(run.stdout.splitlines()) >= COUNT
