"""What a run tells the person who started it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

from ..recipe.assay.assay import Assay
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .remarks import counted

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
    recipe : Recipe, Assay or None
        An assay is filled in. None if each image has its own.
    remarks : tuple of str
        Sentences on what was set aside, kept, found moved, migrated or passed over.
    """

    summary: "pd.DataFrame"
    recipe: Recipe | Assay | None
    recipe_source: RecipeSource
    remarks: tuple[str, ...]

    def kinds_in_words(self, titles: Mapping[Kind, str]) -> str:
        """Say which kinds were looked for, by their `titles`; nothing if no recipe has a kind."""
        if isinstance(self.recipe, Recipe) and self.recipe.kind is not None:
            return f"Kind: {titles[self.recipe.kind]}."
        if "kind" not in self.summary:
            return ""
        images = self.summary.drop_duplicates(["file", "scene"])
        counts = Counter(images["kind"].dropna()).most_common()
        shares = [f"{titles[kind]} in {counted(count, 'image')}" for kind, count in counts]
        return f"Kind: {', '.join(shares)}."
