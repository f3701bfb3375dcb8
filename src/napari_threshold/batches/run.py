"""Run one recipe over many files."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from ..auto.sample import sample
from ..auto.suggest import suggest_for
from ..core.notes import Note, ThresholdError
from ..core.progress import Cancelled, report, reporting, steps, within
from ..core.threads import CORES
from ..image.canonical import CanonicalImage, canonical
from ..io.read import read
from ..recipe.recipe import Recipe, checked_recipe, stored_fields
from .inputs import PathLike, find_images
from .job import Job
from .pool import pooled_settings
from .store import Record, Store, digest, stamp

if TYPE_CHECKING:
    import pandas as pd

MAX_JOBS = 256
_SAMPLE = 7  # files, spread evenly over the inputs, from which Auto derives its recipe


def batch(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    recipe: Recipe | None = None,
    *,
    axes: str | None = None,
    pooled: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Segment and measure many files. Run it again to resume; see docs/batch.md.

    Parameters
    ----------
    inputs : path or list of paths
        Files, folders, or patterns such as ``"plate/*_dapi.tif"``.
    out : path
        The folder for the labels, tables, recipe and report.
    recipe : Recipe, optional
        By default the one in `out`, or else one that Auto derives from a sample of the files.
    axes : str, optional
        What the files' axes are, such as "TYX", if they do not say or are wrong.
    pooled : bool
        Use one threshold, from the histogram of all files together.
    overwrite : bool
        Replace output that was made with another recipe, instead of refusing.
    jobs : int, optional
        How many files to work on at a time.
    scheduler : str, optional
        The address of a dask.distributed cluster whose workers see the same paths.

    Returns
    -------
    DataFrame
        The rows of ``summary.csv``. A file that failed has the status "error" and the cause in
        its notes.
    """
    from .report import publish

    if jobs is not None and (type(jobs) is not int or not 1 <= jobs <= MAX_JOBS):
        raise ThresholdError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}.")
    files = find_images(inputs)
    try:
        store = Store(Path(os.path.abspath(Path(out).expanduser())))  # noqa: PTH100
        if recipe is None:
            resumes = store.recipe_path.exists() and not overwrite
            recipe = Recipe.load(store.recipe_path) if resumes else auto_recipe(files, axes)
        if checked_recipe(recipe).region.each:
            raise ThresholdError("A batch has no regions. Turn off region.each in the recipe.")
        with _cluster(scheduler) as client:
            job = _prepare(store, files, recipe, axes, pooled, overwrite)
            width = sum(client.nthreads().values()) if client else min(CORES, 4)
            _run(job, files, jobs or max(width, 1), client)
        return publish(store, files, recipe)
    except OSError as error:
        raise ThresholdError(f"Cannot write in {out}: {error.strerror or error}.") from error


def outcome(summary: "pd.DataFrame") -> str:
    """Return a batch's summary in one line."""
    failed = summary["status"] == "error"
    files, noted = summary["file"], ~failed & (summary["notes"] != "")
    return (
        f"{files.nunique():,} file{'s' * (files.nunique() != 1)} and "
        f"{summary['count'].sum():,.0f} objects. "
        f"Failed: {files[failed].nunique()}. With notes: {files[noted].nunique()}."
    )


def auto_recipe(files: list[Path], axes: str | None, channel: int | str | None = None) -> Recipe:
    """Return Auto's recipe for a fixed sample of `files`, taking those like its first."""
    picks = sorted({(2 * k + 1) * len(files) // (2 * _SAMPLE) for k in range(_SAMPLE)})
    stacks: list[CanonicalImage] = []
    for index in steps([*picks, *(i for i in range(len(files)) if i not in picks)]):
        if stacks and index not in picks:
            break
        with suppress(ThresholdError):  # its own row will give the cause
            stacks.append(sample(canonical(read(files[index], 0), axes)))
    kinds = [(stack.rgb, stack.ndim, stack.channel_names, stack.channel_count) for stack in stacks]
    alike = [
        s for s, kind in zip(stacks, kinds, strict=True) if kind == max(kinds, key=kinds.count)
    ]
    with within(0, len(files)):
        return suggest_for(alike, Recipe(channel=channel)) if alike else Recipe(channel=channel)


def _prepare(
    store: Store, files: list[Path], recipe: Recipe, axes: str | None, pooled: bool, overwrite: bool
) -> Job:
    pool = digest([(str(file), stamp(file)) for file in files]) if pooled else None
    options = {"axes": axes and axes.upper(), "pool": pool}
    if store.check(files, recipe, options, overwrite):
        store.start(recipe, None)
    else:
        settings: Record = {"recipe": stored_fields(recipe), **options}
        store.start(recipe, settings | (pooled_settings(files, recipe, axes) if pooled else {}))
    settings = store.settings() or {}
    if not pooled:
        return Job(store, recipe, axes)
    notes = tuple(Note(**note) for note in settings["notes"])
    return Job(store, Recipe(**settings["applied"]), axes, notes, settings["dtype"])


def _run(job: Job, files: list[Path], jobs: int, client: Any) -> None:
    names, stop = job.store.names(files), threading.Event()
    waiting, done = iter(files), [0] * jobs

    def check(*_: int) -> None:
        if stop.is_set():
            raise Cancelled

    def work(worker: int) -> None:
        with reporting(check):
            for file in waiting:
                check()
                if not job.store.is_done(file):
                    _process(job, file, names[file], client, check)
                done[worker] += 1

    with ThreadPoolExecutor(jobs, thread_name_prefix="napari-threshold-batch") as pool:
        running = {pool.submit(work, worker) for worker in range(jobs)}
        try:
            while running:
                finished, running = wait(running, timeout=0.1)
                for future in finished:
                    future.result()
                report(sum(done), len(files))
        finally:
            stop.set()


def _process(job: Job, file: Path, name: str, client: Any, check: Callable[[], None]) -> None:
    """Send a small file to a worker whole; a chunked one is spread over the cluster from here."""
    if client:
        future = client.submit(job, file, name, skip_lazy=True, key=f"file-{uuid4().hex}")
        while True:
            check()
            with suppress(TimeoutError):
                if future.result(timeout=1):
                    return
                break
    job(file, name)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ThresholdError("A cluster needs: pip install 'napari-threshold[cluster]'") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise ThresholdError(f"Cannot reach a dask scheduler at {address}: {error}") from None
    with client:
        yield client
