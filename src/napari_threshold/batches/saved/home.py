"""The file that gives back an image exactly: its own if that does, or else a copy in the folder."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.arrays import AnyArray, is_lazy
from ...core.blocks import compute
from ...core.notes import ThresholdError
from ...image.canonical import CanonicalImage, canonical
from ...image.image import Image
from ...io.read import is_image
from ...io.write_image import extension_for, write_image
from ..inputs import absolute
from ..reading import Reading
from ..records import names_in_records
from ..results.folder import ResultsFolder
from ..results.names import free_name, stem_of, wanted_name
from ..sets.image_set import ImageSet
from ..sets.opening import open_set
from ..settings import Request
from .recorded_sets import set_holding
from .work import Work

_GLANCE = 256  # the side of the part of a chunked image that a quick comparison reads


@dataclass(frozen=True, eq=False)
class Home:
    """A scene of a file, or of a set of files, that has an image's pixels.

    Attributes
    ----------
    scenes : tuple of str
        All of the file's, as records call them. This is the one at `index`.
    read : Image
        The scene as it is read.
    axes : str
        What its axes must mean.
    channels : tuple of int
        Which of its channels each of the image's is.
    """

    image_set: ImageSet
    scenes: tuple[str, ...]
    index: int
    read: Image
    axes: str
    channels: tuple[int, ...]

    @property
    def path(self) -> Path:
        """Its file, or the first of them."""
        return self.image_set.path

    @property
    def scene(self) -> str:
        """What records call the scene."""
        return self.scenes[self.index]

    def reading_for(self, work: Work, request: Request) -> Reading | None:
        """Return how to read the scene as the work's image; None if the request does that."""
        image = work.image
        with suppress(ThresholdError):  # the axes of other images may not fit it
            as_asked = request.image_of(self.read)
            is_whole = self.channels == tuple(range(as_asked.channel_count))
            same_axes = self.axes == (request.axes or self.read.axes)
            if is_whole and same_axes and not work.own_types and _mean_the_same(as_asked, image):
                return None
        reading = Reading(
            axes=self.axes,
            channels=self.channels,
            rgb=image.rgb,
            channel_names=_own_names(image),
            channel_aliases=image.details.channel_aliases,
            sizes=dict(zip("ZYX", image.scale, strict=True)),
            unit=work.unit,
            white=image.white,
            time_step=image.time_step,
            notes=image.notes,
            own_types=work.own_types,
            despite_axes=request.axes,
            despite_pixel_size=request.pixel_size,
        )
        if _count_the_same_pixels(canonical(reading.applied_to(self.read)), image):
            return reading
        if image.valid is None:
            return replace(reading, valid=np.broadcast_to(True, image.data.shape))
        return replace(reading, valid=compute(image.valid))


def find_home(work: Work, folder: ResultsFolder, quickly: bool = False) -> Home | None:
    """Return the work's own file or an earlier copy, if that has its very pixels.

    With `quickly`, only a corner of a chunked image is compared.
    """
    if work.path is not None and is_image(work.path):
        image_set = set_holding(absolute(work.path), folder)
        home = _home_in(image_set, work.scene, work, quickly)
        if image_set.is_stacked:
            return _whole_set(home, work, folder)
        if home is not None and not folder.is_among_results(home.path):
            return home
    for copy in sorted(folder.images_path.glob("[!.]*.tif")):
        if not work.has_intensities and wanted_name(copy) != wanted_name(name_of_copy(work)):
            continue  # blank images are all alike, and only their names tell them apart
        home = _home_in(ImageSet.of_file(copy), None, work, quickly)
        if home is not None:
            return home
    return None


def write_copy(work: Work, folder: ResultsFolder) -> Home:
    """Write the work's image into the folder, beside any other."""
    taken = {stem_of(path).casefold() for path in folder.images_path.glob("*")}
    name = free_name(name_of_copy(work), taken)
    path = folder.images_path / f"{name}{extension_for(work.image)}"
    write_image(path, work.image)
    home = _home_in(ImageSet.of_file(path), None, work, quickly=False)
    if home is None:
        path.unlink()
        raise ThresholdError(
            f"A TIFF file cannot give back the pixels of {work.title}, which are "
            f"{work.image.data.dtype}. Convert the layer to another type."
        )
    return home


