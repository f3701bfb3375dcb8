import logging
import pickle
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import dask.array as da
import imagecodecs
import numpy as np
import PIL.Image
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal
from skimage.filters import threshold_otsu

from napari_threshold.core.notes import ThresholdError, ThresholdWarning
from napari_threshold.io.formats import scene, tiff_lazy
from napari_threshold.io.read import is_image, read, scene_names

GREY = {"photometric": "minisblack"}
POSITIONS = "181003_multi_pos_time_course_1_MMStack.ome.tif"


def noise(*shape, dtype="u2"):
    top = 256 if np.dtype(dtype).itemsize == 1 else 4096
    return np.random.default_rng(0).integers(0, top, shape).astype(dtype)


def check(image, data, axes, scale=None):
    assert image.axes == axes
    assert image.data.dtype == data.dtype.newbyteorder("=")
    assert_array_equal(np.asarray(image.data), data)
    assert image.scale == (scale and pytest.approx(scale, rel=1e-5))
    assert image.unit == ("\u00b5m" if scale else None)


@pytest.fixture
def tiff(tmp_path):
    def write(data, name="a.tif", **options):
        tifffile.imwrite(tmp_path / name, data, **options)
        return tmp_path / name

    return write


@pytest.fixture
def lazy(monkeypatch):
    monkeypatch.setattr(scene, "LAZY_BYTES", 0)
    monkeypatch.setattr(tiff_lazy, "_CHUNK_PIXELS", 1024)
    monkeypatch.setattr(tiff_lazy, "_CHUNK_WIDTH", 32)


@pytest.fixture
def real(shared):
    def find(name):
        if name[-3:] in ("nd2", "czi", "lif"):
            pytest.importorskip(f"bioio_{name[-3:]}")
        return shared / "data" / "files" / name

    return find


# Real files

REAL = [
    ("xyzc_16bit__spots.tif", "ZCYX", (17, 2, 88, 89), (0.4, 0.09413, 0.09413), 5923),
    ("xyz_8bit__mitotic_plate_calibrated.tif", "ZYX", (6, 263, 263), (3, 0.0852, 0.0852), 38),
    ("xyc_16bit__hela-cells.tif", "YXS", (512, 672, 3), (0.05149, 0.05149), None),
    ("xy_8bit_glialcells.tif", "YX", (220, 405), None, 0),
    ("xy_12bit__saturated_plant.tif", "YX", (512, 512), (2.486, 2.486), 1399),
    (POSITIONS, "TYX", (10, 256, 256), (5.2304, 5.2304), None),
    ("example-multichannel.nd2", "CYX", (4, 256, 256), (0.3234, 0.3234), 12407),
    ("example-zstack.nd2", "ZYX", (11, 128, 128), (6, 0.3234, 0.3234), 1087),
    ("s_1_t_1_c_1_z_1.czi", "YX", (325, 475), (1.083, 1.083), 3669),
    ("RGB-8bit.czi", "YXS", (624, 924, 3), (1.083, 1.083), None),
    ("tubhiswt4D_sub.zarr", "TZYX", (3, 2, 512, 512), None, 85),
]


@pytest.mark.parametrize(("name", "axes", "shape", "scale", "otsu"), REAL)
def test_real_files(real, name, axes, shape, scale, otsu):
    image = read(real(name), 0)
    assert (image.axes, image.data.shape) == (axes, shape)
    assert image.scale == (scale and pytest.approx(scale, rel=5e-4))
    assert image.data.dtype.isnative
    assert type(image.data) is (da.Array if name.endswith("zarr") else np.ndarray)
    if otsu is not None:
        first = tuple(0 if axis in "TC" else slice(None) for axis in axes)
        assert threshold_otsu(np.asarray(image.data[first]).ravel()) == otsu


