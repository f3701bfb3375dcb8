"""What the dock is set to at one moment, for another thread to compute."""

from dataclasses import dataclass, field

from ...core.notes import ThresholdError
from ...engine.assay.analyzer import Labels
from ...engine.assay.findings import Findings
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...recipe.assay.assay import Assay, naming
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Basis, Tab
from .source import Source


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A source, the structures, and the TZYX `labels` that stand in for some, by their names.

    Its methods may take long. The source keeps what they compute, for the next snapshot.
    """

    source: Source
    structures: AssayDraft
    labels: Labels = field(default_factory=dict)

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
        return self.structures.is_assay

    def segmenter(self) -> Segmenter:
        """Return the engine of the open structure. Its image has any parent as its regions."""
        if not self.is_assay:
            return self.source.segmenter
        return self.source.analyzer.segmenter(self.tab.name, self.assay_for(self.tab), self.labels)

    def structure(self, name: str | None = None) -> Structure:
        """Return a structure, by default the open one. Only what it depends on is computed."""
        if not self.is_assay:
            return self.source.segmenter.run(self.recipe)
        tab = self.structures.opened(name or self.tab.name).tab
        return self.source.analyzer.structure(tab.name, self.assay_for(tab), self.labels)

    def findings(self) -> Findings:
        """Return every structure, with the tables and the gates."""
        return self.source.analyzer.run(self.assay_for(*self.structures.tabs), self.labels)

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
