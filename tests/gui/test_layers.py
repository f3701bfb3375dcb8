"""What the dock takes from napari's layers: their axes, sizes, places and pixels."""

import dask.array as da
import npe2
import numpy as np
import pytest
import tifffile
import zarr
from gui.layer_user import PLUGIN, LayerUser
from hypothesis import given, settings
from hypothesis import strategies as st
from napari.components import ViewerModel
from napari.layers import Image, Labels
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import QObject

import napari_threshold as nt
from napari_threshold.gui.layers.follower import Follower
from napari_threshold.gui.layers.geometry import to_viewer
from napari_threshold.gui.layers.results import segment_layer
from napari_threshold.gui.model import fingerprint as fingerprints
from napari_threshold.gui.model import source as sources
from napari_threshold.gui.model.assay_draft import AssayDraft, Basis, Tab
from napari_threshold.gui.model.editor import Draft
from napari_threshold.gui.model.panels.layer_notices import layer_notices, shapes_row

ABOVE_50 = nt.Recipe(method="manual", params={"values": [50]})
BOX = np.array([[1.5, 1.5], [1.5, 13.5], [13.5, 13.5], [13.5, 1.5]])  # pixels 2 to 13
pytestmark = pytest.mark.filterwarnings("ignore:Inconsistent units")


@pytest.fixture(scope="module", autouse=True)
def _plugins():
    npe2.PluginManager.instance().discover()


class Person(LayerUser):
    """Someone whose session hears of changes as the dock's does, and in no other way."""

    def __init__(self, qtbot):
        super().__init__()
        self.qtbot = qtbot
        self.owner = QObject()
        self.follower = Follower(self.napari, self.session, self.owner)
        self.follower.start()

    def settle(self):
        for _ in range(2):  # the preview's layer is news too
            self.qtbot.waitUntil(lambda: not self.follower.busy)
            self.wait()
            self.follower.watch_source()

    def show(self, data, **options):
        layer = self.napari.add_image(data, **options)
        self.settle()
        self.session.edit(lambda draft: draft.with_recipe(ABOVE_50))
        self.settle()
        return layer

    def keep_inside(self, regions):
        self.session.choose_regions(regions)
        self.settle()

    def calibrate(self, text):
        self.type("pixel_size", text)
        self.settle()

    def reach(self, text):
        (choice,) = shapes_row(self.session)
        assert choice.shown
        next(option for option in choice.options if option.text == text).choose()
        self.settle()

    @property
    def notices(self):
        return {notice.key: notice for notice in layer_notices(self.session)}

    @property
    def mask(self):
        return np.asarray(self.session.viewer.preview.layer.data) != 0

    @property
    def notes(self):
        return {note.code: note for note in self.session.source.whole_image.notes}


@pytest.fixture
def person(qtbot):
    person = Person(qtbot)
    yield person
    person.follower.stop()


def squares(*leading):
    """Return planes with two squares of 6 x 6 pixels. Only the first lies in `BOX`."""
    data = np.full((*leading, 24, 32), 10, np.uint16)
    data[..., 4:10, 4:10] = 200
    data[..., 16:22, 20:26] = 200
    return data


def fiji_file(path, data, axes):
    metadata = {"axes": axes, "unit": "um", "spacing": 2, "finterval": 30}
    tifffile.imwrite(path, data, imagej=True, resolution=(2, 2), metadata=metadata)
    return path


def assert_lies_on(layer, image, viewer):
    """Each pixel of `layer` shows with the image's pixel, and every channel's."""
    own = to_viewer(layer, viewer)
    images = to_viewer(image, viewer)[-len(own) :, -len(own) :]
    shape = image.data.shape[image.ndim - layer.ndim : image.ndim]
    for corner in np.zeros(layer.ndim), np.array(shape) - 1:
        pixel = np.linalg.solve(own, images @ [*corner, 1])[:-1]
        thick = np.array(layer.data.shape) == 1
        assert_allclose(pixel[~thick], corner[~thick], atol=1e-6)
        assert np.all(np.abs(pixel[thick]) < 0.5)
    assert layer.units == image.units[-layer.ndim :]


# Axes and pixel size


