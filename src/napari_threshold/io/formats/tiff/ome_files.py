"""Find the files that OME-XML refers to, also after they were renamed.

Each file of a set has a UUID at the root of its XML, and the others refer to it by that UUID and
by the name that it had when it was written.
"""

import codecs
import os
import time
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element

from tifffile import TiffFile

from .xml_text import parse_xml

_COMPANION_SUFFIX = ".ome"
_TIFF_SUFFIXES = (".tif", ".tiff", ".btf", ".tf2", ".tf8")
# Each member of a set asks for the UUIDs of all others. This covers a large plate.
_CACHED_UUIDS = 2**16
# A folder's time of change is only as fine as its file system's clock, which on FAT is 2 s.
_SETTLED_SECONDS = 2


@dataclass(frozen=True, kw_only=True)
class Link:
    """How the XML refers to a file. Either part may be empty."""

    uuid: str
    file_name: str


def link_of(block: Element) -> Link | None:
    """Return the file that a TiffData names, or None for the one that holds the XML."""
    element = block.find("{*}UUID")
    if element is None:
        return None
    return Link(uuid=(element.text or "").strip(), file_name=element.get("FileName", ""))


def links_in(root: Element) -> set[Link]:
    """Return every file that a document names."""
    links = map(link_of, root.iterfind("{*}Image/{*}Pixels/{*}TiffData"))
    return {link for link in links if link is not None}


def is_companion(path: Path) -> bool:
    """Tell whether a file is bare XML."""
    return path.suffix.lower() == _COMPANION_SUFFIX


def read_xml(path: Path) -> Element | None:
    """Return the root of a file's OME-XML, or None if it has none that can be parsed."""
    text = _xml_text(path)
    if text is None:
        return None
    return parse_xml(text)


def _xml_text(path: Path) -> str | None:
    if not is_companion(path):
        # Unless told otherwise, tifffile walks through all pages of these kinds.
        with TiffFile(path, is_lsm=False, is_ndpi=False, is_scanimage=False) as tif:
            return tif.ome_metadata
    encoded = path.read_bytes()
    if encoded.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return encoded.decode("utf-16")
    try:
        return encoded.decode("utf-8-sig")
    except UnicodeDecodeError:
        return encoded.decode("latin-1")


def _neighbour_xml(path: Path) -> Element | None:
    try:
        return read_xml(path)
    # Whatever is wrong with another file is reported when that one is read.
    except Exception:
        return None


def uuid_of(path: Path) -> str:
    """Return the UUID that a file gives itself, or an empty string."""
    return _cached_uuid(path, _version(path))


def _version(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _companions_in(folder: Path) -> tuple[Path, ...]:
    """List a folder's companion files. Every TIFF asks, so a folder is listed once for all."""
    if abs(time.time() - folder.stat().st_mtime) < _SETTLED_SECONDS:
        return _list_companions.__wrapped__(folder, ())
    return _list_companions(folder, _version(folder))


@lru_cache(maxsize=64)
def _list_companions(folder: Path, version: tuple[int, ...]) -> tuple[Path, ...]:
    try:
        names = os.listdir(folder)  # noqa: PTH208 (a Path for each file would be slow)
    except PermissionError:
        return ()
    paths = [folder / name for name in names if name.lower().endswith(_COMPANION_SUFFIX)]
    return tuple(sorted(path for path in paths if path.is_file()))


@lru_cache(maxsize=1024)
def _cached_links(path: Path, version: tuple[int, ...]) -> frozenset[Link]:
    root = _neighbour_xml(path)
    if root is None:
        return frozenset()
    return frozenset(links_in(root))


@lru_cache(maxsize=_CACHED_UUIDS)
def _cached_uuid(path: Path, version: tuple[int, ...]) -> str:
    root = _neighbour_xml(path)
    if root is None:
        return ""
    return root.get("UUID", "").strip()


class Folder:
    """The folder in which links are looked up. It is listed only if a name leads nowhere."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def locate(self, links: set[Link]) -> dict[Link, Path]:
        """Return the file of each link, leaving out those that are missing."""
        found = {}
        doubtful = {}
        is_any_confirmed = False
        for link in links:
            named = self._named(link)
            if named is not None and (not link.uuid or not uuid_of(named)):
                found[link] = named
            elif named is not None and uuid_of(named) == link.uuid:
                found[link] = named
                is_any_confirmed = True
            elif link.uuid in self._by_uuid:
                found[link] = self._by_uuid[link.uuid]
                is_any_confirmed = True
            elif named is not None:
                doubtful[link] = named

        # A file with the right name and the wrong UUID belongs to another acquisition, unless the
        # writer kept no UUID right, or put the same XML into every file.
        first_holders = {link.uuid: path for link, path in found.items()}
        for link, named in doubtful.items():
            is_copy_of_xml = first_holders.get(uuid_of(named), named) != named
            if is_copy_of_xml or not is_any_confirmed:
                found[link] = named
        return found

    def find_master(self, link: Link, member: Path) -> Path | None:
        """Return the file to which a BinaryOnly `member` points, if that lists it."""
        named = self._named(link)
        if named is not None and _lists(named, member):
            return named
        renamed = self._by_uuid.get(link.uuid)
        if renamed is not None and _lists(renamed, member):
            return renamed
        return None

    def find_companion(self, member: Path) -> Path | None:
        """Return a companion that lists `member`, which need not know of it."""
        return next((path for path in _companions_in(self._path) if _lists(path, member)), None)

    def _named(self, link: Link) -> Path | None:
        relative = link.file_name.replace("\\", "/")
        if relative.startswith("/") or ":/" in relative:  # a place on the computer that wrote it
            relative = relative.rpartition("/")[-1]
        path = self._path / relative
        if ".." in path.parts[len(self._path.parts) :]:
            path = Path(os.path.normpath(path))
        # Unlike that of Path, this test does not raise on a name that is too long.
        if os.path.isfile(path):  # noqa: PTH113
            return path
        return None

    @cached_property
    def _files(self) -> list[Path]:
        suffixes = (*_TIFF_SUFFIXES, _COMPANION_SUFFIX)
        try:
            paths = sorted(self._path.iterdir())
        except PermissionError:
            return []
        return [path for path in paths if path.suffix.lower() in suffixes and path.is_file()]

    @cached_property
    def _by_uuid(self) -> dict[str, Path]:
        files: dict[str, Path] = {}
        for path in self._files:
            if uuid := uuid_of(path):
                files.setdefault(uuid, path)
        return files


def _lists(holder: Path, member: Path) -> bool:
    links = _cached_links(holder, _version(holder))
    if not links:
        return False
    uuid = uuid_of(member)
    if uuid and any(link.uuid == uuid for link in links):
        return True
    is_named = any(link.file_name.endswith(member.name) for link in links)
    return is_named and member in Folder(holder.parent).locate(set(links)).values()
