"""Seeded walks through all that a user can reach."""

import random
from functools import lru_cache

import numpy as np
import pytest
import scenes
from gui.model import walking
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.gui.model.curves import Overlay
from napari_threshold.gui.model.outputs import shows_classes
from napari_threshold.recipe.edits import without_left_overs
from napari_threshold.recipe.plan import all_steps

ACTIONS = 500
GREY = scenes.photograph(40 + 400 * (scenes.balls((24, 32), 4, 12, jitter=0) > 0)).astype("u2")
BYTES = (GREY // (1 + GREY.max() // 255)).astype("u1")
IMAGES = [
    {"data": GREY},
    {"data": GREY / 7, "scale": (0.5, 0.5), "unit": "µm"},
    {"data": np.stack([GREY, GREY // 2]), "axes": "ZYX", "other_axes": ("TYX", "CYX")},
    {"data": np.stack([GREY, GREY[::-1]]), "axes": "CYX", "channel_names": ("DAPI", "GFP")},
    {"data": 255 - np.dstack([BYTES // 2, BYTES, BYTES[::-1]]), "axes": "YXS"},
    {"data": 0 * GREY},
]
LABELS = {"halves": 1 + np.indices(GREY.shape)[1] // 16, "empty": np.zeros(GREY.shape, int)}
RECIPES = [
    nt.Recipe(method="manual", params={"values": [300, 900]}, adjust={"keep": 1}),
    nt.Recipe(channel="GFP", unit="nm", objects={"min_size": 9}, region={"each": True}),
    nt.Recipe(channel="red", stains={"blue": (0.7, 0.6, 0.3), "red": (0.2, 0.9, 0.4)}, white=250),
    nt.Recipe(bins=4, scope="plane", objects={"drop_region_edge": True, "holes_in": "plane"}),
]
# How often a control is worked, against 1 for any other. The slow ones have tests of their own.
WEIGHTS = {"method": 6, "classes": 2, "auto": 0.1, "compare": 0.03, "learn": 0, "open": 0}
WEIGHTS |= {"undo": 4, "redo": 2, "reset": 0.5, "remedy.auto_again": 0.1, "save_results": 0}
STARTING_AN_ASSAY = "add_tab", "add_structure", "add_gate", "ready"
WEIGHTS |= dict.fromkeys(STARTING_AN_ASSAY, 0)
ASSAY_WEIGHTS = WEIGHTS | {"auto": 0, "load_recipe": 0.2, "tabs": 12, "basis": 6, "add_tab": 3}
ASSAY_WEIGHTS |= {"add_structure": 8, "add_gate": 2, "inside": 3, "around": 3, "remove_tab": 3}
ASSAY_WEIGHTS |= dict.fromkeys(["new.place", "new.basis", "new.add", "gate.add"], 20)


def work_a_control(user, rng, folder, weights=WEIGHTS):
    walking.work_a_control(user, rng, folder, weights, RECIPES)


def drag(user, rng, _):
    chart = user.state.chart
    if chart is not None and chart.thresholds:
        thresholds = list(chart.thresholds)
        thresholds[rng.randrange(len(thresholds))] = chart.rounded(rng.uniform(*chart.span))
        user.session.drag(thresholds)
        user.session.set_thresholds(thresholds)


def work_the_viewer(user, rng, _):
    viewer = user.viewer
    viewer.time = rng.randrange(2)
    viewer.plane = rng.randrange(2)
    chance = rng.random()
    if chance < 0.4:
        user.add(**rng.choice(IMAGES))
    elif chance < 0.55:
        user.add_labels(*rng.choice(list(LABELS.items())))
    elif chance < 0.8 and viewer.layers:
        viewer.layers.remove(rng.choice(viewer.layers))
    user.session.follow()


@lru_cache(maxsize=1)
def segmented(source, recipe):
    regions = source.regions_layer and source.regions_layer.labels
    return nt.segment(source.given, recipe, regions=regions)


def assert_preview_is_right_or_refused(user, readout):
    session = user.session
    if session.source is None:
        assert readout.problem
        assert user.viewer.preview.pixels is None
        return
    try:
        result = segmented(session.source, user.recipe)
        mask = result.mask
    except nt.ThresholdError as error:
        assert str(error) in readout.problem
        assert user.viewer.preview.pixels is None
        return
    if shows_classes(user.recipe):
        assert_array_equal(user.preview, result.classes)
    else:
        assert_array_equal(user.preview != 0, mask)
    assert readout.notes == result.notes
    assert not any("is set, but does nothing" in note.message for note in readout.notes)


def assert_nothing_is_hidden(recipe, controls):
    copied = without_left_overs(recipe)
    for step in all_steps(copied):
        for setting in step.changed_settings():
            assert controls[setting.path].reachable, setting.path
    for name in "channel", "stains", "white", "bins", "scope", "unit", "classes":
        if getattr(copied, name) != nt.Recipe.model_fields[name].default:
            assert controls[name].shown, name


def assert_there_is_a_way_out(draft):
    """No method admits fewer steps than a local one. A refusal would raise."""
    assert draft.automatic().origin is None
    assert draft.with_method("sauvola").recipe.method == "sauvola"


@pytest.mark.parametrize("seed", range(4))
def test_a_walk(user, seed, tmp_path):
    rng = random.Random(seed)
    user.add(**IMAGES[seed])
    previews = 0
    for _ in range(ACTIONS):
        before = user.session.draft
        (action,) = rng.choices([work_a_control, drag, work_the_viewer], [16, 1, 2])
        action(user, rng, tmp_path)
        if rng.random() < 0.1:  # a second action, before the first has had its effect
            rng.choice([work_a_control, drag])(user, rng, tmp_path)
        user.wait()
        if rng.random() < 0.1:
            walking.undo_and_redo(user)
        state = user.state
        assert_preview_is_right_or_refused(user, state.readout)
        assert_nothing_is_hidden(user.recipe, state.controls())
        if user.session.draft != before:
            assert_there_is_a_way_out(user.session.draft)
        # A count curve at each step would take long.
        user.session.previewer.choose_overlay(Overlay.NONE)
        previews += user.viewer.preview.pixels is not None
        if user.session.previewer.failure and rng.random() < 0.3:
            start_over(user)
    assert previews > ACTIONS / 2


def analysed(session):
    """Return what `analyze` makes of the open structure, and of those that it depends on."""
    source = session.source
    image = source.given
    if source.channels:
        data = np.stack([channel.layer.image.data for channel in source.channels])
        names = tuple(channel.name for channel in source.channels)
        image = nt.Image(data, "CYX", image.scale, image.unit, names)
    name = session.tab.name
    tabs = session.structures.tabs
    tabs = [tab for tab in tabs if name in (tab.name, *session.structures.dependents(tab.name))]
    assay = nt.Assay({tab.name: tab.definition for tab in tabs})
    labels = {tab.name: tab.labels.labels for tab in tabs if tab.labels is not None}
    return nt.analyze(image, assay, labels=labels)[name]


@pytest.mark.parametrize("start", [0, 4])
def test_a_walk_through_assays(user, start, tmp_path):
    rng = random.Random(start)
    user.add(GREY[::-1], name="other")
    user.add(**IMAGES[start])
    user.add_labels("halves", LABELS["halves"])
    previews = 0
    for _ in range(150):
        work_a_control(user, rng, tmp_path, ASSAY_WEIGHTS)
        if rng.random() < 0.1:
            drag(user, rng, tmp_path)
        user.wait()
        user.session.previewer.choose_overlay(Overlay.NONE)
        if rng.random() < 0.1:
            walking.undo_and_redo(user)
        if not user.session.is_assay:
            assert user.recipe.channel not in ("image", "other")
        elif user.session.previewer.failure:
            with pytest.raises(nt.ThresholdError):
                _ = analysed(user.session).mask
        elif not shows_classes(user.session.tab.definition.recipe):
            assert_array_equal(user.preview != 0, analysed(user.session).mask)
            previews += 1
    assert previews > 30


def start_over(user):
    """Get from a failure to a preview by the dock's own controls."""
    user.choose("regions", "the whole image")
    user.add(GREY)
    if user.session.previewer.failure:
        user.press("auto")
    assert user.state.readout.problem == ""
    assert user.preview.shape == GREY.shape
