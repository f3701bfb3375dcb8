"""The XML from which tifffile assembles the planes of a set.

tifffile follows neither BinaryOnly files nor renamed ones, and makes room for whatever size is
declared. So it is handed a document of our own, with checked sizes and the files' true names.
"""

import math
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from tifffile import TiffFile, TiffFileError, TiffPageSeries

from ....core.limits import check_size
from ...errors import UnreadableError
from ...metadata import parse_number
from .checks import missing_planes
from .ome_set import Block, OmeImage, OmeSet

_NAME = "The image that the OME-XML declares"


def layout_xml(ome_set: OmeSet, opened: Path) -> str:
    """Return the document for tifffile, which has `opened` one of the members."""
    _check_sizes(ome_set)
    # tifffile takes a UUID as a mere key, so a file's path serves as one.
    root = Element("OME", UUID=str(opened).encode(errors="replace").hex())
    misfits = _misfits(ome_set)
    for index, image in enumerate(ome_set.images):
        if image in misfits:
            continue
        element = SubElement(root, "Image", Name=str(index))
        pixels = SubElement(element, "Pixels", image.pixels.attrib)
        for channel in image.pixels.iterfind("{*}Channel"):
            SubElement(pixels, "Channel", SamplesPerPixel=channel.get("SamplesPerPixel", "1"))
        for block in image.blocks:
            _add_block(pixels, block)
        element.extend(image.element.iterfind("{*}AnnotationRef"))
    SubElement(root, "StructuredAnnotations").extend(_modulo_annotations(ome_set.root))
    return tostring(root, encoding="unicode")


def image_index(series: TiffPageSeries) -> int:
    """Return the place in the set of the image from which tifffile made a series."""
    return int(series.name)


def _misfits(ome_set: OmeSet) -> set[OmeImage]:
    """Return the images whose planes are declared larger than they are stored.

    tifffile passes over them too, but only after it has made room for the declared pixels.
    """
    first_pages: dict[Path, list[tuple[OmeImage, int]]] = defaultdict(list)
    for image in ome_set.images:
        for block in image.blocks:
            if block.file is not None:
                page_index = int(parse_number(block.element.get("IFD")) or 0)
                first_pages[block.file].append((image, page_index))
                break

    misfits = set()
    for file, images in first_pages.items():
        with suppress(TiffFileError), TiffFile(file) as tif:  # a broken file counts as missing
            for image, page_index in images:
                if not 0 <= page_index < len(tif.pages):
                    continue
                page = tif.pages[page_index].aspage()
                if math.prod(_shape(image)[-2:]) > page.imagelength * page.imagewidth:
                    misfits.add(image)
    return misfits


def _add_block(pixels: Element, block: Block) -> None:
    if block.file is None:
        return
    element = SubElement(pixels, "TiffData", block.element.attrib)
    link = SubElement(element, "UUID", FileName=str(block.file))
    link.text = str(block.file).encode(errors="replace").hex()


def _modulo_annotations(root: Element) -> list[Element]:
    """Return the annotations that fold a further axis, such as lifetime, into Z, C or T."""
    annotations = root.iterfind("{*}StructuredAnnotations/*")
    return [each for each in annotations if each.get("Namespace", "").endswith("modulo")]


def _check_sizes(ome_set: OmeSet) -> None:
    declared_planes = 0
    listed_planes = 0
    for image in ome_set.images:
        shape = _shape(image)
        declared_planes += math.prod(shape[:-2])
        for block in image.blocks:
            listed_planes += max(_count(block.element, key) for key in ("PlaneCount", "NumPlanes"))
        check_size(shape, max(declared_planes, listed_planes), _NAME)

    byte_count = sum(member.stat().st_size for member in ome_set.members)
    if max(declared_planes, listed_planes) > byte_count:
        raise missing_planes(f"most of its {max(declared_planes, listed_planes):,}")

    folded_planes = 0
    for annotation in _modulo_annotations(ome_set.root):
        for along in annotation.iterfind(".//*[@Start]"):
            folded_planes += _modulo_length(along)
            check_size((), folded_planes, _NAME)


def _shape(image: OmeImage) -> list[int]:
    return [_count(image.pixels, f"Size{axis}") for axis in "TCZYX"]


def _count(element: Element, attribute: str) -> int:
    text = element.get(attribute, "1")
    number = parse_number(text)
    if number is None or number < 0:
        raise _nonsense(attribute, text)
    return max(int(number), 1)


def _modulo_length(along: Element) -> int:
    start = parse_number(along.get("Start"))
    end = parse_number(along.get("End"))
    step = parse_number(along.get("Step", "1"))
    if start is None or end is None or not step or not math.isfinite((end - start) / step):
        raise _nonsense("the range of an axis", str(along.attrib))
    return math.ceil(abs((end - start) / step))


def _nonsense(what: str, text: str) -> UnreadableError:
    return UnreadableError(f"its OME-XML gives {what} as {text!r:.60}. Export it again.")
