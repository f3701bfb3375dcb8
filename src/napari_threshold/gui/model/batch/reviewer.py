"""Go through the images of a results folder, and decide about each."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ....batches.output.publishing import Publication
from ....batches.reviewing.changing import Change, change_images
from ....core.arrays import Number
from .listing import Listing, ReviewRow, read_listing, stamp_of
from .own_threshold import Trial
from .surroundings import BatchRunners
from .viewing import Viewing, start


class Reviewer:
    """The images of one results folder. `say` gets the news.

    Attributes
    ----------
    listing : Listing or None
        As it was last read.
    reason : str
        What is typed as the reason for an exclusion.
    """

    def __init__(self, viewing: Viewing, runners: BatchRunners, say: Callable[..., None]) -> None:
        self.viewing = viewing
        self.trial = Trial(viewing, runners.trial, say)
        self._runners = runners
        self._say = say
        self._stamp: object = None
        self._is_to_reopen = False
        self.root: Path | None = None
        self.listing: Listing | None = None
        self.problem = ""
        self.reason = ""

    @property
    def row(self) -> ReviewRow | None:
        """The image under review."""
        if self.listing is None:
            return None
        return self.listing.row_of(self.viewing.wanted)

    @property
    def can_write(self) -> bool:
        """Whether the folder is free for a decision about the image that is in sight."""
        runners = self._runners
        busy = runners.run.busy or runners.change.busy or runners.image.busy or runners.results.busy
        return self.row is not None and not busy

    def load(self, root: Path | None, reopen: bool = False) -> None:
        """List a folder's images, the doubtful ones first, and perhaps `reopen` that in sight."""
        self._is_to_reopen = reopen
        self._runners.results.cancel()
        self.root = root
        self.listing = None
        self._read()

    def follow_folder(self) -> None:
        """List the images again if the tables have been written since. Each keeps its place."""
        if self.root is not None and stamp_of(self.root) != self._stamp:
            self._read()

    def _read(self) -> None:
        self.problem = ""
        if self.root is not None:
            self._stamp = stamp_of(self.root)
            work = partial(read_listing, self.root, self.listing)
            start(self._runners.results, work, self._take, self._refuse)

    def _take(self, listing: Listing) -> None:
        self.listing = listing
        if self._is_to_reopen and self.row is not None:
            self._reopen(self.row)
        self._is_to_reopen = False

    def _refuse(self, problem: str) -> None:
        self.listing = None
        self.problem = problem

    def open(self, row: ReviewRow) -> None:
        """Show an image with its labels, in place of the one under review."""
        if self.viewing.shows(row.key):
            return
        self.reason = ""
        self._reopen(row)

    def _reopen(self, row: ReviewRow) -> None:
        self.trial.end()
        if row.state.has_results:
            self.viewing.open_results(row.key, row.state.image)
        else:
            self.viewing.open_nothing(row.key)

    def exclude(self, row: ReviewRow) -> None:
        """Leave an image out of the figures, for the reason that is typed."""
        change = Change(exclude=True, reason=self.reason.strip())
        self._change(row, change, f"Excluded {row.title}.")

    def include(self, row: ReviewRow) -> None:
        """Count an image again."""
        self.reason = ""
        self._change(row, Change(exclude=False), f"{row.title} counts again.")

    def set_threshold(self, row: ReviewRow, name: str, values: tuple[Number, ...] | None) -> None:
        """Give a structure of an image its own thresholds, or with None the batch's."""
        news = f"{row.title} has its own threshold."
        if values is None:
            news = f"{row.title} has the batch's threshold again."
        change = Change(thresholds={name: values})
        self.viewing.leave(partial(self._change, row, change, news))

    def _change(self, row: ReviewRow, change: Change, news: str) -> None:
        def done(publication: Publication) -> None:
            self._read()
            if change.thresholds and self.viewing.wanted == row.key:
                self._reopen(row)
            self._say(f"{news} The tables and the report follow it.", publication.remarks)

        work = partial(change_images, [row.state.image], change)
        start(self._runners.change, work, done, self._say)
        self._say("Writing the tables and the report…")
