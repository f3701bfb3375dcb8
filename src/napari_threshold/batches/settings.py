"""What all files of a batch share."""

from dataclasses import dataclass

from ..core.arrays import Number
from ..core.notes import Note
from ..core.once import once
from ..recipe.edits import with_thresholds
from ..recipe.recipe import Recipe


@dataclass(frozen=True)
class Request:
    """What was asked for. A results folder is resumed only by an equal request.

    Attributes
    ----------
    axes : str or None
        In capitals. They stand in for each file's own.
    pool_key : str or None
        Stands for the files that share one threshold. None if each has its own.
    """

    recipe: Recipe
    axes: str | None
    pool_key: str | None


@dataclass(frozen=True)
class Pool:
    """What was decided from the histogram of all files together.

    Attributes
    ----------
    dtype : str
        The pixel type of the pooled files. The thresholds mean nothing for another.
    """

    thresholds: tuple[Number, ...]
    notes: tuple[Note, ...]
    dtype: str


@dataclass(frozen=True)
class RunSettings:
    """A request, with what was worked out for it before the first file was segmented."""

    request: Request
    pool: Pool | None = None

    @once
    def applied_recipe(self) -> Recipe:
        """The recipe that each file is given."""
        if self.pool is None:
            return self.request.recipe
        return with_thresholds(self.request.recipe, self.pool.thresholds)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes that hold for every file."""
        if self.pool is None:
            return ()
        return self.pool.notes
