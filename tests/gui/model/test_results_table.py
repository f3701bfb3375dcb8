"""The Results dock's headings, cells, sorting and sentence."""

import numpy as np
import pandas as pd
import pytest
from gui.results_user import ResultsUser, above, squares
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.gui.model.results.columns import Group, described
from napari_threshold.gui.model.results.table import Table
from napari_threshold.steps.catalogue import SETTINGS

EVERY_MEASUREMENT = {each.name: True for each in SETTINGS.values() if each.section == "measure"}


def table_of(**columns):
    return Table(pd.DataFrame(columns), described(columns, "µm"))


def headings(user):
    return {column.name: column.heading for column in user.state.table.columns}


def with_foci():
    nuclei, _ = squares()
    foci = np.zeros_like(nuclei)
    foci[3, 2::12] = 200
    foci[5, 15] = foci[5, 17] = foci[7, 17] = 200
    return nt.Image(np.stack([nuclei, foci]), "CYX", channel_names=("DAPI", "H2AX"))


@pytest.mark.parametrize("axes", ["YXS", "TCZYX"])
def test_every_column_that_is_made_has_a_heading_in_words(axes):
    plane, _ = squares()
    data = np.stack([plane] * 3, axis=-1)
    image = nt.Image(data, axes, (0.5, 0.5), "µm")
    if axes == "TCZYX":
        data = np.tile(plane, (2, 2, 3, 1, 1))
        image = nt.Image(data, axes, (1, 0.5, 0.5), "µm", time_step=2.0)
    found = {"channel": 0, "method": "manual", "params": {"values": [50]}}
    assay = nt.Assay(
        {
            "nuclei": found | {"kind": "nuclei", "measure": EVERY_MEASUREMENT},
            "rim": {"around": "nuclei", "reach": 1},
            "foci": found | {"inside": "nuclei", "params": {"values": [150]}},
        },
        {"many": {"structure": "nuclei", "measure": "foci_count"}},
    )
    user = ResultsUser()
    user.delete(user.create(image, assay), 1)

    seen = set()
    for name in assay.structures:
        user.choose("structure", name)
        columns = user.state.table.columns
        made = set(user.result_set.outcome.results[name].table.columns)
        assert made - {column.name for column in columns} <= {"unit", "frame"}
        assert [each.name for each in columns if each.group is Group.UNKNOWN] == []
        assert [each.heading for each in columns if "_" in each.heading] == []
        assert len({each.heading for each in columns}) == len(columns)
        seen |= made
    assert {"length", "spot_x", "solidity", "parent", "corrected", "foci_share"} <= seen


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        (nt.Image(squares()[0], "YX"), {"area": "Area (px²)", "diameter": "Diameter (px)"}),
        (
            nt.Image(squares()[0], "YX", (0.5, 0.5), "µm"),
            {"area": "Area (µm²)", "perimeter": "Perimeter (µm)"},
        ),
        (
            nt.Image(np.tile(squares()[0], (2, 2, 1, 1)), "TZYX", (2, 1, 1), "µm", time_step=3.0),
            {"volume": "Volume (µm³)", "time": "Time (s)", "frame": "Frame"},
        ),
    ],
)
def test_units_are_in_the_headings(image, expected):
    user = ResultsUser()
    user.create(image, above(50))
    assert expected.items() <= headings(user).items()


def test_useful_columns_come_first_and_the_sentence_gives_the_children():
    found = {"method": "manual", "params": {"values": [50]}}
    assay = nt.Assay(
        {
            "nuclei": found | {"channel": "DAPI"},
            "foci": found | {"channel": "H2AX", "inside": "nuclei"},
        },
        {"damaged": {"structure": "nuclei", "measure": "foci_count"}},
    )
    user = ResultsUser()
    user.create(with_foci(), assay)
    assert list(headings(user).values())[:6] == [
        "Label",
        "damaged",
        "Number of foci",
        "Area (px²)",
        "Mean intensity, DAPI",
        "Mean intensity, H2AX",
    ]
    assert user.state.sentence == "12 nuclei · 1 of 12 damaged (8.3 %) · 1.2 foci per nucleus"
    assert user.state.table.values["label"].tolist() == list(range(1, 13))


def test_an_image_without_objects_has_an_empty_table():
    user = ResultsUser()
    user.create(squares()[0], above(250))
    assert user.state.sentence == "0 objects"
    assert len(user.state.table) == 0
    assert not user.state.gate.toggle.enabled


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([12.3456, np.nan, 8.0], ["12.3", "", "8.0"]),
        ([0.012345, 0.5, 0.02], ["0.0123", "0.5000", "0.0200"]),
        ([123456.7, 99999.2], ["123,457", "99,999"]),
        ([4.0, 0.0], ["4", "0"]),
        ([1.234e-9, 2e-9], ["1.23e-09", "2e-09"]),
        ([True, False], ["yes", "no"]),
    ],
)
def test_cells_have_sensible_digits_and_no_nan(values, texts):
    table = table_of(area=values)
    assert [table.text(row, table.columns[0]) for row in range(len(table))] == texts


@given(st.lists(st.sampled_from([-1.5, 0.0, 2.0, 7.0, np.nan]), max_size=12), st.booleans())
def test_sorting_keeps_ties_in_order_and_puts_gaps_last(values, descending):
    rows = [row for row, value in enumerate(values) if value == value]
    gaps = [row for row, value in enumerate(values) if value != value]
    expected = sorted(rows, key=values.__getitem__, reverse=descending) + gaps
    assert table_of(area=np.array(values)).order("area", descending).tolist() == expected


def test_a_copy_has_headings_and_every_digit():
    table = table_of(label=[1000, 2], area=[1234.56789, np.nan])
    assert table.pasteable(np.array([1, 0])) == "Label\tArea (µm²)\n2\t\n1000\t1234.56789\n"


def test_the_areas_of_three_classes_are_in_sight_at_once():
    data, _ = squares()
    user = ResultsUser()
    recipe = nt.Recipe(method="manual", classes=3, params={"values": [50, 150]})
    user.create(nt.Image(data, "YX", (0.5, 0.5), "µm"), recipe)
    pixels = np.bincount(np.digitize(data.ravel(), [50, 150]))
    assert user.state.views.options[user.state.views.index].text == "Classes"
    assert user.state.classes.values["area"].tolist() == (pixels / 4).tolist()
    assert user.state.classes.values["share"] == pytest.approx(100 * pixels / data.size)
