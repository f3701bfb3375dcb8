"""One threshold for many files, so that conditions stay comparable."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..core.notes import ThresholdError
from ..core.progress import steps, within
from ..engine.decide import decide
from ..engine.prepare import Preparation, prepare
from ..engine.survey import survey
from ..image.canonical import canonical
from ..image.pixels import Channel
from ..io.read import read, scene_names
from ..recipe.edits import with_thresholds
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe, stored_fields
from .store import Record


def pooled_settings(files: list[Path], recipe: Recipe, axes: str | None) -> Record:
    """Return the recipe that applies the pooled thresholds, their notes, and their pixel type."""
    plan = plan_of(recipe)
    if plan.method.method.local:
        raise ThresholdError(f"{recipe.method} is local, so it has no threshold to pool.")
    dtypes: list[str] = []

    def signals() -> Iterator[Channel]:
        for index, file in enumerate(steps(files)):
            count = 0
            with suppress(ThresholdError):  # its own row will give the cause
                count = len(scene_names(file))
            for scene in range(count):
                try:
                    stack = canonical(read(file, scene), axes)
                    with within(index, len(files)):
                        signal = prepare(stack, Preparation.of(plan, stack))
                except ThresholdError:  # the file's other scenes still count
                    continue
                dtypes[:] = dtypes or [stack.data.dtype.name]
                if stack.data.dtype.name == dtypes[0]:
                    yield signal

    histograms = survey(signals, "all")
    if not histograms:
        raise ThresholdError(
            "No file could be pooled. Run without pooling to see each one's cause."
        )
    (verdict,) = decide(histograms, plan, (1, 1, 1)).values()
    if verdict.flat:
        raise ThresholdError("All pixels of all files are equal, so there is no threshold to pool.")
    fixed = with_thresholds(recipe, verdict.thresholds)
    notes = [asdict(note) for note in verdict.notes]
    return {"applied": stored_fields(fixed), "notes": notes, "dtype": dtypes[0]}
