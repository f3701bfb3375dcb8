"""Names by which a user can choose a scene or a channel."""

from collections.abc import Iterable


def unique_names(stated: Iterable[str], kind: str) -> tuple[str, ...]:
    """Name the blanks after their `kind` and index, and number the repeats.

    Examples
    --------
    >>> unique_names(["DAPI", "", "DAPI"], "Channel")
    ('DAPI', 'Channel 1', 'DAPI (2)')
    """
    names = []
    taken = set()
    last_repeat: dict[str, int] = {}
    for index, text in enumerate(stated):
        base = text.strip() or f"{kind} {index}"
        name = base
        repeat = last_repeat.get(base, 1)
        while name in taken:
            repeat += 1
            name = f"{base} ({repeat})"
        last_repeat[base] = repeat
        names.append(name)
        taken.add(name)
    return tuple(names)
