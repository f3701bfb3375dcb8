"""Neighbours' colours, and outlines."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from napari.layers import Labels
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi

from napari_threshold.display.colouring import colours_apart
from napari_threshold.display.outlines import outlines_of
from napari_threshold.gui.layers.colormaps import class_colormap, labels_colormap

quick = settings(max_examples=40, deadline=None, derandomize=True)
shapes = array_shapes(min_dims=4, max_dims=4, max_side=4)
# Labels that are 7 apart would take the same colour, were they not neighbours.
crowded = arrays(np.int32, shapes, elements=st.sampled_from([0, 2, 3, *range(1, 100, 7)]))


def assert_neighbours_differ(labels, colours):
    for frame, painted in zip(labels, colours, strict=True):
        for label in np.unique(frame[frame > 0]):
            own = frame == label
            around = ndi.binary_dilation(own, np.ones((3, 3, 3))) & ~own
            colour = painted[own][0]
            assert np.all(painted[own] == colour)
            assert not any(np.array_equal(colour, other) for other in painted[around])


@quick
@given(crowded)
def test_neighbours_never_share_a_colour(labels):
    numbers = colours_apart(labels, labels.max())[labels]
    assert_array_equal(numbers != 0, labels != 0)
    assert_neighbours_differ(labels, class_colormap().map(numbers))
    assert_neighbours_differ(labels, labels_colormap(labels).map(labels))


@pytest.mark.parametrize(
    ("dtype", "first"), [("u1", 1), ("u2", 400), ("i4", 400), ("i4", 64_990), ("u8", 2**40)]
)
def test_a_layer_tells_apart_more_objects_than_there_are_usual_colours(dtype, first):
    stripes = first + 7 * np.arange(12)
    rows, columns = np.meshgrid(stripes, stripes)
    labels = np.stack([rows, columns]).astype(dtype)  # each touches all the others
    layer = Labels(labels, colormap=labels_colormap(labels[np.newaxis]))
    colours = {tuple(layer.get_color(int(label))) for label in stripes}
    assert len(colours) == len(stripes)
    assert all(colour[-1] == 1 for colour in colours)


def test_objects_that_are_added_later_are_unlike_all_others():
    labels = np.arange(30, dtype=np.int32).reshape(1, 1, 5, 6)
    colormap = labels_colormap(labels)
    found = {tuple(colour) for colour in colormap.map(labels.ravel())}
    added = {tuple(colour) for colour in colormap.map(np.arange(30, 130, dtype=np.int32))}
    assert len(added) == 100
    assert not added & found


@quick
@given(arrays(np.uint8, (4, 3), elements=st.integers(0, 2)), st.integers(1, 7), st.integers(1, 9))
def test_an_outline_is_what_lies_near_an_edge(blocks, side, thickness):
    labels = np.kron(blocks, np.ones((side, side), np.uint8))
    cross = ndi.generate_binary_structure(2, 1)
    edge = ndi.grey_dilation(labels, footprint=cross) != ndi.grey_erosion(labels, footprint=cross)
    near = ndi.maximum_filter(edge, 2 * thickness - 1)
    assert_array_equal(outlines_of(labels, thickness), labels * near)
