"""The OME images that a file belongs to, and the files that hold them.

Images that share no file are separate sets, even if one XML describes them all: the file of one
stage position reads as that position. Only a companion file ties all its images together.
"""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from .ome_files import Folder, Link, is_companion, link_of, links_in, read_xml


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """A TiffData element, and the file that holds its planes, or None if that is missing."""

    element: Element
    file: Path | None


@dataclass(frozen=True, kw_only=True, eq=False)
class OmeImage:
    """An Image element that has planes in TIFF files."""

    element: Element
    pixels: Element
    blocks: list[Block]

    @property
    def files(self) -> set[Path]:
        """The files that hold its planes and are there."""
        return {block.file for block in self.blocks if block.file is not None}


@dataclass(frozen=True, kw_only=True, eq=False)
class OmeSet:
    """Images that belong together.

    Attributes
    ----------
    root : Element
        The XML that describes them, and maybe others.
    images : list of OmeImage
        In the order of the XML.
    members : tuple of Path
        The TIFF files that hold them, in the order of their names.
    companion : Path or None
        The file with the XML, if it holds no planes.
    original : Path or None
        The member in whose place the opened file stands, if that is a copy of it.
    """

    root: Element
    images: list[OmeImage]
    members: tuple[Path, ...]
    companion: Path | None
    original: Path | None

    @property
    def files(self) -> tuple[Path, ...]:
        """The members, and then the companion."""
        if self.companion is None:
            return self.members
        return (*self.members, self.companion)


def find_set(path: Path) -> OmeSet | None:
    """Return the set of a file, or None if there is no OME-XML that describes it."""
    root = read_xml(path)
    own_uuid = ""
    if root is not None:
        own_uuid = root.get("UUID", "").strip()
    holder = _metadata_file(path, root)
    if holder != path:
        root = read_xml(holder)
    if root is None:
        return None

    files = _locate(links_in(root), holder, path, own_uuid)
    original = None
    if own_uuid and not is_companion(path) and path not in files.values():
        # It is a copy beside its original, and must give its own pixels.
        own_links = [link for link in links_in(root) if link.uuid == own_uuid]
        original = min((files[link] for link in own_links if link in files), default=None)
        files.update(dict.fromkeys(own_links, path))
    images = _images(root, holder, files)
    companion = None
    if is_companion(holder):
        companion = holder
    else:
        images = _connected_to(path, images)
    if not images:
        return None
    members = {file for image in images for file in image.files}
    return OmeSet(
        root=root,
        images=images,
        members=tuple(sorted(members)),
        companion=companion,
        original=original,
    )


def _metadata_file(path: Path, own_root: Element | None) -> Path:
    """Return the file whose XML describes `path`, which may be itself."""
    if is_companion(path):
        return path
    folder = Folder(path.parent)
    if own_root is not None and (pointer := own_root.find("{*}BinaryOnly")) is not None:
        link = Link(uuid=pointer.get("UUID", ""), file_name=pointer.get("MetadataFile", ""))
        master = folder.find_master(link, path)
        if master is not None:
            return master
    return folder.find_companion(path) or path


def _locate(links: set[Link], holder: Path, path: Path, own_uuid: str) -> dict[Link, Path]:
    if len(links) == 1 and not is_companion(holder) and holder == path:
        (link,) = links
        if link.uuid == own_uuid or not own_uuid:  # a single file, whatever it is called
            return {link: path}

    return Folder(holder.parent).locate(links)


def _images(root: Element, holder: Path, files: dict[Link, Path]) -> list[OmeImage]:
    images = []
    for element in root.iterfind("{*}Image"):
        pixels = element.find("{*}Pixels")
        if pixels is None:
            continue
        blocks = []
        for block in pixels.iterfind("{*}TiffData"):
            link = link_of(block)
            file: Path | None = holder
            if link is not None:
                file = files.get(link)
            if file is not None and is_companion(file):
                file = None
            blocks.append(Block(element=block, file=file))
        if blocks:
            images.append(OmeImage(element=element, pixels=pixels, blocks=blocks))
    return images


def _connected_to(path: Path, images: list[OmeImage]) -> list[OmeImage]:
    """Return the images with planes in `path`, those that share a file with them, and so on."""
    images_in: dict[Path, list[OmeImage]] = defaultdict(list)
    for image in images:
        for file in image.files:
            images_in[file].append(image)

    connected = set()
    to_visit = [path]
    while to_visit:
        for image in images_in.pop(to_visit.pop(), []):
            if image not in connected:
                connected.add(image)
                to_visit.extend(image.files)
    return [image for image in images if image in connected]
