"""The data from which the report draws its charts."""

import json
import math

import pytest

from napari_threshold.batches.output.experiment import Experiment, Replicate
from napari_threshold.batches.output.report import charts


def well(name, control=None, figures=None, **columns):
    return Replicate(
        title=name,
        plate=columns.get("plate", ""),
        well=name,
        frame=0,
        time=None,
        columns={"well": name, **columns},
        control=control,
        scenes=((f"{name}.tif", ""),),
        counted=1,
        failed=0,
        excluded=0,
        figures=figures or {"count": 1},
        unit="",
    )


def charts_of(*wells, measures=("count",), **more):
    return charts.charts_of(Experiment("well", list(measures), replicates=list(wells), **more), {})


@pytest.mark.parametrize(
    ("last", "wells"),
    [("B03", 6), ("C01", 12), ("A06", 24), ("F08", 48), ("G02", 96), ("B13", 384), ("AF48", 1536)],
)
def test_a_plate_is_the_smallest_that_has_its_wells(last, wells):
    (plate,) = charts_of(well("A01"), well(last))["plates"]
    assert len(plate["rows"]) * plate["columns"] == wells


def test_no_well_hides_another():
    wells = [well("A01", plate=plate, day=day) for plate in "PQ" for day in (1.0, 2.5)]
    plates = charts_of(*wells, parting_columns=["day"])["plates"]
    assert [(each["title"], len(each["wells"])) for each in plates] == [
        ("plate: P · day: 1", 1),
        ("plate: P · day: 2.5", 1),
        ("plate: Q · day: 1", 1),
        ("plate: Q · day: 2.5", 1),
    ]


def test_without_a_place_or_a_condition_there_is_nothing_to_draw():
    assert charts_of(well("left")) is None


def test_controls_stand_in_for_conditions():
    conditions = charts_of(well("A01", "positive"), well("A02", "negative"))["conditions"]
    assert [(each["cells"], each["replicates"]) for each in conditions] == [
        (["negative"], [1]),
        (["positive"], [0]),
    ]


def test_an_infinite_figure_is_a_missing_one():
    data = charts_of(well("A01", "positive", {"count": math.inf}))
    assert json.loads(json.dumps(data, allow_nan=False))["replicates"][0]["values"] == [None]


def test_too_many_numbers_cost_the_last_columns(monkeypatch):
    monkeypatch.setattr(charts, "MAX_NUMBERS", 4)
    data = charts_of(well("A01"), well("A02"), measures="abcde")
    assert [each["name"] for each in data["measures"]] == ["a", "b"]
    assert data["measuresLeftOut"] == 3
