"""Learn a recipe from examples, by changing one field at a time while that helps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import AnyArray, Array, both
from ...core.blocks import compute
from ...core.notes import ThresholdError
from ...core.progress import within
from ...methods.declaration import METHODS, find
from ..channel import channel_options, pick
from ..recipes.recipe import Recipe
from ..stack import Stack, stack_of
from ..stages import Stages
from .clues import Size
from .sample import centred, window
from .scores import dice, object_f1
from .suggest import sized, suggest_for

_PIXELS = 1 << 23  # of each example
_FRAMES = 8  # of each image
_TRIALS = 80  # about as many as it takes, for the progress bar
_WORTHWHILE = 0.003  # a smaller gain on a few examples is more likely chance than a better recipe
_METHODS = ("consensus", "otsu", "otsu_mad", "li", "min_error", "triangle", "ght_relative")


@dataclass(frozen=True)
class _Example:
    stages: Stages
    truth: Array
    counted: Array | None

    def score(self, recipe: Recipe, by_object: bool) -> float:
        result = self.stages.run(recipe)
        if self.counted is not None:
            return dice(result._mask[self.counted], self.truth[self.counted])
        overlap = dice(result._mask, self.truth)
        if (
            by_object
            and self.truth.max() > 1
            and self.truth[self.truth != 0].min() < self.truth.max()
        ):
            return (2 * overlap + object_f1(result._labelling[0], self.truth)) / 3
        return overlap


def tune(
    images: Any,
    truths: Any,
    *,
    masks: Any = None,
    axes: str | None = None,
    scale: Any = None,
    unit: str | None = None,
    method: str | None = None,
) -> Recipe:
    """Learn a recipe from images whose right answer is known.

    It maximises Dice, and for truths that number their objects also the objects' F1.

    Parameters
    ----------
    images, truths : list of array_like
        The images, and for each its right mask or labels. One of each needs no list.
    masks : list of array_like, optional
        For each image, the pixels that count, such as those painted by a few strokes.
    axes, scale, unit
        As in `segment`.
    method : str, optional
        Tune only this method's parameters, with no other step. ``"ght"`` is Barron's tuning.

    Returns
    -------
    Recipe
    """
    images, truths = (list(x) if isinstance(x, list | tuple) else [x] for x in (images, truths))
    masks = list(masks) if isinstance(masks, list | tuple) else [masks] * len(images)
    if not images or not len(images) == len(truths) == len(masks):
        raise ThresholdError(
            f"There are {len(images)} images, {len(truths)} truths and {len(masks)} masks. "
            "Give one of each for every image."
        )
    stacks = [stack_of(image, axes, scale, unit) for image in images]
    return tune_on(stacks, truths, masks, method)


def tune_on(
    stacks: Sequence[Stack], truths: Sequence[Any], masks: Sequence[Any], method: str | None = None
) -> Recipe:
    """Learn a recipe; see `tune`."""
    examples = [e for given in zip(stacks, truths, masks, strict=True) for e in _examples(*given)]
    marks = [e.truth if e.counted is None else e.truth[e.counted] for e in examples]
    if not any(m.any() for m in marks) or all(m.all() for m in marks):
        raise ThresholdError("There is nothing to learn from. Mark both objects and background.")
    search = _Search(examples, by_object=method is None)
    if method is not None:
        return search.parameters(_facing(Recipe(method=find(method).name), examples))
    best = _first_guess(search, examples)
    for _ in range(2):
        start = best
        for step in range(len(list(_changes(best)))):
            best = search.best([best, *(best.replace(**c) for c in list(_changes(best))[step])])
        if (best := search.parameters(best)) == start:
            break
    # A tight background erases objects larger than the examples', so widen it if that costs little.
    if best.prepare.background and all(example.counted is None for example in examples):
        wide = best.replace(prepare={"background": 3 * best.prepare.background})
        return wide if search.score(wide) > search.score(best) - 3 * _WORTHWHILE else best
    return best


def _first_guess(search: "_Search", examples: list[_Example]) -> Recipe:
    """Return Auto's recipe, unless another channel, polarity or size of object does better."""
    crops = [example.stages.stack for example in examples]
    with within(0, _TRIALS):
        auto = suggest_for(crops[:4])
    channels = [auto.channel, *channel_options(crops[0])[:8]]
    best = search.best([auto, *(_facing(auto.replace(channel=c), examples) for c in channels)])
    plain = Recipe(channel=best.channel, foreground=best.foreground)
    base = plain.replace(method="consensus", adjust={"noise": auto.adjust.noise})
    by_size = [sized(base, Size(radius), crops[0]) for radius in (4, 8, 16, 32, 64)]
    return search.best(
        [best, *by_size, plain, plain.replace(method="sauvola", params={"radius": 25})]
    )


