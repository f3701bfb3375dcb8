"""The kinds of export, which a batch and the docks share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import AnyArray
from ...engine.structure import Structure
from ..write import write_labels
from .geojson import write_geojson

_FOREGROUND = np.uint8(255)  # of a binary image in ImageJ


@dataclass(frozen=True, kw_only=True)
class ExportKind:
    """One form in which a structure is handed to other programs.

    Attributes
    ----------
    name : str
        What a batch's `save` calls it.
    write : callable
        Takes a stem, an extension, a structure, and its name if it is part of an assay. Returns
        the file, which for the pixels of a chunked image is OME-Zarr, whatever the extension.
    """

    name: str
    title: str
    tip: str
    extension: str
    write: Callable[[Path, str, Structure, str], Path]


def _write_mask(stem: Path, extension: str, structure: Structure, name: str) -> Path:
    return _write_pixels(stem, extension, structure, structure.mask.astype(np.uint8) * _FOREGROUND)


def _write_classes(stem: Path, extension: str, structure: Structure, name: str) -> Path:
    return _write_pixels(stem, extension, structure, structure.classes)


def _write_pixels(stem: Path, extension: str, structure: Structure, pixels: AnyArray) -> Path:
    return write_labels(stem, structure.image.as_labels(pixels), extension)


def _write_rois(stem: Path, extension: str, structure: Structure, name: str) -> Path:
    from .rois import write_rois  # roifile is slow to import

    path = Path(f"{stem}{extension}")
    write_rois(path, structure.objects)
    return path


def _write_geojson(stem: Path, extension: str, structure: Structure, name: str) -> Path:
    path = Path(f"{stem}{extension}")
    write_geojson(path, structure.objects, name)
    return path


MASKS = ExportKind(
    name="masks",
    title="Masks",
    tip="A calibrated 8-bit image: 255 in the objects, and 0 elsewhere.",
    extension=".ome.tif",
    write=_write_mask,
)
CLASSES = ExportKind(
    name="classes",
    title="Class maps",
    tip="A calibrated 8-bit image of each pixel's class by the thresholds, from 0 for the darkest.",
    extension=".ome.tif",
    write=_write_classes,
)
ROIS = ExportKind(
    name="rois",
    title="ImageJ ROI sets",
    tip="The objects' outlines for Fiji's ROI Manager, named by their labels.",
    extension=".zip",
    write=_write_rois,
)
GEOJSON = ExportKind(
    name="geojson",
    title="QuPath GeoJSON",
    tip="The objects' outlines as detections for QuPath, named by their labels.",
    extension=".geojson",
    write=_write_geojson,
)
EXPORT_KINDS = {kind.name: kind for kind in (MASKS, CLASSES, ROIS, GEOJSON)}
