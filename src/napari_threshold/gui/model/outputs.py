"""What the layers hold that the dock creates."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from ...core.arrays import AnyArray, is_lazy
from ...core.notes import Note
from ...engine.structure import Structure
from ...recipe.recipe import Recipe

if TYPE_CHECKING:
    import pandas as pd

Output: TypeAlias = Literal["labels", "mask"]


@dataclass(frozen=True, kw_only=True)
class LayerContents:
    """A result in the image's own axes. Only labels have `features`."""

    kind: Literal["labels", "mask", "classes"]
    data: AnyArray
    features: "pd.DataFrame | None"
    recipe: Recipe
    notes: tuple[Note, ...]


def shows_classes(recipe: Recipe) -> bool:
    """Tell whether the recipe's mask layer is its class map."""
    return recipe.classes > 2 and recipe.adjust.keep is None


def class_codes(structure: Structure) -> list[int]:
    """Return the value that each class has in the mask layer."""
    if shows_classes(structure.recipe):
        return list(range(structure.recipe.classes))
    return structure.mask_codes


def layer_contents(structure: Structure, output: Output) -> LayerContents:
    """Compute what a new layer holds. It may take long."""
    kind: Literal["labels", "mask", "classes"] = output
    features = None
    if output == "labels":
        data = structure.objects.labels
        features = _features(structure.table)
    elif shows_classes(structure.recipe):
        kind = "classes"
        data = structure.classes
    else:
        data = structure.mask.view(np.uint8)

    data = structure.image.restore(data)
    if not is_lazy(data):
        data = np.array(data)  # a copy, for it may be painted
    return LayerContents(
        kind=kind, data=data, features=features, recipe=structure.recipe, notes=structure.notes
    )


def _features(objects: "pd.DataFrame") -> "pd.DataFrame":
    # napari's table selects by row and hovers by "index", so row 0 must be the background.
    table = objects.set_index("label", drop=False).reindex(range(len(objects) + 1))
    table["label"] = table.index
    for name in objects.select_dtypes(bool):  # they stay ticks, with none for the background
        table[name] = np.append(False, objects[name])
    table.insert(0, "index", table.index)
    return table.reset_index(drop=True)
