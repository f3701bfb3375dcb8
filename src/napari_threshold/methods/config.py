"""A method with its settings, checked once, and what it makes of a histogram."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ..core.arrays import Array, Number
from ..core.fit import Fit
from ..core.histogram import Histogram
from ..core.levels import Levels, check_bins
from ..core.notes import Note, ThresholdError, unknown
from . import trust
from .declaration import MAX_CLASSES, METHODS, Method, find, simplify
from .result import MethodResult
from .surface import Surface


@dataclass(frozen=True)
class Solution:
    """What a global method makes of a histogram."""

    levels: Levels
    thresholds: tuple[Number, ...]
    notes: tuple[Note, ...]
    curve: Callable[[], Array] | None
    flat: bool  # all pixels are equal, so neither class is foreground


@dataclass(frozen=True)
class MethodConfig:
    """Everything that turns a histogram into thresholds. Make one with `configure`."""

    name: str
    params: dict[str, Any]
    classes: int
    dark: bool
    bins: int | None

    @property
    def method(self) -> Method:
        """The method's declaration."""
        return METHODS[self.name]

    def call(self, levels: Levels, shape: tuple[int, ...] = ()) -> Any:
        """Return the method's own result for two levels or more."""
        known = {"classes": self.classes, "dark": self.dark, "shape": shape}
        wanted = {name: value for name, value in known.items() if name in self.method.takes}
        return self.method.function(levels, **wanted, **self.params)

    def fit(self, histogram: Histogram, notes: tuple[Note, ...] = ()) -> Fit:
        """Return what `solve` finds as the public class, with `notes` before its own."""
        solution = self.solve(histogram)
        return Fit(
            self.name, solution.thresholds, notes + solution.notes, solution.levels, solution.curve
        )

    def solve(self, histogram: Histogram) -> Solution:
        """Return a global method's thresholds, with the doubts about them."""
        if self.method.local:
            raise ThresholdError(
                f"{self.name} is a local method: it has a threshold for each pixel, not one for "
                "the image. Use binarize or segment, or choose a global method."
            )
        manual = self.name == "manual"
        levels = Levels(histogram, None if manual else self.bins)
        if manual or len(levels) >= self.classes:
            answer = self.call(levels)
        elif self.classes == 2:
            answer = MethodResult((levels.cut(0),))
        else:
            raise ThresholdError(
                f"The image has only {len(levels)} distinct value{'s' * (len(levels) > 1)}, too "
                f"few for {self.classes} classes. Ask for fewer classes."
            )
        unbinned = levels if levels.bins is None else Levels(histogram)
        doubts = trust.doubts(unbinned, answer.thresholds, self.dark, manual)
        flat = len(levels) == 1 and not manual
        return Solution(levels, answer.thresholds, answer.notes + doubts, answer.curve, flat)

    def surface(
        self, histogram: Histogram, shape: tuple[int, ...]
    ) -> tuple[Surface | None, tuple[Note, ...]]:
        """Return a local method's thresholds for ZYX frames, None if flat, and the doubts."""
        levels = Levels(histogram, self.bins)
        doubts = trust.doubts(levels, (), self.dark, manual=False)
        if len(levels) == 1:
            return None, doubts
        surface: Surface = self.call(levels, shape)
        return surface, surface.notes + doubts

    def selects_nothing(self, fit: Fit) -> bool:
        """Tell whether the image is flat, so that neither class is foreground."""
        return len(fit._levels) == 1 and self.name != "manual"


def configure(
    method: object,
    params: Mapping[str, Any] | None = None,
    classes: int = 2,
    foreground: str = "bright",
    bins: int | None = None,
) -> MethodConfig:
    """Return the checked settings, or refuse them with the cause."""
    found = find(method)
    if simplify(foreground) not in ("bright", "dark"):
        raise unknown("foreground", foreground, ["bright", "dark"])
    if not isinstance(classes, Integral) or not 2 <= classes <= MAX_CLASSES:
        raise ThresholdError(
            f"classes must be a whole number from 2 to {MAX_CLASSES}, not {classes!r}."
        )
    if classes > found.max_classes:
        others = ", ".join(name for name, m in METHODS.items() if m.max_classes > 2)
        raise ThresholdError(f"{found.name} makes two classes only. For {classes}, use {others}.")
    if bins is not None:
        check_bins(bins)
    checked = found.check(params or {})
    if found.name == "manual" and (given := len(checked["values"])) != classes - 1:
        raise ThresholdError(
            f"{classes} classes need {classes - 1} manual values, not {given}. "
            f"Set classes to {given + 1}, or change the values."
        )
    return MethodConfig(found.name, checked, int(classes), simplify(foreground) == "dark", bins)
