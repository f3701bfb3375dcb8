"""The histogram's plot, without a viewer."""

import numpy as np
import pytest
from gui.fakes import ModelUser
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from qtpy.QtCore import QPoint, QPointF, Qt
from qtpy.QtGui import QWheelEvent
from qtpy.QtWidgets import QApplication

import napari_threshold as nt
from napari_threshold.gui.model.chart import chart_of_values
from napari_threshold.gui.plot.histogram import HistogramPlot

BYTES = np.arange(64 * 64).reshape(64, 64).astype(np.uint8)
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def clicked():
    return []


@pytest.fixture
def plot(qtbot, clicked):
    plot = HistogramPlot(lambda _: None, lambda _: None, clicked.append)
    qtbot.addWidget(plot)
    plot.resize(360, 150)
    plot.show()
    return plot


def chart_of_image(data, axes="YX", recipe=None, **options):
    user = ModelUser()
    user.add(data, axes, **options)
    if recipe is not None:
        user.session.edit(lambda draft: draft.with_recipe(recipe))
        user.wait()
    return user.session.previewer.frame.chart


def point_at(plot, x):
    plot.canvas.grab()  # lays the plot out
    return plot.canvas.mapFromScene(plot.canvas.getViewBox().mapViewToScene(QPointF(x, 0.5)))


def scroll(plot, x, notches):
    place = QPointF(point_at(plot, x))
    event = QWheelEvent(
        place,
        QPointF(plot.canvas.viewport().mapToGlobal(place.toPoint())),
        QPoint(),
        QPoint(0, 120 * notches),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(plot.canvas.viewport(), event)


def in_view(plot):
    return plot.canvas.viewRange()[0]


def test_zoom_and_pan_stay_within_the_data_and_a_double_click_resets(plot, qtbot):
    plot.draw(chart_of_image(BYTES))
    everything = in_view(plot)
    assert everything == pytest.approx([0, 255], abs=6)
    scroll(plot, 50, -20)
    assert in_view(plot) == pytest.approx(everything)

    scroll(plot, 50, 40)
    low, high = in_view(plot)
    assert 1 < high - low < 10
    assert low < 52
    assert high > 48
    plot.draw(chart_of_image(BYTES, recipe=nt.Recipe(method="li")))
    assert in_view(plot) == [low, high]
    plot.canvas.getViewBox().translateBy(x=-3000)
    assert in_view(plot) == pytest.approx([everything[0], everything[0] + high - low])

    middle = plot.canvas.rect().center()
    qtbot.mouseClick(plot.canvas.viewport(), LEFT, pos=middle)
    qtbot.mouseDClick(plot.canvas.viewport(), LEFT, pos=middle)
    qtbot.mouseRelease(plot.canvas.viewport(), LEFT, pos=middle)
    assert in_view(plot) == pytest.approx(everything)


def test_a_chart_far_from_the_last_is_shown_whole_with_its_line(plot):
    for low, high in (0, 1e-4), (5e6, 9e6), (-3, -2.5):
        middle = (low + high) / 2
        plot.draw(chart_of_values(np.linspace(low, high, 50), "area", "nuclei", [middle]))
        assert in_view(plot) == pytest.approx([low, high], abs=0.03 * (high - low))
        assert plot.lines[0].value() == middle


def test_the_axes_say_what_is_counted():
    plain = chart_of_image(BYTES, name="DAPI")
    assert (plain.x_title, plain.y_title) == ("DAPI", "pixels, log")

    recipe = nt.Recipe(channel=1, prepare={"background": 9})
    named = chart_of_image(np.stack([BYTES] * 2), "CYX", recipe, channel_names=("GFP", "DAPI"))
    assert named.x_title == "DAPI, background removed"

    colours = np.stack([BYTES, BYTES.T, BYTES], axis=-1)
    assert chart_of_image(colours, "YXS", nt.Recipe(channel="dab")).x_title == "DAB"

    noise = np.random.default_rng(0).normal(size=(30, 30))
    peaks = chart_of_image(noise, recipe=nt.Recipe(prepare={"spots": 2, "peaks": True}), name="RNA")
    assert (peaks.x_title, peaks.y_title) == ("RNA, spot filter", "peaks, log")


def test_a_title_stays_text_and_fits(plot):
    label = plot.canvas.getAxis("bottom").label
    plot.draw(chart_of_values(np.arange(5), "<b>a</b> & b", "nuclei"))
    plot.grab()
    assert label.toPlainText().strip() == "<b>a</b> & b"
    plot.draw(chart_of_values(np.arange(5), "long " * 50, "nuclei"))
    bars_area = plot.canvas.getViewBox().sceneBoundingRect()
    assert label.boundingRect().width() < plot.width()
    assert label.sceneBoundingRect().center().x() == pytest.approx(bars_area.center().x(), abs=3)


def test_both_titles_stay_centred_when_the_chart_or_the_size_changes(plot):
    chart = chart_of_values(np.arange(5), "DNA, smoothed, background removed", "pixels, log")
    for size in (360, 150), (250, 110), (500, 300):
        plot.resize(*size)
        plot.grab()
        plot.draw(chart)
        middle = plot.canvas.getViewBox().sceneBoundingRect().center()
        below = plot.canvas.getAxis("bottom").label.sceneBoundingRect().center()
        beside = plot.canvas.getAxis("left").label.sceneBoundingRect().center()
        assert (below.x(), beside.y()) == pytest.approx((middle.x(), middle.y()), abs=3)


def test_a_click_names_its_bar_and_a_bar_can_be_marked(plot, clicked, qtbot):
    chart = chart_of_values(np.array([0, 1, 1, 4, np.nan]), "foci", "nuclei")
    assert chart.bars.counts.tolist() == [1, 2, 0, 0, 1]
    assert chart.count_ticks == [(0, "0"), (0.5, "1"), (1, "2")]
    plot.draw(chart)
    qtbot.mouseClick(plot.canvas.viewport(), LEFT, pos=point_at(plot, 4))
    assert clicked == [4]
    plot.highlight(1)
    assert plot.highlighted_bar.isVisible()
    assert plot.highlighted_bar.getRegion() == (0.5, 1.5)
    plot.draw(None)
    assert not plot.highlighted_bar.isVisible()


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1e18, 1e18) | st.integers(-99, 99) | st.just(np.nan), max_size=20))
def test_every_value_lies_in_the_bar_that_counts_it(values):
    values = np.array(values, float)
    chart = chart_of_values(values, "area", "nuclei")
    known = np.isfinite(values)
    if not known.any():
        assert chart is None
        return
    bars = chart.bars.index_of(values)
    assert_array_equal(bars >= 0, known)
    assert_array_equal(
        np.bincount(bars[known], minlength=len(chart.bars.counts)), chart.bars.counts
    )
    assert chart.span[0] < chart.span[1]
