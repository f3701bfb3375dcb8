"""The time from one frame to the next."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.notes import Note
from .metadata import Metadata, ignored_metadata

UNEVEN_TIME = Note(
    "ignored_time_step",
    "The time points are not evenly spaced, so the tables have no time column.",
    "Take the time of each frame from the microscope's software.",
)
# A frame that is further than this many steps from its time lies nearer to its neighbour's.
_MAX_DRIFT = 0.5
# In seconds. Anything beyond three centuries is a placeholder or damage.
_MAX_STAMP = 1e10


def with_time_step(
    metadata: Metadata, interval: float | None, stamps: Mapping[int, float]
) -> Metadata:
    """Return `metadata` with the stated `interval`, unless the `stamps` show another.

    Parameters
    ----------
    metadata : Metadata
        What else the file states.
    interval : float or None
        The seconds that were set between frames.
    stamps : mapping of int to float
        When each frame was taken, in seconds, by its index.
    """
    frames = sorted(frame for frame, stamp in stamps.items() if abs(stamp) < _MAX_STAMP)
    times = np.array([stamps[frame] for frame in frames])
    if len(frames) < 2 or times[-1] <= times[0]:
        return replace(metadata, time_step=interval)

    elapsed = times - times[0]
    steps_taken = np.array(frames, float) - frames[0]
    measured = float(elapsed[-1] / steps_taken[-1])

    def fits(step: float) -> bool:
        drift = np.abs(elapsed - steps_taken * min(step, _MAX_STAMP))
        return bool(drift.max() <= _MAX_DRIFT * step)

    if interval is not None and fits(interval):
        return replace(metadata, time_step=interval)
    if not fits(measured):
        return metadata.with_notes(UNEVEN_TIME)
    metadata = replace(metadata, time_step=measured)
    if interval is None:
        return metadata
    return metadata.with_notes(
        ignored_metadata(
            f"The file states an interval of {interval:.4g} s, but its time stamps are "
            f"{measured:.4g} s apart, and those were used.",
            "Check whether the microscope could keep up with the interval.",
        )
    )
