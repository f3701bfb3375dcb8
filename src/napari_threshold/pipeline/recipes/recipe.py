"""Every choice between an image and its objects."""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, field_validator, model_validator

from ...core.arrays import Number
from ...core.notes import ThresholdError, unknown
from ...core.units import PIXELS, micrometres, spelled
from ...methods.config import MethodConfig, configure
from ...methods.declaration import find, simplify
from . import storage
from .model import Frozen, Model, explain

MAX_SIZE = 1e12


def _option(default: Any, description: str, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


class Region(Model):
    """Which pixels take part."""

    each: bool = _option(False, "Give each region its own threshold.")
    ignore_zeros: bool = _option(False, "Leave out pixels that are exactly zero, such as padding.")
    ignore_saturated: bool = _option(
        False, "Leave pixels at the image's maximum out of the histogram. They count as bright."
    )


class Prepare(Model):
    """What is done to the channel before it is thresholded, in this order."""

    smooth: Literal["none", "mean", "gaussian", "median"] = _option(
        "none", "A filter against noise. The median also removes hot pixels."
    )
    size: float = _option(1.0, "The filter's radius, or the Gaussian's sigma.", gt=0, le=MAX_SIZE)
    background: float | None = _option(
        None,
        "Subtract the background: whatever is wider than this radius. Choose it larger than "
        "the objects.",
        gt=0,
        le=MAX_SIZE,
    )
    transform: Literal["none", "sqrt", "log"] = _option(
        "none", "Compress intensities, so that dim objects weigh more."
    )


class Adjust(Model):
    """Corrections to the threshold and the mask, in this order."""

    factor: float = _option(1.0, "Multiply the thresholds by this.", gt=0, le=1000)
    noise: float | None = _option(
        None,
        "Keep the threshold this many standard deviations of noise away from the background, "
        "so that a blank field stays empty.",
        gt=0,
        le=1000,
    )
    lower: float | None = _option(None, "The lowest threshold allowed.")
    upper: float | None = _option(None, "The highest threshold allowed.")
    keep: tuple[int, ...] | None = _option(
        None, "The foreground classes, from 0 for the darkest. By default the outermost one."
    )
    hysteresis: float | None = _option(
        None,
        "Add connected pixels that reach this share of the way from the background to the "
        "threshold.",
        gt=0,
        le=1,
    )
    edge: float | None = _option(
        None,
        "Redraw each edge at this share of the way from the nearby background to the object's "
        "own brightness.",
        gt=0,
        lt=1,
    )
    edge_radius: float = _option(8.0, "The radius of a typical object.", gt=0, le=MAX_SIZE)

    @field_validator("keep", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return (value,) if type(value) is int else value


class Objects(Model):
    """How the mask becomes objects, in this order. Sizes are areas, or volumes in 3-D."""

    fill_holes: bool = _option(False, "Fill background that an object encloses.")
    max_hole: float | None = _option(None, "Leave larger holes open.", gt=0)
    split: bool = _option(False, "Separate touching objects where they narrow.")
    neck: float = _option(
        0.9,
        "Split where the width is below this share of the smaller part's. Higher splits more.",
        gt=0,
        le=1,
    )
    min_size: float | None = _option(None, "Drop smaller objects.", ge=0)
    max_size: float | None = _option(None, "Drop larger objects.", gt=0)
    drop_border: bool = _option(False, "Drop objects that touch the image's border.")


class Recipe(Model):
    """Every choice between an image and its objects. Immutable; see docs/recipes.md.

    Parameters
    ----------
    method : str
        Any method that ``napari-threshold methods`` lists.
    params : dict
        The method's own parameters.
    classes : int
        From 2 to 8.
    foreground : {"bright", "dark"}
        What the objects are, against their background.
    channel : str or int, optional
        A name, or an index from 0. For RGB also "luminance" (the default), "maximum",
        "hematoxylin", "eosin" or "dab".
    scope : {"frame", "plane", "all"}
        What shares a threshold: a time point, a plane, or everything.
    bins : int, optional
        Count in this many equal bins instead of at the image's own depth.
    unit : str
        The unit of the sizes in the sections: "px", or a length such as "µm".
    region, prepare, adjust, objects : dict
        The sections.

    Examples
    --------
    >>> recipe = Recipe(method="li", objects={"fill_holes": True})
    >>> recipe.replace(objects={"min_size": 20}).objects.fill_holes
    True
    """

    method: str = "otsu"
    params: Annotated[dict[str, Any], AfterValidator(Frozen)] = Frozen()
    classes: int = 2
    foreground: Literal["bright", "dark"] = "bright"
    channel: int | str | None = None
    scope: Literal["frame", "plane", "all"] = "frame"
    bins: int | None = None
    unit: str = PIXELS
    region: Region = Field(default_factory=Region)
    prepare: Prepare = Field(default_factory=Prepare)
    adjust: Adjust = Field(default_factory=Adjust)
    objects: Objects = Field(default_factory=Objects)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def _complete(cls, values: dict[str, Any]) -> dict[str, Any]:
        method, params = find(values.get("method", "otsu")), values.get("params") or {}
        if not isinstance(params, Mapping):
            raise ThresholdError(f"params should be a set of names and values, not {params!r}.")
        values |= {"method": method.name, "params": method.check(params)}
        if method.name == "manual":
            values.setdefault("classes", len(values["params"]["values"]) + 1)
        values["unit"] = unit = spelled(values.get("unit"))
        if unit != PIXELS and micrometres(1, unit) is None:
            raise unknown("unit", unit, [PIXELS, "nm", "µm", "mm"])
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        adjust, objects, choice = self.adjust, self.objects, self._choice
        if isinstance(self.channel, int) and self.channel < 0:
            raise ThresholdError(f"channel counts from 0, so it cannot be {self.channel}.")
        for low, high, names in (
            (adjust.lower, adjust.upper, "adjust.lower is above adjust.upper"),
            (objects.min_size, objects.max_size, "objects.min_size is above objects.max_size"),
        ):
            if low is not None and high is not None and low > high:
                raise ThresholdError(f"{names}. Swap them.")
        if adjust.keep is not None and not set() < set(adjust.keep) <= set(range(self.classes)):
            raise ThresholdError(f"adjust.keep must name classes from 0 to {self.classes - 1}.")
        for name in GLOBAL_ONLY if choice.method.local else ():
            if getattr(adjust, name) != Adjust.model_fields[name].default:
                raise ThresholdError(f"adjust.{name} needs a global method, not {self.method}.")
        if (adjust.hysteresis or adjust.edge) and self._kept != self._outermost:
            raise ThresholdError(
                "adjust.hysteresis and adjust.edge need the outermost class as the foreground. "
                "Leave out adjust.keep."
            )
        return self

    @property
    def _choice(self) -> MethodConfig:
        return configure(self.method, self.params, self.classes, self.foreground, self.bins)

    @property
    def _outermost(self) -> set[int]:
        return {0 if self.foreground == "dark" else self.classes - 1}

    @property
    def _kept(self) -> set[int]:
        return set(self.adjust.keep or self._outermost)

    def _by_hand(self, thresholds: Sequence[Number]) -> Self:
        """Return the recipe with these very thresholds, which nothing then moves."""
        unmoved = {"factor": 1, "noise": None, "lower": None, "upper": None}
        return self.replace(method="manual", params={"values": thresholds}, adjust=unmoved)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values.

        A section's dict changes only the fields that it names. A new method starts from its own
        default parameters.
        """
        if simplify(changes.get("method", self.method)) != simplify(self.method):
            changes.setdefault("params", {})
        return super().replace(**changes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value, defaults too, as YAML."""
        storage.save(self.model_dump(mode="json"), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a recipe that `save` wrote or a person edited."""
        fields = storage.load(path)
        try:
            return cls(**fields)
        except ThresholdError as error:
            raise ThresholdError(f"Cannot use {path}. {error}") from None


# The adjustments that need one threshold to work on.
GLOBAL_ONLY = ("factor", "noise", "lower", "upper", "hysteresis")
