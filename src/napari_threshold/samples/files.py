"""The samples as files, on which the manual's examples run."""

from pathlib import Path

import tifffile

from ..core.arrays import Array
from ..core.notes import ThresholdError
from . import area, assay, filaments, label_free, three_classes
from .plate import write_plate

_OF_ONE_CHANNEL = {
    "three-classes": three_classes.sample,
    "section": area.sample,
    "neurons": filaments.sample,
    "wound": label_free.sample,
}


def write_samples(folder: Path) -> None:
    """Write the images and a small plate into a folder that is new or empty."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise ThresholdError(f"{folder} is there already. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    field = assay.sample()
    channels: dict[str, object] = {"axes": "CYX", "Channel": {"Name": list(field.channel_names)}}
    _write(folder / "cells.ome.tif", field.image, field.pixel_size, channels)
    for name, make in _OF_ONE_CHANNEL.items():
        sample = make()
        _write(folder / f"{name}.ome.tif", sample.image, sample.pixel_size, {})
    write_plate(folder / "plate", rows=4, columns=6)


def _write(path: Path, pixels: Array, pixel_size: float, metadata: dict[str, object]) -> None:
    size = {"PhysicalSizeX": pixel_size, "PhysicalSizeY": pixel_size}
    tifffile.imwrite(path, pixels, metadata=metadata | size)
