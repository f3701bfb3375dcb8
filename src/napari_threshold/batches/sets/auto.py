"""Choose a pattern for some files: an imager's, or else one from what varies in their names."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...core.wells import WELL
from .clues import Clues, Span, field_of_folders
from .grouping import group
from .imagers import imager_pattern
from .pattern import Pattern
from .side_files import is_side_file, split_name
from .tokens import STACKED, escaped

_LEAST_MATCHED = 0.75  # of the files; a proposal that leaves out more has not understood them
_LOOKED_AT = 500  # files, to tell whether names look like sets


@dataclass(frozen=True)
class Proposal:
    """A pattern, and the imager that names its files so, if it is known."""

    pattern: Pattern
    imager: str | None = None


def auto_pattern(files: Iterable[Path]) -> Proposal | None:
    """Return a pattern for files, or None if their names do not tell which belong together."""
    images = sorted((path for path in files if not is_side_file(path)), key=str)
    if not images:
        return None
    known = imager_pattern(images)
    if known is not None:
        imager, text = known
        return Proposal(Pattern(text), imager)
    for text in _candidates(images):
        pattern = Pattern(text)
        if _makes_sense(pattern, images):
            return Proposal(pattern)
    return None


def looks_like_sets(files: Iterable[Path]) -> bool:
    """Tell from the first few hundred names whether files are parts of images, or thumbnails."""
    first = sorted(files, key=lambda path: path.name)[:_LOOKED_AT]
    if any(is_side_file(path) for path in first):
        return True
    proposal = auto_pattern(first)
    if proposal is None:
        return False
    return any(len(each.members) > 1 for each in group(first, proposal.pattern).sets)


def _candidates(files: list[Path]) -> list[str]:
    """Return patterns to try: with the fields that stack, and then with the well alone."""
    stems = list(dict.fromkeys(split_name(path.name)[0] for path in files))
    in_folders = field_of_folders({path.parent.name for path in files})
    spans = Clues(stems, in_folders).spans
    unstacked = {}
    for stem, fields in spans.items():
        unstacked[stem] = {name: span for name, span in fields.items() if name not in STACKED}

    folder = ""
    if in_folders is not None:
        folder = f"{{{in_folders}}}/"
    extensions = {path.suffix.lower() for path in files}
    extension = ""
    if len(extensions) == 1 and split_name(files[0].name)[1]:
        extension = extensions.pop()
    texts = [folder + _text_of(each) + extension for each in (spans, unstacked)]
    telling = [f"{{{name}}}" for name in (*STACKED, WELL)]
    return [text for text in dict.fromkeys(texts) if any(name in text for name in telling)]


def _text_of(spans: dict[str, dict[str, Span]]) -> str:
    """Return the pattern of the names that have the commonest order of fields."""
    orders = {}
    for stem, fields in spans.items():
        orders[stem] = tuple(sorted(fields, key=fields.__getitem__))
    order = Counter(orders.values()).most_common(1)[0][0]
    gaps: list[set[str]] = [set() for _ in range(len(order) + 1)]
    for stem, fields in spans.items():
        if orders[stem] != order:
            continue
        start = 0
        for gap, name in zip(gaps, order, strict=False):
            gap.add(stem[start : fields[name].start])
            start = fields[name].end
        gaps[-1].add(stem[start:])

    text = ""
    column = "sample"
    columns_used = 0
    for index, gap in enumerate(gaps):
        text += _gap_text(gap, column)
        if len(gap) > 1:
            columns_used += 1
            column = f"sample{columns_used + 1}"
        if index < len(order):
            text += f"{{{order[index]}}}"
    return text


def _gap_text(texts: set[str], column: str) -> str:
    """Return what lies between two fields: literal text, around a column if it varies."""
    if len(texts) == 1:
        return escaped(next(iter(texts)))
    before = _shared_start(list(texts))
    after = _shared_start([text[len(before) :][::-1] for text in texts])[::-1]
    return f"{escaped(before)}{{{column}}}{escaped(after)}"


def _shared_start(texts: list[str]) -> str:
    """Return the start that all have, up to its last separator, leaving something of each."""
    shared = texts[0][:-1]
    while not all(text[:-1].startswith(shared) for text in texts):
        shared = shared[:-1]
    while shared and shared[-1].isalnum():
        shared = shared[:-1]
    return shared


def _makes_sense(pattern: Pattern, files: list[Path]) -> bool:
    grouping = group(files, pattern)
    if len(grouping.unmatched) > (1 - _LEAST_MATCHED) * len(files):
        return False
    whole = [each for each in grouping.sets if each.problem is None]
    if pattern.stacks:
        whole = [each for each in whole if len(each.members) > 1]
    return 2 * len(whole) >= len(grouping.sets)
