"""The model of the Threshold dock."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakSet

from ...core.notes import ThresholdError
from .assay_draft import Tab
from .desktop import Desktop
from .editing import Editing
from .history import Change
from .jobs.queue import Job, JobQueue, Task
from .results.result_set import ResultSet
from .runners import Runners
from .snapshot import Snapshot
from .surroundings import Viewer
from .taking_up import is_selected, set_left_behind, sets_to_go_on_from, settings_of

T = TypeVar("T")

_STOPPED = "Stopped, so the preview may be out of date. Change a setting to go on."


class Session(Editing):
    """What the dock is set to, and the `jobs` that its buttons start.

    It is built in three layers: `Following` keeps the preview true to the viewer, `Editing` makes
    each change of a setting a step, and this class adds the jobs and the results to take up.

    Attributes
    ----------
    opened_by_start : Tab or None
        The inner structure that a ready assay has opened, until the user picks a tab.
    """

    def __init__(
        self, viewer: Viewer, desktop: Desktop, runners: Runners, notify: Callable[[], None]
    ) -> None:
        super().__init__(viewer, desktop, runners, notify)
        self.jobs = JobQueue(runners.job, self._present_snapshot, self.complain, desktop.tell)
        self.opened_by_start: Tab | None = None
        self._met_sets: WeakSet[ResultSet] | None = None  # None until the first look at the viewer

    # Taking up the settings of a result

    def follow(self) -> None:
        """Catch up with the viewer, and take up a result that was reopened or left behind."""
        super().follow()
        sets = sets_to_go_on_from(self.viewer)
        is_first_look = self._met_sets is None
        if self._met_sets is None:
            self._met_sets = WeakSet(sets)
        reopened = [each for each in sets if each.is_reopened and each not in self._met_sets]
        self._met_sets.update(sets)

        result_set = None
        if reopened:
            result_set = reopened[0]
        elif self.history.is_empty and not self._is_in_step:
            result_set = set_left_behind(self, sets, heeds_selection=is_first_look)
        if result_set is not None:
            self.take_up(result_set)

    def take_up(self, result_set: ResultSet) -> None:
        """Go to a result's image and take its settings unchanged, so that its corrections hold."""
        with self.attempt():
            before = self.settings
            selected = self.viewer.selected_layer()
            was_selected = is_selected(result_set, self.viewer)
            self.restore(settings_of(result_set, before, self.viewer), suit=False)
            title = "taking up the settings of the results"
            self.history.add(Change(title=title, start=self.settings, end=before))
            if was_selected and selected is not None:
                self.viewer.select(selected)  # the Results dock is on the selected layer
            self.viewer.preview.set_visible(False)  # it would tint the result

    # Jobs

    def add_job(self, job: Job) -> None:
        """Do a job after those that were asked for earlier."""
        self.complaint = ""
        self.jobs.add(job)
        self.notify()

    def start_job(
        self, work: Callable[[], T], then: Callable[[T], None], lasting: str = ""
    ) -> None:
        """Do `work` in the background, and `then` with its result.

        It is dropped if the image changes first, unless it has a `lasting` title.
        """
        self.add_job(Job(title=lasting, begin=lambda _: Task(work, then), lasts=bool(lasting)))

    def produce(self, title: str, begin: Callable[[Snapshot], Task[Any] | None]) -> None:
        """Make something of the present image and settings, whatever the user does next.

        If Auto or the like is at work, it gets the settings that they lead to.
        """
        snapshot = self.fresh_snapshot()
        if snapshot is not None:
            self.add_job(Job(title=title, begin=begin, snapshot=snapshot, lasts=True))

    def derive(
        self, title: str, begin: Callable[[Snapshot], Task[Any] | None], tab: Tab | None = None
    ) -> None:
        """Work out settings for a structure, by default the open one, unless the image changes."""
        snapshot = self.fresh_snapshot()
        if snapshot is None:
            return
        if tab is not None:
            snapshot = replace(snapshot, structures=snapshot.structures.opened(tab.name))
        self.add_job(Job(title=title, begin=begin, snapshot=snapshot, changes_settings=True))

    def invalidate(self) -> None:
        """Stop working on a layer that has changed. What has been asked of it is finished."""
        super().invalidate()
        self.jobs.drop_outdated()

    def cancel(self) -> None:
        """Stop the jobs, or else the preview."""
        if self.runners.job.busy:
            self.jobs.cancel()
            self.notify()
        else:
            self.previewer.stop()
            self.complain(_STOPPED)

    def _present_snapshot(self) -> Snapshot:
        if self.source is None:
            raise ThresholdError(self.previewer.failure)
        return self.snapshot_of(self.source)
