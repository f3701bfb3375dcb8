"""Every change of a setting, each as one step that can be undone."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...engine.assay.analyzer import Corrections
from ...recipe.kind import Kind
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Tab
from .change_titles import title_of
from .desktop import Desktop
from .editor import Draft
from .following import Following
from .history import Change, History
from .made_on import MadeOn
from .questions import Question
from .runners import Runners
from .settings import Settings
from .source import Layer, Source
from .surroundings import Viewer

_REGIONS_IN_ASSAY = (
    "In an assay, a structure lies inside another one. Set “Only inside” to the whole image; a "
    "Labels layer can then stand in for a structure."
)


class Editing(Following):
    """The part of a `Session` that changes its settings, and keeps their `history`."""

    def __init__(
        self, viewer: Viewer, desktop: Desktop, runners: Runners, notify: Callable[[], None]
    ) -> None:
        super().__init__(viewer, runners, notify)
        self.desktop = desktop
        self.history = History()
        self._is_in_step = False
        self._known_layers: list[Layer] = []

    def follow(self) -> None:
        """Catch up with the viewer. The history lets go of the layers that have left it."""
        layers = self._all_layers()
        if any(layer not in layers for layer in self._known_layers):
            self.history.keep_only(layers)
        self._known_layers = layers
        super().follow()

    def follow_results(self) -> None:
        """Catch up with the corrections and the gates that were made in the results."""
        regated = None
        if self.source is not None:
            regated = self.results.regated(self.source, self.structures)
        if regated is not None:
            with self.step():
                self.structures = self.structures.with_gates_of(regated)
                if not self.is_assay:
                    self._return_to_one_layer()
            if self.source is not None:
                self.previewer.restart_unseen(self.source, self.snapshot_of)
        super().follow_results()

    # Steps

    @contextmanager
    def step(self, title: str = "", slide: str = "") -> Iterator[None]:
        """Make all changes within this block one step. Ask first if it leaves out corrections.

        Parameters
        ----------
        title : str, optional
            What follows "Undo". By default it names what has changed.
        slide : str, optional
            The key of a slider, whose consecutive changes are one step.
        """
        if self._is_in_step:
            yield
            return
        before = self.settings
        corrections = self.corrections()
        self._is_in_step = True
        try:
            yield
        finally:
            self._is_in_step = False
            if not self.settings.is_set_like(before):
                title = title or title_of(before, self.settings)
                if self._may_keep(before, corrections):
                    self.history.add(Change(title=title, start=self.settings, end=before), slide)

    def _may_keep(self, before: Settings, corrections: Corrections) -> bool:
        """Tell whether a change that was just made stays. If not, it has been taken back."""
        kept = list(self.corrections().values())
        lost = [name for name, correction in corrections.items() if correction not in kept]
        if not lost:
            return True
        after = self.settings
        self.restore(before)  # jobs go on while the question is open, and must not see the change
        self.notify()
        what = "the objects"
        if before.structures.is_assay:
            what = " and ".join(f"“{name}”" for name in lost)
        question = (
            f"You have corrected {what}. After this change, the preview, new layers and exports "
            "will leave those corrections out. They stay in the layer that you corrected."
        )
        if not self.desktop.confirm(question, "Change anyway"):
            return False
        self.restore(after)
        return True

    def undo(self) -> None:
        """Take back the last step."""
        self._travel(self.history.to_undo, self.history.to_redo)

    def redo(self) -> None:
        """Make the step again that was last taken back."""
        self._travel(self.history.to_redo, self.history.to_undo)

    def _travel(self, ahead: list[Change], behind: list[Change]) -> None:
        self.follow()
        if not ahead:
            return
        self.history.end_slide()
        change = ahead[-1]
        with self.attempt():
            before = self.settings
            corrections = self.corrections()
            end = replace(change.end, layer=before.layer)
            start = replace(
                before, structures=before.structures.opened_like(change.start.structures)
            )
            if change.is_about_its_image and change.end.layer is not None:
                end = change.end
                start = replace(start, layer=change.start.layer)
                if start.layer != before.layer:  # another image's corrections stay with it
                    corrections = {}
            way_back = Change(title=change.title, start=end, end=start)
            if change.recalibrate is not None:
                way_back = replace(way_back, recalibrate=self._recalibrate(change))
            self.restore(end)
            if self._may_keep(before, corrections) and ahead and ahead[-1] is change:
                ahead.pop()
                behind.append(way_back)

    def _recalibrate(self, change: Change) -> Callable[[], None] | None:
        """Give an image the pixel size that a change ends with, and return the way back."""
        self.choose_layer(change.end.layer)
        if self.source is None or change.recalibrate is None:
            raise ThresholdError(self.previewer.failure)
        way_back = self.viewer.remember_calibration(self.source)
        change.recalibrate()
        self.invalidate()
        return way_back

    # The layers

    def choose_axes(self, axes: str | None) -> None:
        """Say what the layer's axes mean."""
        with self.attempt(), self.step():
            self._name_axes(axes)
            self.invalidate()
            self.follow()

    def choose_regions(self, regions: Layer | None) -> None:
        """Threshold only inside a layer's shapes or labels."""
        with self.attempt(), self.step():
            self.regions = regions
            self._drop_region_rules()
            self.invalidate()
            self.follow()

    def tick_channel(self, layer: Layer, ticked: bool) -> None:
        """Say whether another layer is a channel of the image."""
        with self.attempt(), self.step():
            self.unticked = [other for other in self.unticked if other != layer]
            if not ticked:
                self.unticked.append(layer)
            self.follow()

    def choose_truth(self, truth: Layer | None) -> None:
        """Name the layer that is right."""
        with self.attempt(), self.step():
            self.truth = truth

    def calibrate(self, sizes: tuple[float, ...] | None) -> None:
        """Give the image a pixel size in µm for each axis among ZYX, or none; or refuse."""
        source = self.fresh_source()
        if source is None:
            return
        before = self.settings
        recalibrate = self.viewer.remember_calibration(source)
        self.viewer.calibrate(source, sizes)
        self.invalidate()
        self.follow()
        if self.source is not None and _calibration(self.source) == _calibration(source):
            return
        way_back = Change(
            title="the change of pixel size",
            start=self.settings,
            end=before,
            recalibrate=recalibrate,
        )
        self.history.add(way_back)
        self.notify()

    # The structures

    def as_assay(self) -> AssayDraft:
        """Return the structures with their layers named, as only an assay has them."""
        if self.is_assay or self.source is None or self.source.own_name is None:
            return self.structures
        tab = self.tab.with_channel_name(self.source.own_name)
        return self.structures.with_tab(replace(tab, draft=replace(tab.draft, channel_picked=True)))

    def rearrange(self, change: Callable[[AssayDraft], AssayDraft], title: str = "") -> None:
        """Change the structures or the gates, and show the outcome or why it was refused."""
        with self.attempt(), self.step(title):
            changed = change(self.as_assay())
            if changed.is_assay and self.regions is not None:
                raise ThresholdError(_REGIONS_IN_ASSAY)
            self.structures = changed
            if not changed.is_assay:
                self._return_to_one_layer()
            self._forget_structure()
            if self.source is not None:
                self.viewer.turn_to_channel(self.source, self.recipe.channel)
            self.refresh()

    def open_tab(self, tab: Tab) -> bool:
        """Open what a structure has become, and tell whether it is still there."""
        opened = self.structures.opened_at(tab)
        if opened is not None and opened.index != self.structures.index:
            self.rearrange(lambda _: opened)
        return opened is not None

    def change_tab(self, change: Callable[[Tab], Tab]) -> None:
        """Change where the open structure lies, or what it is made from."""
        self.rearrange(lambda structures: structures.with_tab(change(structures.tab)))

    def ask(self, question: Question | None) -> None:
        """Put a question to the user, or take it back."""
        self.question = question
        self.complaint = ""
        self.notify()

    def choose_kind(self, kind: Kind | None) -> None:
        """Say what Auto is to find."""
        with self.attempt(), self.step():
            self._put(replace(self.tab, wanted_kind=kind))

    # The recipe

    def edit(self, change: Callable[[Draft], Draft], slide: str = "") -> None:
        """Change the draft, and show the outcome or why it was refused.

        Consecutive edits with the same key of a slider as their `slide` are one step.
        """
        with self.attempt(), self.step(slide=slide):
            self._hold(change)

    def take_recipe(self, recipe: Recipe, title: str) -> None:
        """Use a whole recipe in place of the open structure's."""
        with self.attempt(), self.step(title):
            self.suggestions = ()
            self._hold(lambda draft: draft.with_recipe(recipe))
            self._put(replace(self.tab, autos_image=None, typed_on=None))

    def take_from_auto(self, recipe: Recipe) -> None:
        """Use one of Auto's recipes."""
        with self.attempt(), self.step("Auto"):
            self._hold(lambda draft: draft.with_recipe(recipe))
            here = self._made_here()
            self._put(replace(self.tab, autos_recipe=self.recipe, autos_image=here, typed_on=None))

    def drag(self, thresholds: Sequence[Number]) -> None:
        """Show these thresholds on the visible pixels at once, leaving the recipe as it is.

        It does not notify: only the thresholds change, and a drag has no time for more.
        """
        if self.source is not None:
            self.previewer.drag(self.source, thresholds)

    def set_thresholds(self, thresholds: Sequence[Number]) -> None:
        """Make these thresholds the recipe's."""
        before: tuple[Number, ...] = ()
        if self.previewer.frame is not None:
            before = self.previewer.frame.thresholds
        with self.attempt(), self.step():
            self._hold(lambda draft: draft.with_thresholds(thresholds, before))
            self._put(replace(self.tab, typed_on=self._made_here()))

    def _put(self, tab: Tab) -> None:
        self.structures = self.structures.with_tab(tab)

    def _made_here(self) -> MadeOn | None:
        if self.source is None:
            return None
        return MadeOn.of(self.source, self.recipe.channel, in_assay=self.is_assay)

    def _hold(self, change: Callable[[Draft], Draft]) -> None:
        before = self.recipe
        image = None
        if self.source is not None:
            image = self.source.whole_image
        try:
            self._put(self.tab.with_draft(change(self.draft), image))
            self._name_the_channel()
        finally:
            if self.source is not None and self.recipe.channel != before.channel:
                self.viewer.turn_to_channel(self.source, self.recipe.channel)
            # A drag may have ended where it began, and left its bare pixels behind.
            if self.recipe != before or self.previewer.dragged:
                self.refresh()


def _calibration(source: Source) -> tuple[object, ...]:
    return source.whole_image.scale, source.whole_image.unit, source.size_is_typed
