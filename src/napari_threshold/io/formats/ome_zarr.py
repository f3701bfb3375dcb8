"""OME-Zarr images, collections and plates, and plain zarr arrays."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import dask.array as da
import zarr
from zarr.storage import LocalStore

from ...core.units import micrometres
from ...image.image import Image
from .errors import UnreadableError, explained
from .scene import UNNAMED, Scene, arrange

_LETTERS = {axis.lower(): axis for axis in "TCZYX"} | {"time": "T", "channel": "C"}


class _Chunks:
    """A zarr array whose damaged chunks, found long after `read` returns, still name the store."""

    def __init__(self, array: Any, path: Path) -> None:
        self.array, self.path = array, path
        self.shape, self.ndim, self.dtype = array.shape, array.ndim, array.dtype

    def __getitem__(self, key: Any) -> Any:
        with explained(self.path):
            return self.array[key]


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each image, series or field of a well."""
    root = zarr.open(store=LocalStore(path, read_only=True), mode="r")
    if isinstance(root, zarr.Array):
        yield [Scene("", partial(_load_array, path, root))]
    else:
        yield [Scene(name, partial(_load, path, root, key)) for name, key in _images(root)]


def _ome(group: Any) -> Any:
    # Version 0.5 moved the metadata under one key.
    return group.attrs.get("ome", group.attrs)


def _images(root: Any) -> list[tuple[str, str]]:
    """List the name of each image, and its key below `root`."""
    meta = _ome(root)
    if "multiscales" in meta:
        return [(_name(root), "")]
    if "plate" in meta:
        wells = [well["path"] for well in meta["plate"]["wells"]]
        keys = [f"{well}/{field}" for well in wells for field in _fields(root[well])]
        return [(key, key) for key in keys]
    if "well" in meta:
        return [(key, key) for key in _fields(root)]
    if "bioformats2raw.layout" in meta:
        listed = _ome(root["OME"]).get("series") if "OME" in root else None
        numbered = takewhile(root.__contains__, map(str, count()))
        return [(_name(root[key]), key) for key in listed or numbered]
    raise UnreadableError("it is a zarr group without OME metadata. Name an array inside it.")


def _fields(well: Any) -> list[str]:
    return [image["path"] for image in _ome(well)["well"]["images"]]


def _name(image: Any) -> str:
    return str(_ome(image)["multiscales"][0].get("name") or "").strip("/")


def _load(path: Path, root: Any, key: str) -> Image:
    group = root[key] if key else root
    meta = _ome(group)
    pyramid = meta["multiscales"][0]
    axes, level = pyramid.get("axes"), pyramid["datasets"][0]
    if not axes or not isinstance(axes[0], dict):
        raise UnreadableError("its OME-Zarr version is not supported. Convert it to 0.4 or 0.5.")
    letters = [
        _LETTERS.get(axis["name"].lower()) or _LETTERS.get(axis.get("type"), repr(axis["name"]))
        for axis in axes
    ]
    scales = [
        transform["scale"]
        for owner in (level, pyramid)
        for transform in owner.get("coordinateTransformations") or ()
        if "scale" in transform
    ]
    steps = {letter: math.prod(scale[i] for scale in scales) for i, letter in enumerate(letters)}
    sizes = {
        letter: micrometres(steps[letter], axis.get("unit"))
        for letter, axis in zip(letters, axes, strict=True)
    }
    # The format demands a scale, so writers that know none put ones, often with a unit.
    placeholder = all(steps.get(letter, 1) == 1 for letter in "ZYX")
    channels = [c.get("label") or "" for c in (meta.get("omero") or {}).get("channels", ())]
    data = _lazy(path, group[level["path"]])
    return arrange(data, letters, None if placeholder else sizes, channels)


def _load_array(path: Path, array: Any) -> Image:
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")
    axes = [_LETTERS.get(str(name).lower(), repr(name)) for name in names or ()]
    if not {"Y", "X"} <= set(axes):
        last = "YXS" if array.ndim == 3 and array.shape[-1] in (3, 4) else "YX"
        axes = list("TCZYX" if array.ndim == 5 else last.rjust(array.ndim, UNNAMED)[-array.ndim :])
    return arrange(_lazy(path, array), axes)


def _lazy(path: Path, array: Any) -> Any:
    # A fresh name each time, as the store may have been rewritten since it was last read.
    return da.from_array(_Chunks(array, path), chunks=array.chunks, name=False)
