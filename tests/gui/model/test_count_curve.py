"""The "Object count" curve and the readout count the same objects."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.gui.model.curves import Overlay, curves
from napari_threshold.gui.model.frames import preview_frames
from napari_threshold.objects.correction import Correction

SPLIT = {"split": True}


def clumps(shape, radius=5, count=14, seed=0):
    """Balls of different brightness, many of which touch, with specks among them."""
    rng = np.random.default_rng(seed)
    grid = np.indices(shape)
    image = np.zeros(shape)
    for centre in rng.uniform(0, shape, (count, len(shape))):
        inside = radius > np.linalg.norm(grid.T - centre, axis=-1).T
        image[inside] = rng.uniform(400, 1000)
    image[rng.random(shape) < 0.003] = 3000
    return (ndi.gaussian_filter(image, 0.7) + rng.normal(100, 5, shape)).astype(np.uint16)


def readout_count(user):
    return user.session.previewer.frame.figures.count


def assert_curve_agrees_with_readout(user):
    previewer = user.session.previewer
    previewer.choose_overlay(Overlay.COUNT)
    user.wait()
    assert user.session.complaint == ""
    curve = previewer.curve
    *others, present = previewer.thresholds
    assert list(curve.values[curve.x == present]) == [readout_count(user)]
    assert f" {readout_count(user)} at the line" in curve.caption
    assert len(set(curve.values)) > 2

    previewer.choose_overlay(Overlay.NONE)
    for threshold, count in zip(curve.x[1:12:2], curve.values[1:12:2], strict=True):
        if threshold != present and threshold > max(others, default=0):
            user.session.set_thresholds([*others, threshold])
            user.wait()
            assert readout_count(user) == count


@pytest.mark.parametrize(
    "recipe",
    [
        nt.Recipe(objects=SPLIT),
        nt.Recipe(objects=SPLIT | {"min_size": 20, "max_size": 90, "drop_border": True}),
        nt.Recipe(prepare={"smooth": "gaussian"}, adjust={"factor": 0.8}, objects=SPLIT),
        nt.Recipe(classes=3, objects=SPLIT | {"min_size": 4}),
    ],
)
def test_the_curve_counts_what_is_split_and_filtered(user, recipe, tmp_path):
    image = clumps((50, 60))
    user.add(image)
    user.load(recipe, tmp_path)
    assert readout_count(user) != len(nt.segment(image, recipe.replace(objects=None)).objects)
    assert_curve_agrees_with_readout(user)


@pytest.mark.parametrize(
    ("axes", "scope"), [("ZYX", "frame"), ("ZYX", "plane"), ("TYX", "frame"), ("TYX", "all")]
)
def test_the_curve_counts_a_whole_stack_or_the_time_point_in_sight(user, axes, scope, tmp_path):
    user.viewer.time = 4
    user.viewer.plane = 4
    user.add(clumps((9, 36, 36), radius=4), axes)
    user.load(nt.Recipe(scope=scope, objects=SPLIT | {"min_size": 3}), tmp_path)
    assert_curve_agrees_with_readout(user)


@pytest.mark.parametrize("place", [{"inside": "nuclei"}, {"around": "nuclei"}])
def test_the_curve_counts_a_structure_of_an_assay(user, place, tmp_path):
    nuclei = clumps((60, 60), radius=11, count=5, seed=1)
    user.add(np.stack([nuclei, clumps((60, 60), 3, 50)]), "CYX", channel_names=("DNA", "GFP"))
    objects = SPLIT
    if "around" in place:
        objects = {"min_size": 250}
    structures = {
        "nuclei": {"channel": "DNA", "objects": SPLIT | {"min_size": 30}},
        "other": {"channel": "GFP", "objects": objects, **place},
    }
    user.load(nt.Assay(structures=structures), tmp_path)
    user.session.rearrange(lambda draft: draft.opened("other"))
    user.wait()
    assert_curve_agrees_with_readout(user)


def test_with_corrections_the_curve_is_of_the_found_objects_and_says_so(user, tmp_path):
    user.add(clumps((50, 60)))
    user.load(nt.Recipe(objects=SPLIT), tmp_path)
    snapshot = user.session.fresh_snapshot()
    found = snapshot.structure().objects.labels
    correction = Correction.between(found, found * (found > 2))
    snapshot = replace(snapshot, corrections={snapshot.tab.name: correction})

    *_, frame = preview_frames(snapshot, user.session.previewer.box, needs_pixels=True)
    curve = next(curves(frame, Overlay.COUNT))
    assert frame.figures.count == found.max() - 2
    assert list(curve.values) == [found.max()]
    assert curve.caption.startswith("uncorrected objects")
