import numpy as np
import pytest

from napari_threshold.image.canonical import canonical
from napari_threshold.image.channels import ChannelChoice, pick_channel
from napari_threshold.io.read import read

from .helpers import check, noise, ome


def test_imagej_hyperstack(tiff):
    data = noise(2, 3, 2, 5, 6)
    meta = {"axes": "TZCYX", "unit": "\\u00B5m", "spacing": 2.5}
    path = tiff(data, "a.TIF", imagej=True, byteorder=">", resolution=(4, 2), metadata=meta)
    check(read(str(path)), data, "TZCYX", (2.5, 0.5, 0.25))


def test_imagej_labels_name_channels(tiff):
    path = tiff(noise(2, 5, 6), imagej=True, metadata={"axes": "CYX", "Labels": ["DNA", "actin"]})
    assert read(path).channel_names == ("DNA", "actin")


def imagej(unit):
    return {"imagej": True, "resolution": (2, 2), "metadata": {"unit": unit}}


def tags(pixels, unit):
    return {"resolution": (pixels, pixels), "resolutionunit": unit}


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({}, None),
        (tags(72, "inch"), None),
        (tags(300 / 2.54, "centimeter"), None),
        (tags(28, "centimeter"), None),
        (tags(1, "centimeter"), None),
        (tags(5, "none"), None),
        (tags(20000, "centimeter"), 0.5),
        (imagej("microns"), 0.5),
        (imagej("nm"), 0.0005),
        (imagej("mm"), 500),
        (imagej("inch"), None),
        (imagej("pixel"), None),
        (ome(0.2), 0.2),
        (ome(200, "nm"), 0.2),
        (ome(2, "Å"), 0.0002),
        (ome(1.0), None),
        (ome(1.0, "µm"), 1),
        (ome(2, "pixel"), None),
    ],
)
def test_pixel_size(tiff, options, size):
    check(read(tiff(noise(5, 6), **options)), noise(5, 6), "YX", size and (size, size))


def codes(image):
    return [note.code for note in image.notes]


def fiji(tiff, data, header, **options):
    return read(tiff(data, description=f"ImageJ=1.54f\n{header}\n", metadata=None, **options))


@pytest.mark.parametrize(
    ("options", "size", "notes"),
    [
        (tags(50800, "inch"), 0.5, []),
        (tags(731, "inch"), None, []),
        (tags(2400, "inch"), None, []),
        (tags(1200 / 2.54, "centimeter"), None, []),
        (tags(1 / 100, "centimeter"), None, ["ignored_pixel_size"]),
        (imagej("furlong"), None, ["ignored_pixel_size"]),
        (ome(3, "m"), None, ["ignored_pixel_size"]),
        (ome(3, "pc"), None, ["ignored_pixel_size"]),
        ({"ome": True} | tags(20000, "centimeter"), 0.5, []),
        ({"ome": True} | tags(10000, "centimeter"), None, []),
    ],
)
def test_what_is_ignored_is_noted_unless_it_states_nothing(tiff, options, size, notes):
    image = read(tiff(noise(5, 6), **options))
    check(image, noise(5, 6), "YX", size and (size, size))
    assert codes(image) == notes


def test_imagej_omits_a_spacing_of_one(tiff):
    image = fiji(tiff, noise(2, 5, 6), "slices=2\nunit=micron", **tags(2, "none"))
    assert (image.scale, image.notes) == ((1, 0.5, 0.5), ())


def test_micro_managers_tags_count_per_centimetre(tiff):
    image = fiji(tiff, noise(2, 5, 6), "slices=2\nunit=um", **tags(20000, "centimeter"))
    assert (image.scale, codes(image)) == ((0.5, 0.5, 0.5), ["assumed_z_step"])


@pytest.mark.parametrize(
    ("labels", "are_names"),
    [
        (["DAPI"], True),
        (["488", "561"], True),
        (["Alexa 488", "Alexa 568"], True),
        (["H2A.X", "Ki-67"], True),
        (["c:1/2 - a.czi #1", "c:2/2 - a.czi #1"], False),
        (["a.tif", "b.tif"], False),
        (["C1-cells", "C2-cells"], False),
        (["well03_DAPI", "well03_GFP"], False),
        (["t:70/94 - plate"], False),
    ],
)
def test_slice_labels(tiff, labels, are_names):
    meta = {"axes": "CYX", "Labels": labels}
    path = tiff(noise(len(labels), 5, 6), imagej=True, metadata=meta)
    image = read(path)
    assert image.channel_names == (tuple(labels) if are_names else ())
    assert image.details.channel_aliases == (() if are_names else tuple(labels))
    chosen = pick_channel(canonical(image), ChannelChoice(labels[-1]))
    assert chosen.notes == ()


