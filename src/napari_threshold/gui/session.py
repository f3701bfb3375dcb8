"""The dock's state: which layer, which recipe, and what is known of the result so far."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qtpy.QtCore import QObject, QTimer

from ..core.arrays import Number
from ..core.notes import ThresholdError
from ..pipeline.display.glance import Glance, class_codes, glances, is_windowed
from ..pipeline.recipes.recipe import Recipe
from ..pipeline.stack import Box
from . import layers
from .editor import Editor
from .layers import Layer
from .preview import Preview, turn_to_channel, visible_box
from .source import Source
from .worker import Signal, Worker

_PLACEMENT = ("data", "scale", "translate", "rotate", "shear", "affine", "units", "axis_labels")
_NO_IMAGE = "Open an image, or select an Image layer. File > Open Sample has some to try."


class Session(QObject):
    """Follows the viewer, and keeps the preview true to the recipe. Widgets only listen to it."""

    changed = Signal()  # the source, the recipe, or the list of layers
    shown = Signal()  # the glance or the problem

    def __init__(self, viewer: Any, parent: Any) -> None:
        super().__init__(parent)
        self.viewer, self.editor, self.preview = viewer, Editor(), Preview(viewer)
        self.layer: Layer | None = None
        self.regions: Layer | None = None
        self.axes: str | None = None
        self.source: Source | None = None
        self.glance: Glance | None = None
        self.problem = ""
        self.previewing, self.working = Worker(self), Worker(self)
        self.previewing.failed.connect(self._fail)
        self.working.failed.connect(self.complain)
        self._box: Box | None = None
        self._stale, self._complete, self._open = True, False, False
        self._connections: list[tuple[Any, Callable[..., None]]] = []
        # Changing layers from within a layer's own event upsets napari, so react a moment later.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._follow)

    @property
    def recipe(self) -> Recipe:
        """The recipe as it stands."""
        return self.editor.recipe

    @property
    def busy(self) -> bool:
        """Whether anything is still to come."""
        return self._timer.isActive() or self.previewing.busy or self.working.busy

    def open(self) -> None:
        """Start following the viewer."""
        if not self._open:
            self._open = self._stale = True
            self._follow()

    def close(self) -> None:
        """Stop all work, and leave nothing behind in the viewer."""
        self._open = False
        self._timer.stop()
        self._connect([])
        self._drop()

    def _drop(self) -> None:
        self.previewing.cancel()
        self.working.cancel()
        self.source = self.glance = None
        self.preview.remove()

    def _connect(self, wanted: list[tuple[Any, Callable[..., None]]]) -> None:
        for event, callback in self._connections:
            event.disconnect(callback)
        self._connections = wanted
        for event, callback in wanted:
            event.connect(callback)

    def _moved(self, _: object = None) -> None:
        self._timer.start(0)

    def _panned(self, _: object = None) -> None:
        if self.source and is_windowed(self.source.stack):
            self._timer.start(200)

    def _altered(self, _: object = None) -> None:
        self._stale = True
        self.previewing.cancel()
        self.working.cancel()
        self._timer.start(30)

    def choose(self, **choices: Any) -> None:
        """Set the `layer`, its `axes` or the `regions` layer."""
        if "layer" in choices:
            self.viewer.layers.selection.active = choices.pop("layer")
        for name, value in choices.items():
            setattr(self, name, value)
        self._altered()

    def _follow(self) -> None:
        if not self._open:
            return
        present, before = self.viewer.layers, self.layer
        images = [layer for layer in present if layers.kind(layer) == "image"]
        if layers.kind(present.selection.active) == "image":
            self.layer = present.selection.active
        elif self.layer not in images:
            self.layer = images[-1] if images else None
        if self.regions is not None and self.regions not in present:
            self.regions, self._stale = None, True
        if self.regions is None and self.recipe.region.each and self._stale:
            self.editor.change(region={"each": False})
        if self.layer != before:
            self.axes, self._stale = None, True
        self._listen()
        if self._stale:
            self._stale = False
            self._capture(fresh=self.layer != before)
        elif self.source and visible_box(self.viewer, self.source) != self._box:
            self._refresh()
        self.changed.emit()

    def _listen(self) -> None:
        viewer, events = self.viewer, self.viewer.layers.events
        moves = [events.inserted, events.removed, viewer.layers.selection.events.active]
        moves += [viewer.dims.events.point, viewer.dims.events.ndisplay, viewer.dims.events.order]
        moves += [layer.events.name for layer in viewer.layers]
        watched = [layer for layer in (self.layer, self.regions) if layer is not None]
        changes = [getattr(layer.events, name) for layer in watched for name in _PLACEMENT]
        changes += [layer.events.paint for layer in watched if layers.kind(layer) == "labels"]
        self._connect(
            [(event, self._moved) for event in moves]
            + [(event, self._altered) for event in changes]
            + [(viewer.scene.camera.events.center, self._panned)]
        )

    def _capture(self, fresh: bool) -> None:
        old = self.source
        self._drop()
        try:
            if self.layer is None:
                raise ThresholdError(_NO_IMAGE)
            if self.axes not in layers.axes_options(self.layer):
                self.axes = None
            self.source = Source(self.layer, self.axes, self.regions)
        except ThresholdError as error:
            self._fail(str(error))
            return
        new = self.source.stack
        if fresh or (old and _character(old) != _character(self.source)):
            self.editor.suit(new)
            turn_to_channel(self.viewer, self.source, self.recipe.channel)
        self.refresh()

    def edit(self, action: Callable[..., None], *args: Any, **changes: Any) -> None:
        """Call a method of the editor, and show the outcome or why it was refused."""
        before = self.recipe
        try:
            action(*args, **changes)
        except ThresholdError as error:
            self.complain(str(error))
        if self.source and self.recipe.channel != before.channel:
            turn_to_channel(self.viewer, self.source, self.recipe.channel)
        if self.recipe != before:
            self.refresh()
        self.changed.emit()

    def change(self, **changes: Any) -> None:
        """Change fields of the recipe."""
        self.edit(self.editor.change, **changes)

    def refresh(self) -> None:
        """Work out the preview anew."""
        self._complete, self.problem = False, ""
        self.preview.set_visible(True)
        self._refresh()

    def _refresh(self) -> None:
        if (source := self.source) is None:
            return
        self._box = box = visible_box(self.viewer, source)
        recipe, whole = self.recipe, not self._complete
        self.previewing.start(lambda: glances(source.stages, recipe, box, whole), self._show)

    def _show(self, glance: Glance) -> None:
        self.glance = glance
        if self.source and glance.pixels is not None and not self._complete:
            self.preview.show(self.source, glance.box, glance.pixels, final=True)
        self._complete = self._complete or glance.figures is not None
        self.shown.emit()

    def drag(self, cuts: Sequence[Number]) -> None:
        """Show these thresholds on the visible pixels at once, leaving the recipe as it is."""
        if self.glance and self.source and len(cuts) == self.recipe.classes - 1:
            self.previewing.cancel()
            self._complete = False
            self.preview.set_visible(True)
            pixels = self.glance.view.paint(class_codes(self.recipe), sorted(cuts))
            self.preview.show(self.source, self.glance.seen, pixels[None])

    def set_thresholds(self, cuts: Sequence[Number]) -> None:
        """Make these thresholds the recipe's."""
        before = self.glance.view.verdict.thresholds if self.glance else ()
        self.edit(self.editor.set_thresholds, cuts, before)
        self.refresh()  # a drag may have ended where it began, and left its raw pixels behind

    def run(self, work: Callable[[Source, Recipe], Any], then: Callable[[Any], None]) -> None:
        """Do `work` in the background, and `then` with its result unless the source has changed."""
        if self._timer.isActive():
            self._follow()
        source, recipe = self.source, self.recipe

        def once() -> Iterator[Any]:
            if source is not None:
                yield work(source, recipe)

        self.working.start(once, then)

    def cancel(self) -> None:
        """Stop the work in hand."""
        if self.working.busy:
            self.working.cancel()
        else:
            self.previewing.cancel()
            self.complain("Stopped, so the preview may be out of date. Change a setting to go on.")

    def complain(self, problem: str) -> None:
        """Show a problem beside the result."""
        self.problem = problem
        self.shown.emit()

    def _fail(self, problem: str) -> None:
        self.glance = None
        self.preview.remove()
        self.complain(problem)


def _character(source: Source) -> tuple[object, ...]:
    """Return what a recipe's values depend on."""
    return source.axes, source.stack.unit, source.stack.data.dtype, source.stack.data.shape[1]
