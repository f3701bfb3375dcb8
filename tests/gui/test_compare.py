"""Compare's cards, and their window."""

import numpy as np
import pytest
from gui.fakes import ModelUser
from numpy.testing import assert_array_equal
from qtpy.QtCore import Qt
from qtpy.QtGui import QColor

import napari_threshold as nt
from napari_threshold.gui.colours import CLASS_COLOURS
from napari_threshold.gui.docks.compare import CompareWindow

Y, X = np.indices((60, 80))
CLASSES = np.digitize(-np.hypot(Y - 30, X - 40), [-25, -12])
NOISE = np.random.default_rng(0).normal(0, 5, CLASSES.shape)
IMAGE = np.rint(100 + 200 * CLASSES + NOISE).astype(np.uint16)


def compared(image, recipe, **field):
    user = ModelUser()
    user.add(image)
    user.session.edit(lambda draft: draft.with_recipe(recipe))
    user.wait()
    box = user.session.previewer.box
    user.session.comparison.start(user.session.fresh_snapshot(), box, None, box._replace(**field))
    user.wait()
    return user.session.comparison


def card_of(comparison, method):
    return next(card for card in comparison.cards if card.method == method)


def drawn_in(picture, code):
    return np.all(picture == QColor(CLASS_COLOURS[code - 1]).getRgb()[:3], axis=-1)


@pytest.mark.parametrize("foreground", ["bright", "dark"])
def test_three_classes_are_all_shown(foreground):
    comparison = compared(IMAGE, nt.Recipe(classes=3, foreground=foreground))
    assert len(comparison.cards) == comparison.expected
    card = card_of(comparison, "otsu")
    assert card.thresholds == tuple(nt.thresholds(IMAGE))
    assert set(card.thresholds) <= set(comparison.thresholds)
    shares = ", ".join(f"{100 * np.mean(code == CLASSES):.1f}" for code in range(3))
    assert f"Classes cover {shares} %" in card.figures

    picture = card.picture(*IMAGE.shape)
    assert np.flatnonzero(drawn_in(picture, 1)[30]).tolist() == [15, 65]
    assert np.flatnonzero(drawn_in(picture, 2)[30]).tolist() == [28, 52]


def test_the_picture_is_of_the_part_in_view_with_thin_outlines_at_any_size():
    comparison = compared(IMAGE, nt.Recipe(), y=slice(20, 40), x=slice(0, 40))
    card = card_of(comparison, "otsu")
    mask = nt.binarize(IMAGE)
    assert_array_equal(card.classes, mask[20:40, :40])
    assert card.aspect == 0.5
    assert f"1 object, covering {100 * mask.mean():.1f} %" in card.figures
    assert "out of view" in comparison.caption
    for zoom in 1, 7:
        outline = drawn_in(card.picture(20 * zoom, 40 * zoom), 1)
        row = outline[3 * zoom + zoom // 2]
        assert np.flatnonzero(row).tolist() == [zoom * mask[23].argmax()]


def test_a_doubt_is_said_in_words():
    card = card_of(compared(100 + NOISE, nt.Recipe()), "otsu")
    assert "may be only noise" in card.text
    assert "the field may be blank" in card.tip
    assert card_of(compared(IMAGE, nt.Recipe(classes=3)), "otsu").doubts == ""


@pytest.mark.parametrize("classes", [2, 3])
def test_the_cards_fill_the_window_and_a_click_applies_one(qtbot, classes):
    comparison = compared(IMAGE, nt.Recipe(classes=classes))
    applied = []
    window = CompareWindow(comparison, applied.append, None)
    qtbot.addWidget(window)
    window.draw()
    grid = window.list
    for size in (400, 400), (777, 500), (1300, 700):
        window.resize(*size)
        window.grab()  # lays it out
        grid.doItemsLayout()
        cells = [grid.visualItemRect(grid.item(row)) for row in range(grid.count())]
        room = grid.viewport().size()
        assert room.width() - 10 < max(cell.right() for cell in cells) < room.width()
        assert max(cell.bottom() for cell in cells) > room.height() - 10
    qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=cells[1].center())
    assert applied == [comparison.cards[1].method]
