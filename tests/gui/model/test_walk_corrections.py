"""Seeded walks that mix settings, structures and gates with corrections, undo and exports."""

import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from gui.fakes import ModelUser
from gui.model.cases import CELLS, FOCI, add_foci
from gui.model.walking import undo_and_redo, work_a_control
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.gui.model.jobs.results import export
from napari_threshold.gui.model.results.exports import TABLE_EXPORTS

ACTIONS = 70
IMAGE = nt.Image(np.stack([CELLS, FOCI]), "CYX", channel_names=("DAPI", "GFP"))
# Any other control is left alone: the first walk works them all.
WEIGHTS = {"undo": 5, "redo": 3, "reset": 1, "load_recipe": 0.5, "tabs": 5, "remove_tab": 1}
WEIGHTS |= {"add_structure": 2, "add_gate": 2, "remove_gate.positive": 1, "name": 0.5}
WEIGHTS |= {"channel": 1, "basis": 1, "inside": 1, "kind": 0.5, "objects.split": 2}
WEIGHTS |= {"objects.min_size": 2, "objects.drop_border": 2, "adjust.factor": 1, "back": 2}
WEIGHTS |= {"new.place": 15, "new.add": 30, "gate.add": 30, "remedy.corrections": 0}
RECIPES = [
    nt.Recipe(channel="DAPI", method="li"),
    nt.Assay({"nuclei": {"channel": "DAPI"}, "foci": {"channel": "GFP", "inside": "nuclei"}}),
]


def layers_of(user):
    return [each.layer for result_set in user.viewer.sets for each in result_set.layers.values()]


def change_a_setting(user, rng, folder):
    """No layer changes, and a correction is left out only if the user agrees."""
    pixels = [layer.labels.copy() for layer in layers_of(user)]
    held = list(user.session.corrections().values())
    user.desktop.agrees = rng.random() < 0.3
    user.desktop.questions = ()
    if rng.random() < 0.15:
        user.session.set_thresholds([rng.randint(150, 350)])
    else:
        work_a_control(user, rng, folder, WEIGHTS, others=0, recipes=RECIPES)
    user.wait()
    for layer, before in zip(layers_of(user), pixels, strict=True):
        assert_array_equal(layer.labels, before)
    kept = user.session.corrections().values()
    if not all(correction in kept for correction in held):
        assert user.desktop.questions
        assert user.desktop.agrees
    if user.desktop.questions:
        return "asked"
    return "set"


def correct(user, rng, folder):
    """Delete, merge or paint in layers that show what the dock is set to, and export at once."""
    result_set = showing_set(user)
    if result_set is None:
        return "refused"
    name = rng.choice(list(result_set.layers))
    labels = result_set.layers[name].layer.labels
    present = [int(label) for label in np.unique(labels) if label]
    tool = rng.choice(["delete", "merge", "paint"])
    if tool == "delete" and present:
        labels[labels == rng.choice(present)] = 0
    elif tool == "merge" and len(present) > 1:
        first, second = rng.sample(present, 2)
        labels[labels == second] = first
    else:
        top, left = rng.choice(places_to_paint(result_set, name))
        labels[top : top + 4, left : left + 4] = max(present, default=0) + 1
    corrected = labels.copy()
    if rng.random() < 0.5:  # or else the export is the first to hear of it
        result_set.take_edits()
    if not assert_export_is_true_to(result_set, user, folder):
        return "refused"
    assert_array_equal(result_set.layers[name].layer.labels, corrected)
    return tool


def places_to_paint(result_set, name):
    """Return places clear of deleted parents and seeds, which take their objects along."""
    tab = result_set.snapshot.structures.opened(name).tab
    owner = tab.inside or tab.around
    if owner is None:
        return list(np.argwhere(CELLS))
    return [(0, 0), *np.argwhere(result_set.layers[owner].layer.labels)]


def check_export(user, _, folder):
    result_set = showing_set(user)
    if result_set is None or not assert_export_is_true_to(result_set, user, folder):
        return "refused"
    if result_set.snapshot.structures.gates:
        return "gated"
    return "exported"


def showing_set(user):
    """Return layers of the present settings, as Results does. None if these are refused."""
    user.press("results")
    return user.session.results.set_showing(user.session.fresh_snapshot())


def assert_export_is_true_to(result_set, user, folder):
    """Compare the dock's tables with those of the public functions on the layers' pixels."""
    session = user.session
    structures = session.structures
    for file in folder.glob("*.csv"):
        file.unlink()
    user.desktop.path = folder / "table.csv"
    export(session, TABLE_EXPORTS[int(session.is_assay)])
    user.wait()
    if result_set.problem:  # such as a gate with no object left
        assert not user.desktop.path.exists()
        return False

    labels = {name: each.layer.labels for name, each in result_set.layers.items()}
    if not session.is_assay:
        (own,) = labels.values()
        assert_alike(pd.read_csv(user.desktop.path), nt.measure(own, IMAGE))
        if not session.corrections():
            assert_array_equal(own, nt.segment(IMAGE, session.recipe).labels)
        return True
    corrected = {name: labels[name] for name in session.corrections()}
    analysis = nt.analyze(IMAGE, structures.assay, labels=corrected)
    for name in structures.names:
        table = pd.read_csv(folder / f"table-{name}.csv")
        assert_alike(table, nt.measure(labels[name], IMAGE))
        if not any(structures.opened(name).tab.around == each for each in corrected):
            gates = [key for key, gate in structures.gates.items() if gate.structure == name]
            assert_alike(table, analysis[name].objects, *gates)
    return True


def assert_alike(table, expected, *more):
    assert len(table) == len(expected)
    for column in "label", "area", "mean_intensity_DAPI", "mean_intensity_GFP", *more:
        assert_allclose(table[column].astype(float), expected[column].astype(float), rtol=1e-5)


def go_back_and_forth(user, *_):
    user.desktop.agrees = True
    undo_and_redo(user)
    return "undone"


@pytest.mark.filterwarnings("ignore:The labels hold only the number")
def test_walks_with_corrections(tmp_path):
    done = Counter()
    actions = [change_a_setting, correct, check_export, go_back_and_forth]
    for seed in range(3):
        rng = random.Random(seed)
        user = ModelUser()
        user.add(IMAGE.data, "CYX", channel_names=IMAGE.channel_names)
        if seed > 0:
            add_foci(user)
        if seed > 1:
            user.press("add_gate")
            user.press("gate.add")
        for action in rng.choices(actions, [12, 3, 2, 1], k=ACTIONS):
            done[action(user, rng, tmp_path)] += 1
    assert done.keys() >= {"asked", "delete", "merge", "paint", "gated", "undone"}
    assert done["refused"] < ACTIONS / 4
