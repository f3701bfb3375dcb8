"""The frozen batch folders and their inputs. Run through generate.py."""

import multiprocessing
import os
import shutil
from pathlib import Path

import numpy as np
import tifffile
import zarr
from release_1 import folders, frozen

import napari_threshold as nt

CHANNELS = ["DAPI", "GFP"]
PIXEL = 0.5
KILLED_AT = "0-left.ome.tif"


def write_tiff(path, scenes, axes="CYX"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with tifffile.TiffWriter(path, ome=True) as tiff:
        for name, data in scenes.items():
            metadata = {
                "axes": axes,
                "Name": name,
                "Channel": {"Name": CHANNELS},
                "PhysicalSizeX": PIXEL,
                "PhysicalSizeY": PIXEL,
                "UUID": "urn:uuid:00000000-0000-0000-0000-000000000001",
            }
            tiff.write(data, photometric="minisblack", compression="zlib", metadata=metadata)


def write_zarr(path, data):
    group = zarr.open_group(path, mode="w", zarr_format=2)
    group.create_array("0", data=data, chunks=(2, 32, 24))
    space = [{"name": name, "type": "space", "unit": "micrometer"} for name in "yx"]
    scale = {"type": "scale", "scale": [1, PIXEL, PIXEL]}
    group.attrs["multiscales"] = [
        {
            "version": "0.4",
            "axes": [{"name": "c", "type": "channel"}, *space],
            "datasets": [{"path": "0", "coordinateTransformations": [scale]}],
        }
    ]
    group.attrs["omero"] = {"channels": [{"label": name} for name in CHANNELS]}


def write_images(images):
    channels = frozen.image("channels")
    upper_left = channels[:, :32, :48]
    upper_right = channels[:, :32, 48:]
    lower_left = channels[:, 32:64, :48]
    lower_right = channels[:, 32:64, 48:]
    write_tiff(images / "=blank.ome.tif", {"blank": np.full_like(upper_left, 20)})
    (images / "broken.tif").write_bytes(b"This is not an image.")
    write_tiff(images / "day 2/well 2.ome.tif", {"well": upper_right})
    movie = np.stack([upper_left, upper_left // 2 + 10])
    write_tiff(images / "movie 5 µM.ome.tif", {"movie": movie}, "TCYX")
    write_tiff(images / "positions.ome.tif", {"left": lower_left, "right": lower_right})
    write_zarr(images / "tiles.ome.zarr", lower_left)
    write_tiff(images / "well 2.ome.tif", {"well": upper_left})
    write_tiff(images / "well 10.ome.tif", {"well": lower_right})
    folders.set_mtimes(images, folders.IMAGES_MTIME_NS)


def run(root, pooled=False):
    recipe = nt.Recipe(
        channel="DAPI",
        unit="µm",
        prepare={"smooth": "gaussian", "size": 0.5},
        objects={"fill_holes": True, "min_size": 2},
    )
    nt.batch(root / "images", root / "results", recipe, pooled=pooled, jobs=1)


def run_and_die(root):
    """End the process with no clean-up, just before a label file would get its name."""
    replace = os.replace

    def replace_or_die(draft, path):
        if Path(path).name == KILLED_AT:
            os._exit(1)
        replace(draft, path)

    os.replace = replace_or_die
    run(root)


def write():
    root = Path(folders.ORIGIN)
    root.mkdir(parents=True)  # refuses a folder that exists, for it is removed at the end
    try:
        shutil.rmtree(folders.BATCHES, ignore_errors=True)
        write_images(root / "images")
        shutil.copytree(root / "images", folders.BATCHES / "images")
        run(root)
        shutil.move(root / "results", folders.BATCHES / "finished")
        run(root, pooled=True)
        shutil.move(root / "results", folders.BATCHES / "pooled")
        process = multiprocessing.get_context("spawn").Process(target=run_and_die, args=(root,))
        process.start()
        process.join()
        shutil.move(root / "results", folders.BATCHES / "half_finished")
    finally:
        shutil.rmtree(root)
