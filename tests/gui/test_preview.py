"""How the preview looks, over napari's real layers."""

from dataclasses import replace

import dask.array as da
import numpy as np
import pytest
from gui.layer_user import LayerUser
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.gui.layers.compat import camera_of, canvas_size_of
from napari_threshold.gui.model.frames import preview_frames
from napari_threshold.gui.model.panels.look import look_row
from napari_threshold.objects.correction import Correction

SPLIT = nt.Recipe(objects={"split": True})
Y, X = np.indices((60, 120))
PAIRS = np.any([np.hypot(Y - 30, X - centre) < 12 for centre in (20, 40, 80, 100)], axis=0)
IMAGE = (40 + 400 * PAIRS + np.random.default_rng(0).integers(0, 9, PAIRS.shape)).astype("u2")


@pytest.fixture
def person():
    return LayerUser()


def open_image(person, data=IMAGE, **options):
    layer = person.napari.add_image(data, name="image", **options)
    person.follow()
    return layer


def switch(person, key):
    return next(control for control in look_row(person.session) if control.key == key)


def names(person):
    return [layer.name for layer in person.napari.layers]


def drawn_at(person, *position):
    """Return the value that napari has sliced for the screen."""
    return person.napari.layers["Threshold preview"].get_value(position)


def test_objects_are_filled_until_they_are_split_and_then_as_the_user_chooses(person, tmp_path):
    open_image(person)
    assert not switch(person, "outlines").value
    assert drawn_at(person, 30, 20) == 1

    person.load(SPLIT, tmp_path)
    assert switch(person, "outlines").value
    along_the_middle = [drawn_at(person, 30, x) for x in range(60)]
    assert along_the_middle[20] == along_the_middle[40] == 0
    left, before_cut, after_cut, right = (value for value in along_the_middle if value)
    assert left == before_cut != after_cut == right

    person.session.drag([200])
    assert (drawn_at(person, 30, 9), drawn_at(person, 30, 20)) == (1, 0)

    switch(person, "outlines").turn(False)
    person.load(SPLIT.replace(method="li"), tmp_path)
    assert drawn_at(person, 30, 20) == left
    assert not person.napari.layers["Threshold preview"].editable


def test_outlines_thicken_as_the_view_zooms_out(person, tmp_path):
    open_image(person, scale=(0.5, 0.5))
    person.load(SPLIT, tmp_path)
    for zoom, thickness in (0.5, 4), (2, 1), (1, 2):
        camera_of(person.napari).zoom = zoom
        drawn = [drawn_at(person, y, 20) != 0 for y in range(30)]
        assert sum(drawn) == thickness


def test_outlines_follow_the_slider_and_the_3d_view_is_filled(person, tmp_path):
    open_image(person, np.stack([IMAGE, IMAGE, np.roll(IMAGE, 5, 0)]))
    person.load(SPLIT, tmp_path)
    layer = person.napari.layers["Threshold preview"]
    for plane, top in (0, 19), (2, 24):
        person.napari.dims.set_point(0, plane)
        assert drawn_at(person, plane, top, 20) != 0
        assert drawn_at(person, plane, top + 3, 20) == 0
    assert layer.opacity == 1
    person.napari.dims.ndisplay = 3
    assert layer.opacity < 1
    assert_array_equal(layer.data[:, :, :][0] != 0, PAIRS)
    person.napari.dims.ndisplay = 2
    assert not layer.editable


def test_spots_are_filled_and_stay_whole_as_outlines(person, tmp_path):
    image = np.random.default_rng(0).normal(0, 1, (40, 40))
    image[10::10, 10::10] = 200
    open_image(person, image)
    person.load(nt.Recipe(prepare={"peaks": True}), tmp_path)
    assert not switch(person, "outlines").value
    switch(person, "outlines").turn(True)
    assert all(drawn_at(person, *place) for place in np.argwhere(image == 200))


@pytest.mark.parametrize("classes", [2, 3])
def test_corrected_objects_are_previewed_as_outlines(person, classes, tmp_path):
    open_image(person, IMAGE + 300 * (Y > 50))
    person.load(nt.Recipe(classes=classes), tmp_path)
    snapshot = person.session.fresh_snapshot()
    found = snapshot.structure().objects.labels
    labels = found * (X < 60)
    labels[(labels != 0) & (X > 30)] = 8
    correction = Correction.between(found, labels)
    snapshot = replace(snapshot, corrections={snapshot.tab.name: correction})
    first, last = preview_frames(snapshot, person.session.previewer.box, needs_pixels=True)
    assert first.patch is None
    assert last.suits_outlines
    assert_array_equal(last.patch.pixels != 0, labels != 0)
    assert last.patch.pixels[0, 0, 30, 30] != last.patch.pixels[0, 0, 30, 31]


