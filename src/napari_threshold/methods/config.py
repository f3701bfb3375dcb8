"""A method with its settings, checked once, and what it makes of a histogram."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import cast

from ..core.arrays import Array, Number
from ..core.fit import Fit
from ..core.histogram import Histogram
from ..core.levels import Levels, check_bins
from ..core.notes import Note, ThresholdError, unknown
from ..core.spelling import simplify
from . import trust
from .declaration import MAX_CLASSES, METHODS, Method, find
from .parameter import ParameterValue
from .result import MethodResult
from .surface import Surface

_FOREGROUNDS = ("bright", "dark")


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
    params: dict[str, ParameterValue]
    classes: int
    dark: bool
    bins: int | None

    @property
    def method(self) -> Method:
        """The method's declaration."""
        return METHODS[self.name]

    @property
    def local(self) -> bool:
        """Whether the threshold varies across the image."""
        return self.method.local

    @property
    def manual(self) -> bool:
        """Whether the thresholds are given, not found."""
        return self.method.manual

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
        manual = self.method.manual
        unbinned = Levels(histogram)
        levels = unbinned
        if self.bins is not None and not manual:
            levels = Levels(histogram, self.bins)

        if manual or len(levels) >= self.classes:
            result = self.run(levels)
        elif self.classes == 2:
            result = MethodResult((levels.cut(0),))  # the only level
        else:
            raise _too_few_values(len(levels), self.classes)

        doubts = trust.doubts(unbinned, result.thresholds, self.dark, manual)
        return Solution(
            levels=levels,
            thresholds=result.thresholds,
            notes=result.notes + doubts,
            curve=result.curve,
            flat=len(levels) == 1 and not manual,
        )

    def run(self, levels: Levels) -> MethodResult:
        """Return a global method's own result for two levels or more, without the doubts."""
        return cast(MethodResult, self._call(levels, shape=()))

    def surface(
        self, histogram: Histogram, shape: tuple[int, ...]
    ) -> tuple[Surface | None, tuple[Note, ...]]:
        """Return a local method's thresholds for ZYX frames, None if flat, and the doubts."""
        levels = Levels(histogram, self.bins)
        doubts = trust.doubts(levels, (), self.dark, manual=False)
        if len(levels) == 1:
            return None, doubts
        surface = cast(Surface, self._call(levels, shape))
        return surface, surface.notes + doubts

    def _call(self, levels: Levels, shape: tuple[int, ...]) -> MethodResult | Surface:
        on_offer = {"classes": self.classes, "dark": self.dark, "shape": shape}
        wanted = {name: value for name, value in on_offer.items() if name in self.method.takes}
        return self.method.function(levels, **wanted, **self.params)


def configure(
    method: object,
    params: Mapping[str, object] | None = None,
    classes: int = 2,
    foreground: str = "bright",
    bins: int | None = None,
) -> MethodConfig:
    """Return the checked settings, or refuse them with the cause."""
    declared = find(method)
    if simplify(foreground) not in _FOREGROUNDS:
        raise unknown("foreground", foreground, _FOREGROUNDS)
    _check_classes(declared, classes)
    if bins is not None:
        check_bins(bins)
    checked = declared.check(params or {})
    if declared.manual:
        _check_manual_values(cast(tuple[Number, ...], checked["values"]), classes)
    return MethodConfig(
        name=declared.name,
        params=checked,
        classes=int(classes),
        dark=simplify(foreground) == "dark",
        bins=bins,
    )


def _check_classes(method: Method, classes: int) -> None:
    if not isinstance(classes, Integral) or not 2 <= classes <= MAX_CLASSES:
        raise ThresholdError(
            f"classes must be a whole number from 2 to {MAX_CLASSES}, not {classes!r}."
        )
    if classes > method.max_classes:
        others = ", ".join(other.name for other in METHODS.values() if other.max_classes > 2)
        raise ThresholdError(f"{method.name} makes two classes only. For {classes}, use {others}.")


def _check_manual_values(values: tuple[Number, ...], classes: int) -> None:
    if len(values) != classes - 1:
        raise ThresholdError(
            f"{classes} classes need {classes - 1} manual values, not {len(values)}. "
            f"Set classes to {len(values) + 1}, or change the values."
        )


def _too_few_values(count: int, classes: int) -> ThresholdError:
    values = "value" if count == 1 else "values"
    return ThresholdError(
        f"The image has only {count} distinct {values}, too few for {classes} classes. "
        "Ask for fewer classes."
    )