@pytest.mark.parametrize("name", [row[0] for row in REAL[:-1]])
def test_real_files_read_the_same_lazily(real, name, monkeypatch):
    last = len(scene_names(real(name))) - 1
    whole = read(real(name), last)
    monkeypatch.setattr(scene, "LAZY_BYTES", 0)
    data = read(real(name), last).data
    assert isinstance(data, da.Array) != (name == "RGB-8bit.czi")
    assert_array_equal(np.asarray(pickle.loads(pickle.dumps(data))), whole.data, strict=True)


@pytest.mark.parametrize("name", [row[0] for row in REAL[:-1]] + ["DMSO_B5_t0.JPG"])
def test_real_files_cut_in_half(real, name, tmp_path, capfd):
    content = real(name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) // 2])
    with pytest.raises(ThresholdError, match=name):
        read(tmp_path / name, 0)
    assert capfd.readouterr().err == ""


def test_real_positions(real):
    assert scene_names(real(POSITIONS)) == ("Pos0", "Pos0 (2)")
    planes = tifffile.imread(real(POSITIONS), key=range(1, 20, 2))
    assert_array_equal(read(real(POSITIONS), "Pos0 (2)").data, planes)


def test_real_channel_names(real):
    assert read(real("example-multichannel.nd2")).channel_names[:2] == ("Mono", "DAPI")


def test_real_czi_puts_red_first(real):
    # The file is Bgr24, and its stored samples peak at 104, 224 and 182.
    assert read(real("RGB-8bit.czi")).data.max(axis=(0, 1)).tolist() == [182, 224, 104]


def test_real_jpeg(real):
    path = real("DMSO_B5_t0.JPG")
    with PIL.Image.open(path) as picture:
        check(read(path), np.asarray(picture), "YXS")


def test_real_wavelength_sweep(real):
    path = real("LeicaLASX_wavelength-sweep_example.lif")
    assert len(scene_names(path)) == 3
    with pytest.raises(ThresholdError, match="emission wavelength axis is not supported"):
        read(path)


# TIFF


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


def ome(size, unit=None):
    meta = {f"PhysicalSize{axis}": size for axis in "XY"}
    meta |= {f"PhysicalSize{axis}Unit": unit for axis in "XY" if unit}
    return {"ome": True, "metadata": meta}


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


def test_a_missing_z_step_is_not_invented(tiff):
    data = noise(2, 5, 6)
    path = tiff(data, imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "unit": "um"})
    check(read(path), data, "ZYX")


@pytest.mark.parametrize("metadata", [None, {}])
@pytest.mark.parametrize("appended", [False, True])
def test_unnamed_pages_are_z(tiff, metadata, appended):
    data = noise(5, 6, 7)
    for part in data if appended else [data]:
        path = tiff(part, metadata=metadata, append=True)
    check(read(path), data, "ZYX")


def test_only_y_and_x_may_have_length_one(tiff):
    data = noise(1, 2, 1, 1, 6)
    check(read(tiff(data, ome=True, metadata={"axes": "TCZYX"})), data[0, :, 0], "CYX")


def test_samples(tiff):
    data = noise(5, 6, 3)
    planar = data.transpose(2, 0, 1)
    check(read(tiff(data, photometric="rgb")), data, "YXS")
    check(read(tiff(planar, photometric="rgb", planarconfig="separate")), data, "YXS")
    check(read(tiff(data, planarconfig="contig", **GREY)), planar, "CYX")
    check(read(tiff(data[..., :2], extrasamples=["unassalpha"], **GREY)), data[..., 0], "YX")


def test_rgb_channels_become_channels(tiff):
    data = noise(2, 5, 6, 3)
    image = read(tiff(data, photometric="rgb", metadata={"axes": "CYXS"}))
    check(image, data.transpose(0, 3, 1, 2).reshape(6, 5, 6), "CYX")


def test_palette_tiff_gives_stored_values(tiff):
    data = noise(5, 6, dtype="u1")
    check(read(tiff(data, photometric="palette", colormap=noise(3, 256))), data, "YX")


