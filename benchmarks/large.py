"""Time and memory beyond the size of memory, over many files, and at ten times the load.

It needs about 9 GiB of free disk space in the temporary folder. Each row runs in a new process.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import dask.array as da
import numpy as np
import tifffile
import zarr
from common import field, header, row, seconds
from scipy import ndimage as ndi

import napari_threshold as nt

SHAPE = (1024, 2048, 2048)
CHUNKS = (32, 512, 512)
SPLIT = nt.Recipe(objects={"split": True})


def measured(work, *args):
    """Return what `work` returns in a new process, and that process's peak memory in MiB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *args).result()


def _with_peak(work, *args):
    result, peak = work(*args), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak >> (20 if sys.platform == "darwin" else 10)


def make_store(folder):
    store = zarr.create_array(folder / "in", shape=SHAPE, chunks=CHUNKS, dtype="u2")
    chunk = field(4096)[:, :2048].reshape(CHUNKS)
    da.tile(da.from_array(chunk), np.floor_divide(SHAPE, CHUNKS).tolist()).store(store, lock=False)


def through_store(folder, ours):
    source, start = zarr.open_array(folder / "in"), time.perf_counter()
    out = zarr.create_array(folder / "out", shape=SHAPE, chunks=CHUNKS, dtype="u1", overwrite=True)
    if ours:
        nt.binarize(source, out=out)
    else:
        image = da.from_zarr(source)
        image.map_blocks(lambda block: block[:1, :1, :1].copy(), chunks=(1, 1, 1)).compute()
        (image > 1224).view("u1").store(out, lock=False)
    return time.perf_counter() - start


def make_balls(folder, depth):
    """Write a volume of balls, some of which cross the chunks."""
    z, y, x = np.ogrid[: CHUNKS[0], : CHUNKS[1], : CHUNKS[2]]
    balls = (z % 32 - 16) ** 2 + (y % 64 - 32) ** 2 + (x % 64 - 32) ** 2 < 12**2
    noise = np.random.default_rng(0).integers(0, 16, CHUNKS, "u2")
    chunk = np.roll(100 + 800 * balls.astype("u2"), (10, 25, 25), (0, 1, 2)) + noise
    shape = (depth, *SHAPE[1:])
    store = zarr.create_array(folder / "in", shape=shape, chunks=CHUNKS, dtype="u2", overwrite=True)
    da.tile(da.from_array(chunk), np.floor_divide(shape, CHUNKS).tolist()).store(store, lock=False)


def to_labels_and_table(folder):
    source = zarr.open_array(folder / "in")
    out = zarr.create_array(
        folder / "out", shape=source.shape, chunks=CHUNKS, dtype="i4", overwrite=True
    )
    start = time.perf_counter()
    result = nt.segment(source, nt.Recipe(), axes="ZYX")
    result.labels.store(out, lock=False)
    assert len(result.objects) == (source.shape[0] // 32 + 1) * 33 * 33
    return time.perf_counter() - start


def stack_by_auto():
    centres = np.zeros((100, 512, 512), bool)
    rng = np.random.default_rng(0)
    centres[tuple(rng.integers(0, length, 500) for length in centres.shape)] = True
    balls = ndi.distance_transform_edt(~centres) < 11
    stack = rng.poisson(ndi.gaussian_filter(200 + 800 * balls.astype("f4"), 1.5)).astype("u2")
    return seconds(lambda: nt.segment(stack, axes="ZYX").labels, 2)


def through_files(folder, count):
    (folder / f"{count}").mkdir()
    for index in range(count):
        tifffile.imwrite(folder / f"{count}" / f"{index}.tif", np.roll(field(512), index))
    nt.batch(folder / f"{count}" / "0.tif", folder / f"warm-{count}", SPLIT)
    start = time.perf_counter()
    nt.batch(folder / f"{count}", folder / f"out-{count}", SPLIT)
    return time.perf_counter() - start


def in_memory(side, spacing):
    y, x = np.ogrid[:spacing, :spacing]
    disc = np.hypot(y - spacing / 2, x - spacing / 2) < spacing / 3
    image = np.tile(100 + 800 * disc.astype("u2"), (side // spacing,) * 2)
    recipe = nt.Recipe(prepare={"smooth": "gaussian"}, objects={"fill_holes": True, "split": True})
    return seconds(lambda: nt.segment(image, recipe).objects, 2)


def main():
    header("Work", "Seconds", "Peak memory (MiB)")

    def show(name, *call):
        taken, peak = measured(*call)
        row(name, f"{taken:.3g}", peak)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        measured(make_store, folder)
        show("8 GiB zarr: read twice and write a mask, with dask", through_store, folder, False)
        show("8 GiB zarr: `binarize` to a mask on disk", through_store, folder, True)
        for depth in 128, 1024:
            measured(make_balls, folder, depth)
            show(f"{depth // 128} GiB zarr: labels and a table", to_labels_and_table, folder)
        for count in 50, 500:
            show(f"A batch of {count} files of 512²", through_files, folder, count)
    show("Auto to labels, 100×512² with 500 balls", stack_by_auto)
    for side, spacing in (64, 32), (2000, 50), (2000, 16), (6320, 158):
        objects = round(side / spacing) ** 2
        show(f"Smooth to measure: {side}², {objects:,} objects", in_memory, side, spacing)


if __name__ == "__main__":
    main()
