"""The headings that the tables need for themselves, and that no user's column may take."""

from ..settings import Request
from .listing import ListedFile
from .measures import SIZE_NAMES, class_share_of, figure_of, mean_of, per_image
from .plate_tables import PLATE_COLUMNS
from .tables import CORRECTED, SUMMARY_COLUMNS

_TOTALS = ("count", *SIZE_NAMES)
_FIGURES = (*SUMMARY_COLUMNS, *_TOTALS, *map(per_image, _TOTALS), "share")  # after a name


def own_columns(files: list[ListedFile], request: Request) -> set[str]:
    """Return every heading that any table of these inputs may have for a figure or a remark."""
    columns = {*SUMMARY_COLUMNS, *PLATE_COLUMNS, CORRECTED, *request.gates}
    for name in (*request.structure_names, *request.gates):
        columns.update(figure_of(name, figure) for figure in _FIGURES)
    for name in request.structure_names:
        measured = {each for file in files for each in file.record.object_columns.get(name, ())}
        columns.update(measured, (mean_of(name, each) for each in measured))
    for scene in (scene for file in files for scene in file.counted):
        for name, structure in scene.structures.items():
            for row in structure.classes or ():
                columns.update(row, ["structure", class_share_of(name, row["class"])])
    return columns
