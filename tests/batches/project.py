"""A small project of images and results, and the means to kill a run in it."""

import csv
import os
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import numpy as np
import tifffile

import napari_threshold as nt
from napari_threshold.batches.run import run_batch
from napari_threshold.batches.work import process

OTSU = nt.Recipe()
# It drops the smallest object of every picture, so that all labels differ from Otsu's.
LARGE = nt.Recipe(objects={"min_size": 5})
SAME_TIME_NS = 1_700_000_000 * 10**9


def picture(number):
    """Return an image that differs from those of other numbers, in its objects too."""
    image = np.full((24, 40), 10, np.uint8)
    image[1:3, 1:3] = 200
    image[5 : 8 + number % 15, 5 : 8 + number // 15] = 200
    return image


def write(path, number):
    """Write a picture. All have the same size and time, as they may after unzipping."""
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, picture(number))
    os.utime(path, ns=(SAME_TIME_NS, SAME_TIME_NS))


def make(root, names=("a", "b", "c"), recipe=OTSU, **options):
    """Make ``root/images`` and run it into ``root/results``."""
    for number, name in enumerate(names):
        write(root / "images" / f"{name}.tif", number)
    run(root, recipe, **options)
    return root


def run(root, recipe=OTSU, inputs="images", out="results", **options):
    return run_batch(root / inputs, root / out, recipe, jobs=1, **options)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def statuses(outcome):
    return list(zip(outcome.summary["file"], outcome.summary["status"], strict=True))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def correct(path, value=7):
    """Paint on a label file, and return its bytes."""
    labels = tifffile.imread(path)
    labels[-1, -1] = value
    tifffile.imwrite(path, labels)
    return path.read_bytes()


@contextmanager
def segmented_files():
    """Yield a list that collects the names of the files that are opened to be segmented."""
    names = []
    open_set = process.open_set

    def spy(files):
        names.append(files.path.name)
        return open_set(files)

    with mock.patch.object(process, "open_set", spy):
        yield names


class Killed(BaseException):
    pass


@contextmanager
def killed_at(step):
    """End the block at its `step`th change to a folder. No clean-up can change one after that.

    Yields a list that holds something if it came to that.
    """
    steps = []
    deaths = []

    def mortal(function):
        def call(path, *args, **kwargs):
            # The system lets go of the lock, and a library's scratch files are no part of a folder.
            if Path(path).name != "lock" and Path(path).parent != Path(tempfile.gettempdir()):
                steps.append(path)
                if len(steps) > step:
                    deaths.append(path)
                    raise Killed
            return function(path, *args, **kwargs)

        return call

    changes = {name: mortal(getattr(os, name)) for name in ("replace", "rename", "unlink", "rmdir")}
    unlink = changes["unlink"]

    def unlink_if_there(path, *, dir_fd=None):
        os.lstat(path, dir_fd=dir_fd)  # deleting what is absent is no step
        unlink(path, dir_fd=dir_fd)

    changes["unlink"] = unlink_if_there
    with mock.patch.multiple(os, **changes), suppress(Killed):
        yield deaths