def _changes(recipe: Recipe) -> Iterator[list[dict[str, Any]]]:
    """Yield the alternatives for each field."""
    prepare, adjust, objects = recipe.prepare, recipe.adjust, recipe.objects
    local = METHODS[recipe.method].local

    def options(section: str, name: str, values: Sequence[Any]) -> list[dict[str, Any]]:
        tidy = (float(f"{v:.3g}") if isinstance(v, float) else v for v in values)
        return [{section: {name: value}} for value in tidy]

    def scaled(value: float | None, unset: float) -> list[float]:
        return [value * factor for factor in (0.7, 1.4, 2.0)] if value else [unset]

    edge = adjust.edge or 0.48
    yield options("adjust", "edge", [None, *(edge + d for d in (-0.12, -0.06, 0.06, 0.12))])
    yield [{"method": name} for name in _METHODS]
    yield options(
        "adjust", "factor", [] if local else [adjust.factor * f for f in (0.8, 1.25, 1.6)]
    )
    yield options("prepare", "background", [None, *scaled(prepare.background, 30.0)])
    yield [{"prepare": {"smooth": "none"}}, *options("prepare", "size", scaled(prepare.size, 1))]
    yield options("adjust", "noise", [None])
    yield options("objects", "min_size", scaled(objects.min_size, 10.0))
    yield options("objects", "fill_holes", [not objects.fill_holes])
    yield options("objects", "split", [not objects.split])
    yield options("objects", "neck", [0.7, 0.8, 0.97] if objects.split else [])


class _Search:
    """Scores recipes on the examples, each recipe once."""

    def __init__(self, examples: list[_Example], by_object: bool) -> None:
        self._examples, self._by_object = examples, by_object
        self._scores: dict[Recipe, float] = {}

    def score(self, recipe: Recipe) -> float:
        """Return the mean score; 0 if the recipe is refused."""
        if recipe not in self._scores:
            try:
                with within(len(self._scores), max(_TRIALS, len(self._scores) + 1)):
                    scores = [e.score(recipe, self._by_object) for e in self._examples]
            except ThresholdError:
                scores = [0]
            self._scores[recipe] = float(np.mean(scores))
        return self._scores[recipe]

    def best(self, recipes: list[Recipe]) -> Recipe:
        """Return the first recipe, unless another is clearly better."""
        top = max(recipes, key=self.score)
        return top if self.score(top) > self.score(recipes[0]) + _WORTHWHILE else recipes[0]

    def parameters(self, recipe: Recipe) -> Recipe:
        """Return the recipe after coordinate descent on its method's parameters."""
        method = METHODS[recipe.method]
        for _ in range(3):
            start = recipe
            for parameter in method.parameters:
                now = recipe.params[parameter.name]
                if parameter.slider:
                    space = np.geomspace if parameter.slider[0] > 0 else np.linspace
                    values = space(*parameter.slider, 17).tolist()
                else:
                    values = []
                if isinstance(now, int | float):
                    values += [type(now)(now * factor) for factor in (0.5, 0.8, 1.25, 2)]
                changed = [
                    recipe.replace(params={**recipe.params, parameter.name: value})
                    for value in values
                    if parameter.low <= value <= parameter.high
                ]
                recipe = self.best([recipe, *changed])
            if recipe == start:
                break
        return recipe


def _facing(recipe: Recipe, examples: list[_Example]) -> Recipe:
    """Return the recipe with the foreground, bright or dark, that the truths show."""
    votes = 0.0
    for example in examples:
        values = pick(example.stages.stack, recipe.channel)[0]
        known = both(np.isfinite(values), example.counted)
        inside, outside = values[known & (example.truth != 0)], values[known & (example.truth == 0)]
        if len(inside) and len(outside):
            votes += np.sign(inside.mean(dtype=float) - outside.mean(dtype=float))
    return recipe.replace(foreground="dark" if votes < 0 else "bright")


def _examples(stack: Stack, truth: Any, mask: Any) -> Iterator[_Example]:
    """Yield a box around what is marked in each of a few frames."""
    right = stack.align(truth, "truth")
    counted: AnyArray | None = None if mask is None else stack.align(mask, "mask") != 0
    marked = right != 0 if counted is None else counted
    sides = (1, *window(stack.shape[1:], _PIXELS))
    frames = np.flatnonzero(compute(marked.any((1, 2, 3)))).tolist() or [0]
    for frame in frames[:: math.ceil(len(frames) / _FRAMES)]:
        profiles = (compute(marked[frame].sum(axes)) for axes in ((1, 2), (0, 2), (0, 1)))
        centre = (np.searchsorted(np.cumsum(p), p.sum() / 2) for p in profiles)
        box = centred((frame + 0.5, *centre), sides, stack.shape)
        own = None if counted is None else compute(counted[box])
        yield _Example(Stages(stack.crop(box)), compute(right[box]), own)
