"""The wording that remarks share."""

from collections.abc import Sequence
from pathlib import Path

from ..core.notes import Note

_MAX_NAMED = 3  # a remark is one line, and a plate has thousands of files


def counted(number: int, noun: str) -> str:
    """Return "1 file" or "2 files"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def some_of(names: Sequence[str]) -> str:
    """Return the first few names, and how many more there are."""
    text = ", ".join(names[:_MAX_NAMED])
    if len(names) > _MAX_NAMED:
        text += f" and {len(names) - _MAX_NAMED:,} more"
    return text


def notes_in_a_cell(notes: Sequence[Note], earlier: str = "") -> str:
    """Return notes with their codes as the summary shows them, after the `earlier` ones."""
    texts = [earlier, *(f"{note.code}: {note}" for note in notes)]
    return " | ".join(text for text in texts if text)


def passed_over(counts: dict[str, int]) -> list[str]:
    """Return the remark on files that are no images, from their counts by extension."""
    if not counts:
        return []
    kinds = [f"{count:,} {suffix or 'without extension'}" for suffix, count in counts.items()]
    total = counted(sum(counts.values()), "file")
    return [f"Passed over {total} in no known image format: {', '.join(kinds)}."]


def left_out(label_folders: Sequence[Path]) -> list[str]:
    """Return the remark on folders that were taken for copies of a batch's labels."""
    if not label_folders:
        return []
    names = some_of([f"{folder.parent.name}/{folder.name}" for folder in label_folders])
    return [f"Left out what looks like a batch's labels: {names}. Name such a folder to run on it."]
