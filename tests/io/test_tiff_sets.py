import shutil

import numpy as np
import pytest
import tifffile

from napari_threshold.core.notes import ThresholdError, ThresholdWarning
from napari_threshold.io.read import files_of, open_file, read, scene_names

from .helpers import check, noise

ROOT = '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:{}">{}</OME>'
STACK = np.stack([noise(5, 6) + n for n in range(3)])
KINDS = ["whole", "master", "companion", "bare"]


def write_set(folder, kind, images=((0, 1, 2),), axis="Z", run="a"):
    """Write a plane to each file, given the files of each image."""
    body = ""
    for i, files in enumerate(images):
        sizes = " ".join(f'Size{a}="{len(files) if a == axis else 1}"' for a in "ZCT")
        body += f'<Image Name="site {i}"><Pixels DimensionOrder="XYZCT" SizeX="6" SizeY="5" {sizes}'
        body += ' PhysicalSizeX="2" PhysicalSizeY="2" PhysicalSizeZ="2">'
        for place, n in enumerate(files):
            body += f'<TiffData First{axis}="{place}" IFD="0">'
            body += f'<UUID FileName="{n}.ome.tif">urn:uuid:{run}{n}</UUID></TiffData>'
        body += "</Pixels></Image>"

    master = "0.ome.tif" if kind == "master" else "set.companion.ome"
    paths = []
    for n in sorted({n for files in images for n in files}):
        xml = ROOT.format(f"{run}{n}", body)
        if kind == "companion" or (kind == "master" and n > 0):
            uuid = f"{run}0" if kind == "master" else "set"
            pointer = f'<BinaryOnly MetadataFile="{master}" UUID="urn:uuid:{uuid}"/>'
            xml = ROOT.format(f"{run}{n}", pointer)
        paths.append(folder / f"{n}.ome.tif")
        description = None if kind == "bare" else xml
        tifffile.imwrite(
            paths[-1], noise(5, 6) + n, description=description, ome=False, metadata=None
        )
    if kind in ("companion", "bare"):
        paths.append(folder / master)
        paths[-1].write_text(ROOT.format("set", body))
    return tuple(paths)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("axis", "ZCT")
def test_every_file_gives_the_whole_image(tmp_path, kind, axis):
    paths = write_set(tmp_path, kind, axis=axis)
    for path in paths:
        assert files_of(path) == paths
        check(read(path), STACK, f"{axis}YX", (2, 2, 2) if axis == "Z" else (2, 2))
        assert read(path).notes == ()


@pytest.mark.parametrize("kind", KINDS[:3])
def test_renamed_files(tmp_path, kind):
    paths = [path.rename(tmp_path / f"µ & {path.name}") for path in write_set(tmp_path, kind)]
    paths[2] = paths[2].rename(tmp_path / "1.ome.tif")  # the name that another had
    assert len({files_of(path) for path in paths}) == 1
    assert set(files_of(paths[0])) == set(paths)
    for path in paths:
        check(read(path), STACK, "ZYX", (2, 2, 2))


@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_member(tmp_path, kind):
    first, missing, *others = write_set(tmp_path, kind)
    missing.unlink()
    for path in (first, *others):
        assert files_of(path) == (first, *others)
        with pytest.raises(ThresholdError, match="1 of its 3 planes are missing"):
            read(path)


def test_a_file_of_another_acquisition_is_no_member(tmp_path):
    paths = write_set(tmp_path, "whole")
    (tmp_path / "other").mkdir()
    shutil.copy(write_set(tmp_path / "other", "whole", run="b")[1], paths[1])
    with pytest.raises(ThresholdError, match="planes are missing"):
        read(paths[0])


@pytest.mark.parametrize("kind", KINDS[:2])
def test_images_are_one_set_if_they_share_files(tmp_path, kind):
    paths = write_set(tmp_path, kind, [(0, 1), (1, 2), (3,)])
    assert [files_of(path) for path in paths] == [paths[:3]] * 3 + [paths[3:]]
    assert [scene_names(path) for path in paths] == [("site 0", "site 1")] * 3 + [("site 2",)]


