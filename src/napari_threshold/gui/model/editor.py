"""The recipe that the dock edits, and how one change carries others with it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...core.units import PIXELS, micrometres
from ...image.canonical import CanonicalImage
from ...image.channels import channel_options
from ...image.stains import Stains, find_stain, vectors_of
from ...methods.declaration import METHODS
from ...recipe.edits import defaults_of, in_unit, with_settings, with_thresholds
from ...recipe.plan import all_steps, plan_of
from ...recipe.recipe import Recipe
from ...recipe.unused import not_given_by_hand
from ...steps.catalogue import SETTINGS, STEPS
from ...steps.kinds import ThresholdEdit
from ...steps.settings import Dimension, Setting
from ...steps.step import Step
from ...steps.thresholds.keep import Keep


@dataclass(frozen=True)
class Origin:
    """The recipe, and the thresholds that it gave, before they were set by hand."""

    recipe: Recipe
    thresholds: tuple[Number, ...]


@dataclass(frozen=True)
class Draft:
    """One structure's recipe while it is edited. Each change returns a new draft, or is refused.

    A change is refused only if it is wrong in itself. Steps that it leaves without ground are
    turned off, so no sequence of changes leads to a draft that cannot be left.

    Attributes
    ----------
    origin : Origin or None
        What manual thresholds can go back to.
    channel_picked : bool
        Whether the user chose the channel, so that Auto keeps to it.
    foreground_corrected : bool
        Whether the user changed bright or dark in a kind's recipe, so that Auto keeps to it.
    own_stains : mapping or None
        The vectors of the last recipe that brought its own, which stay on offer.
    """

    recipe: Recipe = field(default_factory=Recipe)
    origin: Origin | None = None
    channel_picked: bool = False
    foreground_corrected: bool = False
    own_stains: Stains = None

    def with_recipe(self, recipe: Recipe) -> "Draft":
        """Replace the whole recipe."""
        draft = replace(self._holding(recipe), origin=None)
        if recipe.channel != self.recipe.channel:
            draft = replace(draft, channel_picked=False)
        if recipe.foreground != self.recipe.foreground:
            draft = replace(draft, foreground_corrected=False)
        if recipe.stains is not None and not isinstance(recipe.stains, str):
            draft = replace(draft, own_stains=recipe.stains)
        return draft

    def with_settings(self, settings: dict[Setting, object], **fields: object) -> "Draft":
        """Change settings of steps, and fields of the recipe along with them."""
        return self._holding(_keeping_what_applies(self.recipe, settings, fields))

    def with_fields(self, **fields: object) -> "Draft":
        """Change fields of the recipe that have no method of their own here."""
        return self.with_settings({}, **fields)

    def with_parameter(self, name: str, value: object) -> "Draft":
        """Change one parameter of the method."""
        return self.with_fields(params={**self.recipe.params, name: value})

    def with_method(self, name: str) -> "Draft":
        """Choose an automatic method, with as many of the classes as it can make."""
        classes = min(self.recipe.classes, METHODS[name].max_classes)
        return self._with_automatic(name, classes)

    def with_classes(self, classes: int) -> "Draft":
        """Choose the number of classes. Their thresholds are found anew."""
        method = METHODS[self._last_automatic.method]
        if method.manual or classes > method.max_classes:
            method = METHODS[Recipe().method]
        return self._with_automatic(method.name, classes)

    def with_thresholds(self, thresholds: Sequence[Number], before: tuple[Number, ...]) -> "Draft":
        """Use thresholds that were dragged or typed, in place of those `before`."""
        draft = self._holding(with_thresholds(self.recipe, sorted(thresholds)))
        if METHODS[self.recipe.method].manual:
            return draft
        return replace(draft, origin=Origin(self.recipe, before))

    def automatic(self) -> "Draft":
        """Return from manual thresholds to the method that they came from, if there is one."""
        if self.origin is None:
            return self
        return self._with_automatic(self.origin.recipe.method, self.recipe.classes)

    def with_channel(self, channel: int | str | None) -> "Draft":
        """Choose the channel, colour or stain."""
        draft = self.with_fields(channel=channel)
        return replace(draft, channel_picked=True, foreground_corrected=False)

    def with_foreground(self, foreground: str) -> "Draft":
        """Say whether the objects are bright or dark."""
        draft = self.with_fields(foreground=foreground)
        return replace(draft, foreground_corrected=self.recipe.kind is not None)

    def with_stains(self, stains: Stains) -> "Draft":
        """Choose the stains. If the thresholded one is not among them, their first is taken."""
        channel = self.recipe.channel
        was_a_stain = find_stain(channel, self.recipe.stains) is not None
        if was_a_stain and find_stain(channel, stains) is None:
            draft = self.with_fields(stains=stains, channel=next(iter(vectors_of(stains))))
            return replace(draft, channel_picked=False)
        return self.with_fields(stains=stains)

    def with_unit(self, unit: str, image: CanonicalImage) -> "Draft":
        """Express the sizes in another unit; keep the numbers if the image cannot convert them."""
        try:
            return self._holding(in_unit(self.recipe, image, unit))
        except ThresholdError:
            return self.with_fields(unit=unit)

    def without_regions(self) -> "Draft":
        """Turn off the steps that work on regions."""
        return self.with_settings(defaults_of(step for step in STEPS if step.needs_regions))

    def suited_to(self, image: CanonicalImage) -> "Draft":
        """Drop what cannot hold for a new image, and take up its unit if no size is set yet.

        Manual thresholds stay: one threshold for all conditions is what makes them comparable.
        """
        draft = replace(self, channel_picked=False, foreground_corrected=False)
        if self.origin is not None:  # what the method gave was for the last image
            draft = replace(draft, origin=Origin(self.origin.recipe, ()))
        if not image.rgb:
            draft = draft.with_fields(stains=None, white=None)
        draft = draft.with_fields(channel=_channel_for(image, draft.recipe))
        if plan_of(draft.recipe).has_sizes:
            return draft

        sizes = [each for each in SETTINGS.values() if each.dimension is not Dimension.NONE]
        draft = draft.with_settings({size: size.default for size in sizes}, unit=PIXELS)
        if micrometres(1, image.unit) is None:
            return draft
        return draft.with_unit(image.unit, image)

    @property
    def _last_automatic(self) -> Recipe:
        if self.origin is None:
            return self.recipe
        return self.origin.recipe

    def _with_automatic(self, method: str, classes: int) -> "Draft":
        """Change to a method, with the adjustments that manual thresholds had set aside."""
        last = self._last_automatic
        settings = values_of(step for step in all_steps(last) if isinstance(step, ThresholdEdit))
        restored = self.with_settings(settings)

        params = {}
        if method == last.method:
            params = last.params
        settings = {}
        if classes != self.recipe.classes:  # the numbers would name other classes
            settings = defaults_of([Keep])
        return restored.with_settings(settings, method=method, params=params, classes=classes)

    def _holding(self, recipe: Recipe) -> "Draft":
        # The dock hides the settings of a step that is off, so they must never get a note.
        draft = replace(self, recipe=not_given_by_hand(recipe))
        if METHODS[recipe.method].manual:
            return draft
        return replace(draft, origin=None)


def values_of(steps: Iterable[Step]) -> dict[Setting, object]:
    """Return the value of every setting of these steps."""
    return {setting: getattr(step, setting.name) for step in steps for setting in step.settings()}


def _keeping_what_applies(
    recipe: Recipe, settings: dict[Setting, object], fields: dict[str, object]
) -> Recipe:
    """Make a change, and turn off each other step that the recipe then refuses."""
    with suppress(ThresholdError):
        return with_settings(recipe, settings, **fields)

    others = [step for step in plan_of(recipe).steps if settings.keys().isdisjoint(step.settings())]
    switches = [each for step in others for each in step.settings() if not each.detail]
    all_off = {switch: switch.default for switch in switches}
    changed = with_settings(recipe, all_off | settings, **fields)
    for step in others:
        with suppress(ThresholdError):
            changed = with_settings(changed, values_of([step]))
    return changed


def _channel_for(image: CanonicalImage, recipe: Recipe) -> int | str | None:
    """Return the recipe's channel if the image has it, or else the image's first."""
    options = channel_options(image, recipe.stains)
    if len(options) == 1:
        return None
    channel = recipe.channel
    if channel in options or (isinstance(channel, int) and channel < image.channel_count):
        return channel
    if image.rgb:
        return None
    return options[0]
