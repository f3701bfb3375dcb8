"""Find the scenes of a TIFF, or of the set of files that it belongs to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tifffile import TiffFile, TiffPageSeries

from ...errors import UnreadableError
from ...metadata import Metadata
from ...scene import PlatePlace, Scene, StoredImage
from . import imagej, micromanager, ome
from .checks import check_directories, check_stack, missing_planes
from .describe import described_by_ome, described_by_tags
from .ome_files import is_companion
from .ome_layout import image_index, layout_xml
from .ome_plates import places_by_image
from .ome_set import OmeImage, OmeSet, find_set
from .pixels import read_pixels
from .planes import Planes, split_positions
from .slides import is_preview

# Handed to tifffile in place of XML that describes nothing here, so that it does not follow that.
_NO_IMAGES = "<OME></OME>"


@dataclass(frozen=True, kw_only=True)
class _TiffScene:
    """A scene. It has no `planes` if all its files are missing."""

    name: str
    planes: Planes | None
    describe: Callable[[Planes], Metadata]
    is_elsewhere: bool = False
    image_id: str = ""

    def is_preview(self, tif: TiffFile) -> bool:
        return self.planes is not None and is_preview(tif, self.planes.series, self.name)

    def load(self, tif: TiffFile) -> StoredImage:
        if self.planes is None:
            raise missing_planes("all of its")
        return read_pixels(tif, self.planes, self.describe(self.planes))


def files_of(path: Path) -> tuple[Path, ...]:
    """Return the files that together hold the images of `path`, reading only their XML."""
    ome_set = find_set(path)
    if ome_set is None or path not in ome_set.files:
        return (path,)
    return ome_set.files


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each series or position of this file and the others of its set."""
    ome_set = find_set(path)
    if is_companion(path):
        if ome_set is None or not ome_set.members:
            raise UnreadableError(
                "it holds only metadata, and names no TIFF file that is there. "
                "Keep it in one folder with its images."
            )
        path = ome_set.members[0]

    with _open(path, ome_set) as tif:
        check_directories(tif)
        _check_declared_size(tif)
        if not tif.series:
            raise UnreadableError("it holds no image. Copy or export it again.")
        check_stack(tif)
        if not _was_written_page_by_page(tif):
            yield _list_scenes(tif, path, ome_set)
            return
    # Told to ignore the shape that each page states, tifffile stacks them.
    with TiffFile(path, is_shaped=False, is_ome=False) as tif:
        yield _list_scenes(tif, path, None)


def _open(path: Path, ome_set: OmeSet | None) -> TiffFile:
    if ome_set is not None:
        return TiffFile(path, omexml=layout_xml(ome_set, path), is_shaped=False)
    tif = TiffFile(path)
    if not tif.is_ome:
        return tif
    tif.close()
    return TiffFile(path, omexml=_NO_IMAGES)


def _check_declared_size(tif: TiffFile) -> None:
    if tif.is_mmstack:
        micromanager.check_declared_size(tif)
    if tif.imagej_metadata:
        imagej.check_declared_size(tif.pages.first, tif.imagej_metadata)


def _was_written_page_by_page(tif: TiffFile) -> bool:
    """Tell a stack that was appended plane by plane, where each passes for a series."""
    if len(tif.series) < 2:
        return False
    layouts = {(series.shape, series.dtype) for series in tif.series}
    return len(layouts) == 1 and all(_is_unnamed_plane(series) for series in tif.series)


def _is_unnamed_plane(series: TiffPageSeries) -> bool:
    return series.kind == "shaped" and not series.name and series.axes in ("YX", "YXS")


def _list_scenes(tif: TiffFile, path: Path, ome_set: OmeSet | None) -> list[Scene]:
    if ome_set is not None and tif.series[0].kind == "ome":
        scenes = _ome_scenes(tif, path, ome_set)
    else:
        scenes = _other_scenes(tif, path, ome_set)

    images = [scene for scene in scenes if not scene.is_preview(tif)]
    places: dict[str, PlatePlace] = {}
    if ome_set is not None:
        places = places_by_image(ome_set.root)
    return [
        Scene(
            name=scene.name,
            load=partial(scene.load, tif),
            is_elsewhere=scene.is_elsewhere,
            place=places.get(scene.image_id),
        )
        for scene in images or scenes
    ]


def _ome_scenes(tif: TiffFile, path: Path, ome_set: OmeSet) -> list[_TiffScene]:
    series_of = {image_index(series): series for series in tif.series}
    scenes = []
    for index, image in enumerate(ome_set.images):
        if index not in series_of:
            scenes.append(_ome_scene(tif, path, ome_set, image, None))
            continue
        for planes in split_positions(series_of[index]):
            scenes.append(_ome_scene(tif, path, ome_set, image, planes))
    return scenes


def _ome_scene(
    tif: TiffFile, path: Path, ome_set: OmeSet, image: OmeImage, planes: Planes | None
) -> _TiffScene:
    return _TiffScene(
        name=ome.scene_name(tif, image),
        planes=planes,
        describe=partial(described_by_ome, tif, ome_set=ome_set, image=image),
        is_elsewhere=path not in image.files,
        image_id=image.element.get("ID", ""),
    )


def _other_scenes(tif: TiffFile, path: Path, ome_set: OmeSet | None) -> list[_TiffScene]:
    positions = [planes for series in tif.series for planes in split_positions(series)]
    if tif.series[0].kind == "mmstack":
        # Each file of Micro-Manager brings in all positions, also those of other sets.
        members = {path.resolve()}
        if ome_set is not None:
            members.update(member.resolve() for member in ome_set.members)
        positions = [planes for planes in positions if planes.files() & members]
        if ome_set is not None and len(ome_set.images) == len(positions):
            pairs = zip(ome_set.images, positions, strict=True)
            return [_ome_scene(tif, path, ome_set, image, planes) for image, planes in pairs]

    describe = partial(described_by_tags, tif)
    return [
        _TiffScene(name=str(planes.series.name), planes=planes, describe=describe)
        for planes in positions
    ]
