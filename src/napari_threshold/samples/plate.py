"""A dose series on a plate, in the files that a plate imager would write, with its truth."""

import csv
import uuid
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from typing import Literal

import numpy as np
import tifffile

from ..core.arrays import Array

Imager = Literal["imagexpress", "harmony", "cellvoyager"]
IMAGERS: tuple[Imager, ...] = ("imagexpress", "harmony", "cellvoyager")
PLATE_NAME = "doses"

_SPACING = 16  # pixels between the places where a nucleus may lie
_RADIUS = 5
_BACKGROUND = 100
_NOISE = 5
_NUCLEUS = 2000
_NEGATIVE = 300  # the marker in a nucleus
_POSITIVE = 1500
_LOWEST_SHARE = 0.1  # of positive nuclei
_HIGHEST_SHARE = 0.9
_THUMBNAIL_STEP = 4


@dataclass(frozen=True)
class WellTruth:
    """What a well holds, over all its sites. `control` is "negative", "positive" or ""."""

    condition: str
    dose: float | None
    control: str
    nuclei: int
    positives: int

    @property
    def share(self) -> float:
        """The share of its nuclei that are positive."""
        return self.positives / self.nuclei


@dataclass(frozen=True)
class SamplePlate:
    """The folder of images, the plate map, and the truth by well name."""

    images: Path
    plate_map: Path
    wells: dict[str, WellTruth]

    @property
    def z_prime(self) -> float:
        """Z′ of the share of positives. It needs two rows or more."""
        low = [well.share for well in self.wells.values() if well.control == "negative"]
        high = [well.share for well in self.wells.values() if well.control == "positive"]
        spread = np.std(low, ddof=1) + np.std(high, ddof=1)
        return float(1 - 3 * spread / abs(np.mean(high) - np.mean(low)))


def write_plate(
    folder: Path,
    imager: Imager = "imagexpress",
    *,
    rows: int = 8,
    columns: int = 12,
    sites: int = 1,
    size: int = 96,
    seed: int = 0,
) -> SamplePlate:
    """Write images to ``folder/doses``, and their map to ``folder/plate_map.csv``.

    Channel 1 has nuclei of 81 pixels that lie well apart, and channel 2 a marker that is about 400
    in negative nuclei and 1,600 in positive ones. The first column holds the negative controls, the
    last the positive ones, and the dose doubles from each column between to the next. The pixels
    are the same for every imager.
    """
    if imager not in IMAGERS:
        raise ValueError(f"The imager is one of {', '.join(IMAGERS)}, not {imager!r}.")
    if not (1 <= rows <= len(ascii_uppercase) and columns >= 2 and size >= 2 * _SPACING):
        raise ValueError("A plate needs 1 to 26 rows, 2 columns or more, and 32 pixels or more.")
    images = folder / PLATE_NAME
    wells = {}
    for row, column in np.ndindex(rows, columns):
        share = np.interp(column, [0, columns - 1], [_LOWEST_SHARE, _HIGHEST_SHARE])
        nuclei = 0
        positives = 0
        for site in range(sites):
            rng = np.random.default_rng([seed, row, column, site])
            channels, is_positive = _field(rng, size, float(share))
            nuclei += len(is_positive)
            positives += int(is_positive.sum())
            _write_field(images, imager, _Place(row + 1, column + 1, site + 1), channels, rng)
        well = _Place(row + 1, column + 1, site=1).well
        wells[well] = _truth(column, columns, nuclei, positives)
    if imager == "cellvoyager":
        dark = np.full((size, size), _BACKGROUND, np.uint16)
        _write(images / "DC_sCMOS #1_CAM1.tif", dark)
    plate_map = folder / "plate_map.csv"
    _write_map(plate_map, wells)
    return SamplePlate(images, plate_map, wells)


@dataclass(frozen=True)
class _Place:
    row: int
    column: int
    site: int

    @property
    def well(self) -> str:
        return f"{ascii_uppercase[self.row - 1]}{self.column:02d}"


def _truth(column: int, columns: int, nuclei: int, positives: int) -> WellTruth:
    if column == 0:
        return WellTruth("vehicle", 0, "negative", nuclei, positives)
    if column == columns - 1:
        return WellTruth("reference", None, "positive", nuclei, positives)
    return WellTruth("drug", 2.0 ** (column - 3), "", nuclei, positives)


def _field(rng: np.random.Generator, size: int, share: float) -> tuple[list[Array], Array]:
    """Return both channels, and whether each nucleus is positive."""
    across = size // _SPACING
    count = round(across**2 * rng.uniform(0.6, 0.9))
    positives = round(count * (share + rng.uniform(-0.04, 0.04)))
    is_positive = np.arange(count) < positives
    steps = np.arange(-_RADIUS, _RADIUS + 1)
    offsets = np.argwhere(np.hypot(steps[:, None], steps) <= _RADIUS)
    cells = rng.permutation(across**2)[:count]
    corners = np.column_stack(np.divmod(cells, across)) * _SPACING + rng.integers(2, 4, (count, 2))
    y, x = np.moveaxis(corners[:, None] + offsets, -1, 0)

    channels = []
    for levels in (np.full(count, _NUCLEUS), np.where(is_positive, _POSITIVE, _NEGATIVE)):
        pixels = rng.normal(_BACKGROUND, _NOISE, (size, size))
        pixels[y, x] += (levels * rng.uniform(0.9, 1.1, count))[:, None]
        channels.append(pixels.round().astype(np.uint16))
    return channels, is_positive


def _write_field(
    folder: Path, imager: Imager, place: _Place, channels: list[Array], rng: np.random.Generator
) -> None:
    for channel, pixels in enumerate(channels, start=1):
        if imager == "imagexpress":
            stem = f"TimePoint_1/{PLATE_NAME}_{place.well}_s{place.site}_w{channel}"
            _write(folder / f"{stem}{_file_id(rng)}.tif", pixels)
            thumbnail = pixels[::_THUMBNAIL_STEP, ::_THUMBNAIL_STEP]
            _write(folder / f"{stem}_thumb{_file_id(rng)}.tif", thumbnail)
        elif imager == "harmony":
            field = f"r{place.row:02d}c{place.column:02d}f{place.site:02d}"
            _write(folder / "Images" / f"{field}p01-ch{channel}sk1fk1fl1.tiff", pixels)
        else:
            field = f"{PLATE_NAME}_{place.well}_T0001F{place.site:03d}"
            _write(folder / f"{field}L01A{channel:02d}Z01C{channel:02d}.tif", pixels)


def _file_id(rng: np.random.Generator) -> str:
    return str(uuid.UUID(bytes=rng.bytes(16))).upper()


def _write(path: Path, pixels: Array) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, pixels, metadata=None)


def _write_map(path: Path, wells: dict[str, WellTruth]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["well", "condition", "dose", "control"])
        for name, well in wells.items():
            writer.writerow([name, well.condition, well.dose, well.control])
