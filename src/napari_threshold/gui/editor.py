"""The recipe that the dock edits, and how one change carries others with it."""

from collections.abc import Sequence
from typing import Any

from ..core.arrays import Number
from ..core.notes import ThresholdError
from ..core.units import PIXELS, micrometres
from ..methods.declaration import METHODS
from ..pipeline.channel import channel_options
from ..pipeline.recipes.recipe import GLOBAL_ONLY, Adjust, Recipe
from ..pipeline.recipes.sizes import has_sizes, in_unit
from ..pipeline.stack import Stack


class Editor:
    """A recipe that stays valid. `origin` is the method and thresholds before a manual change."""

    def __init__(self) -> None:
        self.recipe = Recipe()
        self.picked_channel: int | str | None = None  # by the user, so Auto keeps to it
        self.origin: tuple[Recipe, tuple[Number, ...]] | None = None

    def load(self, recipe: Recipe) -> None:
        """Replace the recipe."""
        self.recipe, self.origin = recipe, None

    def change(self, **changes: Any) -> None:
        """Change fields, and turn off what no longer applies."""
        recipe, adjust = self.recipe, {}
        if changes.keys() & {"method", "classes"}:
            recipe = self._automatic()
            method = METHODS[changes.get("method", recipe.method)]
            changes["classes"] = min(changes.get("classes", recipe.classes), method.max_classes)
            if method.name == "manual":  # loaded as such, so there is no method to go back to
                changes["method"] = "otsu"
            off = (*GLOBAL_ONLY * method.local, *["keep"] * (changes["classes"] != recipe.classes))
            adjust = {name: Adjust.model_fields[name].default for name in off}
        if changes.get("adjust", {}).get("keep") or (
            recipe.adjust.keep and "foreground" in changes
        ):
            adjust |= {"hysteresis": None, "edge": None}
        self.recipe = recipe.replace(**changes | {"adjust": adjust | changes.get("adjust", {})})
        self.picked_channel = changes.get("channel", self.picked_channel)
        self.origin = self.origin if self.recipe.method == "manual" else None

    def set_thresholds(self, cuts: Sequence[Number], before: tuple[Number, ...]) -> None:
        """Use thresholds that were dragged or typed in place of those `before`."""
        recipe = self.recipe
        self.recipe = recipe._by_hand(sorted(cuts))
        if recipe.method != "manual":
            self.origin = recipe, before

    def _automatic(self) -> Recipe:
        if self.origin is None:
            return self.recipe
        old = self.origin[0]
        moved = {name: getattr(old.adjust, name) for name in GLOBAL_ONLY if name != "hysteresis"}
        return self.recipe.replace(method=old.method, params=old.params, adjust=moved)

    def go_back(self) -> None:
        """Return from manual thresholds to the method that they came from."""
        self.load(self._automatic())

    def set_unit(self, unit: str, stack: Stack) -> None:
        """Express the sizes in another unit; keep the numbers if the image cannot convert them."""
        try:
            self.recipe = in_unit(self.recipe, stack, unit)
        except ThresholdError:
            self.recipe = self.recipe.replace(unit=unit)

    def suit(self, stack: Stack) -> None:
        """Drop what cannot hold for a new image, and take up its unit if no size is set yet."""
        self.go_back()
        self.picked_channel = None
        channel, options = self.recipe.channel, channel_options(stack)
        if channel not in options and not (
            isinstance(channel, int) and channel < stack.data.shape[1]
        ):
            self.recipe = self.recipe.replace(channel=None)
        if self.recipe.channel is None and len(options) > 1 and not stack.rgb:
            self.recipe = self.recipe.replace(channel=options[0])
        if not has_sizes(self.recipe):
            unused = {"prepare": {"size": 1}, "adjust": {"edge_radius": 8}}
            self.recipe = self.recipe.replace(unit=PIXELS, objects={"max_hole": None}, **unused)
            self.set_unit(stack.unit if micrometres(1, stack.unit) else PIXELS, stack)
