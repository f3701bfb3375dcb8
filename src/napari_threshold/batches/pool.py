"""One threshold for many files, so that conditions stay comparable."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..core.notes import ThresholdError
from ..core.progress import steps, within
from ..io.read import read, scene_names
from ..pipeline.decide import decide
from ..pipeline.prepare import Signal, signal_of
from ..pipeline.recipes.recipe import Recipe
from ..pipeline.stack import stack_of
from ..pipeline.survey import survey
from .store import Record


def pooled_settings(files: list[Path], recipe: Recipe, axes: str | None) -> Record:
    """Return the recipe that applies the pooled thresholds, their notes, and their pixel type."""
    if recipe._choice.method.local:
        raise ThresholdError(f"{recipe.method} is local, so it has no threshold to pool.")
    dtypes: list[str] = []

    def signals() -> Iterator[Signal]:
        for index, file in enumerate(steps(files)):
            count = 0
            with suppress(ThresholdError):  # its own row will give the cause
                count = len(scene_names(file))
            for scene in range(count):
                try:
                    stack = stack_of(read(file, scene), axes)
                    with within(index, len(files)):
                        signal = signal_of(stack, recipe)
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
    (verdict,) = decide(histograms, recipe, ()).values()
    if verdict.flat:
        raise ThresholdError("All pixels of all files are equal, so there is no threshold to pool.")
    fixed = recipe._by_hand(verdict.thresholds)
    notes = [asdict(note) for note in verdict.notes]
    return {"applied": fixed.model_dump(mode="json"), "notes": notes, "dtype": dtypes[0]}
