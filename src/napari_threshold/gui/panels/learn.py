"""Learn a recipe from painted strokes or a corrected Labels layer."""

from functools import partial
from typing import Any

import numpy as np

from ...core.notes import ThresholdError
from ...pipeline.auto.tune import tune_on
from ...pipeline.recipes.recipe import Recipe
from .. import layers
from ..layers import Layer
from ..session import Session
from ..source import Source
from .controls import Fold, Menu, button, form
from .sections import layer_options

_OBJECT, _BACKGROUND = 1, 2


class LearnPanel:
    """The last folded section. Its truth also ranks the comparison of methods."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.truth: Layer | None = None
        self.choice = Menu("Truth", "Your strokes, or a Labels layer that is right.", self._choose)
        self.objects = button(
            "Paint objects", "Paint a few strokes on objects.", partial(self._paint, _OBJECT)
        )
        self.background = button(
            "Paint background",
            "Paint a few strokes beside them.",
            partial(self._paint, _BACKGROUND),
        )
        self.learn = button("Learn", "Find the settings that best match the truth.", self._learn)
        brushes = form(self.objects, self.background, row=True)
        body = form(brushes, form(self.choice, self.learn, row=True))
        body.labels = False
        self.widget = Fold("Learn from examples", "Show it what is right.", body)

    def update(self) -> None:
        """Show the session's state."""
        options = layer_options(self._session, "labels")
        if self.truth not in [layer for _, layer in options]:
            self.truth = None
        self.choice.offer([("no truth layer", None), *options], self.truth)
        self.learn.enabled = self.truth is not None

    def marks(self, source: Source) -> tuple[Any, Any]:
        """Return the truth, and the pixels that count if it consists of strokes."""
        data = layers.labels_over(self.truth, source.layer, source.axes)
        return (data == _OBJECT, data != 0) if self._is_strokes() else (data, None)

    def _is_strokes(self) -> bool:
        return self.truth is not None and self.truth.metadata.get(layers.KEY) == "strokes"

    def _choose(self, layer: Layer | None) -> None:
        self.truth = layer
        self.update()

    def _paint(self, label: int) -> None:
        if (source := self._session.source) is None:
            return
        if not self._is_strokes():
            if source.stack.lazy and np.prod(source.stack.shape) > 1 << 30:
                self._session.complain("The image is too large to paint on. Learn from a part.")
                return
            blank = source.stack.restore(np.zeros(source.stack.shape, np.uint8))
            data, place = layers.overlay(source.layer, source.axes, blank)
            mark = {layers.KEY: "strokes"}
            self.truth = self._session.viewer.add_labels(
                data, name="Strokes", metadata=mark, **place
            )
        strokes: Layer = self.truth
        self._session.viewer.layers.selection.active = strokes
        strokes.selected_label, strokes.mode = label, "paint"
        self.update()

    def _learn(self) -> None:
        session = self._session
        if session.source is None or self.truth is None:
            return
        try:
            truth, counted = self.marks(session.source)
        except ThresholdError as error:
            session.complain(str(error))
            return

        def learn(source: Source, recipe: Recipe) -> Recipe:
            found = tune_on([source.stages.stack], [truth], [counted])
            return found.replace(scope=recipe.scope, region=recipe.region)

        session.run(learn, partial(session.edit, session.editor.load))