def test_the_name_of_a_single_ome_channel(tiff):
    path = tiff(noise(5, 6), ome=True, metadata={"Channel": {"Name": "DAPI"}})
    assert read(path).channel_names == ("DAPI",)


@pytest.mark.parametrize(("mode", "composite"), [("mode=composite", True), ("", False)])
def test_a_composite_stored_as_rgb(tiff, mode, composite):
    image = fiji(tiff, noise(5, 6, 3), f"channels=3\n{mode}", photometric="rgb")
    check(image, noise(5, 6, 3), "YXS")
    assert image.details.composite == composite


@pytest.mark.parametrize("limit", [0, 2**30])
def test_imagej_signed_values(tiff, monkeypatch, limit):
    monkeypatch.setattr("napari_threshold.io.scene.MAX_BYTES_IN_MEMORY", limit)
    stored = np.array([[0, 33268, 65535]], "u2")
    image = fiji(tiff, stored, "cf=0\nc0=-32768.0\nc1=1.0\nvunit=Gray Value", byteorder=">")
    check(image, np.array([[-32768, 500, 32767]], "i2"), "YX")
    assert image.notes == ()


@pytest.mark.parametrize("function", ["cf=0\nc0=5\nc1=2", "cf=21"])
def test_other_calibration_functions_are_noted(tiff, function):
    image = fiji(tiff, noise(5, 6), f"{function}\nvunit=OD")
    check(image, noise(5, 6), "YX")
    assert codes(image) == ["ignored_intensity_calibration"]


@pytest.mark.parametrize(
    ("kind", "stated", "step", "notes"),
    [
        ("imagej", {"finterval": 2.5}, 2.5, []),
        ("imagej", {"finterval": 2, "tunit": "min"}, 120, []),
        ("imagej", {"fps": 7}, None, []),
        ("imagej", {"finterval": 2, "tunit": "moons"}, None, ["ignored_time_step"]),
        ("ome", {"TimeIncrement": 250, "TimeIncrementUnit": "ms"}, 0.25, []),
        ("ome", {"Plane": {"DeltaT": [1, 4, 7, 10]}}, 3, []),
        ("ome", {"Plane": {"DeltaT": [0, 1, 2, 30]}}, None, ["ignored_time_step"]),
        ("ome", {"TimeIncrement": 1, "Plane": {"DeltaT": [0, 2, 4, 6]}}, 2, ["ignored_metadata"]),
        ("ome", {"Plane": {"DeltaT": [0, 0, 0, 0]}}, None, []),
        ("ome", {"Plane": {"DeltaT": [0, 1, 2, 4]}}, None, ["ignored_time_step"]),
        ("ome", {"Plane": {"DeltaT": [9, 6, 3, 0]}}, None, ["ignored_time_step"]),
        ("ome", {"TimeIncrement": -3}, None, ["ignored_time_step"]),
        ("ome", {"TimeIncrement": 3, "TimeIncrementUnit": "moons"}, None, ["ignored_time_step"]),
    ],
)
def test_time_step(tiff, kind, stated, step, notes):
    image = read(tiff(noise(4, 5, 6), metadata={"axes": "TYX"} | stated, **{kind: True}))
    assert (image.time_step, codes(image)) == (step, notes)


def test_channel_colours(tiff):
    luts = [np.outer(colour, np.arange(256)).astype("u1") for colour in [(0, 1, 0), (1, 0, 1)]]
    colours = {"Color": [0x00FF00FF, 0xFF00FFFF - 2**32]}
    for options in [
        {"imagej": True, "metadata": {"axes": "CYX", "LUTs": luts}},
        {"ome": True, "metadata": {"axes": "CYX", "Channel": colours}},
    ]:
        image = read(tiff(noise(2, 5, 6), **options))
        assert image.details.channel_colours == ("#00ff00", "#ff00ff")


def test_real_metadata(shared):
    files = shared / "data" / "files"
    envelope = read(files / "xyz_nuclear_envelope_drosophila.tif")
    assert envelope.scale == pytest.approx((1, 0.2416, 0.2416), abs=1e-4)
    assert envelope.notes == ()
    tubulin = read(files / "xyc_8bit__dapi_tublin.tif")
    assert tubulin.channel_names == ()
    assert tubulin.details.channel_aliases[1] == "c:2/2 - Snap-03.czi #1"
    assert read(files / "xyc_16bit__hela-cells.tif").details.composite
    positions = read(files / "181003_multi_pos_time_course_1_MMStack.ome.tif", 1)
    assert (positions.time_step, positions.notes) == (5, ())
    for path in (shared / "data" / "assays" / "speckles").glob("*.tif"):
        assert read(path).scale is None
