"""What the report's script draws the heat maps and the dot plot from."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ....core.wells import PLATE, Well, row_letters, well_in
from ...records import Cell
from ..experiment import Condition, Experiment, Replicate, Statistics, ZPrime

Json: TypeAlias = dict[str, object]
CardNumbers: TypeAlias = Mapping[tuple[str, str], int]  # by a file's title and a scene's name

MAX_NUMBERS = 1_000_000  # a long time-lapse has more, and then offers only its first columns
_NUMBERS_OF_CONDITION = 4  # what its statistics in one column weigh
_DIGITS = 7
# The last well of the plates of 6, 12, 24, 48, 96, 384, 1,536 and 3,456.
_FORMATS = (
    Well(2, 3),
    Well(3, 4),
    Well(4, 6),
    Well(6, 8),
    Well(8, 12),
    Well(16, 24),
    Well(32, 48),
    Well(48, 72),
)


def charts_of(experiment: Experiment, cards: CardNumbers) -> Json | None:
    """Return the charts' data, or None if there is nothing to draw.

    Replicates are referred to by their place in its list of them, and measures likewise.
    """
    plates = _plates(experiment)
    conditions = experiment.conditions or _by_control(experiment.replicates)
    if not experiment.measures or not (plates or conditions):
        return None
    numbers_of_measure = len(experiment.replicates) + _NUMBERS_OF_CONDITION * len(conditions)
    measures = experiment.measures[: max(1, MAX_NUMBERS // numbers_of_measure)]
    places = {id(each): place for place, each in enumerate(experiment.replicates)}
    return {
        "replicateUnit": experiment.replicate_unit,
        "measures": [{"name": name, "isSize": name in experiment.sizes} for name in measures],
        "measuresLeftOut": len(experiment.measures) - len(measures),
        "frames": sorted({each.frame for each in experiment.replicates}),
        "replicates": [
            _replicate(each, measures, experiment.condition_columns, cards)
            for each in experiment.replicates
        ],
        "plates": plates,
        "conditionColumns": experiment.condition_columns or ["control"],
        "conditions": [
            {
                "cells": [text_of(cell) for cell in each.columns.values()],
                "frame": each.frame,
                "replicates": [places[id(replicate)] for replicate in each.replicates],
                "statistics": [
                    _statistics(experiment.statistics(each.replicates, name)) for name in measures
                ],
            }
            for each in conditions
        ],
        "zPrimes": [_z_prime(each) for each in experiment.z_primes if each.measure in measures],
    }


def text_of(cell: Cell) -> str:
    """Return an entry of a name or a plate map as a person would type it."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return str(cell)


def described(columns: Mapping[str, Cell]) -> str:
    """Return "drug: taxol · dose: 5"."""
    known = {name: cell for name, cell in columns.items() if cell is not None}
    return " · ".join(f"{name}: {text_of(cell)}" for name, cell in known.items())


def _replicate(
    replicate: Replicate, measures: Sequence[str], of_condition: Sequence[str], cards: CardNumbers
) -> Json:
    return {
        "title": replicate.title,
        "condition": described({name: replicate.columns.get(name) for name in of_condition}),
        "frame": replicate.frame,
        "control": replicate.control,
        "cards": [cards[scene] for scene in replicate.scenes if scene in cards],
        "counted": replicate.counted,
        "failed": replicate.failed,
        "excluded": replicate.excluded,
        "stale": replicate.stale,
        "unit": replicate.unit,
        "values": [_number(replicate.figures.get(name, math.nan)) for name in measures],
    }


def _plates(experiment: Experiment) -> list[Json]:
    """Return a grid for each plate. One that was read twice, say on two days, has two."""
    headings = [PLATE, *experiment.parting_columns]
    plates: dict[tuple[Cell, ...], dict[int, Well]] = defaultdict(dict)
    for place, replicate in enumerate(experiment.wells):
        well = well_in(replicate.well)
        if well is not None:
            plates[tuple(replicate.columns.get(name) for name in headings)][place] = well
    return [
        _plate(described(dict(zip(headings, cells, strict=True))), wells)
        for cells, wells in plates.items()
    ]


def _plate(title: str, wells: dict[int, Well]) -> Json:
    rows = max(well.row for well in wells.values())
    columns = max(well.column for well in wells.values())
    last = next(last for last in _FORMATS if last.row >= rows and last.column >= columns)
    return {
        "title": title,
        "rows": [row_letters(row) for row in range(1, last.row + 1)],
        "columns": last.column,
        "wells": [{"replicate": place, **well._asdict()} for place, well in wells.items()],
    }


def _by_control(replicates: Sequence[Replicate]) -> list[Condition]:
    """Return the controls and the rest as conditions, for a batch that has no others."""
    if not any(each.control for each in replicates):
        return []
    members: dict[tuple[str, int], list[Replicate]] = defaultdict(list)
    for each in replicates:
        members[each.control or "", each.frame].append(each)
    return [
        Condition({"control": control}, frame, members[control, frame])
        for control, frame in sorted(members)
    ]


def _statistics(statistics: Statistics) -> Json:
    figures: Json = {
        "n": statistics.n,
        "mean": _number(statistics.mean),
        "sd": _number(statistics.sd),
    }
    if statistics.note and statistics.n > 1:  # an n of 0 or 1 speaks for itself
        figures["note"] = statistics.note
    return figures


def _z_prime(z_prime: ZPrime) -> Json:
    return {
        "plate": described(z_prime.columns),
        "frame": z_prime.frame,
        "measure": z_prime.measure,
        "value": _number(z_prime.value),
        "positives": z_prime.positive.n,
        "negatives": z_prime.negative.n,
        "note": z_prime.note,
    }


def _number(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    if value == int(value):
        return int(value)
    return float(f"{value:.{_DIGITS}g}")
