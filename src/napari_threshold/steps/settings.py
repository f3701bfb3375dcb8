"""A step's settings: how one is declared, and what forms and files may ask about it."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from pydantic import Field
from pydantic.fields import FieldInfo

MAX_SIZE = 1e12  # far beyond any image, yet safe to square and to cube


class Dimension(Enum):
    """What a number measures, which decides how it converts to another unit."""

    NONE = "none"
    LENGTH = "length"
    EXTENT = "extent"  # an area, or in 3-D a volume


@dataclass(frozen=True)
class _Traits:
    dimension: Dimension
    is_radius: bool
    detail: bool
    stacks_only: bool
    when_empty: str


def setting(
    default: object,
    title: str,
    description: str,
    *,
    dimension: Dimension = Dimension.NONE,
    is_radius: bool = False,
    detail: bool = False,
    stacks_only: bool = False,
    when_empty: str = "off",
    **limits: Any,
) -> Any:
    """Declare a field of a step, which is also a field of the step's section in a recipe.

    Parameters
    ----------
    default : object
        Its value when it is left out. The defaults of a step must do nothing.
    title, description : str
        Its label and its tooltip in the dock.
    dimension : Dimension
        Lengths and extents are in the recipe's unit.
    is_radius : bool
        Whether a length reaches out from a centre, as a radius or a sigma does, and not across.
    detail : bool
        Whether it only says how the step works. The other fields turn the step on.
    stacks_only : bool
        Whether it makes a difference only in an image that has depth.
    when_empty : str
        What None stands for, in a word that an empty field of the dock shows.
    **limits
        pydantic's ``gt``, ``ge``, ``lt`` and ``le``.
    """
    field: FieldInfo = Field(default, title=title, description=description, **limits)
    field.metadata.append(_Traits(dimension, is_radius, detail, stacks_only, when_empty))
    return field


@dataclass(frozen=True)
class Setting:
    """What was declared of a field. See `setting`."""

    section: str
    name: str
    default: object
    title: str
    description: str
    dimension: Dimension
    is_radius: bool
    detail: bool
    stacks_only: bool
    when_empty: str
    kind: Literal["switch", "choice", "number", "numbers"]
    choices: tuple[str, ...]

    @property
    def mention(self) -> str:
        """Its name in a note, which is read both in the dock and beside a script."""
        return f"“{self.title}” ({self.name})"

    @property
    def path(self) -> str:
        """Its name in a recipe, such as ``objects.min_size``."""
        return f"{self.section}.{self.name}"


def declared_setting(section: str, name: str, field: FieldInfo) -> Setting:
    """Return what `setting` declared of a pydantic field."""
    traits = next(item for item in field.metadata if isinstance(item, _Traits))
    choices: tuple[str, ...] = ()
    kind: Literal["switch", "choice", "number", "numbers"] = "number"
    if field.annotation is bool:
        kind = "switch"
    elif get_origin(field.annotation) is Literal:
        kind = "choice"
        choices = get_args(field.annotation)
    elif any(get_origin(option) is tuple for option in get_args(field.annotation)):
        kind = "numbers"
    return Setting(
        section=section,
        name=name,
        default=field.default,
        title=field.title or name,
        description=field.description or "",
        dimension=traits.dimension,
        is_radius=traits.is_radius,
        detail=traits.detail,
        stacks_only=traits.stacks_only,
        when_empty=traits.when_empty,
        kind=kind,
        choices=choices,
    )
