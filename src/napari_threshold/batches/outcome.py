"""What a run tells the person who started it."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

from ..recipe.recipe import Recipe

if TYPE_CHECKING:
    import pandas as pd


class RecipeSource(Enum):
    """Where the recipe of a run came from."""

    GIVEN = auto()
    FOLDER = auto()
    AUTO = auto()


@dataclass(frozen=True)
class BatchOutcome:
    """What became of a run.

    Attributes
    ----------
    summary : DataFrame
        The rows of ``summary.csv``.
    remarks : tuple of str
        Sentences on what was set aside, kept, found moved, migrated or passed over.
    """

    summary: "pd.DataFrame"
    recipe: Recipe
    recipe_source: RecipeSource
    remarks: tuple[str, ...]
