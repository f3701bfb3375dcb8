"""What a batch does with one file: labels on disk, and a record of the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ..api.tables import summary_table
from ..core.arrays import is_lazy
from ..core.notes import Note, ThresholdError
from ..core.progress import Cancelled
from ..engine.segmenter import Segmenter
from ..image.canonical import canonical
from ..image.image import Image
from ..io.read import read, scene_names
from ..io.tables import records
from ..io.write import write_labels
from ..recipe.recipe import Recipe
from .store import Record, Store, safe_name, stamp
from .thumbnail import card


@dataclass(frozen=True)
class Job:
    """The settings that all files share. It can be sent to another machine."""

    store: Store
    recipe: Recipe
    axes: str | None  # in place of each file's own
    notes: tuple[Note, ...] = ()  # on the pooled threshold
    dtype: str | None = None  # that of the pooled files

    def __call__(self, source: Path, name: str, skip_lazy: bool = False) -> bool:
        """Process a file; with `skip_lazy`, return False instead if it is chunked."""
        record: Record = {"source": str(source), "name": name, "stamp": stamp(source)}
        record |= {"rows": [], "cards": [], "columns": []}
        objects: list[Record] = []
        scenes: tuple[str, ...] = ()
        with _recording_failure(record, ""):
            scenes = scene_names(source)
        for index, scene in enumerate(scenes if len(scenes) != 1 else [""]):
            with _recording_failure(record, scene):
                image = read(source, index)
                if skip_lazy and is_lazy(image.data):
                    return False
                stem = f"{name}/{index}-{safe_name(scene)}" if scene else name
                objects += self._segment(replace(image, scene=scene), stem, record)
        self.store.keep(record, objects)
        return True

    def _segment(self, image: Image, stem: str, record: Record) -> list[Record]:
        if self.dtype not in (None, image.data.dtype.name):
            raise ThresholdError(
                f"Its pixels are {image.data.dtype.name}, but the pooled threshold is for "
                f"{self.dtype}. Run it in a batch of its own."
            )
        result = Segmenter(canonical(image, self.axes)).run(self.recipe)
        stack = result.image
        scale = tuple(stack.scale["ZYX".index(axis)] for axis in stack.axes if axis != "T")
        labels = Image(stack.restore(result.objects.labels), stack.axes, scale, stack.unit)
        path = write_labels(self.store.root / "labels" / stem, labels)
        rows, picture = records(summary_table(result)), card(result)
        for row, verdict in zip(rows, result.summary, strict=True):
            notes = (*self.notes, *verdict.notes)
            row["notes"] = " | ".join(f"{note.code}: {note}" for note in notes)
            row["thresholds"] = " ".join(map(str, verdict.thresholds))
            row |= {"scene": image.scene, "status": "ok"}
            row["labels"] = path.relative_to(self.store.root).as_posix()
        notes_text = [str(note) for note in (*self.notes, *result.notes)]
        record["rows"] += rows
        record["cards"].append({"scene": image.scene, "notes": notes_text, **picture})
        record["columns"] = list(dict.fromkeys([*record["columns"], *result.objects.table.columns]))
        return [{"scene": image.scene, **row} for row in records(result.objects.table)]


@contextmanager
def _recording_failure(record: Record, scene: str) -> Iterator[None]:
    try:
        yield
    except Cancelled:
        raise
    except Exception as error:  # whatever one file does, the rest must go on
        known = isinstance(error, ThresholdError)
        cause = str(error) if known else f"{type(error).__name__}: {error}"
        record["rows"].append({"scene": scene, "status": "error", "notes": cause, "labels": None})
        record["cards"].append({"scene": scene, "error": cause})
