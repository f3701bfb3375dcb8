"""What a lab says is in each well or file."""

from .keeping import MapOfRun, plate_map_of
from .keys import MapImage
from .matching import Matches
from .plate_map import PlateMap
from .reading import read_plate_map

__all__ = ["MapImage", "MapOfRun", "Matches", "PlateMap", "plate_map_of", "read_plate_map"]
