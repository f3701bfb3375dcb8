"""Whether some work was done with a folder's settings, or with no more than other thresholds."""

from ...core.notes import ThresholdError
from ...engine.assay.analyzer import UNDEFINED
from ...recipe.assay.assay import Assay
from ...recipe.assay.definition import Definition
from ...recipe.edits import with_thresholds
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..own_thresholds import Thresholds
from ..records import UNNAMED
from ..review import channel_of
from ..settings import RunSettings
from .work import Work


def moved_thresholds(work: Work, stored: RunSettings) -> Thresholds | None:
    """Return the thresholds in which the work departs from the settings; None if more differs."""
    if set(work.labels) != set(stored.request.labels.names):
        return None
    try:
        theirs = _definitions(stored.recipe_for(work.image), work)
    except ThresholdError:  # Auto can make nothing of it
        return None
    ours = _definitions(work.recipe, work)
    if ours.keys() != theirs.keys():
        return None
    moved = {}
    for name, definition in ours.items():
        if definition == theirs[name]:
            continue
        if name in work.labels or not _differs_only_in_thresholds(definition, theirs[name]):
            return None
        moved[name] = definition.recipe.params["values"]
    return moved


def _differs_only_in_thresholds(ours: Definition, theirs: Definition) -> bool:
    if not plan_of(ours.recipe).method.manual or theirs.grown_by_distance:
        return False
    if ours.recipe.classes != theirs.recipe.classes:
        return False
    return ours == theirs.filled_with(with_thresholds(theirs.recipe, ours.recipe.params["values"]))


def _definitions(recipe: Recipe | Assay, work: Work) -> dict[str, Definition]:
    """Return the structures, with one spelling for each channel."""
    definitions = dict.fromkeys(work.labels, UNDEFINED)
    if isinstance(recipe, Assay):
        definitions |= recipe.structures
    else:
        definitions[UNNAMED] = Definition(recipe=recipe)
    for name, definition in definitions.items():
        own = definition.recipe
        if not definition.grown_by_distance:
            own = own.replace(channel=channel_of(own, work.image))
        definitions[name] = definition.filled_with(own)
    return definitions