def test_min_is_white(tiff):
    data = noise(5, 6, dtype="u1")
    check(read(tiff(data, photometric="miniswhite")), 255 - data, "YX")
    fiji = {"description": "ImageJ=1.54f\n", "metadata": None}
    check(read(tiff(data, photometric="miniswhite", **fiji)), data, "YX")


def test_one_bit_tiff(tiff):
    mask = noise(5, 11) > 2000
    check(read(tiff(mask)), mask.astype("u1"), "YX")
    check(read(tiff(mask, photometric="miniswhite", metadata=None)), (~mask).astype("u1"), "YX")


def test_scenes(tmp_path):
    path, data = tmp_path / "a.ome.tif", noise(2, 8, 8)
    with tifffile.TiffWriter(path) as tif:
        for i, name in enumerate(["well", "well", "macro image"]):
            meta = ome(i + 2)["metadata"] | {"axes": "CYX", "Name": name}
            tif.write(data + i, subifds=1, metadata=meta | {"Channel": {"Name": ["a", "b"]}})
            tif.write(data[:, ::2, ::2], subfiletype=1)
    assert scene_names(path) == ("well", "well (2)")
    with pytest.warns(ThresholdWarning, match="2 scenes"):
        check(read(path), data, "CYX", (2, 2))
    for choice in (1, np.int64(1), "well (2)"):
        image = read(path, choice)
        check(image, data + 1, "CYX", (3, 3))
        assert (image.scene, image.scenes) == ("well (2)", ("well", "well (2)"))
        assert image.channel_names == ("a", "b")
    for choice, advice in [(2, "0 to 1"), (-1, "0 to 1"), (0.5, "0 to 1"), ("wel", "mean 'well'")]:
        with pytest.raises(ThresholdError, match=f"a.ome.tif.*{advice}"):
            read(path, choice)


def test_a_thumbnail_is_no_scene(tiff):
    tiff(noise(7, 5, 3, dtype="u1"), subfiletype=1, metadata=None)
    image = read(tiff(noise(30, 40), append=True, metadata=None))
    check(image, noise(30, 40), "YX")
    assert image.scenes == ("Scene 0",)


def test_a_position_axis_gives_scenes(tiff):
    data = noise(2, 3, 5, 6)
    path = tiff(data, metadata={"axes": "TRYX"}, **GREY)
    assert len(scene_names(path)) == 3
    check(read(path, 2), data[:, 2], "TYX")


def file_set(tiff, images):
    """Write one plane to each file, given the files of each image."""
    xml = '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:{}">'
    for i, files in enumerate(images):
        xml += (
            f'<Image ID="Image:{i}" Name="site {i}"><Pixels DimensionOrder="XYZCT" Type="uint16" '
            f'SizeX="6" SizeY="5" SizeZ="{len(files)}" SizeC="1" SizeT="1"><Channel/>'
        )
        for z, n in enumerate(files):
            xml += f'<TiffData FirstZ="{z}" IFD="0" PlaneCount="1">'
            xml += f'<UUID FileName="{n}.ome.tif">urn:uuid:{n}</UUID></TiffData>'
        xml += "</Pixels></Image>"
    xml += "</OME>"
    return [
        tiff(noise(5, 6) + n, f"{n}.ome.tif", description=xml.format(n), metadata=None, ome=False)
        for files in images
        for n in files
    ]


@pytest.mark.parametrize("limit", [0, 2**30])
def test_a_set_of_files(tiff, monkeypatch, limit):
    monkeypatch.setattr(scene, "LAZY_BYTES", limit)
    paths = file_set(tiff, [[0], [1, 2]])
    assert [scene_names(path) for path in paths] == [("site 0",), ("site 1",), ("site 1",)]
    check(read(paths[2]), np.stack([noise(5, 6) + 1, noise(5, 6) + 2]), "ZYX")
    paths[1].unlink()
    with pytest.raises(ThresholdError, match="1 of its 2 planes are missing"):
        read(paths[2])


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (noise(2, 2, 5, 6), {}, "does not say what its axes"),
        (noise(2, 5, 6), {"metadata": {"axes": "EYX"}}, "axis is not supported"),
        (noise(5, 6, dtype="c8"), {}, "complex64"),
    ],
)
def test_unsupported_content(tiff, data, options, cause):
    with pytest.raises(ThresholdError, match=f"a.tif.*{cause}"):
        read(tiff(data, **options))


