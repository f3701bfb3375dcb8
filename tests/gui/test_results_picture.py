"""The Results dock's marks, sliders and camera, over napari's real layers."""

import numpy as np
import pytest
from napari.components import ViewerModel

from napari_threshold.gui.layers.compat import camera_of
from napari_threshold.gui.layers.geometry import placed_over
from napari_threshold.gui.layers.marks import NapariPicture
from napari_threshold.gui.layers.reading import capture
from napari_threshold.gui.layers.sight import Sight
from napari_threshold.gui.model.results.sheet import Boxes

BOX = Boxes(np.array([[2, 3, 10, 20]]), np.array([[3, 6, 15, 25]]))
NONE = BOX.select(np.array([False]))
CENTRE = {"T": 2, "C": 0, "Z": 4, "Y": 12, "X": 22}
LENGTHS = {"T": 3, "C": 2, "Z": 7, "Y": 30, "X": 40}


def scene(axes):
    viewer = ViewerModel()
    data = np.zeros([LENGTHS[axis] for axis in axes], np.uint8)
    scale = [{"Z": 2, "Y": 0.5, "X": 0.5}.get(axis, 1) for axis in axes]
    translate = [{"Y": 7, "X": -3}.get(axis, 0) for axis in axes]
    image = viewer.add_image(data, scale=scale, translate=translate, rgb=False)
    source = capture(image, axes, None)
    labels = np.zeros((3, 7, 30, 40), np.int32)
    labels[2, 3:6, 10:15, 20:25] = 9
    layer = viewer.add_layer(placed_over(image, axes, labels).as_labels())
    viewer.dims.current_step = (0,) * len(axes)
    centre = np.array(image.data_to_world([CENTRE[axis] for axis in axes]))
    return viewer, layer, source, centre


@pytest.mark.parametrize("axes", ["TZYX", "CTZYX", "TZCYX"])
def test_an_object_out_of_sight_is_brought_there_and_marked(axes):
    viewer, layer, source, centre = scene(axes)
    before = layer.data.copy()
    camera_of(viewer).zoom = 500
    picture = NapariPicture(viewer)
    picture.mark(layer, source, NONE, BOX)
    picture.draw()
    assert picture.points is None

    picture.reveal(layer, source, BOX, zoom=False)
    picture.draw()
    assert viewer.dims.point[:-2] == pytest.approx(centre[:-2])
    assert camera_of(viewer).center[-2:] == pytest.approx(centre[-2:])
    assert camera_of(viewer).zoom == 500
    (mark,) = picture.points.data
    assert picture.points.data_to_world(mark)[-2:] == pytest.approx(centre[-2:])
    assert Sight(viewer, layer, source).object_at(centre, None) == (2, 9)
    assert viewer.layers.selection.active is layer
    assert np.array_equal(layer.data, before)

    picture.go_to_frame(layer, source, 1)
    picture.draw()
    assert len(picture.points.data) == 0
    picture.unmark()
    picture.draw()
    assert len(viewer.layers) == 2


def test_nothing_moves_for_an_object_in_sight_unless_it_is_zoomed_to():
    viewer, layer, source, centre = scene("TZYX")
    viewer.dims.current_step = (2, 3, 0, 0)
    camera = camera_of(viewer)
    before = (viewer.dims.point, camera.center, camera.zoom)
    picture = NapariPicture(viewer)
    picture.reveal(layer, source, BOX, zoom=False)
    assert (viewer.dims.point, camera.center, camera.zoom) == before
    picture.reveal(layer, source, BOX, zoom=True)
    assert camera.center[-2:] == pytest.approx(centre[-2:])
    assert viewer.dims.current_step[1] == 4


def test_a_click_beside_the_picture_finds_no_object():
    viewer, layer, source, centre = scene("TZYX")
    one_width_left = centre - [0, 0, 0, 20]
    assert Sight(viewer, layer, source).object_at(one_width_left, None)[1] == 0
