"""The widgets that napari is offered: the docks, or a message if that napari is too old."""

from magicgui.widgets import Container, Label, Widget

from .layers.compat import version_problem

__all__ = ["BatchDock", "ResultsDock", "ThresholdDock"]


class VersionMessage(Container[Widget]):
    """Says which napari is needed."""

    def __init__(self) -> None:
        self.message = Label(value=version_problem() or "")
        self.message.native.setWordWrap(True)
        super().__init__(widgets=[self.message], labels=False)


if version_problem() is None:  # or even importing a dock may fail
    from .docks.batch import BatchDock
    from .docks.results import ResultsDock
    from .docks.threshold import ThresholdDock
else:
    BatchDock = ResultsDock = ThresholdDock = VersionMessage  # type: ignore[assignment,misc]
