"""What Learn tries in place of each setting."""

from collections.abc import Callable, Sequence
from functools import partial

from ..core.notes import ThresholdError
from ..recipe.edits import with_settings
from ..recipe.recipe import Recipe
from ..steps.catalogue import SETTINGS

_METHODS = ("consensus", "otsu", "otsu_mad", "li", "min_error", "triangle", "ght_relative")
_OUTLINE_MOVES = (-2.0, -1.0, 1.0, 2.0)  # pixels


def _varied(recipe: Recipe, name: str, values: Sequence[float | str | None]) -> list[Recipe]:
    """Return the recipe with each value of a setting, but for those that it refuses."""
    recipes = []
    for value in values:
        if isinstance(value, float):
            value = float(f"{value:.3g}")
        try:
            recipes.append(with_settings(recipe, {SETTINGS[name]: value}))
        except ThresholdError:  # out of range, or at odds with the method
            continue
    return recipes


def _scaled(size: float | None, first_try: float) -> list[float]:
    if not size:
        return [first_try]
    return [size * factor for factor in (0.7, 1.4, 2.0)]


def _edges(recipe: Recipe) -> list[Recipe]:
    if recipe.prepare.peaks:  # each is drawn at half its own height already
        return []
    edge = recipe.adjust.edge or 0.48
    return _varied(recipe, "edge", [None, edge - 0.12, edge - 0.06, edge + 0.06, edge + 0.12])


def _methods(recipe: Recipe) -> list[Recipe]:
    return [recipe.replace(method=name) for name in _METHODS]


def _factors(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "factor", [recipe.adjust.factor * by for by in (0.8, 1.25, 1.6)])


def _backgrounds(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "background", [None, *_scaled(recipe.prepare.background, 30.0)])


def _smoothings(recipe: Recipe) -> list[Recipe]:
    unsmoothed = _varied(recipe, "smooth", ["none"])
    return unsmoothed + _varied(recipe, "size", _scaled(recipe.prepare.size, 1.0))


def _noise_floors(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "noise", [None])


def _min_sizes(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "min_size", _scaled(recipe.objects.min_size, 10.0))


def _fillings(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "fill_holes", [not recipe.objects.fill_holes])


def _splittings(recipe: Recipe) -> list[Recipe]:
    return _varied(recipe, "split", [not recipe.objects.split])


def _necks(recipe: Recipe) -> list[Recipe]:
    if not recipe.objects.split:
        return []
    return _varied(recipe, "neck", [0.7, 0.8, 0.97])


def _resized(name: str, recipe: Recipe) -> list[Recipe]:
    """Return the recipe with other sizes of a step, if that is on."""
    size = getattr(getattr(recipe, SETTINGS[name].section), name)
    if not size:
        return []
    return _varied(recipe, name, _scaled(size, size))


def _bounds(recipe: Recipe) -> list[Recipe]:
    return [recipe.replace(adjust={"lower": None, "upper": None})]


def _hystereses(recipe: Recipe) -> list[Recipe]:
    if recipe.adjust.hysteresis is None:
        return []
    return _varied(recipe, "hysteresis", [None, 0.5, 0.7])


def _outlines(recipe: Recipe) -> list[Recipe]:
    if recipe.prepare.peaks:  # close spots would be joined
        return []
    grown = recipe.objects.grow or 0
    return _varied(recipe, "grow", [(grown + move) or None for move in _OUTLINE_MOVES])


def _valleys(recipe: Recipe) -> list[Recipe]:
    if recipe.objects.valleys is None:
        if recipe.adjust.edge is None:
            return []
        return _varied(recipe, "valleys", [2 * recipe.adjust.edge_radius])
    sharpness = recipe.objects.valley_sharpness
    others = _varied(recipe, "valley_sharpness", [0.7 * sharpness, 1.4 * sharpness])
    return _varied(recipe, "valleys", [None]) + others


ALTERNATIVES: tuple[Callable[[Recipe], list[Recipe]], ...] = (
    _edges,
    _methods,
    _bounds,
    _factors,
    _hystereses,
    partial(_resized, "spots"),
    partial(_resized, "ridges"),
    partial(_resized, "texture"),
    _backgrounds,
    _smoothings,
    _noise_floors,
    _min_sizes,
    _fillings,
    _splittings,
    _necks,
    _valleys,
    _outlines,
)