def name_of_copy(work: Work) -> Path:
    """Return the name that a copy of the image should have."""
    title = work.title.replace("/", "_").replace("\\", "_")
    if is_image(title):
        title = stem_of(Path(title))
    return Path(f"{title or 'image'}.ome.tif")


def _whole_set(home: Home | None, work: Work, folder: ResultsFolder) -> Home:
    """Refuse a part of a batch's image, which would take its place or be counted beside it."""
    if home is not None:
        channel_count = canonical(Image(home.read.data, home.axes)).channel_count
        if home.channels == tuple(range(channel_count)):
            return home
    raise ThresholdError(
        f"In “{folder.root.name}”, {work.title} is part of an image of several files, and these "
        "layers are not that image. Open it from the Batch dock and keep its channels as they "
        "are, or save to another folder."
    )


def _home_in(image_set: ImageSet, scene: str | None, work: Work, quickly: bool) -> Home | None:
    try:
        with open_set(image_set) as opened:
            names = opened.scene_names
            index = 0
            if scene in names:
                index = names.index(scene)
            read = opened.read(index)
        for axes in dict.fromkeys([*work.file_axes, read.axes]):
            channels = _channels_in(read, axes, work.image, quickly)
            if channels is not None:
                return Home(image_set, names_in_records(names), index, read, axes, channels)
    except ThresholdError:  # it is gone or damaged, which makes a copy the more welcome
        return None
    return None


def _channels_in(
    read: Image, axes: str, image: CanonicalImage, quickly: bool
) -> tuple[int, ...] | None:
    """Return where each channel of `image` lies in a file's, if all do when it has these axes."""
    try:
        stored = canonical(Image(read.data, axes)).data
    except ThresholdError:
        return None
    wanted = image.data
    if wanted.dtype == bool:
        wanted = wanted.astype(np.uint8)
    if stored.dtype.name != wanted.dtype.name or stored[:, 0].shape != image.shape:
        return None
    if quickly and (is_lazy(stored) or is_lazy(wanted)):
        stored = stored[:1, :, :1, :_GLANCE, :_GLANCE]
        wanted = wanted[:1, :, :1, :_GLANCE, :_GLANCE]

    channels: list[int] = []
    for channel in range(image.channel_count):
        free = [each for each in range(stored.shape[1]) if each not in channels]
        equal = (each for each in free if are_equal(stored[:, each], wanted[:, channel]))
        found = next(equal, None)
        if found is None:
            return None
        channels.append(found)
    return tuple(channels)


def are_equal(first: AnyArray, second: AnyArray) -> bool:
    """Tell whether two arrays have the same pixels, NaN included."""
    if first.shape != second.shape:
        return False
    same = first == second
    if first.dtype.kind == "f":
        same = same | (np.isnan(first) & np.isnan(second))
    return bool(same.all())


def _own_names(image: CanonicalImage) -> tuple[str, ...]:
    if image.rgb:
        return ()
    return image.channel_names


def _mean_the_same(first: CanonicalImage, second: CanonicalImage) -> bool:
    def facts(image: CanonicalImage) -> tuple[object, ...]:
        names = image.channel_names or tuple(map(str, range(image.channel_count)))
        return image.rgb, names, image.unit, image.white, image.time_step, set(image.notes)

    has_same_size = all(map(math.isclose, first.scale, second.scale))
    return has_same_size and facts(first) == facts(second) and _count_the_same_pixels(first, second)


def _count_the_same_pixels(first: CanonicalImage, second: CanonicalImage) -> bool:
    if first.valid is not None and second.valid is not None:
        return are_equal(first.valid, second.valid)
    return all(valid is None or bool(valid.all()) for valid in (first.valid, second.valid))