LAYOUTS = [
    {},
    {"metadata": None},
    {"truncate": True},
    {"byteorder": ">", "bigtiff": True},
    {"compression": "zlib", "predictor": True, "rowsperstrip": 7, "metadata": None},
    {"compression": "lzw", "tile": (16, 16)},
    {"tile": (2, 16, 16), "volumetric": True},
    {"imagej": True, "metadata": {"axes": "TYX"}},
    {"imagej": True, "truncate": True, "metadata": {"axes": "TYX"}},
    {"ome": True, "metadata": {"axes": "TYX"}},
    {"ome": True, "compression": "zlib", "rowsperstrip": 7, "metadata": {"axes": "TYX"}},
]


@pytest.mark.parametrize("options", LAYOUTS)
def test_truncation_never_changes_the_image(tiff, options, caplog):
    data = noise(5, 16, 18)
    path = tiff(data, **options)
    axes, content = read(path).axes, path.read_bytes()
    for length in range(1, len(content), len(content) // 61):
        path.write_bytes(content[:length])
        try:
            image = read(path)
        except ThresholdError as error:
            assert "a.tif" in str(error)
        else:
            check(image, data, axes)
    assert not caplog.records


def test_other_users_of_tifffile_still_get_its_log(tiff, caplog):
    read(tiff(noise(5, 6)))
    logging.getLogger("tifffile").warning("heard")
    assert caplog.messages == ["heard"]


@pytest.mark.parametrize("options", LAYOUTS)
def test_large_tiffs_are_lazy(tiff, lazy, options):
    data = noise(5, 50, 70)
    chunked = read(tiff(data, **options)).data
    assert chunked.numblocks[1] > 1
    assert_array_equal(pickle.loads(pickle.dumps(chunked)).compute(), data, strict=True)


@pytest.mark.parametrize("options", [{}, {"compression": "zlib", "tile": (16, 16)}])
def test_large_colour_tiffs(tiff, lazy, options):
    data = noise(2, 50, 70, 3)
    check(read(tiff(data, photometric="rgb", **options)), data, "ZYXS")
    planar = data.transpose(0, 3, 1, 2)
    check(read(tiff(planar, photometric="rgb", planarconfig="separate", **options)), data, "ZYXS")


def test_jpeg_in_tiff(tiff, lazy):
    path = tiff(noise(50, 70, 3, dtype="u1"), compression="jpeg", tile=(16, 16))
    check(read(path), tifffile.imread(path), "YXS")


def test_threads(tiff):
    paths = [tiff(noise(5, 20, 30) + i, f"{i}.tif", compression="zlib") for i in range(4)] * 4
    with ThreadPoolExecutor(4) as pool:
        for i, image in enumerate(pool.map(read, paths)):
            check(image, noise(5, 20, 30) + i % 4, "ZYX")


# PNG and JPEG


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("samples", [1, 2, 3, 4])
def test_png(tmp_path, dtype, samples):
    data = noise(5, 6, samples, dtype=dtype)
    (tmp_path / "a.PNG").write_bytes(imagecodecs.png_encode(data))
    expected = (data, "YXS") if samples > 2 else (data[..., 0], "YX")
    check(read(tmp_path / "a.PNG"), *expected)


@pytest.mark.parametrize("colours", [3, 1])
def test_palette_png(tmp_path, colours):
    indices, palette = noise(5, 6, dtype="u1"), noise(256, colours, dtype="u1")
    picture = PIL.Image.fromarray(indices)
    picture.putpalette(np.broadcast_to(palette, (256, 3)).tobytes())
    picture.save(tmp_path / "a.png", transparency=0, dpi=(300, 300))
    check(read(tmp_path / "a.png"), palette[indices].squeeze(), "YXS" if colours == 3 else "YX")


def test_one_bit_png_under_the_wrong_extension(tmp_path):
    mask = noise(5, 11) > 2000
    PIL.Image.fromarray(mask).save(tmp_path / "a.jpg", format="PNG")
    check(read(tmp_path / "a.jpg"), mask * np.uint8(255), "YX")


@pytest.mark.parametrize(
    ("mode", "pixel"), [("L", 96), ("RGB", (200, 50, 60)), ("CMYK", (200, 50, 60))]
)
def test_jpeg(tmp_path, mode, pixel):
    PIL.Image.new("RGB", (8, 9), (200, 50, 60)).convert(mode).save(tmp_path / "a.JPEG", quality=98)
    image = read(tmp_path / "a.JPEG")
    assert image.axes == ("YX" if mode == "L" else "YXS")
    assert image.data[8, 7].tolist() == pytest.approx(pixel, abs=2)


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_truncated_pictures(tmp_path, name, capfd):
    path = tmp_path / name
    PIL.Image.fromarray(noise(64, 64, dtype="u1")).save(path)
    content = path.read_bytes()
    for length in range(1, len(content) - 30, 197):
        path.write_bytes(content[:length])
        with pytest.raises(ThresholdError, match=name):
            read(path)
    assert capfd.readouterr().err == ""


# Zarr


@pytest.fixture(params=[2, 3], ids=["0.4", "0.5"])
def root(request, tmp_path):
    return zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=request.param)


