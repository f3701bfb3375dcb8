"""What is filled in in the Batch dock, and the run that it stands for."""

from dataclasses import dataclass
from enum import Enum, auto

from ....batches.outcome import BatchOutcome
from ....batches.run import run_batch
from ....core.notes import ThresholdError
from ....recipe.assay.assay import Assay
from ....recipe.kind import Kind
from ....recipe.recipe import Recipe
from ..numbers import parse_pixel_sizes


class RecipeOrigin(Enum):
    """Where a batch takes its settings from."""

    DOCK = auto()
    AUTO = auto()
    AUTO_EACH = auto()
    FILE = auto()


@dataclass(frozen=True, kw_only=True)
class BatchRequest:
    """The fields, as they are typed. `save` has the names of the ticked exports."""

    origin: RecipeOrigin
    kind: Kind | None = None
    inputs: str = ""
    out: str = ""
    pattern: str = ""
    plate_map: str = ""
    recipe_file: str = ""
    pixel_size: str = ""
    axes: str = ""
    save: frozenset[str] = frozenset()
    pooled: bool = False
    overwrite: bool = False

    @property
    def asks_auto(self) -> bool:
        """Whether Auto is to make the recipe."""
        return self.origin in (RecipeOrigin.AUTO, RecipeOrigin.AUTO_EACH)

    @property
    def auto_each(self) -> bool:
        """Whether it is to make one for each image."""
        return self.origin is RecipeOrigin.AUTO_EACH

    def check(self) -> None:
        """Refuse what can be told at once to be missing or mistyped."""
        needed_path(self.inputs)
        needed_path(self.out)
        parse_pixel_sizes(self.pixel_size)

    def run(self, recipe: Recipe | Assay | None) -> BatchOutcome:
        """Run the batch."""
        kind = None
        if self.asks_auto:
            kind = self.kind
        return run_batch(
            path_in(self.inputs),
            path_in(self.out),
            recipe,
            pattern=self.pattern.strip() or None,
            plate_map=path_in(self.plate_map) or None,
            axes=self.axes.strip() or None,
            scale=parse_pixel_sizes(self.pixel_size) or None,
            save=sorted(self.save),
            pooled=self.pooled and not self.auto_each,
            overwrite=self.overwrite,
            auto=kind,
            auto_each=self.auto_each,
        )


def path_in(text: str) -> str:
    """Return the path that is typed. One pasted from a file manager may come in quotes."""
    return text.strip().strip('"')


def needed_path(text: str) -> str:
    """Return the path that is typed, or refuse an empty one."""
    if not path_in(text):
        raise ThresholdError("Fill in every path first.")
    return path_in(text)
