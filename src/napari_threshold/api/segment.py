"""The whole path in one call."""

from numpy.typing import ArrayLike

from ..auto.suggest import suggest_for
from ..engine.segmenter import Segmenter
from ..image.canonical import canonical
from ..recipe.recipe import Recipe, checked_recipe
from .overwriting import private_copy
from .result import Result


def segment(
    image: ArrayLike,
    recipe: Recipe | None = None,
    *,
    axes: str | None = None,
    scale: ArrayLike | None = None,
    unit: str | None = None,
    regions: ArrayLike | None = None,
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
    given = canonical(image, axes, scale, unit, regions)
    own = private_copy(given)
    if recipe is None:
        recipe = suggest_for([own])
    return Result(Segmenter(own).run(checked_recipe(recipe)), given)
