"""The formats that can be read, and how each is recognised."""

import json
import os
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ..scene import Scene


@dataclass(frozen=True, kw_only=True)
class Format:
    """A file format.

    Attributes
    ----------
    suffixes : tuple of str
        Its extensions, in lower case.
    module : str
        The module that has its context manager ``open_scenes(path)``. Decoders are slow to
        import, so it is imported when first needed.
    has_sets : bool
        Whether an image may lie in several files. The module then has ``files_of(path)``.
    """

    suffixes: tuple[str, ...]
    module: str
    has_sets: bool = False

    def open_scenes(self, path: Path) -> AbstractContextManager[list[Scene]]:
        """Open a file. Its scenes can be loaded until the context ends."""
        module = import_module(self.module, __package__)
        scenes: AbstractContextManager[list[Scene]] = module.open_scenes(path)
        return scenes

    def files_of(self, path: Path) -> tuple[Path, ...]:
        """Return the set that a file belongs to; see `read.files_of`."""
        files: tuple[Path, ...] = import_module(self.module, __package__).files_of(path)
        return files


_TIFF_SUFFIXES = (
    ".tif",
    ".tiff",
    ".btf",
    ".tf2",
    ".tf8",
    ".lsm",
    ".stk",
    ".svs",
    ".ndpi",
    ".qptiff",
    ".ome",  # the XML that describes a set of OME-TIFF files
)
_ZARR = Format(suffixes=(".zarr",), module=".zarr.scenes")
_FORMATS = (
    Format(suffixes=_TIFF_SUFFIXES, module=".tiff.scenes", has_sets=True),
    Format(suffixes=(".png", ".jpg", ".jpeg", ".bmp"), module=".pictures"),
    Format(suffixes=(".nd2",), module=".vendor.nd2"),
    Format(suffixes=(".czi",), module=".vendor.czi.scenes"),
    Format(suffixes=(".lif",), module=".vendor.lif.scenes"),
    _ZARR,
)
SUFFIXES = tuple(suffix for file_format in _FORMATS for suffix in file_format.suffixes)


def format_of(path: Path) -> Format | None:
    """Return the format that the name of a file or the content of a folder shows, if any."""
    suffix = path.suffix.lower()
    # Unlike that of Path, this test does not raise on a folder that we may not enter.
    if suffix not in _ZARR.suffixes and os.path.isdir(path):  # noqa: PTH112
        if _is_zarr_store(path):
            return _ZARR
        return None
    for file_format in _FORMATS:
        if suffix in file_format.suffixes:
            return file_format
    return None


def _is_zarr_store(folder: Path) -> bool:
    """Tell a zarr array, or a group with attributes, whatever the folder's name.

    A bare group holds no image. Viewers leave its marker in ordinary folders above a store.
    """
    if _has_file(folder, ".zarray"):
        return True
    try:
        has_attributes = _has_file(folder, ".zgroup") and _has_file(folder, ".zattrs")
        if has_attributes and json.loads((folder / ".zattrs").read_bytes()):
            return True
        if not _has_file(folder, "zarr.json"):
            return False
        node = json.loads((folder / "zarr.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return True  # reading it will give the cause
    is_group = isinstance(node, dict) and node.get("node_type") == "group"
    return not is_group or bool(node.get("attributes"))


def _has_file(folder: Path, name: str) -> bool:
    return os.path.isfile(folder / name)  # noqa: PTH113 (unlike pathlib's, it never raises)
