"""Open an image file, whatever its format."""

import errno
import logging
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from ..core.notes import ThresholdError, ThresholdWarning, unknown
from ..image.image import Image
from ..image.names import unique_names
from .channel_files import joined_channels, with_channel_names
from .convert import to_image
from .errors import UnreadableError, explained
from .formats.registry import SUFFIXES, Format, format_of
from .scene import Scene

# Decoders log the damage that we report as errors. A filter silences them only in the thread
# that is reading, where changing their level would silence them for the whole program.
_is_reading = ContextVar("is_reading", default=False)
for _decoder in ("tifffile", "imagecodecs", "liffile"):
    logging.getLogger(_decoder).addFilter(lambda record: not _is_reading.get())


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    scene: int | str | None = None,
    *,
    channel_names: Sequence[str] | None = None,
) -> Image:
    """Read an image with its axes, pixel size and channel names.

    Parameters
    ----------
    path : str or path, or a list of them
        A local TIFF (plain, ImageJ, OME or Micro-Manager), LSM, STK, SVS, NDPI, QPTIFF, PNG,
        JPEG, BMP, OME-Zarr or zarr array. ND2, CZI and LIF need the ``formats`` extra. Any file
        of an OME-TIFF set, or its ``.companion.ome``, gives the whole image. A list has one
        file for each channel, which are called ch1, ch2 and so on.
    scene : int or str, optional
        The scene, position, series or well to read, by name or by index from 0. Left out,
        the first is read, with a `ThresholdWarning` if there are more.
    channel_names : list of str, optional
        A name for each channel, in place of the file's. The colours of an RGB picture then count
        as three channels.

    Returns
    -------
    Image
        Axes of length 1 other than Y and X are dropped. The scale is in µm, or None if the file
        states none that is plausible. What was guessed, such as a missing Z step, or ignored is
        in its notes. The data are a numpy array, or a dask array for zarr stores and for scenes
        above 1 GiB, RGB too; PNG, JPEG and BMP are always read whole. The gaps of a CZI mosaic
        are masked, and so are transparent pixels, except in a TIFF above 1 GiB.

    Raises
    ------
    ThresholdError
        If the path is a URL, leads to no file or may not be read; if the file is damaged,
        unsupported or past a size limit, lacks part of its set, or has no such scene; or if its
        format needs the ``formats`` extra. Damage in a chunk is found only when that is computed.
    """
    if isinstance(path, str | os.PathLike):
        paths = [path]
    else:
        paths = list(path)
    if not paths:
        raise ThresholdError("The list of files is empty. Give one file for each channel.")

    images = []
    for each in paths:
        images.append(_read_one(each, scene))
    image = images[0]
    if len(images) > 1:
        image = joined_channels(images, [str(each) for each in paths])
    if channel_names is not None:
        image = with_channel_names(image, channel_names)
    return image


def _read_one(path: str | os.PathLike[str], scene: int | str | None) -> Image:
    with open_file(path) as file:
        image = file.read(scene)
    names = image.scenes
    if scene is None and len(names) > 1:
        warnings.warn(
            f"{path} has {len(names)} scenes and only the first, {image.scene!r}, was read. "
            "Pass `scene` to choose one.",
            ThresholdWarning,
            stacklevel=3,
        )
    return image


class OpenFile:
    """A file whose scenes can be read one after another, without opening it for each.

    Attributes
    ----------
    scene_names : tuple of str
        Unique.
    places : tuple
        For each scene, its well if the file states one.
    """

    def __init__(self, path: Path, scenes: list[Scene]) -> None:
        self._path = path
        self._scenes = scenes
        self.scene_names = unique_names((scene.name for scene in scenes), "Scene")
        self.places = tuple(scene.place for scene in scenes)
        self._indices = {name: index for index, name in enumerate(self.scene_names)}

    def read(self, scene: int | str | None) -> Image:
        """Read a scene as `read` does. One that is refused does not spoil the others."""
        with _quiet_decoders(), explained(self._path):
            index = self._index_of(scene)
            image = to_image(self._scenes[index].load())
        return replace(image, scene=self.scene_names[index], scenes=self.scene_names)

    def _index_of(self, scene: object) -> int:
        if scene is None:
            own = (index for index, each in enumerate(self._scenes) if not each.is_elsewhere)
            return next(own, 0)
        if isinstance(scene, str):
            if scene not in self._indices:
                raise UnreadableError(str(unknown("scene", scene, self.scene_names)))
            return self._indices[scene]
        last = len(self._scenes) - 1
        if not isinstance(scene, Integral) or not 0 <= int(scene) <= last:
            raise UnreadableError(
                f"it has no scene {scene!r}. Give a name, or an index from 0 to {last}."
            )
        return int(scene)


@contextmanager
def open_file(given: str | os.PathLike[str]) -> Iterator[OpenFile]:
    """Open an image file, reading no pixel. Errors in the caller's block stay as they are."""
    if "://" in str(given):
        raise ThresholdError(f"Cannot read {given}: only local paths work. Download it first.")
    path = Path(given)
    with ExitStack() as stack:
        with _quiet_decoders(), explained(path):
            # Absolute, because lazy chunks may be read from another working directory.
            absolute = path.expanduser().absolute()
            scenes = stack.enter_context(_checked_format(absolute).open_scenes(absolute))
            if not scenes:
                raise UnreadableError("it holds no image. Copy or export it again.")
        yield OpenFile(path, scenes)


def files_of(path: Path) -> tuple[Path, ...]:
    """Return the files that together hold the images of `path`, which is absolute.

    Every file of a set gives the same answer and reads as the same scenes. The first is the one
    that stands for the set. Most images, and any that cannot be read, are a set of one.
    """
    file_format = format_of(path)
    if file_format is None or not file_format.has_sets:
        return (path,)
    try:
        with _quiet_decoders(), explained(path):
            return file_format.files_of(path)
    except ThresholdError:  # reading it will give the cause
        return (path,)


def scene_names(path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Return the unique names of the scenes of a file, reading no pixel."""
    with open_file(path) as file:
        return file.scene_names


def is_image(path: str | os.PathLike[str]) -> bool:
    """Tell whether `path` has the extension of an image, or is a zarr store."""
    return format_of(Path(path)) is not None


@contextmanager
def _quiet_decoders() -> Iterator[None]:
    token = _is_reading.set(True)
    try:
        yield
    finally:
        _is_reading.reset(token)


def _checked_format(path: Path) -> Format:
    _check_exists(path)
    file_format = format_of(path)
    if file_format is None:
        if path.is_dir():
            raise UnreadableError("it is a folder and not a zarr store. Name an image in it.")
        raise UnreadableError(f"its format is unknown. Export it as one of {', '.join(SUFFIXES)}.")
    if not path.is_dir() and path.stat().st_size == 0:
        raise UnreadableError("the file is empty. Copy or export it again.")
    return file_format


def _check_exists(path: Path) -> None:
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        if path.is_symlink():
            raise UnreadableError(
                f"it is a link to {os.path.realpath(path)}, where there is no such file. "
                "Connect the drive that holds it, or make the link again."
            ) from None
        raise UnreadableError("there is no such file. Check the path.") from None
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise UnreadableError(
                "its symbolic links lead in a circle. Point them to the image, or remove them."
            ) from None
        raise
