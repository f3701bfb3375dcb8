"""How the Threshold dock keeps in step with the result sets of its image."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from ....core.notes import ThresholdError
from ....engine.assay.analyzer import Corrections
from ....objects.correction import Correction
from ....recipe.assay.gate import Gate
from ..assay_draft import AssayDraft, Basis, Tab
from ..snapshot import Snapshot
from ..source import Source
from .result_set import ResultSet


class ResultsLink:
    """Finds the corrections that hold for the dock's structures, and shares their gates.

    A structure takes those of the set that was last created or corrected from it, on this image
    and channel. They stay in that set's layers, so no change of a setting can destroy them.
    """

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._sets: list[ResultSet] = []
        self._left_out: list[Correction] = []
        self._known: dict[ResultSet, AssayDraft] = {}
        self._shared_gates: dict[ResultSet, Mapping[str, Gate]] = {}  # of the sets in step

    def follow(self, sets: list[ResultSet]) -> None:
        """Listen to these sets, and to no others."""
        for result_set in self._sets:
            result_set.listeners.remove(self._on_change)
        self._sets = sorted(sets, key=lambda each: each.touched, reverse=True)
        for result_set in self._sets:
            result_set.listeners.append(self._on_change)
        self._known = {each: self._known.get(each, each.snapshot.structures) for each in sets}
        self._shared_gates = {
            each: gates for each, gates in self._shared_gates.items() if each in sets
        }

    def take_edits(self) -> None:
        """Have every set take up the edits that it has not yet heard of."""
        for result_set in list(self._sets):
            result_set.take_edits()

    def offered(self, source: Source, tab: Tab) -> Correction | None:
        """Return the correction of a structure, even if the user has left it out."""
        for result_set in sorted(self._sets, key=lambda each: each.touched, reverse=True):
            made = result_set.snapshot
            for earlier in made.structures.tabs:
                if _are_alike(made.source, earlier, source, tab):
                    return made.corrections.get(earlier.name)
        return None

    def is_left_out(self, correction: Correction) -> bool:
        """Tell whether the user has asked to do without a correction."""
        return correction in self._left_out

    def leave_out(self, correction: Correction, left_out: bool) -> None:
        """Do without a correction, or with it again."""
        self._left_out = [other for other in self._left_out if other is not correction]
        if left_out:
            self._left_out.append(correction)

    def corrections(self, source: Source, structures: AssayDraft) -> Corrections:
        """Return the corrections that hold, by structure."""
        corrections = {}
        for tab in structures.tabs:
            correction = self.offered(source, tab)
            if correction is not None and not self.is_left_out(correction):
                corrections[tab.name] = correction
        return corrections

    def set_showing(self, snapshot: Snapshot) -> ResultSet | None:
        """Return the set whose layers already hold what a snapshot gives, if there is one."""
        for result_set in self._sets:
            if result_set.snapshot.gives_the_same_as(snapshot):
                return result_set
        return None

    def regated(self, source: Source, structures: AssayDraft) -> AssayDraft | None:
        """Return a set's structures if they were the dock's, and have just got other gates."""
        changed = None
        for result_set, before in list(self._known.items()):
            now = result_set.snapshot.structures
            self._known[result_set] = now
            made_of = result_set.snapshot.source
            if now is before or not _are_of_one_image(made_of, source):
                continue
            is_alike = _find_the_same_objects(made_of, before, source, structures)
            if before.finds_the_same_as(structures) or (
                is_alike and before.gates == structures.gates
            ):
                changed = now
        return changed

    def keep_in_step(self, source: Source | None, structures: AssayDraft) -> None:
        """Hand a change of only the gates to the sets that were in step, and tell the others."""
        for result_set in list(self._sets):
            made = result_set.snapshot
            shared = self._shared_gates.pop(result_set, None)
            if source is None:  # the dock is closing, perhaps along with the whole window
                continue
            if not _would_replace(source, structures.is_assay, made):
                result_set.supersede(False)
                continue
            is_alike = _find_the_same_objects(made.source, made.structures, source, structures)
            if is_alike and shared == made.structures.gates and shared != structures.gates:
                with suppress(ThresholdError):  # then it is told that it is superseded
                    result_set.with_gates(structures.gates)
            is_in_step = is_alike and result_set.snapshot.structures.gates == structures.gates
            if is_in_step:
                self._shared_gates[result_set] = structures.gates
            result_set.supersede(not is_in_step)


def show_only(shown: ResultSet, sets: list[ResultSet]) -> None:
    """Show a set's layers, and hide the other results of its image, which would show through."""
    for other in sets:
        replaces = _would_replace(shown.snapshot.source, shown.snapshot.is_assay, other.snapshot)
        if other is shown or replaces:
            for own in other.layers.values():
                own.layer.visible = other is shown


def _would_replace(source: Source, is_assay: bool, made: Snapshot) -> bool:
    """Tell whether a result of this source is a newer form of one that was made."""
    if all(tab.basis is Basis.LABELS for tab in made.structures.tabs):  # another tool's labels
        return False
    if is_assay:
        return _are_of_one_image(made.source, source)
    return made.source.layer == source.layer  # a layer of the same shape may be another condition


def _find_the_same_objects(
    first_source: Source, first: AssayDraft, second_source: Source, second: AssayDraft
) -> bool:
    """Tell whether two drafts differ at most in their gates, and in how they spell channels."""
    if first.names != second.names or first_source.regions_layer != second_source.regions_layer:
        return False
    for own, others in zip(first.tabs, second.tabs, strict=True):
        if not _are_alike(first_source, own, second_source, others):
            return False
        if own.definition != others.with_channel_name(own.draft.recipe.channel).definition:
            return False
    return True


def _are_of_one_image(first: Source, second: Source) -> bool:
    layers = [layer for layer, _ in second.named_layers]
    same_axes = first.axes == second.axes and first.whole_image.shape == second.whole_image.shape
    return same_axes and first.layer in layers


def _are_alike(first_source: Source, first: Tab, second_source: Source, second: Tab) -> bool:
    """Tell whether two tabs are one structure, which shows the same things in the same pixels."""
    if first.identity is not second.identity or not _are_of_one_image(first_source, second_source):
        return False
    if first.basis is not second.basis or first.labels != second.labels:
        return False
    kinds = {first.draft.recipe.kind, second.draft.recipe.kind} - {None}
    if len(kinds) > 1:
        return False
    if first.basis is not Basis.THRESHOLD:
        return True
    return _thresholded(first_source, first) == _thresholded(second_source, second)


def _thresholded(source: Source, tab: Tab) -> object:
    """Return what stands for a structure's channel, however its recipe spells it."""
    channel = tab.draft.recipe.channel
    if source.channels or source.whole_image.channel_count == 1:
        return source.layer_of(channel) or source.layer
    names = source.whole_image.channel_names
    if isinstance(channel, str) and channel in names:
        return names.index(channel)
    if channel is None and not source.whole_image.rgb:
        return 0
    return channel