@pytest.mark.parametrize("axes", ["ZCYX", "TCYX", "TZCYX", "TYX", "CYX", "YX"])
def test_a_file_opened_by_naparis_reader_has_its_own_axes_and_size(tmp_path, axes):
    path = fiji_file(tmp_path / "a.tif", squares(*[5, 3, 2][: len(axes) - 2]), axes)
    viewer = ViewerModel()
    (layer,) = viewer.open(path, plugin="napari")
    recipe = ABOVE_50.replace(channel=0)
    made = segment_layer(layer, recipe, viewer=viewer)
    expected = nt.segment(nt.read(path), recipe)
    assert_array_equal(np.squeeze(made.data), expected.labels)
    for column in expected.objects.select_dtypes("number"):
        assert_allclose(made.features[column][1:].astype(float), expected.objects[column])
    assert made.metadata["notes"] == expected.notes
    assert_lies_on(made, layer, viewer)


def test_a_size_that_the_user_gives_comes_before_the_files(person, tmp_path):
    path = fiji_file(tmp_path / "a.tif", squares(3, 2), "ZCYX")
    (layer,) = person.napari.open(path, plugin="napari")
    person.settle()
    assert (person.session.source.axes, person.notes) == ("ZCYX", {})
    assert person.session.source.whole_image.scale == (2, 0.5, 0.5)
    assert_array_equal(person.result_of_script().labels, person.labels().data[:, 0])
    person.calibrate("3 1 1")
    assert person.session.source.whole_image.scale == (3, 1, 1)
    person.calibrate("")
    assert person.session.source.whole_image.unit == "px"
    assert tuple(layer.scale) == (1, 1, 1, 1)


def test_a_file_says_nothing_of_a_layer_that_has_another_shape(person, tmp_path):
    (layer,) = person.napari.open(fiji_file(tmp_path / "a.tif", squares(5), "TYX"), plugin="napari")
    person.settle()
    layer.data = layer.data[:, ::2, ::2]
    person.settle()
    assert person.session.source.whole_image.unit == "px"
    assert "assumed_axes" in person.notes


@pytest.mark.parametrize(
    ("leading", "labels", "said"),
    [
        ((5,), None, "depth"),
        ((5, 2), None, "time, depth"),
        ((5, 2, 2), None, "time, channel, depth"),
        ((5, 2), ("c", "q", "y", "x"), "channel, time"),
        ((5, 2), ("t", "z", "y", "x"), None),
        ((1,), None, None),
        ((), None, None),
    ],
)
def test_guessed_axes_have_a_note_until_they_are_chosen(leading, labels, said):
    layer = Image(squares(*leading), axis_labels=labels)
    recipe = ABOVE_50.replace(channel=0)
    notes = {note.code: note for note in segment_layer(layer, recipe).metadata["notes"]}
    if said is None:
        assert "assumed_axes" not in notes
    else:
        assert said in notes["assumed_axes"].message
    chosen = segment_layer(layer, recipe, axes="CTZYX"[-layer.ndim :])
    assert "assumed_axes" not in [note.code for note in chosen.metadata["notes"]]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([0, 0.5, -1, 2]), min_size=3, max_size=3), st.sampled_from([0, 30]))
def test_a_sheared_layer_has_its_true_volume(shear, angle):
    data = np.zeros((14, 14, 14), np.uint8)
    data[2:12, 2:12, 2:12] = 200
    layer = Image(data, shear=shear, rotate=angle, units=["um"] * 3, axis_labels=list("zyx"))
    made = segment_layer(layer, ABOVE_50)
    assert made.features["volume"][1] == pytest.approx(1000)
    assert ("sheared_layer" in [note.code for note in made.metadata["notes"]]) == any(shear)


def test_a_sheared_plane_has_its_true_area():
    affine = [[2, 0, 0], [3, 0.5, 0], [0, 0, 1]]
    made = segment_layer(Image(squares(), affine=affine, units=["um"] * 2), ABOVE_50)
    assert_allclose(made.features["area"][1:], [36, 36])


# Pixels that change in place


@pytest.mark.parametrize("wrap", [np.array, da.from_array, zarr.array])
def test_a_refreshed_layer_gives_its_new_pixels(person, wrap):
    layer = person.show(wrap(squares()))
    layer.data[22:] = 100
    layer.refresh()
    person.settle()
    expected = np.asarray(layer.data) > 50
    assert expected[22:].all()
    assert_array_equal(person.mask, expected)
    assert_array_equal(np.asarray(person.labels().data) != 0, expected)


