"""Objects as GeoJSON, with the members that QuPath reads."""

import colorsys
import json
import zlib
from pathlib import Path

from ...core.atomic import atomic
from ...objects.objects import Objects
from ...objects.tracing import Outline, outlines_of

_EVERY_CHANNEL = -1


def write_geojson(path: Path, objects: Objects, structure: str = "") -> None:
    """Write a FeatureCollection atomically, with a detection for each object in each plane.

    Coordinates are in pixels, from the top left corner of the image. The name of a `structure`
    becomes the classification.
    """
    classification = _classification_of(structure)
    encoder = json.JSONEncoder(separators=(",", ":"), check_circular=False)
    with atomic(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        file.write('{"type":"FeatureCollection","features":[')
        separator = "\n"
        for outline in outlines_of(objects):
            file.write(separator + encoder.encode(_feature_of(outline, classification)))
            separator = ",\n"
        file.write("\n]}\n")


def _classification_of(structure: str) -> dict[str, object]:
    if not structure:
        return {}
    # Some releases of QuPath refuse a class without a colour. This one is alike in every file.
    hue = zlib.crc32(structure.encode()) / 2**32
    colour = [round(255 * share) for share in colorsys.hsv_to_rgb(hue, 1, 1)]
    return {"name": structure, "color": colour}


def _feature_of(outline: Outline, classification: dict[str, object]) -> dict[str, object]:
    properties: dict[str, object] = {
        "objectType": "detection",
        "name": str(outline.label),
        "measurements": {"label": outline.label},
    }
    if classification:
        properties["classification"] = classification
    return {"type": "Feature", "geometry": _geometry_of(outline), "properties": properties}


def _geometry_of(outline: Outline) -> dict[str, object]:
    polygons = [[ring.tolist() for ring in polygon] for polygon in outline.polygons]
    plane = {"c": _EVERY_CHANNEL, "z": outline.plane, "t": outline.frame}
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0], "plane": plane}
    return {"type": "MultiPolygon", "coordinates": polygons, "plane": plane}
