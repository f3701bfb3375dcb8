"""What the dock reads from its fields, and what it says: sentences, headers and notes."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.gui.model.controls import SLIDER_STEPS, Entry, Slider
from napari_threshold.gui.model.numbers import format_threshold, parse_numbers, percent
from napari_threshold.gui.model.panels.notes import note_notices

NOTES_PAGE = Path(__file__).parents[3] / "docs" / "notes.md"


@pytest.fixture
def squares():
    """Three squares of 100 pixels in 4,000."""
    image = np.full((40, 100), 10, np.uint16)
    for index, value in enumerate([200, 200, 500]):
        image[10:20, 10 + 30 * index : 20 + 30 * index] = value
    return image


def notices(user):
    return {notice.key: notice for notice in user.state.readout.notices}


def summaries(user):
    return {section.key: section.summary for section in user.state.sections if section.summary}


# Numbers


@pytest.mark.parametrize(
    ("text", "is_list", "numbers"),
    [
        ("0,5", False, (0.5,)),
        ("0,325", False, (0.325,)),
        ("12,25", False, (12.25,)),
        ("1234,567", False, (1234.567,)),
        ("1,000,000", False, (1_000_000,)),
        ("1,000.5", False, (1000.5,)),
        ("2, 0,5; −3", False, (2, 0.5, -3)),
        ("100,200", True, (100, 200)),
        ("0,5 0,7", True, (0.5, 0.7)),
    ],
)
def test_commas_are_read_where_their_meaning_is_plain(text, is_list, numbers):
    assert parse_numbers(text, is_list) == numbers


@pytest.mark.parametrize("method", ["Otsu", "GHT", "Sauvola"])
def test_every_number_field_asks_what_1_comma_000_means(user, squares, method):
    user.add(squares)
    user.choose("method", method)
    user.choose("prepare.smooth", "gaussian")
    before = user.recipe
    entries = [each for each in user.state.controls().values() if isinstance(each, Entry)]
    keys = [entry.key for entry in entries if entry.reachable]
    assert {"pixel_size", "prepare.size", "objects.min_size"} <= set(keys)
    for key in keys:
        user.type(key, "1,000")
        assert "Does 1,000 mean 1000 or 1?" in user.state.readout.problem, key
        assert user.recipe == before


def test_the_fields_of_classes_and_assays_ask_too(user, squares):
    def assert_asked():
        assert "mean 1000 or 1?" in user.state.readout.problem

    user.add(squares)
    user.choose("classes", "3 classes")
    for text in "1,000", "1,000 2,000":
        user.type("thresholds", text)
        assert_asked()
    user.press("add_tab")
    user.choose("new.place", "around objects")
    user.press("new.add")
    user.type("reach", "1,000")
    assert_asked()
    user.press("add_gate")
    user.choose("gate.method", "Manual")
    user.type("gate.value", "1,000")
    user.press("gate.add")
    assert_asked()


@given(st.floats(-1e6, 1e6), st.floats(1e-4, 1e6), st.floats(0, 1))
def test_a_shown_threshold_is_within_a_thousandth_of_the_histogram(low, width, share):
    threshold = low + share * width
    shown = float(format_threshold(threshold, (low, low + width)))
    assert abs(shown - threshold) <= width / 1000


def test_a_threshold_is_shown_short_and_stays_exact_unless_it_is_retyped(user, nuclei):
    user.add(nuclei[:128, :128] / 77.7)
    user.choose("classes", "3 classes")
    low, _ = user.session.previewer.thresholds
    shown_low, _ = user.control("thresholds").text.split()
    assert len(shown_low) <= 5
    assert float(shown_low) != low
    user.type("thresholds", f"{shown_low} 30.12345")
    assert user.session.previewer.thresholds == (low, 30.12345)
    assert user.control("thresholds").text.endswith(" 30.12345")


def test_a_small_share_is_not_rounded_to_nothing():
    assert [percent(share) for share in (0, 0.0000123, 0.124)] == ["0.0 %", "0.0012 %", "12.4 %"]


# Sentences and headers


def test_the_readout_names_what_is_counted_and_what_it_is_a_share_of(user, squares):
    user.add(squares, scale=(0.5, 0.5), unit="µm")
    user.type("thresholds", "100")
    assert user.state.readout.figures == "3 objects, covering 7.5 % of the image."
    user.choose("kind", "stained area")
    assert user.state.readout.figures == "The stain covers 7.5 % of the image: 75 µm²."
    user.choose("kind", "nuclei")
    user.type("thresholds", "300")
    assert user.state.readout.figures.startswith("1 nucleus, covering 2.5 % of the image. Nearby")
    user.choose("kind", "no check")
    user.add_labels("right", np.tile(np.arange(100) >= 50, (40, 1)).astype(int))
    user.choose("regions", "right")
    assert user.state.readout.figures == "1 object, covering 5.0 % of the regions."


def test_the_first_preview_says_that_it_is_being_computed(user, squares, monkeypatch):
    assert notices(user)["problem"].is_plain
    monkeypatch.setattr(user, "wait", lambda: None)
    user.add(squares)
    assert user.state.readout.figures.startswith("Computing the preview")
    assert notices(user) == {}


def test_headers_say_what_is_on(user, squares, tmp_path):
    user.add(squares)
    assert summaries(user) == {}
    recipe = nt.Recipe(
        prepare={"smooth": "gaussian", "size": 1.2, "background": 26},
        objects={"fill_holes": True, "min_size": 30},
        measure={"std_intensity": True},
    )
    user.load(recipe, tmp_path)
    assert summaries(user) == {
        "prepare": "Gaussian 1.2, background 26",
        "objects": "fill holes, min size 30",
        "measure": "SD of intensity",
    }


# Sizes


@pytest.mark.parametrize(
    ("depth", "key", "text", "diameter"),
    [
        ((), "prepare.background", "5", 20),
        ((), "prepare.spots", "5", 10),
        ((), "objects.grow", "-1", 4),
        ((), "objects.min_size", str(math.pi * 25), 20),
        ((4,), "objects.min_size", str(4 / 3 * math.pi * 125), 20),
        ((), "prepare.spots", "five", None),
        ((), "prepare.spots", "1,000", None),
    ],
)
def test_a_size_is_shown_as_a_circle(user, squares, monkeypatch, depth, key, text, diameter):
    data = np.broadcast_to(squares, (*depth, *squares.shape))
    user.add(data, "ZYX"[-data.ndim :], scale=(2, 0.5, 0.5)[-data.ndim :], unit="µm")
    circles = []
    monkeypatch.setattr(user.session.previewer, "show_size", circles.append)
    user.control(key).illustrate(text)
    assert circles == [pytest.approx(diameter)]


@pytest.mark.parametrize("method", ["Otsu", "Sauvola", "Tiled"])
def test_both_ends_of_every_size_slider_are_taken(user, squares, method):
    user.add(squares, scale=(0.1, 0.1), unit="µm")
    user.choose("method", method)
    user.choose("prepare.smooth", "gaussian")
    before = user.recipe
    sliders = [each for each in user.state.controls().values() if isinstance(each, Slider)]
    for slider in [each for each in sliders if each.reachable]:
        for step in 0, SLIDER_STEPS:
            slider.slide(step)
            assert user.session.complaint == "", slider.key
        assert user.control(slider.key).step >= SLIDER_STEPS - 1, slider.key
        user.session.edit(lambda draft: draft.with_recipe(before))


# Notes


def test_every_remedy_changes_a_setting_and_is_then_no_longer_offered(user, squares):
    user.add(squares)
    codes = re.findall(r"^\| `(\w+)`", NOTES_PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    pressed = 0
    for code in codes:
        note = nt.Note(code, "A cause.", "A remedy.")
        (notice,) = note_notices(user.session, [note])
        assert notice.detail == "A cause.\nA remedy."
        assert notice.setting in ("", *user.state.controls())
        for remedy in notice.remedies:
            if remedy.key in ("remedy.compare", "remedy.axes") or code == "taken_for_8_bit":
                continue
            remedy.press()
            assert (user.session.complaint, user.recipe != nt.Recipe()) == ("", True), code
            (notice,) = note_notices(user.session, [note])
            assert remedy.key not in [each.key for each in notice.remedies]
            user.session.edit(lambda draft: draft.with_recipe(nt.Recipe()))
            pressed += 1
    assert pressed >= 10


def test_a_setting_that_removes_everything_is_turned_off_from_its_note(user, squares):
    user.add(squares)
    user.type("objects.min_size", "5000")
    notice = notices(user)["note.all_removed"]
    assert "“Min size” removed" in notice.detail
    user.press(notice.remedy.key)
    assert user.recipe == nt.Recipe()


def test_a_fiji_method_that_coarsens_offers_its_namesake(user, nuclei):
    user.add(nuclei[:64, :64] / 7)
    user.choose("method", "Fiji Li")
    user.press(notices(user)["note.coarsened"].remedy.key)
    assert user.recipe.method == "li"


def test_the_image_type_is_told_from_its_note(user):
    user.add(np.random.default_rng(0).gamma(2, 9, (99, 99)).astype(np.uint16) + 40)
    user.choose("method", "ImageJ Threshold dialog")
    user.choose("imagej.rule", "Li")
    user.press("remedy.16-bit")
    assert user.recipe.params["image_type"] == "16-bit"
    assert "note.taken_for_8_bit" not in notices(user)
