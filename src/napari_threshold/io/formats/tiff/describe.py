"""Choose the metadata that describe a scene of a TIFF."""

from dataclasses import replace
from pathlib import Path

from tifffile import TiffFile

from ....core.notes import Note
from ...metadata import Metadata, ignored_metadata
from . import imagej, micromanager, microscopes, ome, slides, tags
from .ome_set import OmeImage, OmeSet
from .planes import Planes

_IGNORED_OME = ignored_metadata(
    "The file's OME-XML is damaged, does not fit its planes, or lies in a file that is missing. "
    "It was read as a plain TIFF, and may be only a part of an image.",
    "Keep all files of a set together, with their .companion.ome, or export it again.",
)


def described_by_ome(tif: TiffFile, planes: Planes, ome_set: OmeSet, image: OmeImage) -> Metadata:
    """Return what the OME-XML states of an image."""
    in_tags = tags.pixel_size(planes.series.keyframe)
    metadata = ome.add_metadata(tags.layout(planes), ome_set.root, image, in_tags)
    if ome_set.original is not None and len(image.files) > 1:
        metadata = metadata.with_notes(_copy_of(ome_set.original))
    if tif.is_micromanager:
        return micromanager.add_metadata(metadata, tif)
    return metadata


def described_by_tags(tif: TiffFile, planes: Planes) -> Metadata:
    """Return what the tags state of planes that no OME-XML describes."""
    metadata = _described_by_maker(tif, planes)
    if tif.is_micromanager:
        metadata = micromanager.add_metadata(metadata, tif)
    has_other_layout = planes.series.kind in ("imagej", "mmstack", "shaped")
    if tif.is_ome and not has_other_layout:
        metadata = metadata.with_notes(_IGNORED_OME)
    return metadata


def _copy_of(original: Path) -> Note:
    return ignored_metadata(
        f"One of this image's files is a copy of {original.name}, and was read in its place. "
        "The other files are shared with the original, so a batch measures them twice.",
        "Move the copy or its original out of the folder.",
    )


def _described_by_maker(tif: TiffFile, planes: Planes) -> Metadata:
    series = planes.series
    layout = tags.layout(planes)
    if series.kind == "lsm":
        return microscopes.add_lsm_metadata(layout, tif)
    if tif.imagej_metadata:
        return imagej.add_metadata(layout, series.keyframe, tif.imagej_metadata)

    size = tags.pixel_size(series.keyframe)
    is_placeholder = tif.is_ome and size.is_one_micrometre
    if not is_placeholder:
        layout = replace(layout, pixel_size=size)
    if series.kind == "stk":
        return microscopes.add_stk_metadata(layout, tif)
    if series.kind == "qpi":
        return slides.add_qpi_metadata(layout, series)
    if series.kind == "ndpi":
        return slides.add_ndpi_metadata(layout, series)
    if tif.is_svs:
        return slides.add_svs_metadata(layout, series)
    return layout
