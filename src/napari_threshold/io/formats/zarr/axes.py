"""The meaning of a store's axes, from their names and types."""

from .attributes import Axis

_LETTERS_BY_NAME = {
    "T": ("t", "time"),
    "C": ("c", "channel"),
    "Z": ("z", "depth"),
    "Y": ("y", "height"),
    "X": ("x", "width"),
}
_LETTERS = {name: letter for letter, names in _LETTERS_BY_NAME.items() for name in names}
_LETTERS_BY_TYPE = {"time": "T", "channel": "C"}
SPACE_LETTERS = ("Z", "Y", "X")


def letter_for_name(name: str) -> str:
    """Return the letter that the name of an axis stands for, or else the quoted name."""
    return _LETTERS.get(name.lower(), repr(name))


def ome_letters(axes: list[Axis]) -> tuple[str, ...]:
    """Return the letter of each axis of an OME-Zarr image, or its quoted name if it has none.

    Space axes may have any name. Those that it does not explain follow the format's order, ZYX.
    """
    letters = [letter_for_name(axis["name"]) for axis in axes]
    has_named_plane = "Y" in letters and "X" in letters

    unexplained = []
    for index, axis in enumerate(axes):
        kind = axis.get("type", "")
        is_named = letters[index] in _LETTERS_BY_NAME
        if kind in _LETTERS_BY_TYPE and not is_named:
            letters[index] = _LETTERS_BY_TYPE[kind]
        elif kind == "space" and letters[index] not in SPACE_LETTERS:
            # Beside y and x, a "c" is a channel of the wrong type. Beside "r" it is a column.
            is_mistyped = is_named and has_named_plane
            if not is_mistyped:
                unexplained.append(index)

    free = [letter for letter in SPACE_LETTERS if letter not in letters]
    for index, letter in zip(reversed(unexplained), reversed(free), strict=False):
        letters[index] = letter
    return tuple(letters)