def annotate(group, meta):
    nested = group.metadata.zarr_format == 3
    group.attrs.update({"ome": {"version": "0.5", **meta}} if nested else meta)
    return group


def add_image(group, data, axes="yx", scale=None, unit="micrometer", **extra):
    group.create_array("full", data=data, chunks=(2,) * data.ndim)
    pyramid = {
        "axes": [{"name": axis} | ({"unit": unit} if unit else {}) for axis in axes],
        "datasets": [
            {
                "path": "full",
                "coordinateTransformations": [{"type": "scale", "scale": scale or [1] * data.ndim}],
            },
            {"path": "half"},
        ],
    }
    channels = [{"label": "DNA"}, {}]
    annotate(group, {"multiscales": [pyramid | extra], "omero": {"channels": channels}})


def test_ome_zarr(root, tmp_path):
    data = noise(1, 2, 3, 4, 5)
    overall = [{"type": "scale", "scale": [1, 1, 2, 1, 1]}]
    add_image(
        root, data, "tczyx", [9, 1, 500, 250, 125], "nanometer", coordinateTransformations=overall
    )
    image = read(tmp_path / "a.zarr")
    check(image, data[0], "CZYX", (1, 0.25, 0.125))
    assert image.channel_names == ("DNA", "Channel 1")
    assert image.data.chunksize == (2, 2, 2, 2)
    assert_array_equal(pickle.loads(pickle.dumps(image.data)).compute(), data[0])


@pytest.mark.parametrize(("scale", "unit"), [([1, 1], "micrometer"), ([2, 2], None)])
def test_ome_zarr_placeholders(root, tmp_path, scale, unit):
    add_image(root, noise(4, 5), "yx", scale, unit)
    check(read(tmp_path / "a.zarr"), noise(4, 5), "YX")


@pytest.mark.parametrize("listed", [False, True])
def test_ome_zarr_series(root, tmp_path, listed):
    annotate(root, {"bioformats2raw.layout": 3})
    keys = ["b", "a"] if listed else ["0", "1"]
    if listed:
        annotate(root.create_group("OME"), {"series": keys})
    for i, key in enumerate(keys):
        add_image(root.create_group(key), noise(4, 5) + i, name=f"slide {i}")
    assert scene_names(tmp_path / "a.zarr") == ("slide 0", "slide 1")
    check(read(tmp_path / "a.zarr", "slide 1"), noise(4, 5) + 1, "YX")


