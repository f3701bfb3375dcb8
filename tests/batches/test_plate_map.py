"""Plate maps as people save them, and the images that they describe."""

import csv
import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_threshold import ThresholdError
from napari_threshold.batches.plate_map import MapImage, read_plate_map


def well(name, **columns):
    return MapImage(f"{name}.tif", {"well": name, **columns}, [Path(f"/data/{name}.tif")])


def image(*paths, **columns):
    return MapImage(Path(paths[0]).name, columns, [Path(path) for path in paths])


@pytest.fixture
def match(tmp_path):
    """Match a text, or a workbook from its sheets' rows, to images: by default A01 and A02."""

    def match(contents, *images):
        path = tmp_path / "map.csv"
        if isinstance(contents, str):
            path.write_text(contents, "utf-8")
        elif isinstance(contents, bytes):
            path.write_bytes(contents)
        else:
            path = tmp_path / "map.xlsx"
            if isinstance(contents, dict):
                contents = workbook(contents)
            contents.save(path)
        return read_plate_map(path).match(images or [well("A01"), well("A02")])

    return match


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def column(matches, heading):
    return [entries.get(heading) for entries in matches.entries]


NAMES = ["DMSO", "007", "1E5", "MARCH1", "5 µM", "a, b", "a;b", 'say "x"', "<b>", "A", "B2", "+1"]
DOSES = [0, 1, 2, 3, 12, 0.5, 0.03, 2.25, -1.5, 1250.75, 1e-05]


@settings(max_examples=80)
@given(
    truth=st.dictionaries(
        st.tuples(st.sampled_from("ABCD"), st.integers(1, 5)),
        st.tuples(st.sampled_from(NAMES), st.sampled_from(DOSES)),
        min_size=1,
    ),
    layout=st.sampled_from(["wells", "rows and columns", "grids", "titled grids", "side by side"]),
    spelling=st.sampled_from(["{}{}", "{}{:02d}", "{}-{}", " {} {} "]),
    separator=st.sampled_from([",", ";", "\t", "xlsx"]),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    above=st.sampled_from([[], [["Screen 4, by Ann; day 2"], []], [["Date", "3 May"], []]]),
    indent=st.integers(0, 1),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_map_in_any_layout_and_dialect_reads_back(
    tmp_path_factory, truth, layout, spelling, separator, mark, encoding, above, indent, line_end
):
    def grid(index, corner):
        rows = [[corner, 1, 2, 3, 4, 5]]
        for row in "ABCD":
            rows.append([row, *(truth.get((row, n), ("", ""))[index] for n in range(1, 6))])
        return rows

    wells = [[spelling.format(*place).lower(), *said] for place, said in truth.items()]
    rows = {
        "wells": [["Well ID", "drug", "dose"], *wells],
        "rows and columns": [["Row", "Col", "drug", "dose"], *([*p, *truth[p]] for p in truth)],
        "grids": [*grid(0, "drug"), [], *grid(1, "dose")],
        "titled grids": [["drug"], *grid(0, ""), ["dose"], *grid(1, "")],
        "side by side": [
            [*a, "", *b] for a, b in zip(grid(0, "drug"), grid(1, "dose"), strict=True)
        ],
    }[layout]
    rows = [[""] * indent + row for row in [*above, *rows]]
    path = tmp_path_factory.getbasetemp() / "any-map"
    if separator == "xlsx":
        workbook({"Sheet1": rows}).save(path)
    else:
        text = io.StringIO()
        writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
        writer.writerows([str(cell).replace(".", mark) for cell in row] for row in rows)
        path.write_bytes(text.getvalue().encode(encoding))

    matches = read_plate_map(path).match([well(f"{row}{n:02d}") for row, n in truth])
    assert matches.entries == [{"drug": drug, "dose": dose} for drug, dose in truth.values()]
    assert matches.remarks == []


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nwell;dose\nA1;1\nA2;2\n",
        "Metadata_Well,dose\nA01,1\n\n,\nA02,2\nMade by Ann\n",
        'Well , dose \n "A1" , 1\nA2,"2" \n',
        "Well,Well Position,dose\n1,A1,1\n2,A2,2\n",
        "Puits;dose\nA1;1\nA2;2\n",
        "row,column,dose\n1,1,1\n1,2,2\n",
        '"","well","dose"\n"1","A1",1\n"2","A2",2\n',
        "Wells,96\nwell,dose\nA1,1\nA1,1\nA2,\N{FULLWIDTH DIGIT TWO}\n",
        "dose,01,02\na,1,2\n",
        "dose,Col 1,Col 2\nRow A,1,2\n",
    ],
)
def test_other_ways_to_write_a_map(match, text):
    assert match(text).entries == [{"dose": 1}, {"dose": 2}]


