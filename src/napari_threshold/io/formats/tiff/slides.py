"""Whole slides: what their scanners state, and the pictures that they store beside the specimen."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

from tifffile import TiffFile, TiffPageSeries

from ....core.units import MICROMETRE, micrometres
from ...metadata import Metadata, PixelSize, parse_number
from ...palettes import hex_colour
from .xml_text import parse_xml

_PREVIEW_NAMES = ("thumbnail", "thumbnail image", "label image", "macro image")
# In other files, a person may have given these names to an image.
_SCANNERS_PREVIEW_NAMES = ("label", "macro", "map", "overview")
_SCANNER_KINDS = ("ndpi", "scn", "bif", "philips", "avs")

_APERIO_PIXEL_SIZE = re.compile(r"\|\s*MPP\s*=\s*([^|\s]+)")
_NDPI_MAGNIFICATION = 65421  # negative for the overview and the map
_NDPI_FOCAL_PLANE = 65424  # in nm
_QPI_COLOUR = re.compile(r"(\d{1,3}),\s*(\d{1,3}),\s*(\d{1,3})", re.ASCII)


def is_preview(tif: TiffFile, series: TiffPageSeries, name: str) -> bool:
    """Tell a thumbnail, a slide's label or a level of a pyramid from an image."""
    if series.keyframe.is_reduced or name.lower() in _PREVIEW_NAMES:
        return True
    if series.kind in _SCANNER_KINDS and name.lower() in _SCANNERS_PREVIEW_NAMES:
        return True
    if series.kind == "ndpi":
        return _magnification(series) < _magnification(tif.series[0])
    holds_one_scan = series.kind != "ome" and (tif.is_svs or tif.is_qpi)
    return holds_one_scan and series is not tif.series[0]


def _magnification(series: TiffPageSeries) -> float:
    return parse_number(series.keyframe.tags.valueof(_NDPI_MAGNIFICATION)) or 0


def add_svs_metadata(metadata: Metadata, series: TiffPageSeries) -> Metadata:
    """Return `metadata` with the pixel size that Aperio's description states."""
    match = _APERIO_PIXEL_SIZE.search(series.keyframe.description)
    if match is None:
        return metadata
    # Some scanners write the decimal comma of their locale.
    width = micrometres(match.group(1).replace(",", "."), MICROMETRE)
    size = PixelSize(y=width, x=width)
    return replace(metadata, pixel_size=size.completed_by(metadata.pixel_size))


def add_ndpi_metadata(metadata: Metadata, series: TiffPageSeries) -> Metadata:
    """Return `metadata` with the distance between Hamamatsu's focal planes."""
    pages = [page.aspage() for page in series.pages[:2] if page is not None]
    depths = [parse_number(page.tags.valueof(_NDPI_FOCAL_PLANE)) for page in pages]
    if len(depths) < 2 or depths[0] is None or depths[1] is None:
        return metadata
    z_step = micrometres(abs(depths[1] - depths[0]), "nm")
    return replace(metadata, pixel_size=replace(metadata.pixel_size, z=z_step))


def add_qpi_metadata(metadata: Metadata, series: TiffPageSeries) -> Metadata:
    """Return `metadata` with the names and colours that each page of a QPTIFF gives its channel."""
    names = []
    filters = []
    colours = []
    for page in series.pages:
        root = None
        if page is not None:
            root = parse_xml(page.aspage().description)
        if root is None:
            return metadata
        # In cyclic staining the filters repeat, and only the biomarker tells the channels apart.
        filter_name = root.findtext("Name", "").strip()
        names.append(root.findtext("Biomarker", "").strip() or filter_name)
        filters.append(filter_name)
        colours.append(_qpi_colour(root))
    details = replace(metadata.details, channel_aliases=tuple(filters))
    return replace(metadata, channel_names=tuple(names), details=details).with_colours(colours)


def _qpi_colour(root: Element) -> str:
    match = _QPI_COLOUR.fullmatch(root.findtext("Color", "").strip())
    if match is None:
        return ""
    return hex_colour(min(int(level), 255) for level in match.groups())
