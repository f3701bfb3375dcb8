"""What Compare shows of one method: a picture, its figures and its doubts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...auto.compare import MethodTrial, try_methods
from ...core.arrays import Array
from ...core.blocks import compute
from ...core.notes import Note
from ...display.picture import classes_outlined, grey_of, thinned
from ...engine.view import View
from ...image.boxes import Box
from ...image.channels import pick_channel
from ...methods.declaration import METHODS
from ...recipe.plan import plan_of
from ..colours import CLASS_COLOURS
from .numbers import percent
from .snapshot import Snapshot
from .surroundings import Truth

_MOST_PIXELS = 1024  # along a side of a picture: more than a card has on the screen
_COLOURS = [tuple(bytes.fromhex(colour.removeprefix("#"))) for colour in CLASS_COLOURS]
# By a note's code. A card has no room for the whole message, which is in its tooltip.
_DOUBTS = {
    "coarsened": "counted in 256 bins",
    "excluded": "some pixels are left out",
    "fallback": "another method stood in",
    "flat": "all pixels are alike",
    "negative": "misled by negative values",
    "no_threshold": "found no threshold",
    "one_class": "selects all or nothing",
    "one_population": "may be only noise",
    "outliers": "selects only outliers",
    "padding": "zeros may be padding",
    "saturated": "saturated pixels",
    "search_cut_short": "search cut short",
    "sliver": "one class is a sliver",
    "taken_for_8_bit": "binned as 8 bits",
    "unstable": "a small change alters the result much",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Card:
    """One method's result.

    Attributes
    ----------
    thresholds : tuple of float
        None for a local method.
    grey, classes : ndarray
        The part in view as bytes, and each pixel's value in the preview.
    aspect : float
        The height of that part over its width.
    figures : tuple of str
        Lines of text.
    doubts : str
        Why the result may be wrong, in a few words.
    """

    method: str
    thresholds: tuple[float, ...]
    dice: float
    grey: Array
    classes: Array
    aspect: float
    of_spots: bool
    title: str
    figures: tuple[str, ...]
    doubts: str
    tip: str

    @property
    def text(self) -> str:
        """All that the card says."""
        return "\n".join([self.title, *self.figures, self.doubts]).strip()

    def picture(self, height: int, width: int) -> Array:
        """Return the part in view as RGB of this size, with each class outlined."""
        return classes_outlined(self.grey, self.classes, _COLOURS, (height, width), self.of_spots)


def cards_of(snapshot: Snapshot, box: Box, field: Box, truth: Truth | None) -> Iterator[Card]:
    """Yield each method's figures for `box`, with a picture of the middle plane of `field`."""
    segmenter = snapshot.segmenter()
    recipe = snapshot.recipe
    right = None
    known = None
    if truth is not None:
        right = compute(segmenter.image.align(truth.labels, "truth")[box])
    if truth is not None and truth.known is not None:
        known = compute(segmenter.image.align(truth.known, "truth")[box])

    plan = plan_of(recipe)
    if plan.counts_peaks:  # a spot filter's response hardly shows where the spots lie
        values = compute(pick_channel(segmenter.image.crop(box), plan.channel).values)[0]
    else:
        values = View(segmenter.run(recipe), box).values
    pictured = (len(values) // 2, _within(field.y, box.y), _within(field.x, box.x))
    plane = values[pictured]
    step = math.ceil(max(plane.shape) / _MOST_PIXELS)
    grey = grey_of(plane[::step, ::step])
    height, width = np.multiply(plane.shape, segmenter.image.scale[-2:])

    for trial in try_methods(segmenter, recipe, box, right, known):
        method = METHODS[trial.method]
        if recipe.classes > 2:
            view = View(trial.structure, box)
            thresholds = view.decision.thresholds
            classes = view.classify(range(recipe.classes))
            figures = _figures_of_classes(view)
        else:
            thresholds = tuple(each for each in [trial.threshold] if math.isfinite(each))
            classes = trial.mask[0].view(np.uint8)
            figures = _figures_of_mask(trial)
        if not math.isnan(trial.dice):
            figures.append(f"Dice {trial.dice:.3f}")
        yield Card(
            method=trial.method,
            thresholds=tuple(map(float, thresholds)),
            dice=trial.dice,
            grey=grey,
            classes=thinned(classes[pictured], step, plan.counts_peaks),
            aspect=float(height / width),
            of_spots=plan.counts_peaks,
            title=method.label,
            figures=tuple(figures),
            doubts=_in_few_words(trial.notes),
            tip="\n".join([method.advice, *figures, *(note.message for note in trial.notes)]),
        )


def _within(part: slice, whole: slice) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


def _figures_of_mask(trial: MethodTrial) -> list[str]:
    if METHODS[trial.method].local:
        threshold = "Local thresholds"
    elif math.isnan(trial.threshold):
        threshold = "No threshold"
    else:
        threshold = f"Threshold {trial.threshold:.5g}"
    objects = f"{trial.count:,} objects"
    if trial.count == 1:
        objects = "1 object"
    return [threshold, f"{objects}, covering {percent(trial.foreground_share)}"]


def _figures_of_classes(view: View) -> list[str]:
    if not view.decision.thresholds:
        return ["No thresholds"]
    count = view.structure.recipe.classes
    codes = view.classify(range(1, count + 1))  # which leaves 0 for the pixels that take no part
    pixels = np.array([np.count_nonzero(codes == code) for code in range(1, count + 1)])
    thresholds = ", ".join(f"{threshold:.5g}" for threshold in view.decision.thresholds)
    shares = ", ".join(f"{share:.1f}" for share in 100 * pixels / max(pixels.sum(), 1))
    return [f"Thresholds {thresholds}", f"Classes cover {shares} %"]


def _in_few_words(notes: tuple[Note, ...]) -> str:
    doubts = dict.fromkeys(_DOUBTS.get(note.code, note.message) for note in notes)
    if not doubts:
        return ""
    return f"Doubt: {'; '.join(doubts)}"
