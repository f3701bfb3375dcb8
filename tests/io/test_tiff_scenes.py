import numpy as np
import pytest
import tifffile

from napari_threshold.core.notes import ThresholdError, ThresholdWarning
from napari_threshold.io import scene
from napari_threshold.io.read import read, scene_names

from .helpers import GREY, check, noise, ome


@pytest.mark.parametrize("metadata", [None, {}])
@pytest.mark.parametrize("appended", [False, True])
def test_unnamed_pages_are_z(tiff, metadata, appended):
    data = noise(5, 6, 7)
    for part in data if appended else [data]:
        path = tiff(part, metadata=metadata, append=True)
    check(read(path), data, "ZYX")


def test_scenes(tmp_path):
    path = tmp_path / "a.ome.tif"
    data = noise(2, 8, 8)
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
    monkeypatch.setattr(scene, "MAX_BYTES_IN_MEMORY", limit)
    paths = file_set(tiff, [[0], [1, 2]])
    assert [scene_names(path) for path in paths] == [("site 0",), ("site 1",), ("site 1",)]
    check(read(paths[2]), np.stack([noise(5, 6) + 1, noise(5, 6) + 2]), "ZYX")
    paths[1].unlink()
    with pytest.raises(ThresholdError, match="1 of its 2 planes are missing"):
        read(paths[2])