def test_ome_zarr_plate(root, tmp_path):
    annotate(root, {"plate": {"wells": [{"path": "A/1"}, {"path": "B/2"}]}})
    for i, key in enumerate(["A/1", "B/2"]):
        well = annotate(
            root.create_group(key), {"well": {"images": [{"path": "0"}, {"path": "1"}]}}
        )
        for field in range(2):
            add_image(well.create_group(str(field)), noise(4, 5) + 2 * i + field)
    assert scene_names(tmp_path / "a.zarr") == ("A/1/0", "A/1/1", "B/2/0", "B/2/1")
    check(read(tmp_path / "a.zarr", "B/2/0"), noise(4, 5) + 2, "YX")
    check(read(tmp_path / "a.zarr" / "B" / "2", 1), noise(4, 5) + 3, "YX")


@pytest.mark.parametrize(
    ("shape", "axes"),
    [((4, 5), "YX"), ((2, 4, 5), "ZYX"), ((4, 5, 3), "YXS"), ((2, 2, 2, 4, 5), "TCZYX")],
)
def test_plain_zarr(tmp_path, shape, axes):
    data = noise(*shape, dtype=">u2")
    zarr.create_array(tmp_path / "store", data=data, zarr_format=2)
    check(read(tmp_path / "store"), data, axes)


def test_plain_zarr_with_named_axes(tmp_path):
    data = noise(4, 5, 2)
    zarr.create_array(tmp_path / "store", data=data, dimension_names=["x", "y", "time"])
    check(read(tmp_path / "store"), data.T, "TYX")


def test_unsupported_zarr(root, tmp_path):
    with pytest.raises(ThresholdError, match="without OME metadata"):
        read(tmp_path / "a.zarr")
    add_image(root, noise(2, 4, 5), ["angle", "y", "x"])
    with pytest.raises(ThresholdError, match="'angle' axis is not supported"):
        read(tmp_path / "a.zarr")


def test_a_damaged_chunk_names_its_store(tmp_path):
    zarr.create_array(tmp_path / "a.zarr", data=noise(4, 5), zarr_format=2)
    (tmp_path / "a.zarr" / "0.0").write_bytes(b"junk")
    image = read(tmp_path / "a.zarr")
    with pytest.raises(ThresholdError, match=r"a\.zarr.*damaged"):
        image.data.compute()


# ND2, CZI and LIF


def test_czi(tmp_path):
    pytest.importorskip("bioio_czi")
    from pylibCZIrw import czi

    data = noise(2, 5, 6, 3, dtype="u1")
    for name, axis in ("a.CZI", "T"), ("b.czi", "S"):
        with czi.create_czi(str(tmp_path / name)) as file:
            for i, plane in enumerate(data):
                place = {"plane": {"T": i}} if axis == "T" else {"scene": i, "location": (9 * i, 0)}
                file.write(plane[..., ::-1].copy(), **place)
            file.write_metadata(scale_x=2e-7, scale_y=2e-7)
    check(read(tmp_path / "a.CZI"), data, "TYXS", (0.2, 0.2))
    with pytest.raises(ThresholdError, match="scenes are not described"):
        read(tmp_path / "b.czi")  # bioio would see only the first


