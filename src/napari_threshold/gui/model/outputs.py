"""What the layers hold that the dock creates."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from ...core.arrays import AnyArray, Array, is_lazy
from ...core.notes import Note
from ...engine.structure import Structure
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from .snapshot import Outcome, Snapshot

if TYPE_CHECKING:
    import pandas as pd

Output: TypeAlias = Literal["labels", "mask"]

_MOST_GAPS = 1000  # labels without an object, each of which gets an empty row


@dataclass(frozen=True, kw_only=True)
class LayerContents:
    """A result in the image's own axes. Only labels have `features`.

    Of an `assay`, it is the structure with this `name`. A class map has the `snapshot` that
    made it.
    """

    kind: Literal["labels", "mask", "classes"]
    data: AnyArray
    features: "pd.DataFrame | None"
    recipe: Recipe
    notes: tuple[Note, ...]
    assay: Assay | None = None
    name: str | None = None
    snapshot: Snapshot | None = None


def shows_classes(recipe: Recipe) -> bool:
    """Tell whether the recipe's mask layer is its class map."""
    return recipe.classes > 2 and recipe.adjust.keep is None


def class_codes(structure: Structure) -> list[int]:
    """Return the value that each class has in the mask layer."""
    if shows_classes(structure.recipe):
        return list(range(structure.recipe.classes))
    return structure.mask_codes


def mask_contents(snapshot: Snapshot) -> LayerContents:
    """Compute the open structure's mask or class map. It may take long."""
    structure = snapshot.structure()
    if shows_classes(structure.recipe):
        contents = replace(_contents(structure, "classes", structure.classes), snapshot=snapshot)
    else:
        contents = _contents(structure, "mask", structure.mask.view(np.uint8))
    if not snapshot.is_assay:
        return contents
    return replace(contents, assay=snapshot.structures.assay, name=snapshot.tab.name)


def labels_contents(outcome: Outcome, name: str) -> LayerContents:
    """Return the labels of one structure, with its whole table."""
    result = outcome.results[name]
    contents = _contents(result.structure, "labels", result.structure.objects.labels)
    contents = replace(contents, features=features_of(result.table), notes=result.notes)
    if outcome.findings is None:  # the recipe is as it was given, without the name of its layer
        return replace(contents, recipe=outcome.snapshot.recipe)
    return replace(contents, assay=outcome.findings.assay, name=name)


def _contents(
    structure: Structure, kind: Literal["labels", "mask", "classes"], data: AnyArray
) -> LayerContents:
    data = structure.image.restore(data)
    if not is_lazy(data):
        data = np.array(data)  # a copy, for it may be painted
    return LayerContents(
        kind=kind, data=data, features=None, recipe=structure.recipe, notes=structure.notes
    )


def features_of(objects: "pd.DataFrame") -> "pd.DataFrame":
    """Return a table of objects as the features of their layer."""
    import pandas as pd

    # napari's table selects by row and hovers by "index", so row 0 must be the background, and
    # each label must be in the row of its number. Given labels may be too sparse for that, or
    # recur in each frame.
    labels = objects["label"].to_numpy()
    highest = int(labels.max(initial=0))
    if objects["label"].is_unique and highest <= len(objects) + _MOST_GAPS:
        rows = labels
        index = np.arange(highest + 1)
    else:
        rows = np.arange(1, len(objects) + 1)
        index = np.append(0, labels)

    columns: dict[str, Array] = {"index": index}
    for name, column in objects.items():
        columns[str(name)] = _spread(column.to_numpy(), rows, len(index))
    columns["label"] = index
    return pd.DataFrame(columns)


def _spread(values: Array, rows: Array, length: int) -> Array:
    """Return a column with `values` in these rows. The others have no tick, or else NaN."""
    if values.dtype.kind == "b":
        spread = np.zeros(length, bool)
    elif values.dtype.kind == "f":
        spread = np.full(length, np.nan, values.dtype)
    elif values.dtype.kind in "iu":
        spread = np.full(length, np.nan)
    else:
        spread = np.full(length, np.nan, object)
    spread[rows] = values
    return spread
