"""A plate map, whatever its layout was."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.notes import ThresholdError
from .keys import MapImage
from .matching import Matches, match_rows
from .table import Row


@dataclass(frozen=True)
class PlateMap:
    """What a file says of wells, files, or whatever else the names of images tell.

    Attributes
    ----------
    name : str
        That of the file.
    columns : list of str
        All headings. Which of them pick an image depends on the images.
    rows : list of Row
        Several may speak of one well, as when there is a grid for each column.
    remarks : list of str
        On what was not read as it stands.
    """

    name: str
    columns: list[str]
    rows: list[Row]
    remarks: list[str]

    def match(self, images: Sequence[MapImage], strict: bool = True) -> Matches:
        """Return the entries of each image, and what matches nothing.

        A map that cannot fit these images is refused or, unless `strict`, left out with a remark.
        """
        try:
            matches = match_rows(self.columns, self.rows, images)
        except ThresholdError as error:
            message = f"Cannot use the plate map {self.name}. {error}"
            if strict:
                raise ThresholdError(message) from error
            return Matches([], [{} for _ in images], [None for _ in images], [message])
        return replace(matches, remarks=[*self.remarks, *matches.remarks])