def test_a_line_may_name_several_wells(match):
    images = [well(name) for name in ("A01", "B02", "C01", "C03", "C02")]
    matches = match('well,drug\nA1-B2,x\n"C1, C3",y\n', *images)
    assert column(matches, "drug") == ["x", "x", "y", "y", None]


def test_rising_numbers_in_a_list_are_no_grid(match):
    matches = match("well,group,rep,dose\nA1,ctrl,1,5\nA2,A,1,6\n")
    assert column(matches, "dose") == [5, 6]


@pytest.mark.parametrize("above", ["", "Plate map\n", "Plate 1\n", "The screen of 3 May, again\n"])
def test_a_grid_without_a_name_holds_the_condition(match, above):
    assert match(f"{above},1,2\nA,x,y\n").entries == [{"condition": "x"}, {"condition": "y"}]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("0,125;1,250", [0.125, 1.25]),
        ("0.5;1,000", [0.5, 1000]),
        ("1.234,5;1 000", [1234.5, 1000]),
        ("1,00E-05;1e+3", [1e-5, 1000]),
        ("1.1;1.10", ["1.1", "1.10"]),
        ("12345678901234567890;1_000", ["12345678901234567890", "1_000"]),
        ("NaN;1e+999", ["NaN", "1e+999"]),
    ],
)
def test_numbers_and_what_only_looks_like_one(match, cells, expected):
    assert column(match(f"dose;1;2\nA;{cells}\n"), "dose") == expected


