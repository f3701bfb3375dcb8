"""Small images with known objects, and the first steps that several tests share."""

import numpy as np
import pandas as pd
import scenes

OBJECTS = scenes.balls((64, 64), 6, 20, jitter=0)
CELLS = scenes.photograph(40 + 400 * (OBJECTS > 0)).astype("u2")
FOCI = scenes.photograph(40 + 900 * (scenes.balls((64, 64), 2, 20, jitter=0) > 0)).astype("u2")
COUNT = int(OBJECTS.max())


def add_two_channels(user):
    return user.add(np.stack([CELLS, FOCI]), "CYX", channel_names=("DAPI", "GFP"))


def add_foci(user):
    """Add a structure inside the first, on the next channel."""
    user.press("add_structure")
    user.press("new.add")


def delete_an_object(user, name=None):
    """Create labels, and rub out the first object of a structure. Return its layer."""
    user.press("create_labels")
    result_set = user.viewer.sets[-1]
    layer = result_set.layers[name or user.session.tab.name].layer
    layer.labels[layer.labels == 1] = 0
    result_set.take_edits()
    user.wait()
    return layer


def count_of(user, name=None):
    """Return how many objects new layers or an export would have."""
    outcome = user.session.fresh_snapshot().outcome()
    return len(outcome.results[name or user.session.tab.name].table)


def ask_for_export(user, path):
    user.desktop.path = path
    user.control("export_objects").press()


def areas_in(path):
    return pd.read_csv(path)["area"].tolist()
