"""Layers as channels, structures, gates and classes, over real layers without a window."""

import dask.array as da
import napari
import npe2
import numpy as np
import pandas as pd
import pytest
import scenes
import tifffile
from gui.batch_user import BatchUser
from gui.layer_user import LayerUser
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import napari_threshold as nt
from napari_threshold.engine import segmenter, structure
from napari_threshold.gui.layers.results import segment_layer

FOCI_COUNTS = [2, 0, 1, 3]


def scene():
    """Four square nuclei in a row, with `FOCI_COUNTS` foci. One more focus lies outside."""
    dna = np.full((24, 80), 10, np.uint16)
    foci = dna.copy()
    for index, count in enumerate(FOCI_COUNTS):
        left = 4 + 20 * index
        dna[6:18, left : left + 12] = 200
        for number in range(count):
            foci[8:10, left + 1 + 4 * number : left + 3 + 4 * number] = 500
    foci[21:23, 2:4] = 500
    return dna, foci


DNA, FOCI = scene()
IMAGE = nt.Image(np.stack([FOCI, DNA]), "CYX", channel_names=("H2AX", "DNA"))


@pytest.fixture
def person(monkeypatch):
    npe2.PluginManager.instance().discover()
    person = LayerUser()
    monkeypatch.setattr(napari, "current_viewer", lambda: person.napari)
    person.napari.add_image(FOCI, name="H2AX")
    person.napari.add_image(DNA, name="DNA")
    person.follow()
    return person


def add_structure(person, place, channel, name=""):
    person.press("add_structure")
    person.choose("new.place", place)
    person.choose("new.basis", channel)
    person.type("new.name", name)
    person.press("new.add")
    assert person.state.readout.problem == ""


def add_foci(person, channel="H2AX"):
    add_structure(person, "inside objects", channel)
    person.choose("tabs", "objects")
    person.type("name", "nuclei")
    person.choose("tabs", "foci")


def add_gate(person, measure, value):
    person.press("add_gate")
    person.choose("gate.measure", measure)
    person.choose("gate.method", "Manual")
    person.type("gate.value", value)
    person.press("gate.add")


def objects_in(layer):
    features = layer.features.dropna(subset="frame").drop(columns="index")
    return features.reset_index(drop=True)


def run_script(person):
    person.press("copy_script")
    names = {}
    exec(person.desktop.clipboard, names)
    return names


def assert_layers_show(person, analysis):
    person.labels()
    names = person.session.structures.names
    for layer, name in zip(person.napari.layers[-len(names) :], names, strict=True):
        assert layer.name.startswith(f"{name} labels")
        assert_array_equal(layer.data, analysis[name].labels)
        assert_frame_equal(objects_in(layer), analysis[name].objects, check_dtype=False)


def write_file(path, names):
    metadata = {"axes": "CYX"}
    if names:
        metadata["Channel"] = {"Name": names}
    tifffile.imwrite(path, np.stack([DNA, FOCI, DNA]), photometric="minisblack", metadata=metadata)
    return path


# Other layers as channels


def test_other_layers_are_measured_but_never_named_in_a_recipe(person):
    person.napari.add_image(FOCI, name="elsewhere", translate=(0, 5))
    person.napari.add_image(FOCI[1:], name="smaller")
    person.select(person.napari.layers["DNA"])
    assert [row[0].title for row in person.state.layers.rows] == ["H2AX"]
    expected = nt.segment(IMAGE, nt.Recipe(channel="DNA")).objects
    assert_frame_equal(objects_in(person.labels()), expected, check_dtype=False)
    assert_frame_equal(objects_in(run_script(person)["layer"]), expected, check_dtype=False)
    assert person.recipe == nt.Recipe()

    person.turn("layer_channel.0", False)
    assert list(objects_in(person.labels())) == list(nt.segment(DNA, nt.Recipe()).objects)


def test_a_layer_of_another_depth_changes_no_object(person):
    dna = scenes.photograph(DNA).clip(0, 255).astype("u1")
    dna[:2] = 255
    person.napari.layers["H2AX"].data = FOCI / 7
    person.napari.layers["DNA"].data = dna
    person.session.invalidate()
    person.turn("region.ignore_saturated")
    table = objects_in(person.labels())
    expected = nt.segment(dna, person.recipe).objects
    assert_array_equal(table[["area", "mean_intensity_DNA"]], expected[["area", "mean_intensity"]])


