"""What a change of the settings is called, after "Undo" or "Redo"."""

from ...methods.declaration import METHODS
from ...recipe.plan import all_steps
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Tab
from .editor import values_of
from .settings import Settings

_ANYTHING = "the last change"
# A change of an earlier field may carry later ones with it, so the first that differs is named.
_TAB_FIELDS = {
    "wanted_kind": "the choice of what to find",
    "inside": "the change of where it lies",
    "around": "the change of where it lies",
    "basis": "the change of channel",
    "labels": "the change of channel",
}
_RECIPE_FIELDS = {
    "stains": "the change of stains",
    "channel": "the change of channel",
    "kind": "the change of what it is checked as",
    "classes": "the change in the number of classes",
    "method": "the change of method",
    "params": "the change of the method's setting",
    "foreground": "the change between bright and dark",
    "unit": "the change of unit",
    "white": "the change of the white level",
    "bins": "the change of the bins",
    "scope": "the change of what shares a threshold",
}


def title_of(before: Settings, after: Settings) -> str:
    """Return what the user did to get from `before` to `after`."""
    if before.axes != after.axes:
        return "the change of what the sliders are"
    if before.regions != after.regions:
        return "the change of regions"
    if before.unticked != after.unticked:
        return "the change of which layers are channels"
    if before.truth != after.truth:
        return "the choice of the labels to learn from"
    title = _of_arrangement(before.structures, after.structures)
    if title is not None:
        return title
    title = _of_tab(before.structures.tab, after.structures.tab)
    if after.structures.is_assay:
        return f"{title} in “{after.structures.tab.name}”"
    return title


def _of_arrangement(before: AssayDraft, after: AssayDraft) -> str | None:
    if len(after.tabs) > len(before.tabs):
        return f"adding “{after.tab.name}”"
    if len(after.tabs) < len(before.tabs):
        return f"removing “{before.tab.name}”"
    for name in after.gates.keys() - before.gates.keys():
        return f"adding the gate “{name}”"
    for name in before.gates.keys() - after.gates.keys():
        return f"removing the gate “{name}”"
    if before.tab.name != after.tab.name:
        return f"renaming “{before.tab.name}”"
    for name, gate in after.gates.items():
        if gate != before.gates[name]:
            return f"the change of the gate “{name}”"
    return None


def _of_tab(before: Tab, after: Tab) -> str:
    for name, title in _TAB_FIELDS.items():
        if getattr(before, name) != getattr(after, name):
            return title
    if before.draft.recipe != after.draft.recipe:
        return _of_recipe(before.draft.recipe, after.draft.recipe)
    if before.reach != after.reach:
        return "the change of reach"
    return _ANYTHING


def _of_recipe(before: Recipe, after: Recipe) -> str:
    if METHODS[after.method].manual and before.params != after.params:
        return "the change of threshold"
    for name, title in _RECIPE_FIELDS.items():
        if getattr(before, name) != getattr(after, name):
            return title
    earlier = values_of(all_steps(before))
    for setting, value in values_of(all_steps(after)).items():
        if value != earlier[setting]:
            return f"the change of “{setting.title}”"
    return _ANYTHING