def test_lif_tiles_are_scenes(tmp_path):
    pytest.importorskip("bioio_lif")
    data = noise(2, 3, 5, 6, dtype="u1")
    dimensions = "".join(
        f'<DimensionDescription DimID="{code}" NumberOfElements="{n}" Origin="0" '
        f'Length="{step * (n - 1)}" Unit="m" BytesInc="{stride}" BitInc="0"/>'
        for code, n, step, stride in zip(
            (10, 3, 2, 1), data.shape, (1, -2e-6, 5e-7, 5e-7), data.strides, strict=True
        )
    )
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="a"><Children><Element Name="scan">'
        '<Data><Image><ImageDescription><Channels><ChannelDescription DataType="0" ChannelTag="0" '
        'Resolution="8" Min="0" Max="255" Unit="" LUTName="Green" IsLUTInverted="0" BytesInc="0" '
        f'BitInc="0" NameOfMeasuredQuantity=""/></Channels>'
        f"<Dimensions>{dimensions}</Dimensions></ImageDescription></Image>"
        f'</Data><Memory Size="{data.nbytes}" MemoryBlockID="M"/></Element></Children></Element>'
        "</LMSDataContainerHeader>"
    )
    header = struct.pack("<IIBI", 0x70, 2 * len(xml) + 5, 0x2A, len(xml)) + xml.encode("utf-16-le")
    block = struct.pack("<IIBQBI", 0x70, 16, 0x2A, data.nbytes, 0x2A, 1) + "M".encode("utf-16-le")
    path = tmp_path / "a.lif"
    path.write_bytes(header + block + data.tobytes())
    assert scene_names(path) == ("scan tile 0", "scan tile 1")
    check(read(path, 1), data[1], "ZYX", (2, 0.5, 0.5))
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(ThresholdError, match=r"a\.lif"):
        read(path, 1)


def test_nd2_without_calibration(tmp_path, monkeypatch):
    data = noise(2, 1, 5, 6)
    reader = SimpleNamespace(
        scenes=("XYPos:0",),
        set_scene=lambda index: None,
        dask_data=da.from_array(data),
        dims=SimpleNamespace(order="CZYX"),
        physical_pixel_sizes=(1.0, 1.0, 1.0),
        channel_names=["DAPI", "DAPI"],
    )
    monkeypatch.setitem(sys.modules, "bioio_nd2", SimpleNamespace(Reader=lambda path: reader))
    (tmp_path / "a.nd2").write_bytes(b"stand-in")
    image = read(tmp_path / "a.nd2")
    check(image, data[:, 0], "CYX")
    assert image.channel_names == ("DAPI", "DAPI (2)")


@pytest.mark.parametrize("kind", ["nd2", "czi", "lif"])
def test_the_missing_extra_is_named(tmp_path, monkeypatch, kind):
    monkeypatch.setitem(sys.modules, f"bioio_{kind}", None)
    (tmp_path / f"a.{kind}").write_bytes(b"stand-in")
    with pytest.raises(ThresholdError, match=r'pip install "napari-threshold\[formats\]"'):
        read(tmp_path / f"a.{kind}")


# Any format


@pytest.mark.parametrize("suffix", ["tif", "png", "jpg", "zarr", "nd2", "czi", "lif"])
def test_bad_files(tmp_path, suffix, capfd):
    path = tmp_path / f"a.{suffix}"
    with pytest.raises(ThresholdError, match=f"a.{suffix}.*no such file"):
        read(path)
    path.touch()
    with pytest.raises(ThresholdError, match=f"a.{suffix}.*is empty"):
        read(path)
    path.write_text("not an image " * 100)
    with pytest.raises(ThresholdError, match=f"a.{suffix}.*(damaged|pip install)"):
        read(path)
    assert capfd.readouterr().err == ""


def test_other_paths(tmp_path):
    (tmp_path / "a.txt").write_text("notes")
    for path, cause in [
        (tmp_path / "a.txt", "format is unknown"),
        (tmp_path, "is a folder"),
        ((tmp_path / "a.tif").as_uri(), "only local paths"),
    ]:
        with pytest.raises(ThresholdError, match=cause):
            scene_names(path)


def test_is_image(tmp_path):
    zarr.create_group(tmp_path / "store")
    (tmp_path / "folder.tif").mkdir()
    assert all(is_image(tmp_path / name) for name in ["a.ome.TIFF", "a.Jpg", "a.nd2", "store"])
    assert not any(is_image(tmp_path / name) for name in ["a.csv", "tif", "folder.tif"])


def test_importing_loads_no_decoder():
    code = "import sys, napari_threshold.io.read; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tifffile", "zarr", "imagecodecs", "bioio_base"} & set(loaded)