def test_a_companion_ties_its_images_together(tmp_path):
    paths = write_set(tmp_path, "companion", [(0,), (1, 2)])
    assert {files_of(path) for path in paths} == {paths}
    with pytest.warns(ThresholdWarning, match="site 1"):
        check(read(paths[2]), STACK[1:], "ZYX", (2, 2, 2))


def test_a_missing_companion_is_noted(tmp_path):
    *members, companion = write_set(tmp_path, "companion")
    companion.unlink()
    assert [note.code for note in read(members[0]).notes] == ["ignored_metadata"]


def test_a_copy_of_a_single_file_is_another_image(tiff, tmp_path):
    path = tiff(STACK, "a.ome.tif", photometric="minisblack")
    copy = shutil.copy(path, tmp_path / "b.ome.tif")
    assert (files_of(path), files_of(copy)) == ((path,), (copy,))


@pytest.mark.parametrize("name", ["ome_master", "ome_companion"])
def test_real_sets(shared, name):
    paths = sorted((shared / "data" / "files" / name).iterdir())
    planes = np.stack([tifffile.imread(path, is_ome=False) for path in paths[:5]])
    assert planes.shape == (5, 24, 18)
    for path in paths:
        assert files_of(path) == tuple(paths)
        check(read(path), planes, "ZYX")


def test_many_scenes_are_read_without_parsing_again(tmp_path, monkeypatch):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tif:
        for i in range(200):
            tif.write(np.full((5, 6), i, "u1"), metadata={"Name": "well"})
    with open_file(tmp_path / "a.ome.tif") as file:
        monkeypatch.delattr("xml.etree.ElementTree.fromstring")
        assert file.scene_names[-1] == "well (200)"
        assert [file.read(name).data[0, 0] for name in file.scene_names] == list(range(200))


@pytest.mark.parametrize(
    ("size", "block"), [(200_000_000, ""), (2, 'PlaneCount="200000000"'), ("1e999", "")]
)
def test_huge_ome_sizes_are_refused(tiff, size, block):
    pixels = f'DimensionOrder="XYZCT" SizeX="6" SizeY="5" SizeZ="1" SizeC="1" SizeT="{size}"'
    xml = ROOT.format("a", f"<Image><Pixels {pixels}><TiffData {block}/></Pixels></Image>")
    with pytest.raises(ThresholdError, match=r"limit|SizeT"):
        read(tiff(STACK[:2], description=xml, metadata=None))


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_huge_imagej_sizes_are_refused(tiff, compression):
    header = "ImageJ=1.54f\nframes=200000000\n"
    with pytest.raises(ThresholdError, match="limit"):
        read(tiff(STACK[:2], description=header, metadata=None, compression=compression))


def test_xml_that_does_not_fit_the_planes_is_noted(tiff):
    pixels = 'DimensionOrder="XYZCT" SizeX="6" SizeY="20000000000" SizeZ="2" SizeC="1" SizeT="1"'
    xml = ROOT.format("a", f"<Image><Pixels {pixels}><TiffData/></Pixels></Image>")
    image = read(tiff(STACK[:2], description=xml, metadata=None))
    check(image, STACK[:2], "ZYX")
    assert "ignored_metadata" in [note.code for note in image.notes]


def test_entities_are_refused(tiff):
    xml = '<!DOCTYPE OME [<!ENTITY a "aaaa">]><OME>&a;</OME>'
    with pytest.raises(ThresholdError, match="entities"):
        read(tiff(STACK[0], description=xml, metadata=None))


@pytest.mark.parametrize("kind", KINDS[:3])
def test_a_copy_of_one_member_says_that_it_repeats_the_image(tmp_path, kind):
    paths = write_set(tmp_path, kind)
    copy = shutil.copy(paths[1], tmp_path / "1 copy.ome.tif")
    (note,) = read(copy).notes
    assert "a copy of 1.ome.tif" in note.message
    assert [read(path).notes for path in paths] == [()] * len(paths)
