"""What the Batch dock's model needs of the viewer, the desktop and other threads."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ....batches.saved.contents import ListedImage
from ....batches.saved.opening import OpenedImage
from ....batches.sets.image_set import ImageSet
from ....image.image import Image
from ..desktop import Desktop
from ..results.result_set import ResultSet
from ..runners import Runner
from ..snapshot import Outcome


class SlowStep(Protocol):
    """The part of reopening an image that another thread can take."""

    def compute(self) -> None:
        """Find the objects again."""


class Stage(Protocol):
    """The viewer, in which each image of a batch takes the place of the last."""

    @property
    def is_there(self) -> bool:
        """Whether any layer of the last image is left."""

    def result_sets(self) -> list[ResultSet]:
        """Return the results that would go with the image, from the bottom up."""

    def show_image(
        self, image: Image, files: ImageSet, channel: object, has_own_size: bool
    ) -> None:
        """Show a layer for each channel, and select that of `channel`, or else the first."""

    def reopening(self, listed: ListedImage, opened: OpenedImage) -> SlowStep:
        """Begin to make the layers of an image that has results."""

    def show_results(self, reopening: SlowStep) -> list[str]:
        """Show those layers, once they are computed, and return what there is to tell."""

    def show_labels_alone(self, listed: ListedImage, cause: str) -> list[str]:
        """Show the stored labels of an image that does not open, and return what to tell."""

    def clear(self) -> None:
        """Show no image."""

    def show_trial(self, outcome: Outcome, structure: str, name: str) -> None:
        """Show a structure's objects in place of the labels, only to be looked at."""

    def end_trial(self) -> None:
        """Show the labels again."""


class BatchDesktop(Desktop, Protocol):
    """The further dialogs and windows that the Batch dock opens."""

    def ask(self, question: str, *answers: str, default: str) -> str:
        """Return the answer that the user presses. Esc stands for the last."""

    def open_in_browser(self, path: Path) -> None:
        """Show a page."""

    def open_threshold_dock(self, tabify: bool = False) -> None:
        """Show the Threshold dock; with `tabify`, a new one shares its place with another."""


@dataclass(frozen=True, kw_only=True)
class BatchRunners:
    """A runner for each kind of work, so that none cancels another."""

    run: Runner
    change: Runner  # writes a person's decision into the folder
    image: Runner
    trial: Runner
    sets: Runner
    results: Runner  # lists those of the folder

    def __iter__(self) -> Iterator[Runner]:
        return iter((self.run, self.change, self.image, self.trial, self.sets, self.results))
