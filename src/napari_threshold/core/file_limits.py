"""What Windows does not allow of files: a long path, or replacing one that Excel has open."""

import errno
import os
import sys
from pathlib import Path

_LONG = "\\\\?\\"  # a path that begins so may exceed 260 characters
_SHARE = "\\\\"


def long_form(path: Path) -> Path:
    """Return the spelling of a path below which names may be long. Elsewhere that is itself."""
    if sys.platform != "win32":
        return path
    return Path(with_long_prefix(os.path.abspath(path)))  # noqa: PTH100 (it must have no "..")


def with_long_prefix(path: str) -> str:
    """Return an absolute path of Windows, on a drive or a share, in its long form."""
    if path.startswith(_LONG):
        return path
    if path.startswith(_SHARE):
        return f"{_LONG}UNC\\{path.removeprefix(_SHARE)}"
    return _LONG + path


def check_not_open(path: Path) -> None:
    """Raise an `OSError` that says so, if another program keeps a file from being replaced."""
    if not path.is_file() or not os.access(path, os.W_OK):
        return
    try:
        path.open("r+b").close()
    except PermissionError:
        message = f"{path.name} is open in another program, such as Excel. Close it, and try again"
        raise PermissionError(errno.EACCES, message) from None
