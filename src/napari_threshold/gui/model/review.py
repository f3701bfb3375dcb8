"""What is known last of a result, because it takes more runs of the recipe."""

from collections.abc import Iterator
from dataclasses import replace

from ...engine.review.notes import picture_notes
from .frames import PreviewFrame


def reviewed_frames(frame: PreviewFrame) -> Iterator[PreviewFrame]:
    """Yield a finished frame with all its notes, and then with the range of its count too."""
    structure = frame.view.structure
    if frame.windowed:  # only what needs no pass over the whole image
        if structure.plan.kind is not None:
            yield replace(frame, notes=frame.notes + picture_notes(structure))
        return

    frame = replace(frame, notes=structure.notes)
    yield frame
    count_range = structure.count_range_of_frame(frame.box.t.start)
    if count_range is not None:
        yield replace(frame, count_range=count_range)