def test_a_comma_before_three_digits_is_never_read_silently(match):
    assert "read 1,000 as 1 under dose" in match("well;dose\nA1;0,5\nA2;1,000\n").remarks[0]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("well;dose\nA1;10\nA2;1,000\n", "1,000 under dose in line 3 may be 1 or 1000"),
        ("well;dose\nA1;10\nA2;1.000\n", "may be 1 or 1000"),
        ("well,dose\nA1,0,5\n", "more cells in line 2"),
        ("dose,1,2\nA,0,5,1\n", "more cells in line 2"),
        ("well,drug\nH1,x\nh01,y\n", "H01 twice: its drug is 'x' in line 2 and 'y' in line 3"),
        (",1,2\nA,x,y\n\n,1,2\nA,u,v\n", "give each grid or plate a name"),
        (",1,2\nA,x,y\n,5,1\nB,u,v\n", "line 3 has no row letter"),
        ("well,drug\nA1,x\nA2,y\n,\nA0,z\n", "'A0' in line 5 is no well"),
        ("well,drug,dose\nA1,x,1\n,y,2\n", "no well in line 3"),
        ("well,dose,dose\nA1,1,2\n", "Two columns are headed 'dose'"),
        ('well,drug\nA1,"x\nA2,y\n', "quotation marks from line 2"),
        ("A1,x\nA2,y\n", "no headings"),
        ("plate,well,drug\n1,A1,x\n2,A1,y\n", r"several plates \(1, 2\), but the images name none"),
        ("mouse,drug\nx,y\n", "None of its columns"),
        ("well,drug,role\nA1,pos ctrl,neg\n", "drug marks a positive control and role a negative"),
        ("", "holds no map"),
        ("well,drug\n", "holds no map"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old xls"),
        (b"II*\0\x08\0", "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        pytest.param("a," * 2000, "1,000 columns", id="wide"),
        pytest.param(b"x" * 20_000_001, "over 20 MB", id="large"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(match, contents, cause):
    with pytest.raises(ThresholdError, match=f"plate map map.csv.*{cause}"):
        match(contents)


def test_a_missing_file_and_an_ods_file_are_refused(tmp_path):
    with pytest.raises(ThresholdError, match="Cannot read the plate map"):
        read_plate_map(tmp_path / "map.ods")
    with zipfile.ZipFile(tmp_path / "map.ods", "w") as archive:
        archive.writestr("content.xml", "<sheet/>")
    with pytest.raises(ThresholdError, match="Save it as xlsx or CSV"):
        read_plate_map(tmp_path / "map.ods")


def test_sheets_name_their_grids_and_others_are_mentioned(match):
    book = workbook(
        {
            "Notes": [["Seeded on Monday"]],
            "drug": [["", 1, 2], ["A", "x"]],
            "dose": [["", 1, 2], ["A", 0.1 * 3, 2.0]],
            "old": [["", 1, 2], ["A", 5, 6]],
        }
    )
    book["drug"].merge_cells("B2:C2")
    book["old"].sheet_state = "hidden"
    matches = match(book)
    assert matches.entries == [{"drug": "x", "dose": 0.3}, {"drug": "x", "dose": 2}]
    assert "hidden sheet old" in matches.remarks[0]
    assert matches.remarks[1].endswith(": Notes.")


def test_cells_of_a_workbook_are_read_as_they_show(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "map.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:H1", "A title")
        sheet.write_row("A2", ["well", "text", "sum", "unknown", "day", "id", "share", "tick"])
        sheet.write("A3", "a1")
        sheet.write_string("B3", "=1+1")
        sheet.write_formula("C3", "=1+2", value=3)
        sheet.write_formula("D3", "=2+2")
        sheet.write("E3", datetime.date(2024, 3, 1), book.add_format({"num_format": "d mmm"}))
        sheet.write("F3", 7, book.add_format({"num_format": "000"}))
        sheet.write("G3", 0.07, book.add_format({"num_format": "0%"}))
        sheet.write("H3", True)
        sheet.write_blank("XFD90000", None, book.add_format({"bold": True}))
    matches = read_plate_map(tmp_path / "map.xlsx").match([well("A01")])
    assert list(matches.entries[0].values()) == [
        "=1+1",
        3,
        "=2+2",
        "2024-03-01",
        "007",
        "7%",
        "TRUE",
    ]
    assert "never calculated, and are taken as text: Sheet1!D3." in matches.remarks[0]


def test_a_formula_without_a_value_stays_text(match):
    assert column(match({"map": [["well", "drug"], ["A1", "=1+1"]]}), "drug") == ["=1+1", None]


@pytest.mark.parametrize(
    "contents",
    [
        "Plate ID,well,drug\n01,A1,x\n02,A1,y\n",
        "Plate 1\ndrug,1,2\nA,x,\n\nPlate 2\ndrug,1,2\nA,y,\n",
        "Plate 1\nwell,drug\nA1,x\nPlate 2\nwell,drug\nA1,y\n",
        {"1": [["well", "drug"], ["A1", "x"]], "2": [["well", "drug"], ["A1", "y"]]},
        {"Plate 1": [["drug", 1, 2], ["A", "x"]], "Plate 2": [["drug", 1, 2], ["A", "y"]]},
    ],
)
def test_several_plates(match, contents):
    matches = match(contents, *(well("A01", plate=f"plate{n}") for n in (2, 1, 3)))
    assert matches.entries == [{"drug": "y"}, {"drug": "x"}, {}]
    assert matches.remarks == ["The plate map has no entry for 1 image: plate3 A01."]


@pytest.mark.parametrize("title", ["Plate {} {}", "Plate {}: {}", "plate{} {}", "Plate {} - {}"])
def test_a_title_may_name_both_the_plate_and_the_column(match, title):
    grids = [(1, "drug", "x"), (1, "dose", 5), (2, "drug", "y"), (2, "dose", 7)]
    text = "".join(
        f"{title.format(plate, name)}\n,1,2\nA,{cell},\n\n" for plate, name, cell in grids
    )
    matches = match(text, well("A01", plate="2"), well("A01", plate="1"))
    assert matches.entries == [{"drug": "y", "dose": 7}, {"drug": "x", "dose": 5}]


@pytest.mark.parametrize(
    "title", ["Plate 1 layout", "Plate 1 of 2", "Plate 96 wells", "Plate A map"]
)
def test_the_rest_of_a_plates_title_may_say_nothing(match, title):
    assert column(match(f"{title}\n,1,2\nA,x,y\n"), "condition") == ["x", "y"]


@pytest.mark.parametrize("table", [",1,2\nA,{},\n", "well,drug\nA1,{}\n"], ids=["grid", "list"])
@pytest.mark.parametrize(
    "plates",
    [
        {"1": "Plate 1 drug", "2": "Plate 2 drug", "3": "Plate 3 IC50"},
        {"1": "Plate 1", "2": "Plate 2", "3": "Plate 3 (repeat)"},
        {"1": "Plate 1 of 2", "2": "Plate 2 of 2"},
        {"BR01": "Plate BR01: drug", "BR02": "Plate BR02: drug"},
        {"plate1_a": "plate1_a", "plate1_b": "plate1_b"},
    ],
)
def test_each_titled_plate_gets_its_own_entry_and_no_other(match, plates, table):
    text = "".join(f"{title}\n{table.format('for ' + name)}\n" for name, title in plates.items())
    matches = match(text, *(well("A01", plate=name) for name in plates))
    found = [list(entry.values()) for entry in matches.entries]
    assert found == [[f"for {name}"] for name in plates]


def test_sheets_that_share_a_plates_number_stay_apart(match):
    sheets = {f"Plate 1 {line}": [["", 1, 2], ["A", line]] for line in ("HeLa", "CHO")}
    matches = match(sheets, *(well("A01", plate=name) for name in sheets))
    assert matches.entries == [{"condition": "HeLa"}, {"condition": "CHO"}]


def test_a_plate_that_is_named_only_in_its_first_line_is_refused(match):
    with pytest.raises(ThresholdError, match="no plate in line 3"):
        match("plate,well,drug\n1,A1,x\n,A2,y\n2,A1,z\n", well("A01", plate="1"))


def test_one_layout_serves_every_plate_and_says_so(match):
    matches = match("well,drug\nA1,x\n", well("A01", plate="p"), well("A01", plate="q"))
    assert column(matches, "drug") == ["x", "x"]
    assert "used for each of the 2" in matches.remarks[0]


@pytest.mark.parametrize("heading", ["File name", "Image_FileName_DNA", "picture"])
@pytest.mark.parametrize(
    "name",
    ["a_w2.ome.tif", "A_W1", "day1/a_w1.ome", "day1\\a_w2.ome.tif", "D:\\x\\day1\\a_w1.ome.tif"],
)
def test_a_map_by_file_names_any_file_of_a_set(match, heading, name):
    images = [image("/data/day1/a_w1.ome.tif", "/data/day1/a_w2.ome.tif"), image("/data/b.tif")]
    matches = match(f"{heading},drug\n{name},x\nb.tif,y\n", *images)
    assert matches.entries == [{"drug": "x"}, {"drug": "y"}]


def test_a_folder_in_the_map_tells_files_of_one_name_apart(match):
    images = [image(f"/data/{day}/a.tif") for day in ("day1", "day2")]
    assert column(match("file,drug\nday2/a.tif,x\n", *images), "drug") == [None, "x"]


def test_a_map_by_file_can_give_the_well(match):
    matches = match("file,well,drug\na,b3,x\n", image("/data/a.tif"))
    assert matches.entries == [{"well": "B03", "drug": "x"}]


def test_files_of_one_set_must_agree(match):
    with pytest.raises(ThresholdError, match=r"lists a\.tif twice"):
        match("file,drug\na,x\nb,y\n", image("/data/a.tif", "/data/b.tif"))


def test_a_map_by_another_column_of_the_names(match):
    images = [image("/a.tif", mouse="007"), image("/b.tif", mouse="M2")]
    matches = match("Our mice\nMouse,genotype\n7,wt\nm2,ko\n", *images)
    assert matches.entries == [{"genotype": "wt"}, {"genotype": "ko"}]


def test_a_well_may_differ_by_site_or_by_another_column(match):
    images = [well("A01", site="1", day="1"), well("A01", site="2", day="2")]
    assert column(match("well,Field,x\nA1,1,a\nA1,2,b\n", *images), "x") == ["a", "b"]
    assert column(match("well,day,x\nA1,1,a\nA1,2,b\n", *images), "x") == ["a", "b"]


def test_a_column_of_the_names_is_repeated_only_if_it_disagrees(match):
    assert match("well,drug,x\nA1,dmso,1\n", well("A01", drug="DMSO")).columns == ["x"]
    assert match("well,drug,x\nA1,taxol,1\n", well("A01", drug="DMSO")).columns == ["drug", "x"]


def test_what_matches_nothing_is_reported_both_ways(match):
    assert match("well,drug\nA1,x\nB1,y\nB2,z\nB3,\n").remarks == [
        "No image matches 2 of the plate map's entries: B01, B02.",
        "The plate map has no entry for 1 image: A02.",
    ]


def test_a_map_that_cannot_fit_is_a_remark_unless_strict(tmp_path):
    (tmp_path / "map.csv").write_text("well,drug\nA1,x\n")
    matches = read_plate_map(tmp_path / "map.csv").match([image("/a.tif")], strict=False)
    assert matches.entries == [{}]
    assert "Give a pattern with {well}" in matches.remarks[0]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("control", "positive", "negative"),
        ("Well type", "POS", "Neg."),
        ("role", "+", "-"),
        ("type", "PC", "NC"),
        ("condition", "Positive", "neg"),
        ("anything", "pos ctrl", "Negative control"),
        ("anything", "poscon", "neg_ctrl_2"),
        ("anything", "Ctrl+", "-ve control"),
        ("drug", "Positive control: taxol", "DMSO (neg. control)"),
    ],
)
def test_spellings_of_controls(match, heading, first, second):
    assert match(f"well,{heading}\nA1,{first}\nA2,{second}\n").controls == ["positive", "negative"]


def test_controls_may_be_ticked(match):
    matches = match("well,positive control,negative control\nA1,x,\nA2,no,yes\n")
    assert matches.controls == ["positive", "negative"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("HER2", "positive", "negative"),
        ("cell type", "pos", "neg"),
        ("treatment", "+", "-"),
        ("condition", "DMSO", "control"),
        ("control", "-", "yes"),
        ("sample", "ctrl-1", "ctrl-2"),
        ("note", "like the positive control", "no negative control"),
    ],
)
def test_what_is_no_control(match, heading, first, second):
    assert match(f"well,{heading}\nA1,{first}\nA2,{second}\n").controls == [None, None]


def test_a_list_above_one_with_other_headings_is_not_dropped(match):
    with pytest.raises(ThresholdError, match="different headings"):
        match("well,drug\nA1,x\n\nwell,drug,dose\nA2,y,1\n")


def test_a_grid_goes_on_beyond_a_spacer(match):
    grid = ",1,2,,3,4\nA,a,b,,c,d\n"
    assert column(match(grid, well("A02"), well("A04")), "condition") == ["b", "d"]


def test_a_numbered_control_is_no_negative_one(match):
    assert match("well,drug\nA1,ctrl-1 (DMSO)\nA2,siRNA: ctrl-2\n").controls == [None, None]


def test_a_dose_matches_with_its_last_zero(match):
    images = image("a.tif", dose="0.50"), image("b.tif", dose="2.50")
    assert column(match("dose,group\n0.50,low\n2.50,high\n", *images), "group") == ["low", "high"]