def test_segment_layer_measures_only_the_layers_that_it_is_given(person):
    foci, dna = person.napari.layers[:2]
    assert "mean_intensity" in segment_layer(dna, nt.Recipe()).features
    features = segment_layer(dna, nt.Recipe(), channels=[foci]).features
    assert list(features["max_intensity_H2AX"][1:]) == [500, 10, 500, 500]
    foci.scale = (2, 2)
    with pytest.raises(nt.ThresholdError, match="scale, unit or position"):
        segment_layer(dna, nt.Recipe(), channels=[foci])


def test_a_typed_pixel_size_keeps_the_channels_together(person):
    person.type("pixel_size", "0.5")
    table = objects_in(person.labels())
    assert list(table["area"]) == [36] * 4
    assert "mean_intensity_H2AX" in table


# Structures


def test_the_tables_are_those_of_analyze_in_layers_files_and_the_script(person, tmp_path):
    add_foci(person)
    assert person.state.readout.figures == "6 foci in 4 nuclei, covering 4.2 % of their area."
    add_structure(person, "around nuclei", "none: grow by distance", "rim")
    person.type("reach", "2")
    person.choose("tabs", "nuclei")
    add_gate(person, "foci_count", "1")
    assert (
        person.state.readout.gates == "2 of 4 nuclei (50.0 %) are positive: number of foci above 1"
    )

    gate = {"structure": "nuclei", "measure": "foci_count", "method": "manual"}
    assay = nt.Assay(
        {
            "nuclei": {"channel": "DNA"},
            "foci": {"channel": "H2AX", "inside": "nuclei"},
            "rim": {"around": "nuclei", "reach": 2},
        },
        {"positive": gate | {"params": {"values": [1]}}},
    )
    expected = nt.analyze(IMAGE, assay)
    assert list(expected["nuclei"].objects["foci_count"]) == FOCI_COUNTS
    assert_layers_show(person, expected)
    assert_frame_equal(run_script(person)["analysis"].summary, expected.summary)

    person.desktop.path = tmp_path / "day.csv"
    person.press("export_all")
    assert list(pd.read_csv(tmp_path / "day.csv")) == list(expected.summary)
    for name, result in expected.items():
        written = pd.read_csv(tmp_path / f"day-{name}.csv")
        assert_frame_equal(written, result.objects, check_dtype=False)
    (tmp_path / "day.csv").unlink()
    person.press("export_all")
    assert "day-nuclei.csv is already there" in person.state.readout.problem

    person.desktop.path = tmp_path / "assay.yaml"
    person.press("save_recipe")
    assert nt.Assay.load(person.desktop.path) == assay
    person.press("copy_methods")
    assert "Only pixels within “nuclei”" in person.desktop.clipboard
    person.load(nt.Recipe(), tmp_path)
    assert not person.shows("tabs")
    person.load(assay, tmp_path)
    assert_layers_show(person, expected)


def test_a_change_recomputes_only_what_depends_on_it(person, monkeypatch):
    add_foci(person)
    add_gate(person, "area", "1")
    work = []
    prepare, label_objects = segmenter.prepare, structure.label_objects

    def prepared(image, preparation):
        work.append(("prepare", preparation.channel.channel))
        return prepare(image, preparation)

    def labelled(mask, context, plan, *rest):
        work.append(("label", plan.channel.channel))
        return label_objects(mask, context, plan, *rest)

    monkeypatch.setattr(segmenter, "prepare", prepared)
    monkeypatch.setattr(structure, "label_objects", labelled)
    person.type("thresholds", "100")
    assert work == [("label", "H2AX")]
    person.choose("tabs", "nuclei")
    person.select(person.napari.layers["H2AX"])
    person.labels()
    assert work == [("label", "H2AX")]
    person.type("thresholds", "100")
    assert work[1:] == [("label", "DNA"), ("prepare", "H2AX"), ("label", "H2AX")]


