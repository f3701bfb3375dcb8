import struct
import sys
from types import SimpleNamespace

import dask.array as da
import pytest

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read, scene_names

from .helpers import check, noise


def test_czi(tmp_path):
    pytest.importorskip("bioio_czi")
    from pylibCZIrw import czi

    data = noise(2, 5, 6, 3, dtype="u1")
    for name, axis in ("a.CZI", "T"), ("b.czi", "S"):
        with czi.create_czi(str(tmp_path / name)) as file:
            for i, plane in enumerate(data):
                blue_first = plane[..., ::-1].copy()
                if axis == "T":
                    file.write(blue_first, plane={"T": i})
                else:
                    file.write(blue_first, scene=i, location=(9 * i, 0))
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