def test_the_histogram_and_other_channels_follow_an_edit_even_without_a_refresh(person):
    other = person.napari.add_image(squares(), name="other")
    layer = person.show(squares(), name="first")
    person.session.edit(lambda draft: draft.with_recipe(nt.Recipe(method="Otsu")))
    person.settle()
    layer.data[...] += 1000
    assert_array_equal(person.labels().data != 0, squares() > 50)
    assert 1010 <= person.session.previewer.thresholds[0] < 1200
    other.data[...] = 7
    assert list(person.labels().features["mean_intensity_other"][1:]) == [7, 7]


def test_the_command_and_the_script_take_the_new_pixels(person, tmp_path):
    (layer,) = person.drop(fiji_file(tmp_path / "a.tif", squares(), "YX"))
    person.press("copy_script")
    assert "nt.read(" in person.desktop.clipboard
    segment_layer(layer, ABOVE_50)
    layer.data[22:] = 100
    assert segment_layer(layer, ABOVE_50).data[22:].all()
    person.press("copy_script")
    assert "nt.read(" not in person.desktop.clipboard


def test_moving_a_slider_compares_no_pixels(person, monkeypatch):
    regions = person.napari.add_labels(np.ones((6, 24, 32), np.uint8))
    person.show(squares(6))
    person.keep_inside(regions)
    source = person.session.source
    compared = []
    monkeypatch.setattr(sources, "fingerprint", compared.append)
    for plane in 0, 4, 1:
        person.napari.dims.set_current_step(0, plane)
        person.settle()
    assert compared == []
    assert person.session.source is source


def test_a_refresh_without_an_edit_computes_nothing(person):
    layer = person.show(squares())
    source = person.session.source
    layer.refresh()
    person.settle()
    assert person.session.source is source


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.permutations(range(3)), st.sampled_from([1, 2, -1]), st.integers(0, 10**6))
def test_any_changed_pixel_changes_the_fingerprint(order, step, place):
    data = np.arange(360, dtype=">u2").reshape(3, 10, 12).transpose(order)[:, ::step]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fingerprints, "_MOST_BYTES_TO_COPY", 16)
        before = fingerprints.fingerprint(data)
        assert fingerprints.fingerprint(data) == before
        data[np.unravel_index(place % data.size, data.shape)] += 1
        assert fingerprints.fingerprint(data) != before


@pytest.mark.parametrize("wrap", [np.array, zarr.array])
def test_undo_and_redo_in_the_regions_are_followed(person, wrap):
    regions = person.napari.add_labels(wrap(np.ones((24, 32), np.uint8)))
    person.show(squares())
    person.keep_inside(regions)
    regions.brush_size = 14
    for act, area in (lambda: regions.paint((7, 7), 0), 36), (regions.undo, 72), (regions.redo, 36):
        act()
        person.settle()
        assert person.mask.sum() == area


def test_a_stand_in_is_followed_and_only_its_dependents_are_computed_again(person):
    cells = person.napari.add_labels(np.ones((24, 32), np.uint8))
    person.show(squares())
    tabs = (
        Tab(name="free", draft=Draft(ABOVE_50)),
        Tab(name="cells", basis=Basis.LABELS, labels=cells),
        Tab(name="spots", draft=Draft(ABOVE_50), inside="cells"),
    )
    person.session.rearrange(lambda _: AssayDraft(tabs, index=2))
    person.settle()
    free = person.session.fresh_snapshot().structure("free")
    cells.brush_size = 14
    for act, area in (lambda: cells.paint((7, 7), 0), 36), (cells.undo, 72):
        act()
        person.settle()
        assert person.mask.sum() == area
    assert person.session.fresh_snapshot().structure("free") is free


def test_a_truth_is_read_as_it_is_after_an_undo(person):
    person.show(squares())
    truth = person.napari.add_labels((squares() > 50).astype(np.uint8))
    viewer = person.session.viewer
    truth.paint((7, 7), 0)
    assert viewer.truth_in(truth, person.session.source).labels.sum() < 72
    truth.undo()
    assert viewer.truth_in(truth, person.session.source).labels.sum() == 72


