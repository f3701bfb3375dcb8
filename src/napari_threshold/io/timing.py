"""The time from one frame to the next."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.notes import Note
from ..core.units import seconds
from .metadata import Metadata, ignored_metadata, parse_number

_IGNORED = "ignored_time_step"
UNEVEN_TIME = Note(
    _IGNORED,
    "The time points are not evenly spaced, so the tables have no time column.",
    "Take the time of each frame from the microscope's software.",
)
# A frame that is this many steps from its time is no mere jitter. One dropped frame moves some
# other by about as much, or more.
_MAX_DRIFT = 0.25
# In seconds. Anything beyond three centuries is a placeholder or damage.
_MAX_STAMP = 1e10


def with_time_step(
    metadata: Metadata,
    *,
    interval: str | float | None = None,
    unit: str = "s",
    stamps: Mapping[int, float] | None = None,
) -> Metadata:
    """Return `metadata` with the stated `interval`, unless the `stamps` show another.

    Parameters
    ----------
    metadata : Metadata
        What else the file states.
    interval : str or float, optional
        The time that was set between frames, as the file states it. Zero states nothing.
    unit : str
        The unit of `interval`, in any spelling.
    stamps : mapping of int to float, optional
        When each frame was taken, in seconds, by its index.
    """
    number = parse_number(interval)
    step = seconds(number, unit)
    usable = {frame: stamp for frame, stamp in (stamps or {}).items() if abs(stamp) < _MAX_STAMP}
    if len(set(usable.values())) > 1:
        return _checked_by_stamps(metadata, step, usable)
    if number and step is None and "T" in metadata.axes:
        return metadata.with_notes(_ignored_interval(number, unit))
    return replace(metadata, time_step=step)


def _ignored_interval(interval: float, unit: str) -> Note:
    return Note(
        _IGNORED,
        f"The file states a time interval of {interval:.4g} {unit[:20] or 'without a unit'}, "
        "which was ignored, so the tables have no time column.",
        "Multiply the frame by the true interval.",
    )


def _checked_by_stamps(
    metadata: Metadata, interval: float | None, stamps: Mapping[int, float]
) -> Metadata:
    frames = sorted(stamps)
    times = np.array([stamps[frame] for frame in frames])
    if times[-1] <= times[0]:  # the clock was set back, so the stamps contradict nothing
        if interval is None:
            return metadata.with_notes(UNEVEN_TIME)
        return replace(metadata, time_step=interval)

    elapsed = times - times[0]
    steps_taken = np.array(frames, float) - frames[0]
    measured = float(elapsed[-1] / steps_taken[-1])

    def fits(step: float) -> bool:
        drift = np.abs(elapsed - steps_taken * min(step, _MAX_STAMP))
        return bool(drift.max() < _MAX_DRIFT * step)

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
