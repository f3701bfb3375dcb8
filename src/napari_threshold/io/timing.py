"""The time from one frame to the next."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.notes import Note
from .metadata import Metadata

# A frame that is further than this many steps from its time lies nearer to its neighbour's.
_MAX_DRIFT = 0.5
# In seconds. Anything beyond three centuries is a placeholder or damage.
_MAX_STAMP = 1e10


def with_time_step(
    metadata: Metadata, interval: float | None, stamps: Mapping[int, float]
) -> Metadata:
    """Return `metadata` with the stated `interval`, or else with the one that the `stamps` show.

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
    step = interval or float(elapsed[-1] / steps_taken[-1])
    drift = np.abs(elapsed - steps_taken * min(step, _MAX_STAMP)).max()
    metadata = replace(metadata, time_step=step)
    if drift <= _MAX_DRIFT * step:
        return metadata
    return metadata.with_notes(
        Note(
            "uneven_time",
            f"Times are counted in steps of {step:.4g} s, but the file's time stamps differ from "
            f"that by up to {drift:.4g} s.",
            "For exact times, use the frame numbers with the time stamps of your acquisition.",
        )
    )
