"""Which layer and which recipe or assay the dock is on."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...engine.assay.analyzer import Corrections
from ...recipe.kind import Kind
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Basis, Tab
from .comparison import Comparison
from .desktop import Desktop
from .editor import Draft
from .previewer import Previewer
from .questions import Question
from .results.link import ResultsLink
from .runners import Runners
from .snapshot import Snapshot
from .source import Layer, LayerChannel, Source
from .stand_ins import StandIns
from .suggestions import Suggestion
from .surroundings import Viewer

T = TypeVar("T")

_NO_IMAGE = "Open an image, or select an Image layer. File > Open Sample has some to try."
_STOPPED = "Stopped, so the preview may be out of date. Change a setting to go on."
_REGIONS_IN_ASSAY = (
    "In an assay, a structure lies inside another one. Set “Only inside” to the whole image; a "
    "Labels layer can then stand in for a structure."
)


@dataclass(frozen=True, kw_only=True)
class _Character:
    """What the values in a recipe depend on. When it changes, the recipe is suited anew."""

    layer: Layer
    axes: str
    unit: str
    dtype: str
    channel_count: int

    @classmethod
    def of(cls, source: Source) -> "_Character":
        return cls(
            layer=source.layer,
            axes=source.axes,
            unit=source.whole_image.unit,
            dtype=str(source.whole_image.data.dtype),
            channel_count=source.whole_image.channel_count,
        )


class Session:
    """Keeps the preview true to the viewer and the recipe, and calls `notify` after each change.

    Attributes
    ----------
    layer, axes, regions, truth
        What the user chose. None for `axes` stands for the likeliest.
    offered_channels : list of LayerChannel
        The layers of the chosen one's shape and place. All but the `unticked` are its channels.
    structures : AssayDraft
        What is to be found. `tab`, `draft` and `recipe` are those of the one that is open.
    question : Question or None
        What the user is being asked, before a structure, a gate or a ready assay is added.
    suggestions : tuple of Suggestion
        Auto's recipes for this source, if it found more than one kind plausible.
    source : Source or None
        The chosen layer as it was last captured.
    previewer : Previewer
        What is known of the result so far.
    results : ResultsLink
        The corrections that were made in the layers that the dock created.
    complaint : str
        Why the last action was refused or failed.
    """

    def __init__(
        self, viewer: Viewer, desktop: Desktop, runners: Runners, notify: Callable[[], None]
    ) -> None:
        self.viewer = viewer
        self.desktop = desktop
        self.runners = runners
        self.notify = notify

        self.layer: Layer | None = None
        self.axes: str | None = None
        self.regions: Layer | None = None
        self.truth: Layer | None = None
        self.offered_channels: list[LayerChannel] = []
        self.unticked: list[Layer] = []
        self.structures = AssayDraft()
        self.question: Question | None = None

        self.source: Source | None = None
        self.suggestions: tuple[Suggestion, ...] = ()
        self.previewer = Previewer(viewer, runners, notify, self.complain)
        self.comparison = Comparison(runners.comparison, notify)
        self.results = ResultsLink(self.follow_results)
        self.complaint = ""

        self._corrections: Corrections = {}
        self._source_is_stale = True
        self._suited_to: _Character | None = None
        self._named_layers: list[tuple[Layer, str | None]] = []
        self._stand_ins = StandIns()

    @property
    def is_assay(self) -> bool:
        """Whether there is more than one recipe can say."""
        return self.structures.is_assay

    @property
    def tab(self) -> Tab:
        """The structure that is open."""
        return self.structures.tab

    @property
    def draft(self) -> Draft:
        """Its recipe, with what the editor remembers."""
        return self.tab.draft

    @property
    def recipe(self) -> Recipe:
        """The recipe as it stands."""
        return self.draft.recipe

    @property
    def layers_in_use(self) -> list[Layer]:
        """The layers whose pixels or place the result depends on."""
        layers = [self.layer, self.regions]
        layers += [channel.layer for channel in self._ticked_channels()]
        layers += [tab.labels for tab in self.structures.tabs]
        return [layer for layer in layers if layer is not None]

    # Following the viewer

    def follow(self) -> None:
        """Catch up with the viewer's layers, selection and sliders."""
        layer = self._layer_to_follow()
        if layer != self.layer and not self._is_channel_of_assay(layer):
            self.axes = None
            self._source_is_stale = True
        self.layer = layer
        self._follow_channels()
        self._follow_stand_ins()
        if self.regions is not None and self.regions not in self.viewer.region_layers():
            self.regions = None
            self._source_is_stale = True
        if self.truth not in self.viewer.labels_layers():
            self.truth = None
        self.results.follow(self.viewer.result_sets())

        if self._source_is_stale:
            self._capture()
        elif self.source is not None and self.viewer.visible_box(self.source) != self.previewer.box:
            self.previewer.start(self.source, self._snapshot)
        self.follow_results()

    def follow_results(self) -> None:
        """Catch up with the corrections and the gates that were made in the results."""
        if self.source is not None:
            regated = self.results.regated(self.source, self.structures)
            if regated is not None:
                self.structures = replace(regated, index=self.structures.index)
            corrections = self.results.corrections(self.source, self.structures)
            if regated is not None or corrections != self._corrections:
                self.previewer.restart_unseen(self.source, self._snapshot)
        self.notify()

    def invalidate(self) -> None:
        """Stop working on a layer that has changed. `follow` takes it up again."""
        self._source_is_stale = True
        for runner in self.runners:
            runner.cancel()

    def release(self) -> None:
        """Stop all work, and leave nothing behind in the viewer."""
        self.invalidate()
        self.comparison.close()
        self.source = None
        self.suggestions = ()
        self._stand_ins = StandIns()
        self.previewer.drop()

    def choose_layer(self, layer: Layer | None) -> None:
        """Threshold another layer."""
        if layer is not None:
            self.viewer.select(layer)
        self.follow()

    def choose_axes(self, axes: str | None) -> None:
        """Say what the layer's axes mean."""
        self.axes = axes
        self.invalidate()
        self.follow()

    def choose_regions(self, regions: Layer | None) -> None:
        """Threshold only inside a layer's shapes or labels."""
        self.regions = regions
        self.invalidate()
        self.follow()

    def tick_channel(self, layer: Layer, ticked: bool) -> None:
        """Say whether another layer is a channel of the image."""
        self.unticked = [other for other in self.unticked if other != layer]
        if not ticked:
            self.unticked.append(layer)
        self.follow()

    def choose_truth(self, truth: Layer | None) -> None:
        """Name the layer that is right."""
        self.truth = truth
        self.notify()

    def choose_kind(self, kind: Kind | None) -> None:
        """Say what Auto is to find."""
        self.structures = self.structures.with_tab(replace(self.tab, wanted_kind=kind))
        self.notify()

    def _is_channel_of_assay(self, layer: Layer | None) -> bool:
        return self.is_assay and layer in [channel.layer for channel in self._ticked_channels()]

    def _ticked_channels(self) -> tuple[LayerChannel, ...]:
        ticked = tuple(
            channel
            for channel in self.offered_channels
            if channel.layer == self.layer or channel.layer not in self.unticked
        )
        if len(ticked) == 1:
            return ()
        return ticked

    def _follow_channels(self) -> None:
        self.unticked = [layer for layer in self.unticked if layer in self.viewer.image_layers()]
        self.offered_channels = []
        if self.layer is not None:
            if self.axes not in self.viewer.axes_options(self.layer):
                self.axes = None
            self.offered_channels = self.viewer.layer_channels(self.layer, self.axes)
        if self.source is not None and self.source.channels != self._ticked_channels():
            self._source_is_stale = True

    def _follow_stand_ins(self) -> None:
        tabs = list(self.structures.tabs)
        for index, tab in enumerate(tabs):
            if tab.labels is not None and tab.labels not in self.viewer.labels_layers():
                tabs[index] = replace(tab, labels=None)
                self.structures = self.structures.with_tabs(tabs)
                self._source_is_stale = True

    def _layer_to_follow(self) -> Layer | None:
        images = self.viewer.image_layers()
        for layer in self.viewer.selected_layer(), self.layer:
            if layer in images:
                return layer
        if images:
            return images[-1]
        return None

    def _capture(self, suit_recipe: bool = True) -> None:
        self.release()
        self._source_is_stale = False
        self.complaint = ""
        self.question = None
        if self.regions is None and not self.is_assay:
            self._hold(self.draft.without_regions())
        if self.layer is None:
            self.previewer.failure = _NO_IMAGE
            return
        try:
            self.source = self.viewer.capture(
                self.layer, self.axes, self.regions, self._ticked_channels()
            )
        except ThresholdError as error:
            self.previewer.failure = str(error)
            return

        character = _Character.of(self.source)
        if self.is_assay:  # it is never changed to suit an image: what does not fit is refused
            self._follow_channel_names(self.source)
        elif suit_recipe and character != self._suited_to:
            draft = self.draft.suited_to(self.source.whole_image)
            tab = replace(self.tab, draft=draft, asked=None, autos_recipe=None)
            self.structures = self.structures.with_tab(tab)
            self._name_the_channel()
            self.viewer.turn_to_channel(self.source, self.recipe.channel)
        self._suited_to = character
        self._named_layers = self.source.named_layers
        self._refresh()

    def _follow_channel_names(self, source: Source) -> None:
        """Keep each structure on its layer, if that has been renamed or joined by others."""
        names = [name for _, name in source.named_layers]
        for layer, new in source.named_layers:
            for earlier, old in self._named_layers:
                if layer == earlier and old not in names:
                    self.structures = self.structures.with_channel_renamed(old, new)

    def _name_the_channel(self) -> None:
        """Keep a channel's layer named in the recipe, or a batch would take the first channel."""
        if self.is_assay or self.source is None or self.source.file_channel is None:
            return
        channel = self.source.file_channel.in_recipes
        if self.recipe.channel != channel:
            self.structures = self.structures.with_tab(self.tab.with_channel_name(channel))

    # Editing the structures

    def as_assay(self) -> AssayDraft:
        """Return the structures with their layers named, as only an assay has them."""
        if self.is_assay or self.source is None or self.source.own_name is None:
            return self.structures
        tab = self.tab.with_channel_name(self.source.own_name)
        return self.structures.with_tab(replace(tab, draft=replace(tab.draft, channel_picked=True)))

    def rearrange(self, change: Callable[[AssayDraft], AssayDraft]) -> None:
        """Change the structures or the gates, and show the outcome or why it was refused."""
        with self.attempt():
            changed = change(self.as_assay())
            if changed.is_assay and self.regions is not None:
                raise ThresholdError(_REGIONS_IN_ASSAY)
            self.structures = changed
            self.question = None
            self.suggestions = ()
            self.comparison.close()
            self.previewer.forget()  # its frame may be another structure's
            if not changed.is_assay:
                self._return_to_one_layer()
            if self.source is not None:
                self.viewer.turn_to_channel(self.source, self.recipe.channel)
            self._refresh()

    def change_tab(self, change: Callable[[Tab], Tab]) -> None:
        """Change where the open structure lies, or what it is made from."""
        self.rearrange(lambda structures: structures.with_tab(change(structures.tab)))

    def ask(self, question: Question | None) -> None:
        """Put a question to the user, or take it back."""
        self.question = question
        self.complaint = ""
        self.notify()

    def _return_to_one_layer(self) -> None:
        """Select the layer of the only structure. It may be one condition, so it is not named."""
        source = self.source
        if source is not None and source.channels:
            layer = source.layer_of(self.recipe.channel) or source.layer
            self.structures = self.structures.with_tab(self.tab.with_channel_name(None))
            if layer != self.layer or layer != source.layer:
                self.viewer.select(layer)
                self.layer = layer
                self._follow_channels()
                self._capture(suit_recipe=False)
        self._name_the_channel()

    # Editing the recipe

    def edit(self, change: Callable[[Draft], Draft]) -> None:
        """Change the draft, and show the outcome or why it was refused."""
        before = self.recipe
        with self.attempt():
            self._hold(change(self.draft))
            self._name_the_channel()
        if self.source is not None and self.recipe.channel != before.channel:
            self.viewer.turn_to_channel(self.source, self.recipe.channel)
        # A drag may have ended where it began, and left its bare pixels behind.
        if self.recipe != before or self.previewer.dragged:
            self._refresh()

    def take_from_auto(self, recipe: Recipe) -> None:
        """Use one of Auto's recipes."""
        self.edit(lambda draft: draft.with_recipe(recipe))
        self.structures = self.structures.with_tab(replace(self.tab, autos_recipe=self.recipe))
        self.notify()

    def _hold(self, draft: Draft) -> None:
        image = None
        if self.source is not None:
            image = self.source.whole_image
        self.structures = self.structures.with_tab(self.tab.with_draft(draft, image))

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
        self.edit(lambda draft: draft.with_thresholds(thresholds, before))

    # The preview

    def _refresh(self) -> None:
        if self.source is not None:
            self.previewer.restart(self.source, self._snapshot)

    def _snapshot(self, source: Source) -> Snapshot:
        self._stand_ins.keep_only(self.layers_in_use)
        labels = {}
        for tab in self.structures.tabs:
            if tab.basis is Basis.LABELS and tab.labels is not None:
                labels[tab.name] = self._stand_ins.labels_in(tab.labels, source, self.viewer)
        self._corrections = self.results.corrections(source, self.structures)
        return Snapshot(source, self.structures, labels, self._corrections)

    # Other work

    def start_job(self, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """Do `work` in the background, and `then` with its result unless the source changes."""

        def one_result() -> Iterator[T]:
            yield work()

        self.complaint = ""
        self.runners.job.start(one_result, then, self.complain)
        self.notify()

    def fresh_source(self) -> Source | None:
        """Return the source, with any change in the viewer that is yet to be followed."""
        self.follow()
        return self.source

    def fresh_snapshot(self) -> Snapshot | None:
        """Return what a job is to work on, or None if there is nothing."""
        source = self.fresh_source()
        if source is None:
            return None
        with self.attempt():
            self.results.take_edits()
            if self._stand_ins.drop_changed(source, self.viewer):
                self._refresh()
            return self._snapshot(source)
        return None

    def cancel(self) -> None:
        """Stop the job in hand, or else the preview."""
        if self.runners.job.busy:
            self.runners.job.cancel()
        else:
            self.runners.preview.cancel()
            self.complain(_STOPPED)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Turn a refusal within this block into a complaint."""
        self.complaint = ""
        try:
            yield
        except (ThresholdError, OSError) as error:
            self.complaint = str(error)
        self.notify()

    def complain(self, complaint: str) -> None:
        """Show a problem beside the result."""
        self.complaint = complaint
        self.notify()