def test_a_script_says_that_it_lacks_the_corrections(person):
    person.show(squares())
    made = person.labels()
    person.settle()
    person.press("copy_script")
    assert "corrections" not in person.desktop.clipboard
    made.fill((7, 7), 0)
    person.press("copy_script")
    assert person.desktop.clipboard.startswith("# The corrections that were made by hand are not")


# Units


def test_layers_in_nanometres_and_micrometres_agree(person):
    in_nm = {"scale": (2000, 500, 500), "units": ["nm"] * 3}
    inside = np.zeros((6, 24, 32), np.uint8)
    inside[:, 2:14, 2:14] = 1
    labels = person.napari.add_labels(inside, **in_nm)
    shapes = person.napari.add_shapes(BOX * 500, shape_type="polygon", units=["nm"] * 2)
    person.napari.add_image(squares(6), name="other", **in_nm)
    layer = person.show(squares(6), scale=(2, 0.5, 0.5), units=["um"] * 3)
    assert len(person.session.source.channels) == 2

    layer_step = 2
    if "nanometer" in str(getattr(person.napari.dims, "units", None)):
        layer_step = 2000
    person.napari.dims.set_point(0, 4 * layer_step)
    person.settle()
    assert person.session.previewer.box.z == slice(4, 5)
    for regions in labels, shapes:
        person.keep_inside(regions)
        made = person.labels()
        assert_array_equal(made.data, (squares(6) > 50) & inside)
        assert made.features["volume"][1] == 6 * 36 * 0.5
        assert_lies_on(made, layer, person.napari)


def test_labels_a_thousand_times_too_small_are_refused():
    image = Image(squares(), units=["um"] * 2)
    with pytest.raises(nt.ThresholdError, match="does not lie on"):
        segment_layer(image, ABOVE_50, regions=Labels(squares(), units=["nm"] * 2))


# Shapes


@pytest.mark.parametrize(
    ("reach", "where"),
    [
        ("on all planes and time points", np.s_[:, :]),
        ("on their own time point", np.s_[1, :]),
        ("on their own plane", np.s_[:, 2]),
        ("on their own plane and time point", np.s_[1, 2]),
    ],
)
def test_a_shape_holds_on_the_slices_that_were_chosen(person, reach, where):
    layer = person.show(squares(3, 4), scale=(1, 2, 1, 1), axis_labels=list("tzyx"))
    shapes = person.napari.add_shapes(np.c_[[1] * 4, [4] * 4, BOX], shape_type="polygon")
    person.keep_inside(shapes)
    person.reach(reach)
    expected = np.zeros((3, 4, 24, 32), bool)
    expected[where][..., 4:10, 4:10] = True
    assert_array_equal(person.labels().data != 0, expected)
    assert_array_equal(segment_layer(layer, ABOVE_50, regions=shapes).data != 0, expected)


@pytest.mark.parametrize("scope", ["frame", "all"])
def test_shapes_on_their_own_frames_keep_their_numbers(person, scope):
    person.show(squares(3), axis_labels=list("tyx"))
    boxes = [np.c_[[2] * 4, BOX], np.c_[[0] * 4, BOX + np.array([12, 16])]]
    person.keep_inside(person.napari.add_shapes(boxes, shape_type="polygon"))
    person.session.edit(lambda draft: draft.with_recipe(nt.Recipe(method="Otsu", scope=scope)))
    person.reach("on their own time point")
    table = person.labels().features[1:]
    assert table[["frame", "region", "area"]].to_numpy().tolist() == [[0, 2, 36], [2, 1, 36]]


def test_flat_shapes_offer_no_choice_of_slices(person):
    person.show(squares(3))
    person.keep_inside(person.napari.add_shapes(BOX, shape_type="polygon"))
    assert not shapes_row(person.session)[0].shown


def test_a_box_drawn_in_xz_reaches_through_y(person):
    person.show(squares(6), axis_labels=list("zyx"))
    corners = [[0.5, 12, 1.5], [0.5, 12, 13.5], [3.5, 12, 13.5], [3.5, 12, 1.5]]
    person.napari.dims.order = (1, 0, 2)
    person.keep_inside(person.napari.add_shapes([corners], shape_type="rectangle"))
    expected = np.zeros((6, 24, 32), bool)
    expected[1:4, 4:10, 4:10] = True
    assert_array_equal(person.labels().data != 0, expected)
    assert "all of Y" in person.notices["side_view"].line


