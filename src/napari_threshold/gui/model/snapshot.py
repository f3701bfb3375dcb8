"""What the dock is set to at one moment, for another thread to compute."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ...core.notes import Note, ThresholdError
from ...engine.assay.analyzer import Analyzer, Corrections, Labels
from ...engine.assay.findings import Findings
from ...engine.corrected import corrected
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...recipe.assay.assay import Assay, naming
from ...recipe.assay.gate import Gate
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Basis, Tab
from .fingerprint import fingerprint
from .source import Source

if TYPE_CHECKING:
    import pandas as pd

_GATE_WITH_REGIONS = (
    "A gate cannot go with “Only inside”. Let a Labels layer stand in for a structure, and put "
    "the objects inside that."
)


@dataclass(frozen=True, eq=False)
class StructureResult:
    """A structure with its whole table, and the notes on it and on its gates."""

    structure: Structure
    table: "pd.DataFrame"
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that a snapshot gives, by structure. Only an assay has `findings`."""

    snapshot: "Snapshot"
    results: dict[str, StructureResult]
    findings: Findings | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A source and the structures; by their names, TZYX `labels` that stand in, and `corrections`.

    Its methods may take long. The source keeps what they compute, for the next snapshot.

    Attributes
    ----------
    has_intensities : bool
        False for labels that lie on no image. The source is then blank.
    was_assay : bool
        Whether it has lost the gates that made it an assay. Its channel is still named as in one.
    """

    source: Source
    structures: AssayDraft
    labels: Labels = field(default_factory=dict)
    corrections: Corrections = field(default_factory=dict)
    has_intensities: bool = True
    was_assay: bool = False

    @property
    def tab(self) -> Tab:
        """The structure that is open."""
        return self.structures.tab

    @property
    def recipe(self) -> Recipe:
        """That of the open structure."""
        return self.tab.draft.recipe

    @property
    def is_assay(self) -> bool:
        """Whether it is more than a recipe."""
        return self.structures.is_assay or self.was_assay

    def opened(self, name: str) -> "Snapshot":
        """Return the same, with another structure open."""
        return replace(self, structures=self.structures.opened(name))

    def with_gates(self, gates: Mapping[str, Gate]) -> "Snapshot":
        """Return the same with these gates, which make an assay of a recipe; or refuse them."""
        structures = self.structures
        if not self.is_assay:
            if not gates:
                return self
            if self.source.segmenter.image.regions is not None:
                raise ThresholdError(_GATE_WITH_REGIONS)
            if self.source.own_name is not None:
                tab = self.tab.with_channel_name(self.source.own_name)
                tab = replace(tab, draft=replace(tab.draft, channel_picked=True))
                structures = structures.with_tab(tab)
        structures = replace(structures, gates=dict(gates))
        return replace(self, structures=structures, was_assay=not structures.is_assay)

    @property
    def analyzer(self) -> Analyzer:
        """The engine of an assay, with the corrections."""
        return self.source.analyzer.with_corrections(self.corrections)

    def gives_the_same_as(self, other: "Snapshot") -> bool:
        """Tell, without computing either, whether two snapshots have the same outcome."""
        if self.corrections != other.corrections:
            return False
        if not self.structures.finds_the_same_as(other.structures):
            return False
        for name, labels in self.labels.items():
            others = other.labels.get(name)
            if labels is not others and fingerprint(labels) != fingerprint(others):
                return False
        return self.source.signature == other.source.signature

    def segmenter(self) -> Segmenter:
        """Return the engine of the open structure. Its image has any parent as its regions."""
        if not self.is_assay:
            return self.source.segmenter
        return self.analyzer.segmenter(self.tab.name, self.assay_for(self.tab), self.labels)

    def structure(self, name: str | None = None) -> Structure:
        """Return a structure, by default the open one. Only what it depends on is computed."""
        if not self.is_assay:
            found = self.source.segmenter.run(self.recipe)
            return corrected(found, self.corrections.get(self.tab.name))
        tab = self.structures.opened(name or self.tab.name).tab
        return self.analyzer.structure(tab.name, self.assay_for(tab), self.labels)

    def findings(self) -> Findings:
        """Return every structure, with the tables and the gates."""
        return self.analyzer.run(self.assay_for(*self.structures.tabs), self.labels)

    def outcome(self) -> Outcome:
        """Return every structure with its table, measured in every channel."""
        if not self.is_assay:
            found = self.source.measured_in_all(self.structure().uncorrected)
            structure = corrected(found, self.corrections.get(self.tab.name))
            result = StructureResult(structure, structure.table, structure.notes)
            return Outcome(self, {self.tab.name: result})

        findings = self.findings()
        results = {}
        for name in self.structures.names:
            structure = findings.structures[name]
            notes = [*structure.notes, *findings.stray_notes(name)]
            for line in findings.lines.values():
                if line.gate.structure == name:
                    notes += line.notes
            table = findings.table(name)
            if not self.has_intensities:
                table = table.drop(columns=table.filter(like="_intensity").columns)
            results[name] = StructureResult(structure, table, tuple(notes))
        return Outcome(self, results, findings)

    def assay_for(self, *wanted: Tab) -> Assay:
        """Return the assay, or refuse it if these structures need a layer that is not there."""
        names = {tab.name for tab in wanted}
        for tab in self.structures.tabs:
            if not names.isdisjoint([tab.name, *self.structures.dependents(tab.name)]):
                self._check(tab)
        return self.structures.assay

    def _check(self, tab: Tab) -> None:
        if tab.basis is Basis.LABELS and tab.name not in self.labels:
            raise ThresholdError(
                f"“{tab.name}” needs labels. In its tab, choose a Labels layer under Channel."
            )
        if tab.basis is Basis.THRESHOLD:
            with naming("structure", tab.name):
                self.source.check_channel(tab.draft.recipe.channel)
