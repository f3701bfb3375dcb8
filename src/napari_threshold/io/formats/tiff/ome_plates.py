"""Where the OME-XML of a screen puts each image."""

from xml.etree.ElementTree import Element

from ....core.wells import Well
from ...scene import PlatePlace


def places_by_image(root: Element) -> dict[str, PlatePlace]:
    """Return the plate, well and site of each image that has one, by its ID."""
    places = {}
    for number, plate in enumerate(root.iterfind("{*}Plate"), start=1):
        for well in plate.iterfind("{*}Well"):
            row = well.get("Row", "")
            column = well.get("Column", "")
            if not (row.isdecimal() and column.isdecimal()):
                continue
            name = Well(int(row) + 1, int(column) + 1).name
            for site, image in enumerate(well.iterfind("{*}WellSample/{*}ImageRef[@ID]"), start=1):
                places[image.get("ID", "")] = PlatePlace(name, site, plate=str(number))
    return places
