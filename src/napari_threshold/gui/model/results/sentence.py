"""A table summed up in words."""

import math
from collections.abc import Mapping

import numpy as np

from ....engine.assay.gates import GateLine
from ..assay_draft import UNNAMED
from ..nouns import SINGULARS, counted, plural_for
from .sheet import Sheet
from .table import Table


def sentence_on(sheet: Sheet, lines: Mapping[str, GateLine]) -> str:
    """Return the count, what each gate finds, the mean of the children, and what is left out."""
    parts = [_count(sheet)]
    for name, line in lines.items():
        parts.append(_gate(sheet, name, line))
    for child in sheet.children:
        counts = sheet.table.values[f"{child}_count"]
        if len(counts) > 0:
            parts.append(f"{_mean(float(counts.mean()))} {child} {_in_each(sheet)}")
    if sheet.at_border > 0:
        noun = noun_of(sheet)
        if noun not in SINGULARS:
            noun = UNNAMED
        parts.append(f"{counted(sheet.at_border, noun)} at the border left out")
    return " · ".join(parts)


def sentence_on_classes(classes: Table) -> str:
    """Return the shares of the classes, from the darkest on."""
    count = len(np.unique(classes.values["class"]))
    if "frame" in classes.values:
        return f"{count} classes in {len(classes) // count:,} frames"
    if np.isnan(classes.values["share"]).any():
        return f"{count} classes, without a pixel"
    shares = ", ".join(f"{share:.1f} %" for share in classes.values["share"])
    return f"{count} classes, from dark to bright: {shares}"


def noun_of(sheet: Sheet) -> str:
    """Return what the objects are called, in the plural."""
    return plural_for(sheet.name, sheet.structure.recipe.kind)


def _count(sheet: Sheet) -> str:
    count = len(sheet.table)
    noun = noun_of(sheet)
    if noun not in SINGULARS:  # a name such as "rim" or "stain" cannot be counted
        text = f"{noun}: {counted(count, UNNAMED)}"
    else:
        text = counted(count, noun)
    if sheet.frame_count > 1:
        text += f" in {sheet.frame_count:,} frames"
    if sheet.covered is not None and not math.isnan(sheet.covered):
        text += f", covering {100 * sheet.covered:.1f} %"
    if sheet.corrected > 0:
        text += f", {sheet.corrected:,} corrected"
    if sheet.deleted > 0:
        text += f", {sheet.deleted:,} deleted"
    return text


def _gate(sheet: Sheet, name: str, line: GateLine) -> str:
    values = sheet.table.values[line.gate.measure].astype(float)
    measured = np.count_nonzero(~np.isnan(values))  # as in the summary's share
    if measured == 0:
        return f"{name}: nothing to divide"
    positive = np.count_nonzero(line.positive(values))
    return f"{positive:,} of {measured:,} {name} ({100 * positive / measured:.1f} %)"


def _mean(count: float) -> str:
    if 0 < count < 1:
        return f"{count:.2g}"
    return f"{count:,.1f}"


def _in_each(sheet: Sheet) -> str:
    return f"per {SINGULARS.get(noun_of(sheet), 'object')}"
