"""The folded sections. Their fields are whatever the steps declare."""

from functools import partial

from ....core.units import PIXELS
from ....image.grid import Grid
from ....recipe.plan import Plan, all_steps, plan_of
from ....recipe.sections import SECTIONS
from ....steps.kinds import ThresholdEdit
from ....steps.masks.grow import Grow
from ....steps.settings import Dimension, Setting
from ....steps.step import Step
from ....steps.thresholds.keep import Keep
from ..controls import Choice, Entry, Row, Section, Switch, options
from ..numbers import extent_unit, format_value, parse_value, rounded
from ..session import Session
from .find import checked_as
from .scope import scope_rows, scope_summary
from .sizes import Ruler, recipe_grid, size_row

_SCOPE_SECTION = "region"  # which also holds the unit, the scope and the regions
_MEASURE_SECTION = "measure"  # which also holds the kind
_TITLES = {_SCOPE_SECTION: "Scope and region"}


def step_sections(session: Session) -> tuple[Section, ...]:
    """Return a section for each of the recipe's, with a row for each setting of each step."""
    plan = plan_of(session.recipe)
    grid = recipe_grid(session)

    rows: dict[str, list[Row]] = {name: [] for name in SECTIONS}
    rows[_SCOPE_SECTION] += scope_rows(session)
    rows[_MEASURE_SECTION].append((checked_as(session),))
    has_regions = session.regions is not None or session.tab.inside is not None
    for step in all_steps(session.recipe):
        applies = session.tab.basis.uses(step) and _applies(step, plan, has_regions)
        for setting in step.settings():
            shown = applies and _matters(step, setting, grid)
            rows[step.section].append(_row(session, step, setting, grid, shown))

    what_is_on: dict[str, list[str]] = {name: [] for name in SECTIONS}
    what_is_on[_SCOPE_SECTION] += scope_summary(session)
    for step in plan.steps:
        if session.tab.basis.uses(step):
            what_is_on[step.section] += _in_brief(step, grid)
    return tuple(
        Section(
            key=name,
            title=_TITLES.get(name, name.capitalize()),
            tip=section.__doc__ or "",
            rows=tuple(rows[name]),
            summary=", ".join(what_is_on[name]),
            shown=any(control.shown for row in rows[name] for control in row),
        )
        for name, section in SECTIONS.items()
    )


def adjustments_set_aside(session: Session) -> list[str]:
    """Return in brief what moved the automatic threshold, and leaves a typed one alone."""
    origin = session.draft.origin
    if origin is None:
        return []
    grid = recipe_grid(session)
    steps = plan_of(origin.recipe).steps_of(ThresholdEdit)
    return [words for step in steps for words in _in_brief(step, grid)]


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


def _unit(step: Step, setting: Setting, grid: Grid) -> str:
    if setting.dimension is Dimension.EXTENT:
        return extent_unit(grid.unit, step.extent_ndim(grid))
    if setting.dimension is Dimension.LENGTH:
        return grid.unit
    return ""


def _in_brief(step: Step, grid: Grid) -> list[str]:
    """Return a few words for each setting that turns the step on."""
    words = []
    for setting in step.changed_settings():
        if setting.detail:
            continue
        title = setting.title.removesuffix(" radius")
        if not title.split()[0].isupper() or title.startswith("A "):
            title = title[0].lower() + title[1:]
        if setting.kind == "switch":
            words.append(title)
        elif setting.kind == "choice":
            sizes = [each for each in step.settings() if each.dimension is Dimension.LENGTH]
            amounts = [_amount(step, size, grid) for size in sizes]
            words.append(" ".join([getattr(step, setting.name).capitalize(), *amounts]))
        else:
            words.append(f"{title} {_amount(step, setting, grid)}")
    return words


def _amount(step: Step, setting: Setting, grid: Grid) -> str:
    value = getattr(step, setting.name)
    if isinstance(value, tuple):
        return format_value(value)
    unit = _unit(step, setting, grid)
    if unit in ("", PIXELS):
        return rounded(value)
    return f"{rounded(value)} {unit}"


def _row(session: Session, step: Step, setting: Setting, grid: Grid, shown: bool) -> Row:
    def enter(text: str) -> None:
        is_list = setting.kind == "numbers"
        session.edit(lambda draft: draft.with_settings({setting: parse_value(text, is_list)}))

    change = partial(change_setting, session, setting)
    value = getattr(step, setting.name)
    key = setting.path
    title = setting.title
    tip = setting.description
    if setting.kind == "switch":
        return (Switch(key=key, title=title, tip=tip, shown=shown, value=value, turn=change),)
    if setting.kind == "choice":
        choices = options([(choice, choice) for choice in setting.choices], value, change)
        return (Choice(key=key, title=title, tip=tip, shown=shown, options=choices),)

    entry = Entry(
        key=key,
        title=title,
        tip=tip,
        shown=shown,
        text=format_value(value),
        when_empty=setting.when_empty,
        unit=_unit(step, setting, grid),
        enter=enter,
    )
    if setting.dimension is Dimension.NONE:
        return (entry,)
    ruler = Ruler(grid=grid, is_radius=setting.is_radius, is_signed=isinstance(step, Grow))
    if setting.dimension is Dimension.EXTENT:
        ruler = Ruler(grid=grid, ndim=step.extent_ndim(grid))
    return size_row(session, entry, value, ruler, can_be_off=setting.default is None)


def change_setting(session: Session, setting: Setting, value: object) -> None:
    """Give a setting a value. None stands for its default."""
    session.edit(lambda draft: draft.with_settings({setting: value}))
