"""The whole path in one call."""

from typing import Any

from ..core.notes import ThresholdError
from .auto.suggest import suggest_for
from .recipes.recipe import Recipe
from .result import Result
from .stack import stack_of
from .stages import Stages


def segment(
    image: Any,
    recipe: Recipe | None = None,
    *,
    axes: str | None = None,
    scale: Any = None,
    unit: str | None = None,
    regions: Any = None,
) -> Result:
    """Turn an image into a mask, objects and measurements.

    Parameters
    ----------
    image : array_like or Image
        In memory or chunked. What `read` returns brings its own axes and calibration.
    recipe : Recipe, optional
        By default the one that `suggest` gives.
    axes : str, optional
        A letter of ``TCZYX`` for each dimension, or ``S`` for RGB samples. By default 2-D is
        ``YX``, and 3-D is ``YXS`` if its last axis is 3 or 4 long, or else ``ZYX``.
    scale : sequence of float, optional
        The pixel size along each spatial axis.
    unit : str, optional
        The unit of `scale`, such as "µm".
    regions : array_like, optional
        A bool or label image. Only its non-zero pixels take part. One frame or one plane of it
        serves for all.

    Returns
    -------
    Result
        Doubts are in its ``notes``; they are not raised as warnings.

    Examples
    --------
    >>> segment([[9, 0, 0], [0, 0, 8]], Recipe()).labels
    array([[1, 0, 0],
           [0, 0, 2]], dtype=int32)
    """
    stack = stack_of(image, axes, scale, unit, regions)
    recipe = suggest_for([stack]) if recipe is None else checked(recipe)
    return Stages(stack).run(recipe)


def checked(recipe: object) -> Recipe:
    """Refuse anything but a recipe."""
    if not isinstance(recipe, Recipe):
        raise ThresholdError(
            f"{recipe!r:.60} is not a Recipe. Pass Recipe(method=...) or Recipe.load(path)."
        )
    return recipe
