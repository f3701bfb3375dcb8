"""Find the scenes of a TIFF, and choose the metadata that describe each."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from tifffile import TiffFile, TiffPageSeries

from ...metadata import Metadata
from ...scene import Scene, StoredImage
from . import imagej, ome, tags
from .checks import check_directories
from .pixels import read_pixels
from .planes import Planes, split_positions

# Slide scanners store these beside the specimen.
_PREVIEW_NAMES = ("thumbnail", "thumbnail image", "label image", "macro image")


@dataclass(frozen=True, kw_only=True)
class _TiffScene:
    name: str
    planes: Planes
    metadata: Metadata

    @property
    def is_preview(self) -> bool:
        return self.planes.series.keyframe.is_reduced or self.name.lower() in _PREVIEW_NAMES

    def load(self, tif: TiffFile) -> StoredImage:
        return StoredImage(pixels=read_pixels(tif, self.planes), metadata=self.metadata)


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each series or position that has planes in this file."""
    with TiffFile(path) as tif:
        check_directories(tif)
        if not _was_written_page_by_page(tif):
            yield _list_scenes(tif)
            return
    # Told to ignore the shape that each page states, tifffile stacks them.
    with TiffFile(path, is_shaped=False) as tif:
        yield _list_scenes(tif)


def _was_written_page_by_page(tif: TiffFile) -> bool:
    """Tell a stack that was appended plane by plane, where each passes for a series."""
    if len(tif.series) < 2:
        return False
    layouts = {(series.shape, series.dtype) for series in tif.series}
    return len(layouts) == 1 and all(_is_unnamed_plane(series) for series in tif.series)


def _is_unnamed_plane(series: TiffPageSeries) -> bool:
    return series.kind == "shaped" and not series.name and series.axes in ("YX", "YXS")


def _list_scenes(tif: TiffFile) -> list[Scene]:
    # The files of a set each describe the whole set, so a batch would meet every scene many times.
    positions: list[Planes] = []
    for series in tif.series:
        positions.extend(planes for planes in split_positions(series) if planes.any_in(tif))

    scenes = _described_by_ome(tif, positions)
    if scenes is None:
        scenes = [_described_by_tags(tif, planes) for planes in positions]

    if not all(scene.is_preview for scene in scenes):
        scenes = [scene for scene in scenes if not scene.is_preview]
    return [Scene(name=scene.name, load=partial(scene.load, tif)) for scene in scenes]


def _described_by_ome(tif: TiffFile, positions: list[Planes]) -> list[_TiffScene] | None:
    """Describe the scenes by the OME-XML. Return None unless it has an image for each."""
    if not tif.is_ome:
        return None
    if any(planes.series.kind not in ("ome", "mmstack") for planes in positions):
        return None
    images = ome.find_images(tif, expected_count=len(positions))
    if len(images) != len(positions):
        return None

    scenes = []
    for planes, image in zip(positions, images, strict=True):
        metadata = ome.add_metadata(tags.layout(planes), image)
        scenes.append(_TiffScene(name=ome.scene_name(tif, image), planes=planes, metadata=metadata))
    return scenes


def _described_by_tags(tif: TiffFile, planes: Planes) -> _TiffScene:
    page = planes.series.keyframe
    metadata = tags.layout(planes)
    if tif.imagej_metadata:
        metadata = imagej.add_metadata(metadata, page, tif.imagej_metadata)
    else:
        metadata = replace(metadata, pixel_size=tags.pixel_size(page))
    return _TiffScene(name=str(planes.series.name), planes=planes, metadata=metadata)
