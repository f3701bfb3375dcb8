"""Every choice between an image and its objects."""

import os
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from ..core.notes import ThresholdError, unknown
from ..core.spelling import simplify
from ..core.units import PIXELS, micrometres, spelled
from ..image.stains import checked_stains
from ..methods.declaration import find
from . import storage
from .kind import Kind, checked_kind
from .model import FrozenDict, Model, explain, spelled_fields
from .plan import plan_of
from .sections import (
    SECTIONS,
    AdjustSection,
    MeasureSection,
    ObjectsSection,
    PrepareSection,
    RegionSection,
)
from .unused import not_given_by_hand


def _frozen_stains(stains: object) -> object:
    if isinstance(stains, dict):
        return FrozenDict(stains)
    return stains


class Recipe(Model):
    """Every choice between an image and its objects. Immutable; see docs/recipes.md.

    Parameters
    ----------
    kind : {"nuclei", "cells", "spots", "filaments", "rods", "label_free", "area"}, optional
        What the recipe is meant to find. It changes no pixel; the checks on the result follow it.
    method : str
        Any method that ``napari-threshold methods`` lists.
    params : dict
        The method's own parameters.
    classes : int
        From 2 to 8.
    foreground : {"bright", "dark"}
        What the objects are, against their background.
    channel : str or int, optional
        A name, or an index from 0. For RGB also "luminance" (the default), "maximum", or a stain:
        "hematoxylin", "eosin" or "dab".
    stains : {"H&E", "H-DAB", "fitted H&E", "fitted H-DAB"} or dict, optional
        The stains in an RGB picture; or for each of two or three names, its optical density in
        red, green and blue. By default hematoxylin, eosin and DAB together. The vectors of a
        fitted set are taken from each picture.
    white : float, optional
        The value of an unstained pixel. By default the top of the picture's bit depth.
    scope : {"frame", "plane", "all"}
        What shares a threshold: a time point, a plane, or everything.
    bins : int, optional
        Count in this many equal bins instead of at the image's own depth.
    unit : str
        The unit of the sizes in the sections: "px", or a length such as "µm".
    region : dict
        Which pixels take part: ``ignore_zeros`` and ``ignore_saturated``. With ``each``, every
        region has its own threshold.
    prepare : dict
        Filters before the threshold:

        - ``smooth`` ("gaussian", "mean" or "median"), with its ``size``;
        - the radii ``background``, ``flatten`` (with ``flatten_floor``) and ``texture`` (with
          ``texture_floor``);
        - the widths of ``spots`` (with ``spot_depth`` and ``ignore_edges``) and of ``ridges``;
        - ``transform`` ("log" or "sqrt"), with ``log_step``;
        - ``peaks``, to count those instead of pixels, with ``peak_reach`` and ``peak_foot``.
    adjust : dict
        Changes to the threshold and the mask: a ``factor``; a ``noise`` floor in deviations; the
        bounds ``lower`` and ``upper``; the classes to ``keep``; ``hysteresis``; and ``edge``, with
        ``edge_radius``.
    objects : dict
        From the mask to objects:

        - ``fill_holes``, with ``max_hole``, ``holes_in`` and ``gap_between``; and ``grow``;
        - ``split``, with ``neck``; ``valleys``, with ``valley_sharpness`` and ``valley_shape``;
        - ``drop_border``, with ``border``; and ``drop_region_edge``;
        - the limits ``min_size``, ``max_size``, ``min_mean_intensity``, ``max_mean_intensity``,
          ``min_circularity``, ``max_circularity``, ``min_elongation``, ``max_elongation``,
          ``min_solidity`` and ``max_solidity``.
    measure : dict
        Switches for further columns: ``spot_signal``, ``skeleton``, ``median_intensity``,
        ``std_intensity``, ``solidity``, ``feret_diameter`` and ``stain_density``.

    Examples
    --------
    >>> recipe = Recipe(method="li", objects={"fill_holes": True})
    >>> recipe.replace(objects={"min_size": 20}).objects.fill_holes
    True
    """

    kind: Kind | None = None
    method: str = "otsu"
    params: Annotated[dict[str, Any], AfterValidator(FrozenDict)] = FrozenDict()
    classes: int = 2
    foreground: Literal["bright", "dark"] = "bright"
    channel: int | str | None = None
    stains: Annotated[str | dict[str, tuple[float, ...]] | None, AfterValidator(_frozen_stains)] = (
        None
    )
    white: float | None = Field(None, gt=0)
    scope: Literal["frame", "plane", "all"] = "frame"
    bins: int | None = None
    unit: str = PIXELS
    # Sections cannot change, so all recipes share the empty ones.
    region: RegionSection = Field(default_factory=cache(RegionSection))
    prepare: PrepareSection = Field(default_factory=cache(PrepareSection))
    adjust: AdjustSection = Field(default_factory=cache(AdjustSection))
    objects: ObjectsSection = Field(default_factory=cache(ObjectsSection))
    measure: MeasureSection = Field(default_factory=cache(MeasureSection))

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def _can_be_off(cls, name: str) -> bool:
        return name in ("kind", "stains", "white", "bins")

    @classmethod
    def _complete(cls, values: dict[str, Any]) -> dict[str, Any]:
        method = find(values.get("method", "otsu"))
        params = values.get("params") or {}
        if not isinstance(params, Mapping):
            raise ThresholdError(f"params should be a set of names and values, not {params!r}.")
        values["method"] = method.name
        values["params"] = method.check(params)
        if method.manual:
            values.setdefault("classes", len(values["params"]["values"]) + 1)

        unit = spelled(values.get("unit"))
        if unit != PIXELS and micrometres(1, unit) is None:
            raise unknown("unit", unit, [PIXELS, "nm", "µm", "mm"])
        values["unit"] = unit

        if values.get("kind") is not None:
            values["kind"] = checked_kind(values["kind"])
        if values.get("stains") is not None:
            values["stains"] = checked_stains(values["stains"])
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.channel, int) and self.channel < 0:
            raise ThresholdError(f"channel counts from 0, so it cannot be {self.channel}.")
        plan_of(self).check()
        return self

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values.

        A section's dict changes only the fields that it names. A new method starts from its own
        default parameters.
        """
        changes = spelled_fields(type(self), changes)
        if simplify(changes.get("method", self.method)) != simplify(self.method):
            changes.setdefault("params", {})
        for name in SECTIONS:
            if isinstance(changes.get(name), Mapping):
                changes[name] = getattr(self, name).replace(**changes[name])
        kept = dict(self)
        if "params" in changes and find(changes.get("method", self.method)).manual:
            del kept["classes"]  # they follow from the new thresholds
        return type(self)(**kept | changes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value, defaults too, as YAML."""
        storage.save(stored_fields(self), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a recipe that `save` wrote or a person edited."""
        stored = storage.load(path)
        if stored.is_assay:
            raise ThresholdError(f"{path} is an assay of several structures. Use Assay.load.")
        try:
            recipe = cls(**stored.fields)
        except ThresholdError as error:
            raise ThresholdError(f"Cannot use {path}. {error}") from None
        if stored.saved_by_program:  # it lists every value, whatever a person meant to set
            return not_given_by_hand(recipe)
        return recipe


def stored_fields(recipe: Recipe) -> dict[str, Any]:
    """Return the recipe's values as plain data, in the oldest format that can express them."""
    return storage.in_oldest_format(
        recipe.model_dump(mode="json"), Recipe().model_dump(mode="json")
    )


def checked_recipe(recipe: object) -> Recipe:
    """Refuse anything but a recipe."""
    if not isinstance(recipe, Recipe):
        raise ThresholdError(
            f"{recipe!r:.60} is not a Recipe. Pass Recipe(method=...) or Recipe.load(path)."
        )
    return recipe
