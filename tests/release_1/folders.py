"""Lay out the batch folders that release 1 wrote, as it would have left them in another place.

``finished``
    Every image is done, and ``broken.tif`` has a row with its cause.
``half_finished``
    The same run, killed while it wrote a label file: some records, a draft, and no tables.
``pooled``
    A finished run with one threshold for all.

Nothing here imports the package, so that it keeps describing format 1.
"""

import hashlib
import html
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

BATCHES = Path(__file__).parent / "batches"
STATE = ".napari-threshold"
# Where the folders were written, as their records say.
ORIGIN = "/data/plate-1"
# Git keeps no times, so they are set again. Records hold that of their input.
IMAGES_MTIME_NS = 1_700_000_000 * 10**9
RESULTS_MTIME_NS = IMAGES_MTIME_NS + 3600 * 10**9
# In the order of a run, which the digest of a pool depends on.
INPUTS = (
    "=blank.ome.tif",
    "broken.tif",
    "day 2/well 2.ome.tif",
    "movie 5 µM.ome.tif",
    "positions.ome.tif",
    "tiles.ome.zarr",
    "well 2.ome.tif",
    "well 10.ome.tif",
)


@dataclass(frozen=True)
class Folder:
    images: Path
    results: Path


def lay_out(name, root, *, moved=False):
    """Put the inputs in ``root/images``, and the results of the batch `name` in ``root/results``.

    With `moved`, the stored paths stay as they are, as if `root` had been moved here from `ORIGIN`.
    """
    folder = Folder(images=root.absolute() / "images", results=root.absolute() / "results")
    shutil.copytree(BATCHES / "images", folder.images)
    shutil.copytree(BATCHES / name, folder.results)
    set_mtimes(folder.images, IMAGES_MTIME_NS)
    if not moved:
        _rewrite_paths(folder)
        _rewrite_pool(folder)
    set_mtimes(folder.results, RESULTS_MTIME_NS)
    return folder


def files_in(path):
    if path.is_file():
        return [path]
    return sorted(file for file in path.rglob("*") if file.is_file())


def set_mtimes(path, nanoseconds):
    for file in files_in(path):
        os.utime(file, ns=(nanoseconds, nanoseconds))


def snapshot(path):
    """Return the bytes and the time of each file, but for the drafts that a kill leaves."""
    return {
        file: (file.read_bytes(), file.stat().st_mtime_ns)
        for file in files_in(path)
        if file.suffix != ".partial"
    }


def _digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


def _replace(path, old, new):
    if path.exists():
        path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def _rewrite_paths(folder):
    """Paths are in a record's name and source, and wherever the cause of a failure is quoted."""
    for name in INPUTS:
        old = f"{ORIGIN}/images/{name}"
        new = str(folder.images / name)
        _replace(folder.results / "summary.csv", old, new)
        _replace(folder.results / "report.html", html.escape(old), html.escape(new))
        for path in sorted((folder.results / STATE).glob(f"{_digest(old)}.*.json")):
            _replace(path, json.dumps(old).strip('"'), json.dumps(new).strip('"'))
            path.rename(path.with_name(path.name.replace(_digest(old), _digest(new))))


def _rewrite_pool(folder):
    path = folder.results / STATE / "run.json"
    settings = json.loads(path.read_bytes())
    if settings["pool"] is None:
        return
    stamps = []
    for name in INPUTS:
        size = sum(file.stat().st_size for file in files_in(folder.images / name))
        stamps.append([str(folder.images / name), [size, IMAGES_MTIME_NS]])
    settings["pool"] = _digest(stamps)
    path.write_text(json.dumps(settings))
