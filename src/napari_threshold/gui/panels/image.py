"""Which image, which of its channels, and what its axes mean."""

from pathlib import Path

from qtpy.QtWidgets import QFileDialog

from ...core.notes import ThresholdError
from ...pipeline.channel import channel_options
from .. import layers
from ..launch import add_scenes, read_scenes
from ..session import Session
from .controls import Menu, button, form, line_up, reveal

_WORDS = {"T": "time", "Z": "depth", "C": "channel"}


class SourcePanel:
    """The top of the dock."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.layer = Menu("Image", "The layer to threshold.", lambda v: session.choose(layer=v))
        self.open = button(
            "Open…", "Open a file with its pixel size, axes and channels.", self._open
        )
        self.axes = Menu(
            "Sliders are",
            "What the layer's sliders mean. Objects join across depth, but never across time.",
            lambda value: session.choose(axes=value),
        )
        self.channel = Menu(
            "Channel",
            "The channel, colour or stain to threshold.",
            lambda v: session.change(channel=v),
        )
        row = form(self.layer, self.open, row=True)
        row.label = "Image"
        self.form = form(row, self.axes, self.channel)

    def update(self) -> None:
        """Show the session's state."""
        session, source = self._session, self._session.source
        images = [layer for layer in session.viewer.layers if layers.kind(layer) == "image"]
        self.layer.offer([(layer.name, layer) for layer in images], session.layer)
        try:
            options = [] if session.layer is None else layers.axes_options(session.layer)
        except ThresholdError:  # the session has already said why
            options = []
        named = [
            (", ".join(_WORDS[a] for a in option if a in _WORDS), option) for option in options
        ]
        self.axes.offer(named, session.axes)
        reveal(self.axes, len(options) > 1)
        channels, chosen = channel_options(source.stack) if source else [], session.recipe.channel
        if source and isinstance(chosen, int) and chosen < len(source.stack.channels):
            chosen = source.stack.channels[chosen]
        channels += [chosen] if chosen is not None and chosen not in channels else []
        self.channel.offer([("DAB" if c == "dab" else str(c), c) for c in channels], chosen)
        reveal(self.channel, len(channels) > 1)
        line_up(self.form)

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self.form.native, "Open an image")[0]:
            path, viewer = Path(name), self._session.viewer
            self._session.working.start(
                lambda: iter([read_scenes(path)]), lambda scenes: add_scenes(viewer, scenes, path)
            )
