"""Find [kind] Auto, and what arrives after the preview."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.engine import structure
from napari_threshold.gui.model.jobs import finding

NUCLEI = nt.Recipe(kind="nuclei", objects={"min_size": 9})
AREA = nt.Recipe(kind="area", method="li", prepare={"smooth": "gaussian"})


@pytest.fixture
def image(nuclei):
    return nuclei[:160, :200]


@pytest.fixture
def fading():
    """Squares from bright to dim, so that the count depends on the threshold."""
    image = np.zeros((12, 200), np.uint8)
    for index in range(20):
        image[4:8, 10 * index + 3 : 10 * index + 7] = 10 * (index + 1)
    return image


def test_auto_finds_the_chosen_kind_and_an_edit_keeps_it(user, image):
    user.add(image)
    assert user.state.find.outcome == ""
    user.choose("find", "stained area")
    assert (user.recipe, user.state.find.outcome) == (
        nt.Recipe(),
        "Press Auto to find stained area.",
    )
    user.press("auto")
    assert user.recipe == nt.suggest(image, kind="area")
    assert user.state.find.outcome == "Auto set this up to find stained area."
    assert user.state.find.pictures == ()

    user.choose("method", "Li")
    user.type("thresholds", "900")
    assert (user.recipe.kind, user.state.find.outcome) == ("area", "Set to find stained area.")
    user.choose("find", "any kind")
    user.press("auto")
    assert user.recipe == nt.suggest(image)
    user.choose("kind", "no check")
    assert (user.recipe.kind, user.state.find.outcome) == (None, "")


def test_auto_keeps_to_a_corrected_polarity_on_that_image_only(user, image):
    user.add(image)
    user.choose("find", "nuclei")
    user.choose("foreground", "dark")  # before Auto, this was only a try
    user.press("auto")
    assert user.recipe.foreground == "bright"
    user.choose("foreground", "dark")
    user.press("auto")
    assert user.recipe == nt.suggest(image, kind="nuclei", foreground="dark")
    user.add(image)
    user.press("auto")
    assert user.recipe.foreground == "bright"


@pytest.mark.parametrize("depth", [(), (3,)])
def test_two_plausible_kinds_are_offered_as_pictures(user, image, monkeypatch, depth):
    monkeypatch.setattr(finding, "suggestions_for", lambda images, request: [NUCLEI, AREA])
    data = np.broadcast_to(image, (*depth, *image.shape))
    user.add(data, "ZYX"[-data.ndim :])
    user.press("auto")
    first, second = user.state.find.pictures
    assert user.recipe == NUCLEI
    assert [(each.title, each.chosen) for each in (first, second)] == [
        ("nuclei", True),
        ("stained area", False),
    ]
    for picture in first.picture, second.picture:
        assert (picture[..., 0] != picture[..., 2]).any()  # an outline among the greys

    user.press(second.key)
    assert user.recipe == AREA
    assert [each.chosen for each in user.state.find.pictures] == [False, True]
    assert_array_equal(user.preview, nt.segment(data, AREA, axes="ZYX"[-data.ndim :]).mask)
    user.add(image)
    assert user.state.find.pictures == ()


def test_the_range_and_the_notes_come_after_the_preview(user, fading, monkeypatch):
    runs = []
    firmness_of = structure.firmness_of
    monkeypatch.setattr(structure, "firmness_of", lambda of: runs.append(of) or firmness_of(of))
    user.add(fading)
    user.choose("kind", "nuclei")
    runs.clear()
    user.control("thresholds").enter("105")
    while user.session.runners.preview.busy:
        user.session.runners.preview.step()
    assert user.state.readout.figures == "10 nuclei, covering 6.7 % of the image."
    assert runs == []

    user.wait()
    assert user.state.readout.figures.endswith("image. Nearby settings give 7 to 12.")
    assert user.state.readout.notes == nt.segment(fading, user.recipe).notes


def test_a_drag_stops_the_review(user, fading):
    user.add(fading)
    user.choose("kind", "nuclei")
    user.control("thresholds").enter("105")
    while user.session.runners.preview.busy:
        user.session.runners.preview.step()
    assert user.session.runners.review.busy
    user.session.drag([50])
    assert not any(runner.busy for runner in user.session.runners)


def test_labels_have_the_columns_that_the_recipe_asks_for(user, fading):
    user.add(fading)
    user.choose("kind", "nuclei")
    user.type("thresholds", "105")
    user.turn("measure.std_intensity")
    features = user.create("labels").features
    objects = nt.segment(fading, user.recipe).objects
    assert list(features) == ["index", *objects]
    assert features["doubtful"].dtype == bool
    assert list(features["doubtful"]) == [False, *objects["doubtful"]]


def test_a_chunked_image_gets_the_notes_on_its_picture_but_no_range(user, fading):
    user.add(da.from_array(fading, (12, 64)))
    user.type("thresholds", "175")
    without_kind = user.state.readout.notes
    user.choose("kind", "nuclei")
    assert user.state.readout.notes == nt.segment(fading, user.recipe).notes != without_kind
    assert "Nearby" not in user.state.readout.figures
