"""Which image of a batch is in the viewer. Another takes its place only if no work is lost."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar
from weakref import WeakSet

from ....batches.saved.contents import ListedImage
from ....batches.saved.opening import OpenedImage, open_image
from ....core.notes import ThresholdError
from ....objects.correction import Correction
from ....recipe.assay.assay import Assay
from ..results.result_set import ResultSet
from ..results.saving import ask_and_prepare_save, prepare_save_in
from ..results.unsaved import mark_as_saved, unsaved_structures
from ..runners import Runner
from .surroundings import BatchDesktop, BatchRunners, SlowStep, Stage

T = TypeVar("T")

SAVE = "Save"
DISCARD = "Discard them"
STAY = "Stay on this image"


def start(
    runner: Runner, work: Callable[[], T], then: Callable[[T], None], fail: Callable[[str], None]
) -> None:
    """Do `work` in the background, and `then` with its result. `fail` gets a refusal of either."""

    def one_result() -> Iterator[T]:
        yield work()

    def deliver(result: T) -> None:
        try:
            then(result)
        except (ThresholdError, OSError) as error:
            fail(str(error))

    runner.start(one_result, deliver, fail)


class Viewing:
    """Opens images one after the other. `say` gets the news, and `on_results` their changes.

    Attributes
    ----------
    wanted : hashable or None
        The key of the image that is in the viewer, or on its way there.
    settings_shown : list
        Those of each image that was reviewed, with its results folder.
    """

    def __init__(
        self,
        stage: Stage,
        desktop: BatchDesktop,
        runners: BatchRunners,
        say: Callable[[str], None],
        on_results: Callable[[], None],
    ) -> None:
        self.stage = stage
        self._desktop = desktop
        self._runners = runners
        self._say = say
        self._on_results = on_results
        self.wanted: Hashable = None
        self.settings_shown: list[tuple[Assay, Path]] = []
        self._shown: Hashable = None
        self._reopened: ResultSet | None = None
        self._root: Path | None = None
        self._given_up: WeakSet[Correction] = WeakSet()

    @property
    def results(self) -> ResultSet | None:
        """The labels that were opened from a results folder, while they are in the viewer."""
        if self.wanted != self._shown or self._reopened not in self.stage.result_sets():
            return None
        return self._reopened

    def shows(self, key: Hashable) -> bool:
        """Tell whether this image is in the viewer, or on its way."""
        return key == self.wanted and (self.stage.is_there or self._runners.image.busy)

    def folder_behind(self, result_set: ResultSet) -> Path | None:
        """Return the results folder that a set was opened from here, if it was."""
        if result_set is self._reopened:
            return self._root
        return None

    @property
    def last_reopened(self) -> ResultSet | None:
        """The labels that were last opened from a results folder, even if they are closed."""
        return self._reopened

    def open(self, key: Hashable, read: Callable[[], T], show: Callable[[T], None]) -> None:
        """Have `read` done in the background, and `show` its result in place of the last image."""

        def arrive(image: T) -> None:
            self._put(key, partial(show, image))

        self.leave(partial(self._begin, key, read, arrive))

    def open_nothing(self, key: Hashable) -> None:
        """Go to an image that cannot be shown. The last one must not pass for it."""
        self.open(key, lambda: None, lambda _: self.stage.clear())

    def open_results(self, key: Hashable, listed: ListedImage) -> None:
        """Show an image with its labels, which can be corrected."""

        def read() -> OpenedImage | str:
            try:
                return open_image(listed)
            except ThresholdError as error:
                return str(error)

        def go_on(opened: OpenedImage | str) -> None:
            if isinstance(opened, str):
                self._put(key, lambda: self._tell(self.stage.show_labels_alone(listed, opened)))
                return
            reopening = self.stage.reopening(listed, opened)
            show = partial(self._show_results, reopening, listed.file.folder.root)
            start(
                self._runners.image, reopening.compute, lambda _: self._put(key, show), self._fail
            )

        self.leave(partial(self._begin, key, read, go_on))

    def stop(self) -> None:
        """Stay on the image that is in the viewer."""
        self._runners.image.cancel()
        self._given_up.clear()
        self.wanted = self._shown

    def leave(self, then: Callable[[], None]) -> None:
        """Go on with `then` once every correction is saved or given up, unless the user stays."""
        for result_set in self.stage.result_sets():
            result_set.take_edits()
            corrections = result_set.snapshot.corrections
            unsaved = unsaved_structures(result_set)
            names = [name for name in unsaved if corrections[name] not in self._given_up]
            if not names:
                continue
            layer = result_set.layers[names[0]].layer
            question = f"Your corrections in “{layer.name}” are not saved."
            answer = self._desktop.ask(question, SAVE, DISCARD, STAY, default=SAVE)
            if answer == DISCARD:
                self._given_up.update(corrections.values())
                continue
            self.stop()
            self._say("")
            if answer == SAVE:
                self.save(result_set, partial(self.leave, then))
            return
        then()

    def save(self, result_set: ResultSet, then: Callable[[], None] | None = None) -> None:
        """Save a set's corrections: in its batch if it came from one, or else where told."""
        if self._runners.change.busy or self._runners.run.busy:
            self._say("The results are being written. Save your corrections when that is done.")
            return
        root = self.folder_behind(result_set)
        try:
            snapshot = result_set.fresh_snapshot()
            if root is None:
                work = ask_and_prepare_save(snapshot, self._desktop)
            else:
                work = prepare_save_in(snapshot, root, self._desktop)
        except (ThresholdError, OSError) as error:
            self._say(str(error))
            return
        if work is None:
            return

        def saved(news: str) -> None:
            result_set.notify()
            if then is not None:
                then()
            self._say(news)

        start(self._runners.change, work, saved, self._say)
        self._say("Saving…")

    def _begin(self, key: Hashable, read: Callable[[], T], then: Callable[[T], None]) -> None:
        self._runners.trial.cancel()
        self.wanted = key
        start(self._runners.image, read, then, self._fail)
        self._say("")

    def _put(self, key: Hashable, show: Callable[[], None]) -> None:
        def replace_image() -> None:
            mark_as_saved(self._given_up)  # or their layers would ask again as they go
            self._given_up.clear()
            self.wanted = key
            self._shown = key
            show()
            self._on_results()

        self.leave(replace_image)  # the user may have gone on correcting meanwhile

    def _show_results(self, reopening: SlowStep, root: Path) -> None:
        messages = self.stage.show_results(reopening)
        self._reopened = self.stage.result_sets()[-1]
        self._reopened.listeners.append(self._on_results)
        self._root = root
        self.settings_shown.append((self._reopened.snapshot.structures.assay, root))
        self._tell(messages)

    def _tell(self, messages: list[str]) -> None:
        if messages:
            self._say(" ".join(messages))

    def _fail(self, problem: str) -> None:
        self._put(self.wanted, self.stage.clear)
        self._say(problem)
