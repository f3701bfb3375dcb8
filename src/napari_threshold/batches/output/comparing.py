"""Replicates compared: by condition, and between the controls of each plate."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.wells import PLATE, SITE
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..records import Cell
from ..remarks import some_of
from ..results.published import CONDITIONS, WELLS, Z_PRIME
from .descriptions import Descriptions
from .experiment import Condition, Experiment, Replicate, Statistics, ZPrime
from .gates import Lines, in_one_unit
from .listing import ListedFile
from .measures import headline_first
from .ordering import order_of
from .replicates import Gathering

_SIGMAS = 3  # on each side of a control, as Zhang, Chung and Oldenburg (1999) define Z′
_DOSES = ("dose", "conc")  # a series of these may well have one replicate of each
_FEWEST_IN_A_SERIES = 4  # fewer that all differ are as likely to be treatments


def experiment_of(
    files: list[ListedFile], descriptions: Descriptions, lines: Lines, recipe: Recipe | Assay
) -> tuple[Experiment, list[str]]:
    """Return a batch's figures, and the remarks on them."""
    if not descriptions.has_replicates:
        return Experiment(), []
    gathering = Gathering(files, descriptions, in_one_unit(lines))
    serials = _serial_numbers(gathering.replicates, descriptions)
    of_condition = [name for name in descriptions.of_condition if name not in serials]
    experiment = Experiment(
        measures=headline_first(list(gathering.measures), recipe),
        sizes=frozenset(gathering.sizes),
        totals=frozenset(gathering.totals),
        replicates=gathering.replicates,
        condition_columns=of_condition,
    )
    if gathering.by_well:
        experiment = replace(experiment, replicate_unit="well")
    if of_condition:
        conditions = _grouped(experiment.replicates, of_condition)
        experiment = replace(experiment, conditions=conditions)

    parting = _columns_that_part_wells(experiment, descriptions.of_well)
    experiment = replace(experiment, parting_columns=parting)
    remarks = gathering.remarks() + _on_letter_case(experiment)
    if serials:
        remarks.append(
            f"{CONDITIONS} does not go by {some_of(serials)}, from the names, in which no two "
            f"{experiment.replicate_unit}s agree."
        )
    if parting:
        remarks.append(
            f"The images of some wells differ in {some_of(parting)}, so such a well has several "
            f"rows in {WELLS}. If they are its sites, call that column {SITE}."
        )
    # Controls that were imaged on another day, say, are another reading of the plate.
    of_plate = [name for name in descriptions.headings if name == PLATE]
    of_plate += [name for name in parting if name in descriptions.from_names]
    experiment = replace(experiment, z_primes=list(_z_primes(experiment, of_plate)))
    return experiment, remarks + _on_z_primes(experiment)


def _on_letter_case(experiment: Experiment) -> list[str]:
    """Point out conditions that may be one, typed in two ways. Case can matter, as in mM and MM."""
    remarks = []
    for name in experiment.condition_columns:
        spellings = defaultdict(set)
        for replicate in experiment.replicates:
            text = str(replicate.columns.get(name))
            spellings[text.casefold()].add(text)
        for same in spellings.values():
            if len(same) > 1:
                remarks.append(
                    f"The entries {some_of(sorted(same))} under {name} differ only in their "
                    "capitals, and count as different conditions."
                )
    return remarks


def _serial_numbers(replicates: list[Replicate], descriptions: Descriptions) -> list[str]:
    """Return the columns from the names that would part every replicate of a map's conditions."""
    if not set(descriptions.of_condition) & set(descriptions.from_map):
        return []
    in_one_frame = {each.scenes: each for each in replicates}.values()
    serials = []
    for name in descriptions.from_names:
        if name in descriptions.of_condition and not name.casefold().startswith(_DOSES):
            cells = {each.columns.get(name) for each in in_one_frame}
            if len(cells) == len(in_one_frame) >= _FEWEST_IN_A_SERIES:
                serials.append(name)
    return serials


def _grouped(replicates: list[Replicate], columns: Sequence[str]) -> list[Condition]:
    members: dict[tuple[tuple[Cell, ...], int], list[Replicate]] = defaultdict(list)
    for replicate in replicates:
        cells = tuple(replicate.columns.get(name) for name in columns)
        members[cells, replicate.frame].append(replicate)
    keys = sorted(members, key=lambda key: (order_of(key[0]), key[1]))
    return [
        Condition(dict(zip(columns, cells, strict=True)), frame, members[cells, frame])
        for cells, frame in keys
    ]


def _columns_that_part_wells(experiment: Experiment, columns: Sequence[str]) -> list[str]:
    firsts: dict[tuple[str, str], Replicate] = {}
    parting: set[str] = set()
    for well in experiment.wells:
        first = firsts.setdefault((well.plate, well.well), well)
        parting.update(
            name for name in columns if first.columns.get(name) != well.columns.get(name)
        )
    return [name for name in columns if name in parting]


def _z_primes(experiment: Experiment, of_plate: Sequence[str]) -> Iterator[ZPrime]:
    if not {"positive", "negative"} <= {each.control for each in experiment.replicates}:
        return
    for plate in _grouped(experiment.replicates, of_plate):
        positives = [each for each in plate.replicates if each.control == "positive"]
        negatives = [each for each in plate.replicates if each.control == "negative"]
        for measure in experiment.measures:
            positive = experiment.statistics(positives, measure)
            negative = experiment.statistics(negatives, measure)
            both = experiment.statistics([*positives, *negatives], measure)
            value = math.nan
            note = _why_no_z_prime(positive, negative, both, experiment.replicate_unit)
            if not note:
                spread = _SIGMAS * (positive.sd + negative.sd)
                value = 1 - spread / abs(positive.mean - negative.mean)
                note = both.note
            name = plate.replicates[0].plate
            yield ZPrime(name, plate.frame, measure, positive, negative, value, note, plate.columns)


def _why_no_z_prime(positive: Statistics, negative: Statistics, both: Statistics, noun: str) -> str:
    if positive.n < 2 or negative.n < 2:
        return (
            f"It needs two {noun}s of each control with a value, and has {positive.n} positive "
            f"and {negative.n} negative."
        )
    if math.isnan(both.mean) and both.note:
        return both.note
    if not math.isfinite(both.mean):
        return "Some values are infinite."
    if positive.mean == negative.mean:
        return "The controls have the same mean."
    return ""


def _on_z_primes(experiment: Experiment) -> list[str]:
    """Give the Z′ of the first measure. In a time-lapse, that is of each plate's last frame."""
    if not experiment.z_primes:
        return []
    measure = experiment.measures[0]
    by_plate = {
        tuple(each.columns.values()): each
        for each in experiment.z_primes
        if each.measure == measure
    }
    is_time_lapse = experiment.is_time_lapse
    parts = []
    for cells, z_prime in by_plate.items():
        text = f"{z_prime.value:.2f}"
        if math.isnan(z_prime.value):
            text = "none"
        plate = " ".join(str(cell) for cell in cells if cell is not None)
        if plate:
            text += f" for {plate}"
        if is_time_lapse:
            text += f" in frame {z_prime.frame}"
        if z_prime.note:
            parts.append(f"{text} ({z_prime.note.removesuffix('.')})")
        else:
            parts.append(f"{text} ({z_prime.positive.n} positive, {z_prime.negative.n} negative)")
    return [f"Z′ of {measure}: {some_of(parts)}. {Z_PRIME} has every measure."]
