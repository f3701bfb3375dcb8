"""How a failure to read is put to the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.notes import ThresholdError

# A decoder's message can quote whole blocks of the file.
_MAX_DETAIL_LENGTH = 200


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
        raise ThresholdError(f"Cannot read {path}: {_reason(error)}") from error


def unsupported_axis(name: str) -> UnreadableError:
    """Return the error for an axis that has no letter in ``TCZYXS``."""
    return UnreadableError(
        f"its {name} axis is not supported, only time, channel, Z, Y and X are. "
        "Export it as OME-TIFF with that axis split up, or turned into channels."
    )


def _reason(error: Exception) -> str:
    if isinstance(error, UnreadableError):
        return str(error)
    if isinstance(error, PermissionError):
        return "permission is denied. Ask its owner for read access."
    if isinstance(error, MemoryError):
        return "it does not fit in memory. Convert it to OME-Zarr, which is read in chunks."

    one_line = " ".join(str(error).split())
    detail = one_line[:_MAX_DETAIL_LENGTH] or type(error).__name__
    return (
        f"it is damaged, or is not in the format that its name says ({detail}). "
        "Copy it again, or export it as OME-TIFF."
    )
