"""What the figures of a well are called, which are sizes, and which is the likeliest readout."""

from collections.abc import Sequence

from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..records import UNNAMED, Cell

SIZE_NAMES = ("area", "volume")
_LENGTHS = ("diameter", "major_axis", "minor_axis", "perimeter", "length", "mean_width")
_POSITIONS = tuple(f"{name}_{axis}" for name in ("centroid", "spot") for axis in "zyx")
_NO_MEASUREMENTS = ("label", "frame", "time", "region", "parent", *_POSITIONS)
_COVERING_KINDS = ("area", "label_free")  # whose pieces nobody counts


def is_measurement(column: str) -> bool:
    """Tell whether the mean of a numeric column of the objects says anything about them."""
    return column not in _NO_MEASUREMENTS


def is_size(column: str) -> bool:
    """Tell whether a column of the objects is in a unit of length, or a power of it."""
    if column in (*SIZE_NAMES, *_LENGTHS, *_POSITIONS, "feret_diameter"):
        return True
    return column.endswith(("_area", "_volume")) and "_intensity_" not in column


def figure_of(structure: str, figure: str) -> str:
    """Return the column of a structure's figure. That of a plain recipe has no prefix."""
    if structure == UNNAMED:
        return figure
    return f"{structure}_{figure}"


def mean_of(structure: str, column: str) -> str:
    """Return the column of a measurement's mean over the objects."""
    return figure_of(structure, f"mean_{column}")


def share_of(structure: str) -> str:
    """Return the column of a structure's share of the pixels."""
    if structure == UNNAMED:
        return "foreground_share"
    return f"{structure}_share"


def class_share_of(structure: str, number: Cell) -> str:
    """Return the column of a class's share of the pixels."""
    return figure_of(structure, f"class_{number}_share")


def per_image(total: str) -> str:
    """Return the column of a sum over the number of images."""
    return f"{total}_per_image"


def headline_first(measures: Sequence[str], recipe: Recipe | Assay) -> list[str]:
    """Return the measures, beginning with what such a recipe is most often run for."""
    for name in _readouts(measures, recipe):
        if name in measures:
            return [name, *(other for other in measures if other != name)]
    return list(measures)


def _readouts(measures: Sequence[str], recipe: Recipe | Assay) -> list[str]:
    if not isinstance(recipe, Assay):
        return _amounts(UNNAMED, recipe)
    readouts = [f"{gate}_share" for gate in recipe.gates]
    for name, definition in recipe.structures.items():
        if definition.inside is not None:
            figure = "count"
            if definition.recipe.kind in _COVERING_KINDS:
                figure = "share"
            readouts.append(mean_of(definition.inside, figure_of(name, figure)))
    for name, definition in recipe.structures.items():
        if definition.around is None or not definition.grown_by_distance:
            continue
        seeds = recipe.structures.get(definition.around)  # none if given labels stand in
        if seeds is not None:
            readouts += _protein_ratios(measures, name, seeds.recipe.channel)
    for name, definition in recipe.structures.items():
        readouts += _amounts(name, definition.recipe)
    return readouts


def _amounts(structure: str, recipe: Recipe) -> list[str]:
    if recipe.kind in _COVERING_KINDS:
        return [share_of(structure)]
    count = figure_of(structure, "count")
    return [per_image(count), count]  # a sum would fall with every site that is left out


def _protein_ratios(measures: Sequence[str], cells: str, nuclei: int | str | None) -> list[str]:
    """Return the nuclear ratios of all channels but that in which the `nuclei` were found."""
    start = mean_of(cells, "nuclear_ratio")
    ratios = [name for name in measures if name.startswith(start)]
    if isinstance(nuclei, str):
        return [name for name in ratios if _letters(name[len(start) :]) != _letters(nuclei)]
    return [name for index, name in enumerate(ratios) if index != (nuclei or 0)]


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