@pytest.mark.parametrize("data", [IMAGE, da.from_array(IMAGE, 50)])
def test_the_prepared_image_follows_the_recipe_and_is_never_an_input(person, data, tmp_path):
    image = open_image(person, data, scale=(2, 3), translate=(5, 7))
    switch(person, "prepared").turn(True)
    prepared = person.napari.layers["Prepared image"]
    assert names(person) == ["image", "Prepared image", "Threshold preview"]
    assert list(person.napari.layers.selection) == [image]
    assert_array_equal(prepared.data, IMAGE)
    assert_allclose(prepared.data_to_world((4, 9)), image.data_to_world((4, 9)))

    person.load(nt.Recipe(prepare={"smooth": "gaussian", "size": 1}), tmp_path)
    smoothed = ndi.gaussian_filter(IMAGE.astype(float), (1.5, 1))  # the pixels are wider than high
    assert_allclose(prepared.data[4:-4, 4:-4], smoothed[4:-4, 4:-4], rtol=0.01)

    low, high = prepared.contrast_limits
    assert (low, high) == pytest.approx((44, 444), abs=5)

    person.napari.layers.selection.active = prepared
    person.follow()
    assert person.session.layers_in_use == [image]
    switch(person, "prepared").turn(False)
    assert names(person) == ["image", "Threshold preview"]


def test_nothing_that_was_only_shown_outlasts_the_dock(person):
    open_image(person)
    switch(person, "prepared").turn(True)
    person.session.previewer.show_size(10)
    assert len(names(person)) == 4
    person.session.release()
    person.session.previewer.show_size(10)
    assert names(person) == ["image"]


def circle_in_world(person):
    layer = person.napari.layers["Size"]
    return np.array([layer.data_to_world(corner) for corner in layer.data[:, 0]])


def test_a_size_is_a_round_circle_in_the_middle_of_the_view(person):
    image = open_image(person, scale=(2, 0.5), translate=(100, 0), units="um")
    frame = person.session.previewer.frame
    camera_of(person.napari).center = (0, 130, 20)
    for diameter in 12, 30:
        person.session.previewer.show_size(diameter)
        radii = np.linalg.norm(circle_in_world(person) - (130, 20), axis=1)
        assert_allclose(radii, diameter / 2 * 0.5, rtol=1e-4)
    person.follow()
    assert list(person.napari.layers.selection) == [image]
    assert person.session.previewer.frame is frame
    for nothing in None, 0, np.nan:
        person.session.previewer.show_size(5)
        person.session.previewer.show_size(nothing)
        assert names(person) == ["image", "Threshold preview"]


@pytest.mark.parametrize("axes", ["ZYX", "CZYX", "ZCYX"])
def test_the_circle_lies_in_the_plane_in_sight(person, axes):
    open_image(person, np.broadcast_to(IMAGE, (*[3] * (len(axes) - 2), *IMAGE.shape)))
    person.session.choose_axes(axes)
    person.wait()
    person.napari.dims.set_point(axes.index("Z"), 2)
    ranges = person.napari.dims.range
    person.session.previewer.show_size(10)
    assert_allclose(circle_in_world(person)[:, axes.index("Z") - len(axes)], 2)
    assert person.napari.dims.range == ranges


def test_the_field_of_view_is_what_the_canvas_holds(person):
    open_image(person, np.tile(IMAGE, (4, 2)), scale=(2, 2), translate=(10, 0))
    source = person.session.source
    box = person.session.previewer.box
    field_of_view = person.session.viewer.preview.field_of_view
    assert field_of_view(source, box) == box

    camera = camera_of(person.napari)
    camera.center = (0, 210, 0)
    camera.zoom = 5
    height, width = np.divide(canvas_size_of(person.napari), 10)
    field = field_of_view(source, box)
    assert (field.y.start, field.y.stop) == pytest.approx(
        (100 - height / 2, 100 + height / 2), abs=1
    )
    assert (field.x.start, field.x.stop) == pytest.approx((0, width / 2), abs=1)
    camera.center = (0, 9000, 0)
    assert field_of_view(source, box) == box
