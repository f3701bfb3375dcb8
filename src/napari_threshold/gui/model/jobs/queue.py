"""Do what the buttons ask for, one job after the other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from ....core.notes import ThresholdError
from ..runners import Runner
from ..snapshot import Snapshot

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """The `work` for another thread, and what is `then` done with its result."""

    work: Callable[[], T]
    then: Callable[[T], None]


@dataclass(kw_only=True, eq=False)
class Job:
    """What one press of a button asks for.

    Attributes
    ----------
    title : str
        What the user knows it by. Empty for work that nobody would miss.
    begin : callable
        Called at its turn, with `snapshot`. It may refuse, or return None for nothing to do.
    snapshot : Snapshot or None
        What the dock was set to at the press, or when an earlier job last changed that.
    lasts : bool
        Whether it goes on when the image changes, or the dock is hidden.
    changes_settings : bool
        Whether the jobs behind it are to use its result.
    """

    title: str
    begin: Callable[[Any], Task[Any] | None]
    snapshot: Snapshot | None = None
    lasts: bool = False
    changes_settings: bool = False


class JobQueue:
    """Runs the jobs in the order that they were asked for.

    Parameters
    ----------
    runner : Runner
        Does the work.
    take_snapshot : callable
        Returns what the dock is set to now, or refuses.
    complain : callable
        Gets the cause when a job fails.
    warn : callable
        Gets a sentence when a lasting job is not done. The dock may be out of sight.

    Attributes
    ----------
    unfinished : str
        That sentence, until the next job is asked for.
    """

    def __init__(
        self,
        runner: Runner,
        take_snapshot: Callable[[], Snapshot],
        complain: Callable[[str], None],
        warn: Callable[[str], None],
    ) -> None:
        self._runner = runner
        self._take_snapshot = take_snapshot
        self._complain = complain
        self._warn = warn
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._is_between_jobs = False  # beginning or ending one may ask for another, or a dialog
        self.unfinished = ""

    @property
    def titles(self) -> list[str]:
        """Those of the job in hand, and of the jobs that wait."""
        return [job.title for job in self._jobs() if job.title]

    @property
    def is_changing_settings(self) -> bool:
        """Whether the settings are about to be others."""
        return any(job.changes_settings for job in self._jobs())

    def add(self, job: Job) -> None:
        """Do a job after those that were asked for earlier."""
        if job.title:
            self.unfinished = ""
        self._waiting.append(job)
        self._go_on()

    def cancel(self) -> None:
        """Stop every job, at the user's wish."""
        waiting = self._waiting
        self._waiting = []
        self._running = None
        self._runner.cancel()
        self._give_up(waiting, "You stopped the job before it.")

    def drop_outdated(self) -> None:
        """Stop the jobs that are of no use once the image has changed."""
        for job in self._jobs():
            if job.changes_settings and job in self._jobs():
                self._drop_behind(job, "was stopped, since the image or the dock changed")
        self._waiting = [job for job in self._waiting if job.lasts]
        if self._running is not None and not self._running.lasts:
            self._running = None
            self._runner.cancel()
            self._go_on()

    def _jobs(self) -> list[Job]:
        if self._running is None:
            return list(self._waiting)
        return [self._running, *self._waiting]

    def _behind(self, job: Job) -> list[Job]:
        """Return the waiting jobs that come after this one, and that work on the settings."""
        later = self._waiting
        if job in later:
            later = later[later.index(job) + 1 :]
        return [each for each in later if each.snapshot is not None]

    def _drop_behind(self, job: Job, fate: str) -> None:
        """Give up the results that were to be made with this job's settings, and not the old."""
        dropped = [each for each in self._behind(job) if each.lasts]
        self._waiting = [each for each in self._waiting if each not in dropped]
        self._give_up(dropped, f"It was waiting for “{job.title}”, which {fate}.")

    def _give_up(self, jobs: list[Job], cause: str) -> None:
        titles = dict.fromkeys(f"“{job.title}”" for job in jobs if job.lasts)
        if titles:
            self.unfinished = f"Not done: {', '.join(titles)}. {cause}"
            self._warn(self.unfinished)

    def _go_on(self) -> None:
        while self._waiting and self._running is None and not self._is_between_jobs:
            job = self._waiting.pop(0)
            task = self._begin(job)
            if task is not None:
                self._start(job, task)

    def _begin(self, job: Job) -> Task[Any] | None:
        self._is_between_jobs = True
        try:
            return job.begin(job.snapshot)
        except (ThresholdError, OSError) as error:
            self._report(job, str(error))
            return None
        finally:
            self._is_between_jobs = False

    def _start(self, job: Job, task: Task[T]) -> None:
        def one_result() -> Iterator[T]:
            yield task.work()

        def deliver(result: T) -> None:
            self._running = None
            self._is_between_jobs = True
            try:
                task.then(result)
                if job.changes_settings:
                    self._renew_snapshots(job)
            except (ThresholdError, OSError) as error:
                self._report(job, str(error))
            finally:
                self._is_between_jobs = False
                self._go_on()

        def fail(problem: str) -> None:
            self._running = None
            self._report(job, problem)
            self._go_on()

        self._running = job
        self._runner.start(one_result, deliver, fail)

    def _report(self, job: Job, problem: str) -> None:
        if job.changes_settings:
            self._drop_behind(job, "failed")
        self._give_up([job], problem)
        self._complain(problem)

    def _renew_snapshots(self, job: Job) -> None:
        """Hand the new settings to the jobs that wait. Each stays on its own structure."""
        waiting = self._behind(job)
        if not waiting:
            return
        now = self._take_snapshot()
        for each in waiting:
            assert each.snapshot is not None
            structures = now.structures.opened_like(each.snapshot.structures)
            each.snapshot = replace(now, structures=structures)
