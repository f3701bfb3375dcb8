"""A recipe as the engine reads it: a method, and the steps that are on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

from ..core.notes import Note, ThresholdError
from ..image.canonical import CanonicalImage
from ..image.channels import ChannelChoice
from ..image.grid import Grid
from ..methods.config import MethodConfig, configure
from ..steps.catalogue import STEPS
from ..steps.kinds import PeakFinder
from ..steps.step import Step
from .kind import Kind
from .sections import SECTIONS, Section, steps_in
from .unused import unused_setting_notes

if TYPE_CHECKING:
    from .recipe import Recipe

Scope: TypeAlias = Literal["frame", "plane", "all"]
S = TypeVar("S", bound=Step)


@dataclass(frozen=True)
class Plan:
    """What is to be done to an image. Make one with `plan_of`.

    Attributes
    ----------
    kind : str or None
        What is to be found.
    method : MethodConfig
        What turns a histogram into thresholds.
    channel : ChannelChoice
        What is thresholded.
    scope : {"frame", "plane", "all"}
        What shares a histogram.
    unit : str
        Of the steps' sizes.
    foreground_classes : frozenset of int
        The classes that make the mask, from 0 for the darkest.
    steps : tuple of Step
        Those that are on, in the order of the work.
    notes : tuple of Note
        On settings that were given in vain.
    """

    kind: Kind | None
    method: MethodConfig
    channel: ChannelChoice
    scope: Scope
    unit: str
    foreground_classes: frozenset[int]
    steps: tuple[Step, ...]
    notes: tuple[Note, ...]

    def steps_of(self, kind: type[S]) -> tuple[S, ...]:
        """Return the steps of one kind."""
        return tuple(step for step in self.steps if isinstance(step, kind))

    def grid(self, image: CanonicalImage) -> Grid:
        """Return the geometry in which the steps see `image`."""
        return image.grid(self.unit, planar=self.scope == "plane")

    @property
    def has_sizes(self) -> bool:
        """Whether any step reads the unit."""
        return any(step.has_sizes() for step in self.steps)

    @property
    def counts_peaks(self) -> bool:
        """Whether the histogram counts peaks, and not pixels."""
        return bool(self.steps_of(PeakFinder))

    @property
    def keeps_outermost(self) -> bool:
        """Whether the foreground is the brightest class, or for dark objects the darkest."""
        return self.foreground_classes == {_outermost_class(self.method)}

    def obstacle_to(self, step: Step | type[Step]) -> str | None:
        """Return why a step cannot be on in this plan, or None if it can."""
        if step.needs_global_method and self.method.local:
            return f"needs a global method, not {self.method.name}."
        if step.needs_outermost_class and not self.keeps_outermost:
            return "needs the outermost class as the foreground. Leave out adjust.keep."
        return None

    def check(self) -> None:
        """Refuse steps that contradict themselves, each other or the method."""
        classes = set(range(self.method.classes))
        if not self.foreground_classes or not self.foreground_classes <= classes:
            raise ThresholdError(f"adjust.keep must name classes from 0 to {max(classes)}.")
        background_class = self.method.classes - 1 - _outermost_class(self.method)
        if self.counts_peaks and background_class in self.foreground_classes:
            raise ThresholdError(
                f"With prepare.peaks, class {background_class} is the background. "
                "Leave it out of adjust.keep."
            )
        for step in self.steps:
            step.check()
            obstacle = self.obstacle_to(step)
            if obstacle is not None:
                raise ThresholdError(f"{step.changed_settings()[0].path} {obstacle}")


def all_steps(recipe: "Recipe") -> list[Step]:
    """Return every step with the recipe's settings, on or off, in the order of the work."""
    return _in_order_of_work(_sections_of(recipe))


def _sections_of(recipe: "Recipe") -> list[Section]:
    return [getattr(recipe, name) for name in SECTIONS]


def _in_order_of_work(sections: Iterable[Section]) -> list[Step]:
    steps = [step for section in sections for step in steps_in(section)]
    return sorted(steps, key=lambda step: STEPS.index(type(step)))


@lru_cache(maxsize=256)  # a mask takes a few milliseconds, so this would be felt
def _steps_that_are_on(*sections: Section) -> tuple[Step, ...]:
    return tuple(step for step in _in_order_of_work(sections) if step.is_on())


def plan_of(recipe: "Recipe") -> Plan:
    """Turn a recipe into steps."""
    method = configure(recipe.method, recipe.params, recipe.classes, recipe.foreground, recipe.bins)
    foreground_classes = recipe.adjust.keep
    if foreground_classes is None:
        foreground_classes = [_outermost_class(method)]
    return Plan(
        kind=recipe.kind,
        method=method,
        channel=ChannelChoice(recipe.channel, recipe.stains, recipe.white),
        scope=recipe.scope,
        unit=recipe.unit,
        foreground_classes=frozenset(foreground_classes),
        steps=_steps_that_are_on(*_sections_of(recipe)),
        notes=unused_setting_notes(recipe),
    )


def _outermost_class(method: MethodConfig) -> int:
    if method.dark:
        return 0
    return method.classes - 1
