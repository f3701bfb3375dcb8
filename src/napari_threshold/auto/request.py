"""What Auto is told."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

from ..core.notes import ThresholdError
from ..image.stains import Stains
from ..recipe.asked import Asked
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe


@dataclass(frozen=True)
class Request:
    """What the user knows. Auto works out whatever is None.

    Attributes
    ----------
    kind, channel, foreground, stains, white
        As in a recipe.
    size : float or None
        A typical object's diameter or width, in pixel widths.
    """

    kind: Kind | None = None
    channel: int | str | None = None
    foreground: Literal["bright", "dark"] | None = None
    size: float | None = None
    stains: Stains = None
    white: float | None = None

    @classmethod
    def keeping_to(cls, recipe: Recipe) -> "Request":
        """Return the request for a recipe's kind, channel and stains."""
        return cls(recipe.kind, recipe.channel, stains=recipe.stains, white=recipe.white)

    @classmethod
    def asked_for(cls, asked: Asked) -> "Request":
        """Return the request that keeps to the given fields of a recipe."""
        request = cls.keeping_to(asked.recipe)
        if "foreground" in asked.fields:
            return replace(request, foreground=asked.recipe.foreground)
        return request


def checked_request(kind: object, channel: object, foreground: object, size: object) -> Request:
    """Return the request for what a user typed, or refuse it by name."""
    checked = Recipe(kind=kind, channel=channel)
    side = None
    if foreground is not None:
        side = Recipe(foreground=foreground).foreground
    return Request(checked.kind, checked.channel, side, _checked_size(size))


def _checked_size(size: object) -> float | None:
    if size is None:
        return None
    if isinstance(size, Real) and not isinstance(size, bool) and 0 < float(size) < math.inf:
        return float(size)
    raise ThresholdError(
        f"size is {size!r:.60}. Give a typical diameter or width in pixels, above 0."
    )
