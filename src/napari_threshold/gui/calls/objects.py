"""`segment`, `suggest`, `analyze` and `measure` for layers, whose calibration they take."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...api import analyze as analyzing
from ...api import auto
from ...api import segment as segmenting
from ...api.analysis import Analysis
from ...api.result import Result
from ...recipe.assay.assay import Assay, checked_assay, naming
from ...recipe.recipe import Recipe, checked_recipe
from .given import Given

if TYPE_CHECKING:
    import pandas as pd


def segment(
    image: object,
    recipe: Recipe | None = None,
    *,
    axes: str | None = None,
    regions: object = None,
    **options: Any,
) -> Result:
    """Turn layers into a mask, objects and measurements."""
    given = Given.of(image, axes)
    regions = given.labels(regions, "regions")
    if recipe is None:
        recipe = auto.suggest(given.image, axes=given.axes, regions=regions, **options)
    recipe = given.named_in(checked_recipe(recipe))
    return segmenting.segment(given.image, recipe, axes=given.axes, regions=regions, **options)


def suggest(
    image: object,
    *,
    axes: str | None = None,
    regions: object = None,
    channel: int | str | None = None,
    **options: Any,
) -> Recipe:
    """Work out a recipe from layers."""
    given = Given.of(image, axes)
    given.check_channel(channel)
    regions = given.labels(regions, "regions")
    found = auto.suggest(given.image, axes=given.axes, regions=regions, channel=channel, **options)
    return given.named_in(found)


def analyze(
    image: object, assay: Assay, *, axes: str | None = None, labels: Any = None, **options: Any
) -> Analysis:
    """Find every structure of an assay in layers."""
    given = Given.of(image, axes)
    standing_in = {}
    if isinstance(labels, Mapping):
        for name, each in labels.items():
            standing_in[name] = given.labels(each, f"labels for {name!r}")
        labels = standing_in
    for name, definition in checked_assay(assay).structures.items():
        if name not in standing_in:
            with naming("structure", name):
                given.check_channel(definition.recipe.channel)
    return analyzing.analyze(given.image, assay, axes=given.axes, labels=labels, **options)


def measure(
    labels: object, image: object, *, axes: str | None = None, **options: Any
) -> "pd.DataFrame":
    """Measure a Labels or Shapes layer, or any labels, in layers."""
    given = Given.of(image, axes)
    over_image = given.labels(labels, "labels")
    return analyzing.measure(over_image, given.image, axes=given.axes, **options)
