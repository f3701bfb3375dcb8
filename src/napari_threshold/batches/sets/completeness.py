"""Find the file that an image set lacks, or has twice, by comparison with the other sets."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice, product
from math import prod

from .fitting import plain_value
from .pattern import Match, Pattern
from .stacking_order import in_order
from .tokens import CHANNEL, STACKED, Z

_NAMED = 3  # files in one message
_FEWEST_TO_OUTVOTE = 5  # sets; among fewer, a channel that only one has is lacking in the others


class Peers:
    """The sets that should be alike, such as those of one plate."""

    def __init__(self, pattern: Pattern, sets: Sequence[list[Match]]) -> None:
        self._pattern = pattern
        self._axes = [axis for axis in STACKED if axis in pattern.names]
        self._spellings: dict[tuple[str, str], str] = {}
        self._stars: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for match in (match for matches in sets for match in matches):
            self._stars[_value(match, CHANNEL)].add(match.stars)
            for axis in self._axes:
                self._spellings.setdefault((axis, _value(match, axis)), match.values[axis])
        self._usual = {axis: _usual_values(axis, sets) for axis in self._axes}

    def problem_of(self, matches: list[Match]) -> str | None:
        """Return why these files are not one whole image, if they are not."""
        by_place: dict[tuple[str, ...], Match] = {}
        for match in matches:
            place = tuple(_value(match, axis) for axis in self._axes)
            if place in by_place:
                return self._doubled(by_place[place], match)
            by_place[place] = match
        for match in matches:
            if CHANNEL in self._axes and _value(match, CHANNEL) not in self._usual[CHANNEL]:
                return (
                    f"{self._shown(match)} is of a channel that no other image has. "
                    "Move it away, or change the pattern."
                )
        along = [self._expected(axis, matches) for axis in self._axes]
        count = prod(map(len, along)) - len(by_place)
        if not count:
            return None
        missing = islice((place for place in product(*along) if place not in by_place), _NAMED)
        names = ", ".join(self._name_at(place, matches[0]) for place in missing)
        if count == 1:
            return f"A file of this image is missing: {names}. Add it, and run again."
        if count > _NAMED:
            names += f" and {count - _NAMED} more"
        return f"{count} files of this image are missing: {names}. Add them, and run again."

    def _expected(self, axis: str, matches: list[Match]) -> list[str]:
        values = {_value(match, axis) for match in matches} | self._usual[axis]
        if axis == Z:
            values |= _skipped_planes(values)
        return in_order(values)

    def _shown(self, match: Match) -> str:
        return self._pattern.covered(match.path)

    def _doubled(self, first: Match, second: Match) -> str:
        places = [f"{axis} {first.values[axis]}" for axis in self._axes]
        what = ", ".join(places) or "its only file"
        return (
            f"This image has {what} twice: {self._shown(first)} and {self._shown(second)}. "
            "Move one away, or give what tells them apart a name in the pattern."
        )

    def _name_at(self, place: tuple[str, ...], sibling: Match) -> str:
        values = dict(sibling.values)
        for axis, value in zip(self._axes, place, strict=True):
            padded = value.zfill(len(sibling.values[axis]))
            values[axis] = self._spellings.get((axis, value), padded)
        # A star may go with the channel, as CellVoyager's action does. If not, it is unknown.
        channel = plain_value(CHANNEL, values.get(CHANNEL, "")).casefold()
        stars = []
        for texts in zip(*self._stars[channel], strict=True):
            if len(set(texts)) == 1:
                stars.append(texts[0])
            else:
                stars.append("*")
        return self._pattern.filled(values, tuple(stars)) + sibling.ending


def _value(match: Match, axis: str) -> str:
    """Return a place along an axis. As in the order of members, letter case does not count."""
    return plain_value(axis, match.values.get(axis, "")).casefold()


def _usual_values(axis: str, sets: Sequence[list[Match]]) -> frozenset[str]:
    held = [frozenset(_value(match, axis) for match in matches) for matches in sets]
    if axis == CHANNEL:
        counts = Counter(value for values in held for value in values)
        shared = frozenset(value for value, count in counts.items() if count > 1)
        if len(sets) >= _FEWEST_TO_OUTVOTE and shared:
            return shared
        return frozenset(counts)
    # Stacks that were each set up by hand differ in length. Those of a plate do not.
    lists = Counter(held)
    commonest = max(lists, key=lambda values: (lists[values], len(values)))
    if 2 * lists[commonest] >= len(sets):
        return commonest
    longest = max(held, key=len)
    ordered = in_order(longest)
    if all(values == frozenset(ordered[: len(values)]) for values in lists):
        return frozenset()
    counts = Counter(value for values in held for value in values)
    return frozenset(value for value, count in counts.items() if 2 * count > len(sets))


def _skipped_planes(values: set[str]) -> set[str]:
    """Return the gaps in planes that are counted one by one, rather than named by their depth."""
    if not all(value.isdecimal() for value in values):
        return set()
    numbers = {int(value) for value in values}
    counted = range(min(numbers), max(numbers) + 1)
    if 3 * len(numbers) <= 2 * (max(numbers) - min(numbers) + 1):
        return set()
    return {str(number) for number in counted if number not in numbers}
