"""Names as people type them."""

import re


def simplify(name: object) -> str:
    """Return `name` without the case, spaces and punctuation that people vary."""
    return re.sub(r"[\s_()-]", "", str(name)).lower()
