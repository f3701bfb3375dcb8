"""The structures and gates that the dock edits. One structure alone is a plain recipe."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from ...core.notes import ThresholdError
from ...core.once import once
from ...image.canonical import CanonicalImage
from ...recipe.asked import Asked
from ...recipe.assay.assay import Assay, order_of_work
from ...recipe.assay.definition import Definition
from ...recipe.assay.gate import Gate
from ...recipe.assay.names import check_names
from ...recipe.edits import with_settings
from ...recipe.kind import Kind
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...recipe.unused import not_given_by_hand
from ...steps.kinds import Measurement, ObjectFilter
from ...steps.step import Step
from .editor import Draft, values_of
from .made_on import MadeOn
from .source import Layer

UNNAMED = "objects"
_NAMES_BY_KIND = {"label_free": "cells", "area": "stain"}  # other kinds are their own name


class Basis(Enum):
    """What a structure's objects are made from."""

    THRESHOLD = auto()
    DISTANCE = auto()  # from its seeds
    LABELS = auto()

    def uses(self, step: Step) -> bool:
        """Tell whether a step has anything to work on."""
        if self is Basis.LABELS:
            return isinstance(step, Measurement)
        if self is Basis.DISTANCE:
            return isinstance(step, ObjectFilter | Measurement)
        return True


@dataclass(frozen=True, kw_only=True)
class Tab:
    """One structure while it is edited. Its draft outlasts a change of `basis`.

    Attributes
    ----------
    inside, around, reach
        As in a `Definition`.
    labels : Layer or None
        What stands in for it, if that is its basis and the layer is there.
    wanted_kind : str or None
        What Auto is to find. None leaves that to Auto.
    asked : Asked or None
        What a ready or loaded assay told Auto, which Auto then keeps to.
    autos_recipe : Recipe or None
        The recipe that was last taken from Auto, before any edit.
    autos_image, typed_on : MadeOn or None
        Where Auto last chose its settings, and where its thresholds were last typed or dragged.
    identity : object
        The same for all that a structure becomes through edits and new names.
    """

    name: str = UNNAMED
    draft: Draft = field(default_factory=Draft)
    basis: Basis = Basis.THRESHOLD
    inside: str | None = None
    around: str | None = None
    reach: float | None = None
    labels: Layer | None = None
    wanted_kind: Kind | None = None
    asked: Asked | None = None
    autos_recipe: Recipe | None = None
    autos_image: MadeOn | None = field(default=None, compare=False)
    typed_on: MadeOn | None = field(default=None, compare=False)
    identity: object = field(default_factory=object, compare=False, repr=False)

    @once
    def definition(self) -> Definition:
        """The structure as an assay holds it."""
        recipe = self.draft.recipe
        if self.basis is Basis.DISTANCE:
            steps = [step for step in plan_of(recipe).steps if self.basis.uses(step)]
            bare = Recipe(unit=recipe.unit, stains=recipe.stains, white=recipe.white)
            recipe = not_given_by_hand(with_settings(bare, values_of(steps)))
        elif self.around is not None and recipe.channel is None:
            recipe = recipe.replace(channel=0)  # without one it would be grown by distance
        return Definition(recipe=recipe, inside=self.inside, around=self.around, reach=self.reach)

    @property
    def is_only_labels(self) -> bool:
        """Whether labels stand in for it, and it has no settings or place of its own."""
        if self.basis is not Basis.LABELS or self.inside is not None or self.around is not None:
            return False
        recipe = self.draft.recipe
        return recipe.method == Recipe().method and not plan_of(recipe).steps

    def with_draft(self, draft: Draft, image: CanonicalImage | None) -> "Tab":
        """Change the draft. The reach stays as far if its unit changes."""
        reach = self.reach
        before = self.draft.recipe.unit
        if reach is not None and image is not None and draft.recipe.unit != before:
            with suppress(ThresholdError):  # then the draft has kept its numbers too
                old = image.grid(before).pixel_size()[-1]
                new = image.grid(draft.recipe.unit).pixel_size()[-1]
                reach = float(f"{reach * new / old:.12g}")
        return replace(self, draft=draft, reach=reach)

    def suited_to(self, image: CanonicalImage) -> "Tab":
        """Drop what cannot hold for a new image."""
        return replace(self, draft=self.draft.suited_to(image), asked=None, autos_recipe=None)

    def among(self, layers: list[Layer]) -> "Tab":
        """Let go of all layers but these."""
        tab = self
        if self.labels is not None and self.labels not in layers:
            tab = replace(tab, labels=None)
        if self.autos_image is not None and self.autos_image.has_left(layers):
            tab = replace(tab, autos_image=replace(self.autos_image, layer=None))
        if self.typed_on is not None and self.typed_on.has_left(layers):
            tab = replace(tab, typed_on=replace(self.typed_on, layer=None))
        return tab

    def with_inside(self, name: str | None) -> "Tab":
        """Look only within another structure's objects, or everywhere."""
        if name is None:
            return replace(self, inside=None, draft=self.draft.without_regions())
        return replace(self, inside=name)

    def with_around(self, name: str | None) -> "Tab":
        """Grow from another structure's objects, or from none."""
        if name is not None:
            return replace(self, around=name)
        tab = replace(self, around=None, reach=None)
        if self.basis is Basis.DISTANCE:
            return replace(tab, basis=Basis.THRESHOLD)
        return tab

    def with_channel_name(self, name: int | str | None) -> "Tab":
        """Call its channel otherwise. It is still the same one, so nothing else changes."""
        tab = replace(self, draft=self.draft.with_fields(channel=name))
        if self.autos_recipe is None:
            return tab
        return replace(tab, autos_recipe=self.autos_recipe.replace(channel=name))