def test_a_shape_beside_the_image_is_said_to_be_so(person):
    person.show(squares())
    person.keep_inside(person.napari.add_shapes(BOX + 100, shape_type="polygon"))
    assert "No shape covers a pixel" in person.session.previewer.failure


# A typed pixel size


@pytest.mark.parametrize(
    "place",
    [
        {},
        {"scale": (2000, 250, 250), "units": ["nm"] * 3, "translate": (0, 900, 300)},
        {"scale": (1, -1, 2), "rotate": 30, "translate": (3, 4, 5)},
        {"affine": [[1, 0, 0, 0], [0, 2, 0, 7], [0, 0, 2, 0], [0, 0, 0, 1]]},
    ],
)
def test_what_lay_on_the_image_stays_there_when_its_size_is_typed(person, place):
    viewer = person.napari
    layer = person.show(squares(6), axis_labels=list("zyx"), **place)
    made = person.labels()
    painted = viewer.add_labels(np.ones((6, 24, 32), np.uint8), **place)
    in_world = [layer.data_to_world([0, *corner])[1:] for corner in BOX]
    shapes = viewer.add_shapes([in_world], shape_type="polygon", units=layer.units[1:])
    person.keep_inside(shapes)
    viewer.dims.set_current_step(0, 4)
    person.settle()
    before = to_viewer(layer, viewer)
    undo = person.session.viewer.remember_calibration(person.session.source)

    for text, sizes in ("3 0.5 0.25", (3, 0.5, 0.25)), ("", (1, 1, 1)), ("7", (7, 7, 7)):
        person.calibrate(text)
        assert_allclose(person.session.source.whole_image.scale, sizes)
        assert_lies_on(made, layer, viewer)
        assert_lies_on(painted, layer, viewer)
        assert person.mask.sum() == person.mask[:, 4:10, 4:10].sum() == 6 * 36
        assert person.session.previewer.box.z == slice(4, 5)
    undo()
    assert_allclose(to_viewer(layer, viewer), before, atol=1e-9)
    assert_lies_on(made, layer, viewer)


def test_the_layers_of_another_image_stay_where_they_are(person):
    first = person.show(squares(), name="first")
    made = person.labels()
    shapes = person.napari.add_shapes(BOX, shape_type="polygon")
    second = person.show(squares(), name="second")
    person.session.tick_channel(first, False)
    person.calibrate("0.5")
    assert tuple(second.scale) == (0.5, 0.5)
    assert tuple(first.scale) == tuple(made.scale) == tuple(shapes.scale) == (1, 1)


def test_a_size_can_be_typed_after_one_of_a_metre(person):
    data = np.tile(squares(), (1, 80))
    layer = person.show(data, name="wide")
    made = person.labels()
    person.napari.add_shapes(BOX, shape_type="polygon")
    most_steps = []
    dims = person.napari.dims
    dims.events.range.connect(lambda _: most_steps.append(max(dims.nsteps)))
    for text in "1000000", "0.5":
        person.calibrate(text)
        assert tuple(layer.scale) == (float(text),) * 2
        assert_lies_on(made, layer, person.napari)
    assert_array_equal(person.mask, data > 50)
    assert max(most_steps) < 2**31  # which is all that a slider holds


def test_a_size_that_napari_cannot_show_beside_another_image_is_refused(person):
    person.napari.add_image(squares(), scale=(0.1, 0.1), units=["um"] * 2)
    layer = person.show(np.tile(squares(), (1, 80)), scale=(0.5, 0.5), units=["um"] * 2)
    person.calibrate("1000000")
    assert "close the other images" in person.session.complaint
    assert tuple(layer.scale) == person.session.source.whole_image.scale[1:] == (0.5, 0.5)


# Labels that are opened again