@pytest.mark.parametrize("chunked", [False, True])
def test_an_assay_through_time(person, chunked):
    person.napari.layers.clear()
    movies = {"H2AX": np.stack([FOCI, FOCI[::-1]]), "DNA": np.stack([DNA, DNA * (FOCI < 99)])}
    movies["DNA"][1, :, 60:] = 10
    for name, movie in movies.items():
        if chunked:
            movie = da.from_array(movie, (1, 24, 50))
        person.napari.add_image(movie, name=name, axis_labels=list("tyx"))
    person.napari.dims.set_current_step(0, 1)
    person.follow()
    add_foci(person)
    person.choose("tabs", "nuclei")
    add_gate(person, "foci_count", "1")
    if not chunked:
        assert person.state.readout.gates.startswith("1 of 3 nuclei (33.3 %) is positive")
    image = nt.Image(np.stack(list(movies.values())), "CTYX", channel_names=tuple(movies))
    expected = nt.analyze(image, person.session.structures.assay)
    assert_layers_show(person, expected)
    assert_frame_equal(run_script(person)["analysis"].summary, expected.summary)


def test_an_assay_follows_its_layers_and_ends_as_a_plain_recipe(person):
    add_foci(person)
    add_gate(person, "mean_intensity_H2AX", "1")
    assert not person.state.controls()["layer_channel.0"].enabled
    person.napari.layers["H2AX"].name = "gamma"
    person.follow()
    assert person.recipe.channel == "gamma"
    assert person.state.readout.gates.startswith("6 of 6 foci (100.0 %) are positive")

    person.choose("tabs", "nuclei")
    person.press("remove_tab")
    assert "“foci” depends on “nuclei”" in person.state.readout.problem
    person.type("name", "Foci")
    assert "too alike" in person.state.readout.problem
    person.type("thresholds", "50")
    person.select(person.napari.layers["gamma"])
    person.choose("tabs", "foci")
    person.press("remove_tab")
    assert person.recipe == nt.Recipe(method="manual", params={"values": [50]})
    assert person.session.layer.name == "DNA"
    assert_array_equal(person.labels().data > 0, DNA > 50)


def test_a_structure_stays_on_its_layer_when_another_arrives(person):
    person.napari.layers.remove("H2AX")
    person.follow()
    add_structure(person, "around objects", "the image")
    person.napari.layers.insert(0, napari.layers.Image(FOCI, name="H2AX"))
    person.follow()
    assert [tab.draft.recipe.channel for tab in person.session.structures.tabs] == ["DNA", "DNA"]


def test_labels_stand_in_and_are_never_quietly_replaced(person):
    add_foci(person)
    given = np.zeros(DNA.shape, np.int32)
    given[:, :40] = 7
    given[:, 40:] = 5000
    layer = person.napari.add_labels(given.copy(), name="halves")
    person.choose("tabs", "nuclei")
    person.choose("basis", "labels: halves")
    assert not person.shows("method") and not person.shows("objects.min_size")
    assay = nt.Assay({"foci": {"channel": "H2AX", "inside": "nuclei"}})
    assert person.session.structures.assay == assay
    assert_layers_show(person, nt.analyze(IMAGE, assay, labels={"nuclei": given}))

    layer.data[20:] = 0  # in place and with no event, as undo does it
    assert list(run_script(person)["analysis"]["nuclei"].objects["foci_count"]) == [2, 4]
    assert_layers_show(person, nt.analyze(IMAGE, assay, labels={"nuclei": layer.data}))
    person.napari.layers.remove(layer)
    person.follow()
    assert "“nuclei” needs labels" in person.state.readout.problem


def test_auto_lands_on_the_structure_that_it_was_pressed_for(person):
    add_foci(person)
    person.choose("find", "spots")
    person.control("auto").press()
    person.choose("tabs", "nuclei")
    asked = {"auto": "spots", "channel": "H2AX", "inside": "nuclei"}
    expected = nt.analyze(IMAGE, nt.Assay({"nuclei": {"channel": "DNA"}, "foci": asked}))
    assert person.session.structures.assay == expected.assay