@dataclass(frozen=True)
class AssayDraft:
    """The tabs, which of them is open, and the gates. Each change returns a new one, or is refused.

    It is always a valid assay, so no change leads to one that cannot be saved.
    """

    tabs: tuple[Tab, ...] = field(default_factory=lambda: (Tab(),))
    index: int = 0
    gates: Mapping[str, Gate] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_names([*self.names, *self.gates])
        if self.is_assay:
            _ = self.assay  # refuses a cycle, and too many

    @classmethod
    def of(cls, asked: Assay, filled: Assay) -> "AssayDraft":
        """Return the draft of an assay that Auto has `filled`. What it only names awaits labels."""
        tabs = []
        for name in dict.fromkeys([*filled.structures, *order_of_work(filled)]):
            if name in filled.structures:
                tabs.append(_tab_of(name, filled.structures[name], asked.structures[name].asked))
            else:
                tabs.append(Tab(name=name, basis=Basis.LABELS))
        return cls(tuple(tabs), 0, dict(filled.gates))

    @property
    def tab(self) -> Tab:
        """The open one."""
        return self.tabs[self.index]

    @property
    def names(self) -> list[str]:
        """Those of the structures."""
        return [tab.name for tab in self.tabs]

    @property
    def is_assay(self) -> bool:
        """Whether it is more than a recipe can say."""
        return len(self.tabs) > 1 or bool(self.gates) or self.tab.basis is Basis.LABELS

    @once
    def assay(self) -> Assay:
        """What it stands for.

        A structure that is only labels, and that others need, stays undefined. A batch then asks
        for labels, and does not quietly threshold something in their place.
        """
        needed = {name for tab in self.tabs for name in (tab.inside, tab.around)}
        needed |= {gate.structure for gate in self.gates.values()}
        defined = [tab for tab in self.tabs if not (tab.is_only_labels and tab.name in needed)]
        return Assay({tab.name: tab.definition for tab in defined}, self.gates)

    def finds_the_same_as(self, other: "AssayDraft") -> bool:
        """Tell whether two drafts differ in nothing that their objects and tables depend on."""
        if self.names != other.names or self.gates != other.gates:
            return False
        for own, others in zip(self.tabs, other.tabs, strict=True):
            if own.basis is not others.basis or own.labels != others.labels:
                return False
            if own.identity is not others.identity or own.definition != others.definition:
                return False
        return True

    def dependents(self, name: str) -> list[str]:
        """Return the structures that lie inside or around one, directly or not."""
        direct = [tab.name for tab in self.tabs if name in (tab.inside, tab.around)]
        indirect = [each for child in direct for each in self.dependents(child)]
        return list(dict.fromkeys(direct + indirect))

    def free_name(self, wanted: str) -> str:
        """Return this name, with a number if it is taken."""
        name = wanted
        number = 1
        while name in (*self.names, *self.gates):
            number += 1
            name = f"{wanted} {number}"
        return name

    def opened(self, name: str) -> "AssayDraft":
        """Open a structure's tab."""
        return replace(self, index=self.names.index(name))

    def opened_at(self, tab: Tab) -> "AssayDraft | None":
        """Open the tab that this one has become. Return None if it is gone."""
        for index, own in enumerate(self.tabs):
            if own.identity is tab.identity:
                return replace(self, index=index)
        return None

    def opened_like(self, other: "AssayDraft") -> "AssayDraft":
        """Open the structure that is open in another draft, if it is here."""
        return self.opened_at(other.tab) or self

    def among(self, layers: list[Layer]) -> "AssayDraft":
        """Let go of all layers but these."""
        tabs = [tab.among(layers) for tab in self.tabs]
        if all(new is old for new, old in zip(tabs, self.tabs, strict=True)):
            return self
        return self.with_tabs(tabs)

    def with_tab(self, tab: Tab) -> "AssayDraft":
        """Replace the open tab."""
        return self.with_tabs([*self.tabs[: self.index], tab, *self.tabs[self.index + 1 :]])

    def with_tabs(self, tabs: Iterable[Tab]) -> "AssayDraft":
        """Replace every tab."""
        return replace(self, tabs=tuple(tabs))

    def without_regions(self) -> "AssayDraft":
        """Turn off a recipe's steps that work on regions. In an assay, parents are the regions."""
        if self.is_assay:
            return self
        return self.with_tab(self.tab.with_inside(None))

    def with_new(self, tab: Tab) -> "AssayDraft":
        """Add a structure, and open it."""
        if len(self.tabs) == 1:  # its name follows its kind, which may have changed meanwhile
            only = self.tab.name
            tab = replace(tab, inside=tab.inside and only, around=tab.around and only)
        return replace(self, tabs=(*self.tabs, tab), index=len(self.tabs))

    def renamed(self, new: str) -> "AssayDraft":
        """Rename the open structure, wherever it is named."""
        old = self.tab.name
        tabs = []
        for tab in self.tabs:
            if tab.name == old:
                tab = replace(tab, name=new)
            if tab.inside == old:
                tab = replace(tab, inside=new)
            if tab.around == old:
                tab = replace(tab, around=new)
            tabs.append(tab)

        gates = {}
        for name, gate in self.gates.items():
            if gate.structure == old:
                gate = _changed(gate, structure=new)
            elif gate.structure == self.tab.inside and gate.measure.startswith(f"{old}_"):
                gate = _changed(gate, measure=new + gate.measure.removeprefix(old))
            gates[name] = gate
        return AssayDraft(tuple(tabs), self.index, gates)

    def with_first_named(self) -> "AssayDraft":
        """Name a recipe after its kind, as it becomes a structure of an assay."""
        kind = self.tab.draft.recipe.kind
        if self.is_assay or self.tab.name != UNNAMED or kind is None:
            return self
        return self.renamed(_NAMES_BY_KIND.get(kind, kind))

    def without_tab(self) -> "AssayDraft":
        """Remove the open structure with its gates, unless another depends on it."""
        name = self.tab.name
        dependents = self.dependents(name)
        if dependents:
            raise ThresholdError(
                f"“{dependents[0]}” depends on “{name}”. Remove it first, or change where it lies."
            )
        tabs = tuple(tab for tab in self.tabs if tab.name != name)
        gates = {key: gate for key, gate in self.gates.items() if gate.structure != name}
        return AssayDraft(tabs, max(self.index - 1, 0), gates)

    def with_gate(self, name: str, gate: Gate) -> "AssayDraft":
        """Add a gate."""
        check_names([*self.gates, name])
        return replace(self, gates={**self.gates, name: gate})

    def with_gates_of(self, other: "AssayDraft") -> "AssayDraft":
        """Take the gates of the same structures, with the names that these have there."""
        tabs = []
        for own, others in zip(self.tabs, other.tabs, strict=True):
            named = own.with_channel_name(others.draft.recipe.channel)
            draft = replace(named.draft, channel_picked=others.draft.channel_picked)
            tabs.append(replace(named, name=others.name, draft=draft))
        return AssayDraft(tuple(tabs), self.index, other.gates)

    def without_gate(self, name: str) -> "AssayDraft":
        """Remove a gate."""
        return replace(self, gates={key: gate for key, gate in self.gates.items() if key != name})

    def with_channel_renamed(self, old: str | None, new: str | None) -> "AssayDraft":
        """Follow a layer whose channel is now called otherwise. An only channel is None."""
        spellings: list[int | str | None] = [old]
        if old is None:
            spellings.append(0)
        tabs = []
        for tab in self.tabs:
            if tab.draft.recipe.channel in spellings:
                tab = tab.with_channel_name(new)
            tabs.append(tab)

        gates = dict(self.gates)
        for name, gate in self.gates.items():
            if old is not None and new is not None and gate.measure.endswith(f"_{old}"):
                gates[name] = _changed(gate, measure=gate.measure.removesuffix(old) + new)
        return AssayDraft(tuple(tabs), self.index, gates)


def _tab_of(name: str, definition: Definition, asked: Asked | None) -> Tab:
    draft = replace(Draft().with_recipe(definition.recipe), channel_picked=True)
    tab = Tab(
        name=name,
        draft=draft,
        inside=definition.inside,
        around=definition.around,
        reach=definition.reach,
        wanted_kind=definition.recipe.kind,
        asked=asked,
    )
    if definition.grown_by_distance:
        return replace(tab, basis=Basis.DISTANCE)
    if asked is not None:
        return replace(tab, autos_recipe=draft.recipe)
    return tab


def _changed(gate: Gate, **fields: str) -> Gate:
    return Gate.of(dict(gate) | fields)
