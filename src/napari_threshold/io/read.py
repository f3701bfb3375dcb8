"""Open an image file, whatever its format."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from importlib import import_module
from numbers import Integral
from pathlib import Path

from ..core.notes import ThresholdError, ThresholdWarning, unknown
from ..image.image import Image
from .formats.errors import UnreadableError, explained
from .formats.scene import Scene, unique

# Each of these modules has a context manager `open_scenes(path)`.
_FORMATS = {
    **dict.fromkeys((".tif", ".tiff", ".btf", ".tf2", ".tf8"), "tiff"),
    **dict.fromkeys((".png", ".jpg", ".jpeg"), "pictures"),
    **dict.fromkeys((".nd2", ".czi", ".lif"), "bioio"),
    ".zarr": "ome_zarr",
}
_ZARR_MARKERS = ("zarr.json", ".zgroup", ".zarray")

# Decoders log the damage that we report as errors. A filter silences them only in the thread
# that is reading, where changing their level would silence them for the whole program.
_reading = ContextVar("reading", default=False)
for _library in ("tifffile", "imagecodecs", "liffile"):
    logging.getLogger(_library).addFilter(lambda _: not _reading.get())


def read(path: str | os.PathLike[str], scene: int | str | None = None) -> Image:
    """Read an image with its axes, pixel size and channel names.

    Parameters
    ----------
    path : str or path
        A local TIFF, ImageJ hyperstack, OME-TIFF, PNG, JPEG or OME-Zarr. ND2, CZI and LIF
        need the ``formats`` extra.
    scene : int or str, optional
        The scene, position, series or well to read, by name or by index from 0. Left out,
        the first is read, with a `ThresholdWarning` if there are more.

    Returns
    -------
    Image
        Axes of length 1 other than Y and X are dropped. The scale is in µm, or None unless
        every spatial axis is calibrated. The data are a numpy array, or a dask array for
        zarr stores and for scenes above 1 GiB in TIFF, or in ND2, CZI and LIF unless RGB.

    Raises
    ------
    ThresholdError
        If the file is missing, damaged or unsupported, or has no such scene.
    """
    with _opened(path) as scenes:
        names = _names(scenes)
        index = _index(names, 0 if scene is None else scene)
        image = scenes[index].load()
    if scene is None and len(names) > 1:
        warnings.warn(
            f"{path} has {len(names)} scenes and only the first, {names[0]!r}, was read. "
            "Pass `scene` to choose one.",
            ThresholdWarning,
            stacklevel=2,
        )
    return replace(image, scene=names[index], scenes=names)


def scene_names(path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Return the unique names of the scenes of a file, reading no pixel."""
    with _opened(path) as scenes:
        return _names(scenes)


def is_image(path: str | os.PathLike[str]) -> bool:
    """Tell whether `path` has the extension of an image, or is a zarr store."""
    return _format(Path(path)) is not None


def _format(path: Path) -> str | None:
    suffix = path.suffix.lower()
    # Unlike those of Path, these tests do not raise on a folder that we may not enter.
    if suffix != ".zarr" and os.path.isdir(path):  # noqa: PTH112
        marked = any(os.path.isfile(path / name) for name in _ZARR_MARKERS)  # noqa: PTH113
        return "ome_zarr" if marked else None
    return _FORMATS.get(suffix)


@contextmanager
def _opened(given: str | os.PathLike[str]) -> Iterator[list[Scene]]:
    if "://" in str(given):
        raise ThresholdError(f"Cannot read {given}: only local paths work. Download it first.")
    path = Path(given)
    token = _reading.set(True)
    try:
        with explained(path):
            # Absolute, because lazy chunks may be read from another working directory.
            absolute = path.expanduser().absolute()
            module = import_module(f".formats.{_checked_format(absolute)}", __package__)
            with module.open_scenes(absolute) as scenes:
                if not scenes:
                    raise UnreadableError("it holds no image. Copy or export it again.")
                yield scenes
    finally:
        _reading.reset(token)


def _checked_format(path: Path) -> str:
    if not path.exists():
        raise UnreadableError("there is no such file. Check the path.")
    if (name := _format(path)) is None:
        if path.is_dir():
            raise UnreadableError("it is a folder and not a zarr store. Name an image in it.")
        raise UnreadableError(f"its format is unknown. Export it as one of {', '.join(_FORMATS)}.")
    if not path.is_dir() and not path.stat().st_size:
        raise UnreadableError("the file is empty. Copy or export it again.")
    return name


def _names(scenes: list[Scene]) -> tuple[str, ...]:
    return unique((scene.name for scene in scenes), "Scene")


def _index(names: tuple[str, ...], scene: object) -> int:
    if isinstance(scene, str):
        if scene not in names:
            raise UnreadableError(str(unknown("scene", scene, names)))
        return names.index(scene)
    if not isinstance(scene, Integral) or not 0 <= int(scene) < len(names):
        raise UnreadableError(
            f"it has no scene {scene!r}. Give a name, or an index from 0 to {len(names) - 1}."
        )
    return int(scene)
