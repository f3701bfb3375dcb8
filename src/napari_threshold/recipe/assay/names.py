"""The names of structures and gates, which become parts of columns and of file names."""

import re
from collections.abc import Iterable

from ...core.notes import ThresholdError
from ...core.spelling import simplify

MAX_NAME = 40
_READ_AS_SWITCHES = ("on", "off", "true", "false", "yes", "no", "none", "null")
_NAME = re.compile(r"[^\W\d_]([\w -]*\w)?")


def check_names(names: Iterable[object]) -> None:
    """Refuse a name that no file could have, and two that a file system could confuse."""
    seen: dict[str, object] = {}
    for name in names:
        if not isinstance(name, str) or len(name) > MAX_NAME or not _NAME.fullmatch(name):
            raise ThresholdError(
                f"{name!r:.60} cannot name a structure or a gate. Begin with a letter, and use at "
                f"most {MAX_NAME} letters, digits, spaces, - and _."
            )
        if simplify(name) in _READ_AS_SWITCHES:
            raise ThresholdError(f"{name!r} reads as on or off in a file. Choose another name.")
        if simplify(name) in seen:
            raise ThresholdError(
                f"The names {seen[simplify(name)]!r} and {name!r} are too alike. Change one."
            )
        seen[simplify(name)] = name
