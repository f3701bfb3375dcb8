"""How a failure to read is put to the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.notes import ThresholdError


class UnreadableError(Exception):
    """A known reason why a file cannot be read, with what to do about it."""


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong while reading `path` into a `ThresholdError` that names it."""
    try:
        yield
    except ThresholdError:
        raise
    # Decoders raise every kind of exception on damaged input.
    except Exception as error:
        if isinstance(error, UnreadableError):
            reason = str(error)
        elif isinstance(error, PermissionError):
            reason = "permission is denied. Ask its owner for read access."
        elif isinstance(error, MemoryError):
            reason = "it does not fit in memory. Convert it to OME-Zarr, which is read in chunks."
        else:
            detail = " ".join(str(error).split())[:200] or type(error).__name__
            reason = (
                f"it is damaged, or is not in the format that its name says ({detail}). "
                "Copy it again, or export it as OME-TIFF."
            )
        raise ThresholdError(f"Cannot read {path}: {reason}") from error


def unsupported_axis(name: str) -> UnreadableError:
    """Return the error for an axis that has no letter in ``TCZYXS``."""
    return UnreadableError(
        f"its {name} axis is not supported, only time, channel, Z, Y and X are. "
        "Export it as OME-TIFF with that axis split up, or turned into channels."
    )
