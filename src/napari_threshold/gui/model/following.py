"""Which layers the dock is on, and a preview that stays true to them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...core.notes import ThresholdError
from ...engine.assay.analyzer import Corrections
from ...recipe.recipe import Recipe
from .assay_draft import AssayDraft, Basis, Tab
from .comparison import Comparison
from .editor import Draft
from .previewer import Previewer
from .questions import Question
from .results.link import ResultsLink
from .runners import Runners
from .settings import Character, Settings
from .snapshot import Snapshot
from .source import Layer, LayerChannel, Source
from .stand_ins import StandIns
from .suggestions import Suggestion
from .surroundings import Viewer

_NO_IMAGE = "Open an image, or select an Image layer. File > Open Sample has some to try."


class Following:
    """The part of a `Session` that follows the viewer. It calls `notify` after each change.

    Attributes
    ----------
    layer, regions, truth
        What the user chose.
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

    def __init__(self, viewer: Viewer, runners: Runners, notify: Callable[[], None]) -> None:
        self.viewer = viewer
        self.runners = runners
        self.notify = notify

        self.layer: Layer | None = None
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

        self._axes: list[tuple[Layer, str]] = []
        self._corrections: Corrections = {}
        self._source_is_stale = True
        self._is_telling_results = False
        self._suited_to: Character | None = None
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

    @property
    def axes(self) -> str | None:
        """What the user said that the layer's axes mean. None stands for the likeliest."""
        return next((axes for layer, axes in self._axes if layer == self.layer), None)

    @property
    def settings(self) -> Settings:
        """All that is set now."""
        layer = self.layer
        if self.source is not None:  # in an assay, another of its channels may be selected
            layer = self.source.layer
        return Settings(
            structures=self.structures,
            layer=layer,
            axes=tuple(self._axes),
            regions=self.regions,
            truth=self.truth,
            unticked=tuple(self.unticked),
            suited_to=self._suited_to,
            named_layers=tuple(self._named_layers),
        )

    # Following the viewer

    def follow(self) -> None:
        """Catch up with the viewer's layers, selection and sliders."""
        self._move_to(self._layer_to_follow())
        self._follow_layers()
        if self._source_is_stale:
            self._capture()
        elif self.source is not None and self.viewer.visible_box(self.source) != self.previewer.box:
            self.previewer.start(self.source, self.snapshot_of)
        self.follow_results()

    def follow_edits(self) -> None:
        """Like `follow`, but also look for pixels that were changed in place. It reads them all."""
        if self.source is not None and self.source.is_outdated():
            self.invalidate()
        self.follow()
        if self.source is not None and self._stand_ins.drop_changed(self.source, self.viewer):
            self.refresh()

    def follow_results(self) -> None:
        """Catch up with the corrections that were made in the results."""
        source = self.source
        if source is not None and self.corrections() != self._corrections:
            self.previewer.restart_unseen(source, self.snapshot_of)
        self._keep_results_in_step()
        self.notify()

    def _keep_results_in_step(self) -> None:
        if self._is_telling_results:  # they answer, and two docks would contradict each other
            return
        self._is_telling_results = True
        try:
            self.results.keep_in_step(self.source, self.structures)
        finally:
            self._is_telling_results = False

    def invalidate(self) -> None:
        """Stop working on a layer that has changed. `follow` takes it up again."""
        self._source_is_stale = True
        for runner in self.runners:
            if runner is not self.runners.job:  # some jobs last
                runner.cancel()

    def release(self) -> None:
        """Stop following, and leave nothing behind in the viewer."""
        self.invalidate()
        self.comparison.close()
        self.source = None
        self.suggestions = ()
        self._stand_ins = StandIns()
        self.previewer.drop()
        self._keep_results_in_step()

    def choose_layer(self, layer: Layer | None) -> None:
        """Threshold another layer."""
        if layer is not None:
            self.viewer.select(layer)
        self.follow()

    def restore(self, settings: Settings, *, suit: bool = True) -> None:
        """Take up settings, on their layer if that is there. They are made to `suit` the image."""
        settings = settings.among(self._all_layers())
        before = self.axes, self.regions
        open_before = self.tab.identity, self.is_assay
        self.structures = settings.structures
        self.regions = settings.regions
        self.truth = settings.truth
        self.unticked = list(settings.unticked)
        self._axes = list(settings.axes)
        self._suited_to = settings.suited_to
        self._named_layers = list(settings.named_layers)
        if settings.layer is not None and settings.layer != self.layer:
            self.viewer.select(settings.layer)
            self.layer = settings.layer
        self._follow_layers()

        source = self.source
        is_elsewhere = source is None or source.layer != self.layer
        if self._source_is_stale or is_elsewhere or before != (self.axes, self.regions):
            self._capture(suit)
        elif source is not None:
            self._fit_to(source, suit)
            if open_before != (self.tab.identity, self.is_assay):
                self._forget_structure()
            if self.tab.autos_recipe is None:
                self.suggestions = ()
            self.question = None
            self.viewer.turn_to_channel(source, self.recipe.channel)
            self.refresh()

    def _all_layers(self) -> list[Layer]:
        return [*self.viewer.image_layers(), *self.viewer.region_layers()]

    def _layer_to_follow(self) -> Layer | None:
        images = self.viewer.image_layers()
        for layer in self.viewer.selected_layer(), self.layer:
            if layer in images:
                return layer
        if images:
            return images[-1]
        return None

    def _move_to(self, layer: Layer | None) -> None:
        if layer == self.layer:
            return
        axes = self.axes
        channels = [channel.layer for channel in self._ticked_channels()]
        self.layer = layer
        if self.is_assay and layer in channels:
            self._name_axes(axes)  # it is still the same image
        else:
            self._source_is_stale = True

    def _name_axes(self, axes: str | None) -> None:
        if axes != self.axes:
            self._axes = [each for each in self._axes if each[0] != self.layer]
            if axes is not None and self.layer is not None:
                self._axes.append((self.layer, axes))

    def _ticked_channels(self) -> tuple[LayerChannel, ...]:
        ticked = tuple(
            channel
            for channel in self.offered_channels
            if channel.layer == self.layer or channel.layer not in self.unticked
        )
        if len(ticked) == 1:
            return ()
        return ticked

    def _follow_layers(self) -> None:
        """Let go of the layers that are gone, and find those that can be channels."""
        layers = self._all_layers()
        in_use = [self.regions, *[tab.labels for tab in self.structures.tabs]]
        if any(layer is not None and layer not in layers for layer in in_use):
            self._source_is_stale = True
        kept = self.settings.among(layers)
        self.structures = kept.structures
        self.regions = kept.regions
        self.truth = kept.truth
        self.unticked = list(kept.unticked)
        self._axes = list(kept.axes)
        self._follow_channels()
        self.results.follow(self.viewer.result_sets())

    def _follow_channels(self) -> None:
        self.offered_channels = []
        if self.layer is not None:
            if self.axes not in self.viewer.axes_options(self.layer):
                self._name_axes(None)
            self.offered_channels = self.viewer.layer_channels(self.layer, self.axes)
        if self.source is not None and self.source.channels != self._ticked_channels():
            self._source_is_stale = True

    def _capture(self, suit: bool = True) -> None:
        self.release()
        self._source_is_stale = False
        self.complaint = ""
        self.question = None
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
        self._fit_to(self.source, suit)
        self.refresh()

    # Keeping the structures fit for the image

    def _fit_to(self, source: Source, suit: bool) -> None:
        character = Character.of(source)
        if self.is_assay:  # it is never changed to suit an image: what does not fit is refused
            self._follow_channel_names(source)
        elif suit and character != self._suited_to:
            self._drop_region_rules()
            self.structures = self.structures.with_tab(self.tab.suited_to(source.whole_image))
            self._name_the_channel()
            self.viewer.turn_to_channel(source, self.recipe.channel)
        self._suited_to = character
        self._named_layers = source.named_layers

    def _drop_region_rules(self) -> None:
        if self.regions is None:
            self.structures = self.structures.without_regions()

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

    def _return_to_one_layer(self) -> None:
        """Select the layer of the only structure. It may be one condition, so it is not named."""
        source = self.source
        if source is not None and source.channels:
            layer = source.layer_of(self.recipe.channel) or source.layer
            if not source.has_channel(self.recipe.channel):
                layer = self.layer or layer
            self.structures = self.structures.with_tab(self.tab.with_channel_name(None))
            if layer != self.layer or layer != source.layer:
                self.viewer.select(layer)
                self.layer = layer
                self._follow_channels()
                self._capture(suit=False)
        elif source is not None and not source.has_channel(self.recipe.channel, self.recipe.stains):
            self.structures = self.structures.with_tab(self.tab.suited_to(source.whole_image))
        self._name_the_channel()

    # The preview

    def refresh(self) -> None:
        """Show the preview anew."""
        if self.source is not None:
            self.previewer.restart(self.source, self.snapshot_of)
        self._keep_results_in_step()

    def _forget_structure(self) -> None:
        """Show nothing more of the structure that was open."""
        self.question = None
        self.suggestions = ()
        self.comparison.close()
        self.previewer.forget()

    def corrections(self) -> Corrections:
        """Return the corrections that hold now, by structure."""
        if self.source is None:
            return {}
        return self.results.corrections(self.source, self.structures)

    def snapshot_of(self, source: Source) -> Snapshot:
        """Return the source with all that is set now, or refuse a layer that stands in."""
        self._stand_ins.keep_only(self.layers_in_use)
        labels = {}
        for tab in self.structures.tabs:
            if tab.basis is Basis.LABELS and tab.labels is not None:
                labels[tab.name] = self._stand_ins.labels_in(tab.labels, source, self.viewer)
        self._corrections = self.results.corrections(source, self.structures)
        return Snapshot(source, self.structures, labels, self._corrections)

    def fresh_source(self) -> Source | None:
        """Return the source, with any change in the viewer that is yet to be followed."""
        self.follow_edits()
        return self.source

    def fresh_snapshot(self) -> Snapshot | None:
        """Return what a job is to work on, or None if there is nothing."""
        source = self.fresh_source()
        if source is None:
            return None
        with self.attempt():
            self.results.take_edits()
            return self.snapshot_of(source)
        return None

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
