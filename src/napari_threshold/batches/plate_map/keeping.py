"""The plate map that a results folder keeps for later runs and reviews."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ...core.atomic import remove
from ...core.notes import ThresholdError
from ...core.wells import WELL
from ..inputs import PathLike, absolute
from ..records import Location
from ..results.folder import ResultsFolder
from ..results.names import wanted_name
from ..results.stored.documents import load, save
from ..sets.columns import read_columns
from ..sets.image_set import ImageSet
from .keys import MapImage
from .plate_map import PlateMap
from .reading import read_plate_map
from .table import Row

NO_MAP = "none"  # in place of a path, has the folder forget its map


def plate_map_of(folder: ResultsFolder) -> PlateMap | None:
    """Return the map that the folder's last run used, if any."""
    if not _path(folder).exists():
        return None
    try:
        stored = load(_path(folder))["map"]
        rows = [Row(place, dict(cells)) for place, cells in stored["rows"]]
        return PlateMap(stored["name"], stored["columns"], rows, stored["remarks"])
    except (KeyError, TypeError, ValueError):
        raise ThresholdError(
            f"The plate map kept in {folder.root} is damaged. Run the batch with the map again."
        ) from None


@dataclass(frozen=True)
class MapOfRun:
    """The map that a run is to use, the file that it is from, and what to tell of the choice."""

    plate_map: PlateMap | None = None
    source: Path | None = None
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def choose(cls, given: PathLike | None, folder: ResultsFolder) -> "MapOfRun":
        """Read the map that is given, or else the folder's, as its file now is."""
        if given == NO_MAP:
            return cls()
        if given is not None:
            source = absolute(Path(given).expanduser())
            return cls(read_plate_map(source), source)
        kept = plate_map_of(folder)
        if kept is None:
            return cls()
        found = _find_source(folder)
        if found is None:
            return cls(kept, None, [f"Took the folder's copy of the plate map {kept.name}."])
        current = read_plate_map(found)
        if current != kept:
            return cls(current, found, [f"The plate map {found} has changed, and was read again."])
        return cls(kept, found, [f"Took the plate map of the last run: {kept.name}."])

    def check_fits(self, sets: Sequence[ImageSet]) -> None:
        """Refuse a map that cannot describe these images."""
        if self.plate_map is None:
            return
        images = [image for image_set in sets for image in _images_of(image_set)]
        try:
            self.plate_map.match(images)
        except ThresholdError as error:
            if not self.remarks:
                raise
            raise ThresholdError(
                f"{error} It is that of the last run: to go on without, give {NO_MAP} for the map."
            ) from error

    def keep_in(self, folder: ResultsFolder) -> None:
        """Make it the map of a folder that is held."""
        if self.plate_map is None:
            remove(_path(folder))
        elif self.source is not None:
            place = Location.of(self.source, folder.root)
            document = {"path": str(place.path), "relative": place.relative}
            save(_path(folder), {**document, "map": asdict(self.plate_map)})


def _images_of(image_set: ImageSet) -> list[MapImage]:
    scenes = [dict(image_set.columns)]
    if WELL not in image_set.columns:
        scenes = list(read_columns(image_set, wanted_name(image_set)).values()) or scenes
    return [MapImage(image_set.path.name, columns, image_set.paths) for columns in scenes]


def _path(folder: ResultsFolder) -> Path:
    return folder.state.path / "plate-map.json"


def _find_source(folder: ResultsFolder) -> Path | None:
    """Return the map's file: where it was or, if both were moved or copied, beside the folder."""
    stored = load(_path(folder))
    places = [Path(stored["path"])]
    if stored["relative"] is not None:
        places.insert(0, absolute(folder.root / stored["relative"]))
    return next(filter(os.path.isfile, places), None)
