import struct

import numpy as np
import pytest
import tifffile

from napari_threshold.io.read import read, scene_names

from .helpers import check, noise

SLIDE = noise(64, 96, 3, dtype="u1")
PER_CM = {"resolution": (20000, 20000), "resolutionunit": "centimeter"}


def test_svs(tmp_path):
    options = {"description": "Aperio Image Library v12\n96x64|MPP = 0.5|", "metadata": None}
    with tifffile.TiffWriter(tmp_path / "a.svs") as tif:
        tif.write(SLIDE, tile=(16, 16), **options)
        tif.write(SLIDE[::8, ::8], **options)
        tif.write(SLIDE[::4, ::4], tile=(16, 16), **options)
        tif.write(SLIDE[:9, :9], **options)
    check(read(tmp_path / "a.svs"), SLIDE, "YXS", (0.5, 0.5))


def test_qptiff(tmp_path):
    data = noise(2, 64, 96)
    options = {"software": "PerkinElmer-QPI", "metadata": None, **PER_CM}
    channels = [
        "<Name>DAPI</Name><Color>0,0,255</Color>",
        "<Name>Cy5</Name><Biomarker>CD8</Biomarker>",
    ]
    with tifffile.TiffWriter(tmp_path / "a.qptiff") as tif:
        for plane, channel in zip(data, channels, strict=True):
            xml = f'<?xml version="1.0" encoding="utf-16"?><QPI>{channel}</QPI>'
            tif.write(plane, tile=(16, 16), description=xml, **options)
        tif.write(SLIDE[::8, ::8], **options)
        for plane in data:
            tif.write(plane[::2, ::2], tile=(16, 16), **options)
        tif.write(SLIDE[:9, :9], **options)
    image = read(tmp_path / "a.qptiff")
    check(image, data, "CYX", (0.5, 0.5))
    assert image.channel_names == ("DAPI", "CD8")
    assert image.details.channel_colours == ("#0000ff", "")


def test_ndpi(tmp_path):
    # An NDPI is a classic TIFF with offsets of 64 bits, and 32 more bits for each tag's value.
    content = bytearray(b"II*\0" + bytes(8))
    link = 4
    for pixels, magnification in [(SLIDE, 20), (SLIDE[:7, :11], 2.5), (SLIDE[:9, :9], -1)]:
        start = len(content)
        content += struct.pack("<II", 20000, 1) + pixels[..., 0].tobytes()
        (lens,) = struct.unpack("<I", struct.pack("<f", magnification))
        height, width, _ = pixels.shape
        longs = {256: width, 257: height, 258: 8, 259: 1, 262: 1, 273: start + 8, 278: height}
        longs |= {279: height * width, 296: 3, 65420: 1}
        entries = [(code, 4, 1, value) for code, value in longs.items()]
        entries += [(271, 2, 2, 72), (282, 5, 1, start), (283, 5, 1, start), (65421, 11, 1, lens)]
        struct.pack_into("<Q", content, link, len(content))
        content += struct.pack("<H", len(entries))
        content += b"".join(struct.pack("<HHII", *entry) for entry in sorted(entries))
        link = len(content)
        content += bytes(8 + 4 * len(entries))
    (tmp_path / "a.ndpi").write_bytes(content)
    check(read(tmp_path / "a.ndpi"), SLIDE[..., 0], "YX", (0.5, 0.5))


def write_lsm(path, data):
    """Write an array over position, T, Z, C, Y and X."""
    info = np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    axes = ["P", "Time", "Z", "Channels", "Y", "X"]
    fields = {f"Dimension{axis}": length for axis, length in zip(axes, data.shape, strict=True)}
    fields |= {"MagicNumber": 67127628, "StructureSize": info.itemsize, "ScanType": 6}
    fields |= {"VoxelSizeX": 5e-7, "VoxelSizeY": 5e-7, "VoxelSizeZ": 2e-6, "TimeIntervall": 1.5}
    for name, value in (fields | {"OffsetChannelColors": 2**14}).items():
        info[name] = value
    tags = [(34412, "B", info.itemsize, info.tobytes(), True)]
    options = {"planarconfig": "separate", "photometric": "minisblack", "metadata": None}
    with tifffile.TiffWriter(path) as tif:
        for plane in data.reshape(-1, *data.shape[-3:]):
            tif.write(plane, extratags=tags, **options)
            tif.write(SLIDE[:2, :2], subfiletype=1, metadata=None)
            tags = []
    names = b"\5\0\0\0DAPI\0\4\0\0\0GFP\0"
    colours = struct.pack("<6I", 32 + len(names), 2, 2, 24, 32, 0) + b"\0\0\xff\0\0\xff\0\0"
    content = path.read_bytes().ljust(2**14 - 4, b"\0") + struct.pack("<HH", 16, 16)
    # Zeiss stores the bit depths of two channels behind an offset, though they fit in the tag.
    in_tag = struct.pack("<HHIHH", 258, 3, 2, 16, 16)
    content = content.replace(in_tag, struct.pack("<HHII", 258, 3, 2, 2**14 - 4), 1)
    path.write_bytes(content + colours + names)
    return path


def test_lsm(tmp_path):
    data = noise(2, 2, 3, 2, 5, 6)
    path = write_lsm(tmp_path / "a.lsm", data)
    assert len(scene_names(path)) == 2
    image = read(path, 1)
    check(image, data[1], "TZCYX", (2, 0.5, 0.5))
    assert (image.channel_names, image.time_step) == (("DAPI", "GFP"), 1.5)
    assert image.details.channel_colours == ("#0000ff", "#00ff00")


def write_stk(path, data, z_step):
    planes = [(z_step, 1, 2460000, 1500 * i, 2460000, 0) for i in range(len(data))]
    settings = (3, 1, 4, 2**10, 5, 2**10, 6, 2**10 + 8)  # calibrated; where X, Y and the unit are
    tags = [
        (33628, "I", 8, settings, True),
        (33629, "2I", 3 * len(data), np.ravel(planes).tolist(), True),
    ]
    tifffile.imwrite(path, data[0], extratags=tags, metadata=None)
    with tifffile.TiffFile(path) as tif:
        offsets = [tif.pages[0].tags[code].offset for code in (33628, 33629)]
    content = bytearray(path.read_bytes() + data[1:].tobytes())
    for offset, count in zip(offsets, (4, len(data)), strict=True):  # records, not numbers
        struct.pack_into("<I", content, offset + 4, count)
    path.write_bytes(content.ljust(2**10, b"\0") + struct.pack("<III", 1, 2, 3) + b"um\0")
    return path


@pytest.mark.parametrize(
    ("z_step", "axes", "scale", "step"),
    [(2, "ZYX", (2, 0.5, 0.5), None), (0, "TYX", (0.5, 0.5), 1.5)],
)
def test_stk(tmp_path, z_step, axes, scale, step):
    image = read(write_stk(tmp_path / "a.stk", noise(3, 5, 6), z_step))
    check(image, noise(3, 5, 6), axes, scale)
    assert image.time_step == step