def test_a_ready_assay_asks_only_for_its_channels(person):
    person.press("ready")
    person.choose("ready.assay", "Nuclear translocation")
    person.choose("ready.role.nuclei", "DNA")
    person.press("ready.start")
    assert "shows the protein" in person.state.readout.problem
    person.choose("ready.role.protein", "H2AX")
    person.press("ready.start")
    assert person.session.structures.names == ["nuclei", "cells"]
    assert person.state.question.rows == ()
    before = person.recipe
    person.press("auto")
    assert person.recipe == before
    assert before.objects.drop_border

    person.press("ready")
    person.choose("ready.role.nuclei", "H2AX")
    person.press("ready.start")
    assert (person.recipe.channel, person.session.layer.name) == (None, "H2AX")


@pytest.mark.parametrize("names", [["DAPI", "H2AX", "more"], None])
def test_an_assay_on_the_channels_of_a_file_runs_in_a_batch(person, tmp_path, names):
    person.napari.layers.clear()
    path = write_file(tmp_path / "a.ome.tif", names)
    first, second, _ = person.drop(path)
    person.select(first)
    add_foci(person, (names or "012")[1])
    analysis = run_script(person)["analysis"]
    assert "nt.read" in person.desktop.clipboard
    assert list(analysis["nuclei"].objects["foci_count"]) == FOCI_COUNTS
    assert_layers_show(person, analysis)

    batch = BatchUser(person)
    batch.type("inputs", str(path))
    batch.type("out", str(tmp_path / "out"))
    batch.press("run")
    assert list(pd.read_csv(tmp_path / "out/objects-nuclei.csv")["foci_count"]) == FOCI_COUNTS

    person.napari.layers.remove(second)  # the third must not take its place
    person.follow()
    assert "In the structure 'foci'" in person.state.readout.problem


# Classes


def test_three_classes_have_their_figures_and_ticks(person, tmp_path):
    data = np.maximum(DNA, FOCI)
    person.napari.layers.clear()
    person.napari.add_image(data, scale=(0.5, 0.5), units=("um", "um"))
    person.follow()
    assert person.state.classes == ()
    person.choose("classes", "3 classes")
    assert [(row.title, row.value) for (row,) in person.state.classes] == [
        ("Class 0: 335 µm², 69.8 %", False),
        ("Class 1: 138 µm², 28.7 %", False),
        ("Class 2: 7 µm², 1.5 %", True),
    ]
    person.turn("class.2", False)
    assert "One class at least" in person.state.readout.problem
    person.turn("class.1")
    assert_array_equal(person.labels().data > 0, data > 10)
    person.turn("class.1", False)
    assert person.recipe.adjust.keep is None

    person.desktop.path = tmp_path / "classes.csv"
    person.press("export_classes")
    expected = nt.segment(data, person.recipe, scale=0.5, unit="µm").class_summary
    assert_frame_equal(pd.read_csv(person.desktop.path), expected)


# The way of a new user


def test_foci_per_nucleus_take_nine_clicks_from_two_layers(person, monkeypatch):
    opened = []
    monkeypatch.setattr(person.desktop, "open_results_dock", lambda: opened.append(True))
    balls = scenes.balls((96, 128), 11, 32, jitter=0) > 0
    spots = scenes.balls((96, 128), 2, 32, jitter=0) > 0
    for name, mask in ("DNA", balls), ("H2AX", spots):
        person.napari.layers[name].data = scenes.photograph(30 + 300 * mask)
    person.session.invalidate()
    person.follow()

    assert "ready" in [control.key for control in person.state.tabs]  # with nothing to unfold
    person.press("ready")
    person.choose("ready.assay", "Foci per nucleus")  # two clicks, as each choice is
    person.choose("ready.role.nuclei", "DNA")
    person.choose("ready.role.foci", "H2AX")
    person.press("ready.start")
    person.press("results")
    assert opened
    assert list(objects_in(person.napari.layers.selection.active)["foci_count"]) == [1] * 12


def test_guessed_axes_say_so_until_they_are_confirmed(person):
    person.napari.add_image(np.stack([[DNA] * 2] * 2))
    person.follow()

    def meaning():
        axes = person.control("axes")
        return axes.options[axes.index].text

    assert meaning() == "time, depth (a guess)"
    person.press("remedy.axes")
    assert meaning() == "time, depth"
    assert "assumed_axes" not in [note.code for note in person.state.readout.notes]
