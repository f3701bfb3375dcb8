"""Learn a recipe from examples, by changing one setting at a time while that helps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from ..core.arrays import both
from ..core.notes import ThresholdError
from ..core.progress import within
from ..image.canonical import CanonicalImage
from ..image.channels import channel_options, pick_channel
from ..methods.declaration import METHODS, Parameter, find
from ..recipe.edits import without_left_overs
from ..recipe.kind import KINDS
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from .alternatives import ALTERNATIVES
from .compact.sizing import sized
from .evidence.trials import TypicalObject
from .examples import Example
from .request import Request
from .suggest import suggest_for

_TRIALS = 100  # about as many as it takes, for the progress bar
_WORTHWHILE = 0.003  # a smaller gain on a few examples is more likely chance than a better recipe
_OTHER_KIND = 0.02  # the gain that it takes: strokes do not show whether objects are split
_ROUNDS = 2  # through all settings
_PARAMETER_ROUNDS = 3
_SLIDER_STOPS = 17
_AUTO_EXAMPLES = 4  # that Auto looks at for the first guess
_MAX_CHANNELS = 8
_RADII = (4, 8, 16, 32, 64)  # pixels
_WIDER_BACKGROUND = 3


def tune_on(
    examples: Sequence[Example], method: str | None = None, given: Recipe | None = None
) -> Recipe:
    """Learn a recipe; with a `method`, only that method's parameters.

    It keeps to the stains of the recipe `given`, and starts from its kind and channel, if named.
    """
    has_objects = any(example.known_truth.any() for example in examples)
    has_background = any(not example.known_truth.all() for example in examples)
    if not has_objects or not has_background:
        raise ThresholdError("There is nothing to learn from. Mark both objects and background.")

    search = _Search(examples, by_object=method is None)
    if method is not None:
        return search.best_parameters(_facing(Recipe(method=find(method).name), examples))

    best = _first_guess(search, examples, given)
    for _ in range(_ROUNDS):
        start = best
        for alternatives in ALTERNATIVES:
            best = search.best([best, *alternatives(best)])
        best = search.best_parameters(best)
        if best == start:
            break
    if all(example.known is None for example in examples):
        best = _with_wider_background(search, best)
    return without_left_overs(best)


class _Search:
    """Scores recipes on the examples, each recipe once."""

    def __init__(self, examples: Sequence[Example], by_object: bool) -> None:
        self._examples = examples
        self._by_object = by_object
        self._scores: dict[Recipe, float] = {}

    def score(self, recipe: Recipe) -> float:
        """Return the mean score; 0 if the recipe is refused."""
        if recipe not in self._scores:
            done = len(self._scores)
            try:
                with within(done, max(_TRIALS, done + 1)):
                    scores = [example.score(recipe, self._by_object) for example in self._examples]
            except ThresholdError:
                scores = [0]
            self._scores[recipe] = float(np.mean(scores))
        return self._scores[recipe]

    def best(self, recipes: list[Recipe], margin: float = _WORTHWHILE) -> Recipe:
        """Return the first recipe, unless another is better by this `margin`."""
        top = max(recipes, key=self.score)
        if self.score(top) > self.score(recipes[0]) + margin:
            return top
        return recipes[0]

    def best_parameters(self, recipe: Recipe) -> Recipe:
        """Return the recipe after coordinate descent on its method's parameters."""
        for _ in range(_PARAMETER_ROUNDS):
            start = recipe
            for parameter in METHODS[recipe.method].parameters:
                alternatives = [
                    recipe.replace(params={**recipe.params, parameter.name: value})
                    for value in _values_to_try(parameter, recipe.params[parameter.name])
                ]
                recipe = self.best([recipe, *alternatives])
            if recipe == start:
                break
        return recipe


def _values_to_try(parameter: Parameter, current: object) -> list[float]:
    """Return stops along the parameter's slider, and some values near the current one."""
    values: list[float] = []
    if parameter.slider is not None:
        low, high = parameter.slider
        if low > 0:
            values = np.geomspace(low, high, _SLIDER_STOPS).tolist()
        else:
            values = np.linspace(low, high, _SLIDER_STOPS).tolist()
    if isinstance(current, int | float):
        values += [type(current)(current * factor) for factor in (0.5, 0.8, 1.25, 2)]
    return [value for value in values if parameter.low <= value <= parameter.high]


def _first_guess(search: _Search, examples: Sequence[Example], given: Recipe | None) -> Recipe:
    """Return Auto's recipe, unless another channel, polarity, kind or size does better."""
    images = [example.segmenter.image for example in examples[:_AUTO_EXAMPLES]]
    request = Request.keeping_to(given or Recipe())
    with within(0, _TRIALS):
        auto = suggest_for(images, request)
    channels = [auto.channel, *channel_options(images[0], auto.stains)[:_MAX_CHANNELS]]
    by_channel = [_facing(auto.replace(channel=channel), examples) for channel in channels]
    best = search.best([auto, *by_channel])

    plain = Recipe(
        channel=best.channel, stains=best.stains, white=best.white, foreground=best.foreground
    )
    plain = _facing(plain, examples)
    local = plain.replace(method="sauvola", params={"radius": 25})
    base = plain.replace(kind="nuclei", method="consensus", adjust={"noise": auto.adjust.noise})
    by_size = [sized(base, TypicalObject(radius), images[0]) for radius in _RADII]
    others = _of_every_kind(images, replace(request, channel=plain.channel), plain.foreground)
    if best.kind == "nuclei":
        best = search.best([best, *by_size])
    else:
        others += by_size
    return search.best([best, *others, plain, local], _OTHER_KIND)


def _of_every_kind(
    images: Sequence[CanonicalImage], request: Request, foreground: Literal["bright", "dark"]
) -> list[Recipe]:
    recipes = []
    for kind in KINDS:
        told = replace(request, kind=kind, foreground=foreground)
        if kind == "label_free":  # the cells differ in texture, and their mean says nothing
            told = replace(told, foreground=None)
        with within(0, _TRIALS):
            recipes.append(suggest_for(images, told))
    return recipes


def _facing(recipe: Recipe, examples: Sequence[Example]) -> Recipe:
    """Return the recipe with the foreground, bright or dark, that the truths show."""
    votes_for_bright = 0.0
    for example in examples:
        values = np.asarray(pick_channel(example.segmenter.image, plan_of(recipe).channel).values)
        known = both(np.isfinite(values), example.known)
        inside = values[known & (example.truth != 0)]
        outside = values[known & (example.truth == 0)]
        if len(inside) and len(outside):
            votes_for_bright += np.sign(inside.mean(dtype=float) - outside.mean(dtype=float))
    if votes_for_bright < 0:
        return recipe.replace(foreground="dark")
    return recipe.replace(foreground="bright")


def _with_wider_background(search: _Search, recipe: Recipe) -> Recipe:
    """Widen the background if that costs little: a tight one erases larger objects elsewhere."""
    if not recipe.prepare.background:
        return recipe
    wider = recipe.replace(prepare={"background": _WIDER_BACKGROUND * recipe.prepare.background})
    if search.score(wider) > search.score(recipe) - 3 * _WORTHWHILE:
        return wider
    return recipe
