"""The folded sections. Their fields are whatever the steps declare."""

from functools import partial

from ....core.units import PIXELS
from ....image.grid import Grid
from ....recipe.plan import Plan, all_steps, plan_of
from ....recipe.sections import SECTIONS
from ....steps.settings import Dimension, Setting
from ....steps.step import Step
from ....steps.thresholds.keep import Keep
from ..controls import Choice, Control, Entry, Row, Section, Switch, options
from ..numbers import format_value, parse_value
from ..session import Session
from .find import checked_as
from .scope import scope_rows

_SCOPE_SECTION = "region"  # which also holds the pixel size, the scope and the regions
_MEASURE_SECTION = "measure"  # which also holds the kind
_TITLES = {_SCOPE_SECTION: "Scope and region"}
_POWERS = {2: "²", 3: "³"}
_NO_IMAGE = Grid(shape=(1, 1, 1), scale=(1, 1, 1), scale_unit=PIXELS)


def step_sections(session: Session) -> tuple[Section, ...]:
    """Return a section for each of the recipe's, with a row for each setting of each step."""
    plan = plan_of(session.recipe)
    grid = _NO_IMAGE
    if session.source is not None:
        grid = plan.grid(session.source.whole_image)

    rows: dict[str, list[Row]] = {name: [] for name in SECTIONS}
    rows[_SCOPE_SECTION] += scope_rows(session)
    rows[_MEASURE_SECTION].append((checked_as(session),))
    has_regions = session.regions is not None or session.tab.inside is not None
    for step in all_steps(session.recipe):
        applies = session.tab.basis.uses(step) and _applies(step, plan, has_regions)
        for setting in step.settings():
            title = _title(step, setting, plan.unit, grid)
            shown = applies and _matters(step, setting, grid)
            rows[step.section].append((_control(session, step, setting, title, shown),))

    in_use = {step.section for step in plan.steps if session.tab.basis.uses(step)}
    if session.regions is not None:
        in_use.add(_SCOPE_SECTION)
    return tuple(
        Section(
            key=name,
            title=_TITLES.get(name, name.capitalize()),
            tip=section.__doc__ or "",
            rows=tuple(rows[name]),
            in_use=name in in_use,
            shown=any(control.shown for row in rows[name] for control in row),
        )
        for name, section in SECTIONS.items()
    )


def _applies(step: Step, plan: Plan, has_regions: bool) -> bool:
    """Tell whether a step is on offer. One that is on always is, so that it can be turned off."""
    if step.is_on():
        return True
    if step.needs_regions and not has_regions:
        return False
    if isinstance(step, Keep) and plan.method.classes == 2:  # bright or dark says it all
        return False
    return plan.obstacle_to(step) is None


def _matters(step: Step, setting: Setting, grid: Grid) -> bool:
    if not step.uses(setting):
        return False
    if setting.stacks_only and grid.ndim == 2:
        return setting in step.changed_settings()
    return True


def _title(step: Step, setting: Setting, unit: str, grid: Grid) -> str:
    if setting.dimension is Dimension.NONE:
        return setting.title
    if setting.dimension is Dimension.EXTENT and unit != PIXELS:
        unit += _POWERS[step.extent_ndim(grid)]
    return f"{setting.title} ({unit})"


def _control(session: Session, step: Step, setting: Setting, title: str, shown: bool) -> Control:
    change = partial(change_setting, session, setting)
    value = getattr(step, setting.name)
    key = setting.path
    tip = setting.description
    if setting.kind == "switch":
        return Switch(key=key, title=title, tip=tip, shown=shown, value=value, turn=change)
    if setting.kind == "choice":
        choices = options([(choice, choice) for choice in setting.choices], value, change)
        return Choice(key=key, title=title, tip=tip, shown=shown, options=choices)
    return Entry(
        key=key,
        title=title,
        tip=tip,
        shown=shown,
        text=format_value(value),
        when_empty=setting.when_empty,
        enter=lambda text: change(parse_value(text, comma_separates=setting.kind == "numbers")),
    )


def change_setting(session: Session, setting: Setting, value: object) -> None:
    """Give a setting a value. None stands for its default."""
    session.edit(lambda draft: draft.with_settings({setting: value}))