@pytest.mark.parametrize("writer", [PLUGIN, "napari"])
@pytest.mark.parametrize("first_reader", [PLUGIN, "napari"])
@pytest.mark.parametrize("second_reader", [PLUGIN, "napari"])
@pytest.mark.parametrize("axes", ["YX", "ZCYX"])
def test_saved_labels_reopen_on_their_image(tmp_path, axes, second_reader, first_reader, writer):
    path = fiji_file(tmp_path / "a.tif", squares(*[5, 2][: len(axes) - 2]), axes)
    made = segment_layer(ViewerModel().open(path, plugin=first_reader)[0], ABOVE_50)
    (saved,) = made.save(str(tmp_path / "objects.tif"), plugin=writer)
    if writer == PLUGIN:
        assert nt.read(saved).scale == nt.read(path).scale

    viewer = ViewerModel()
    image = viewer.open(path, plugin=second_reader)[0]
    (again,) = viewer.open(saved, plugin=PLUGIN)
    assert isinstance(again, Labels)
    assert_array_equal(np.squeeze(again.data), np.squeeze(made.data))
    assert_lies_on(again, image, viewer)


def test_labels_keep_a_typed_size_on_an_image_that_has_none(person, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", squares())
    person.drop(tmp_path / "a.tif")
    person.calibrate("1.5")
    (saved,) = person.labels().save(str(tmp_path / "labels.tif"), plugin=PLUGIN)
    viewer = ViewerModel()
    image, again = viewer.open([tmp_path / "a.tif", saved], plugin=PLUGIN)
    assert_lies_on(again, image, viewer)
    assert nt.read(again.save(str(tmp_path / "b.tif"), plugin=PLUGIN)[0]).scale == (1.5, 1.5)


def test_labels_choose_their_image_by_name_and_size(tmp_path):
    viewer = ViewerModel()
    for name, size in ("well 12", 0.3), ("well 2", 0.5), ("well 1", 0.7):
        viewer.add_image(squares(), name=name, scale=(size, size), units=["um"] * 2)
    for name, own, expected in ("well 12 labels", 2, 0.3), ("x", 0.5, 0.5), ("y", 2, 2):
        made = Labels(squares(), scale=(own, own), units=["um"] * 2)
        (again,) = viewer.open(
            made.save(str(tmp_path / f"{name}.tif"), plugin=PLUGIN), plugin=PLUGIN
        )
        assert tuple(again.scale) == (expected, expected)


@pytest.mark.parametrize(("image_reader", "axes"), [(PLUGIN, "YX"), ("napari", "ZCYX")])
def test_labels_that_naparis_reader_opened_are_aligned_by_a_click(
    person, tmp_path, image_reader, axes
):
    path = fiji_file(tmp_path / "a.tif", squares(*[5, 2][: len(axes) - 2]), axes)
    (image,) = person.napari.open(path, plugin=image_reader)
    (saved,) = segment_layer(image, ABOVE_50).save(str(tmp_path / "b.tif"), plugin=PLUGIN)
    person.napari.open(saved, plugin="napari", layer_type="labels")
    person.settle()
    person.notices["labels_astray"].remedy.press()
    person.settle()
    (labels,) = person.session.viewer.labels_layers()
    assert_lies_on(labels, image, person.napari)
    assert "labels_astray" not in person.notices


# Which channel is thresholded


def test_another_channel_in_sight_is_said_and_can_be_thresholded(person):
    data = squares(2)
    data[1, 12:] = 10
    person.napari.add_image(squares()[:9], units=["nm"] * 2)
    person.show(data, axis_labels=list("cyx"), units=["pixel", "um", "um"])
    person.napari.dims.set_point(0, 0)
    person.settle()
    assert person.notices == {}
    person.napari.dims.set_point(0, 1)
    person.settle()
    notice = person.notices["other_channel"]
    assert notice.line == "Mask of channel 0"
    assert notice.detail.startswith("You see channel 1, but the mask is of channel 0.")
    assert notice.remedy.title == "Threshold this channel"
    notice.remedy.press()
    person.settle()
    assert_array_equal(person.mask, data[1] > 50)
    assert person.notices == {}


def test_a_mask_of_a_hidden_layer_is_said(person):
    person.napari.add_image(squares(), name="GFP")
    layer = person.show(squares(), name="DAPI")
    layer.visible = False
    person.settle()
    notice = person.notices["hidden_layer"]
    assert notice.line == "Mask of hidden “DAPI”"
    notice.remedy.press()
    assert layer.visible
