"""The rows and columns of the tables by well, by condition, and of Z′."""

from collections.abc import Iterator
from functools import partial

from ..results import published
from .blocks import Row, Table
from .descriptions import Descriptions
from .experiment import Experiment, Replicate, Statistics
from .tables import REVIEW, TIME

_IMAGE_COUNTS = ("images", "images_failed", "images_excluded")
_STALE = "images_stale"
_OF_CONDITION = ("measure", "replicate_unit", "n", "mean", "sd", "sem", "unit", "notes")
_OF_CONTROLS = (
    "measure",
    "replicate_unit",
    "z_prime",
    "positive_n",
    "positive_mean",
    "positive_sd",
    "negative_n",
    "negative_mean",
    "negative_sd",
    "notes",
)
PLATE_COLUMNS = (*_IMAGE_COUNTS, _STALE, *_OF_CONDITION, *_OF_CONTROLS)


def plate_tables(experiment: Experiment, descriptions: Descriptions) -> dict[str, Table]:
    """Return those of the tables that have anything to say, by the names of their files."""
    first = []
    if experiment.is_time_lapse:
        first.append("frame")
    last = []
    if experiment.is_time_lapse and any(each.time is not None for each in experiment.replicates):
        last.append(TIME)

    tables = {}
    if experiment.wells:
        columns = [*descriptions.shown_for_well, *first, *_well_columns(experiment), *last]
        tables[published.WELLS] = Table(columns, partial(_well_rows, experiment))
    if experiment.conditions:
        columns = [*experiment.condition_columns, *first, *_OF_CONDITION, *last]
        tables[published.CONDITIONS] = Table(columns, partial(_condition_rows, experiment))
    if experiment.z_primes:
        columns = [*experiment.z_primes[0].columns, *first, *_OF_CONTROLS]
        tables[published.Z_PRIME] = Table(columns, partial(_z_prime_rows, experiment))
    return tables


def _well_columns(experiment: Experiment) -> list[str]:
    columns = list(_IMAGE_COUNTS)
    if any(well.stale for well in experiment.wells):
        columns.append(_STALE)
    columns += [*experiment.measures, "unit"]
    if any(well.reviews for well in experiment.wells):
        columns.append(REVIEW)
    return columns


def _well_rows(experiment: Experiment) -> Iterator[Row]:
    for well in experiment.wells:
        yield {
            **well.columns,
            **well.figures,
            "frame": well.frame,
            "images": well.counted,
            "images_failed": well.failed,
            "images_excluded": well.excluded,
            _STALE: well.stale,
            "unit": well.unit,
            REVIEW: ", ".join(well.reviews),
            TIME: well.time,
        }


def _condition_rows(experiment: Experiment) -> Iterator[Row]:
    for condition in experiment.conditions:
        time = _shared_time(condition.replicates)
        for measure in experiment.measures:
            statistics = experiment.statistics(condition.replicates, measure)
            yield {
                **condition.columns,
                "frame": condition.frame,
                "measure": measure,
                "replicate_unit": experiment.replicate_unit,
                "n": statistics.n,
                "mean": statistics.mean,
                "sd": statistics.sd,
                "sem": statistics.sem,
                "unit": statistics.unit,
                "notes": statistics.note,
                TIME: time,
            }


def _shared_time(replicates: list[Replicate]) -> float | None:
    times = {each.time for each in replicates if each.counted}
    if len(times) == 1:
        return times.pop()
    return None


def _z_prime_rows(experiment: Experiment) -> Iterator[Row]:
    for z_prime in experiment.z_primes:
        yield {
            **z_prime.columns,
            "frame": z_prime.frame,
            "measure": z_prime.measure,
            "replicate_unit": experiment.replicate_unit,
            "z_prime": z_prime.value,
            **_of_control("positive", z_prime.positive),
            **_of_control("negative", z_prime.negative),
            "notes": z_prime.note,
        }


def _of_control(control: str, statistics: Statistics) -> Row:
    return {
        f"{control}_n": statistics.n,
        f"{control}_mean": statistics.mean,
        f"{control}_sd": statistics.sd,
    }
