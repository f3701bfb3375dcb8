import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile

from napari_threshold.image.image import Image
from napari_threshold.io.read import read
from napari_threshold.io.write import write_labels

from .helpers import noise, ome

STACK = Image(noise(2, 4, 5, 6), "TZYX", (2, 0.5, 0.25), "µm", time_step=1.5)
INSTALLED_BY_CI = Path(__file__).parents[2] / ".venv/bio-formats/bioformats/jars"


def test_labels_are_recognised(tmp_path, tiff):
    path = write_labels(tmp_path / "a", STACK)
    assert 'Unit="µm"'.encode() in path.read_bytes()
    image = read(path)
    assert (image.details.labels, image.time_step) == (True, 1.5)

    # Release 1 wrote a character reference.
    xml = tifffile.tiffcomment(path).replace("µ", "&#181;")
    old = read(tiff(STACK.data, description=xml, metadata=None, photometric="minisblack"))
    assert (old.details.labels, old.scale) == (True, STACK.scale)
    assert not read(tiff(noise(5, 6), ome=True, metadata={"Name": "labels"})).details.labels


def test_a_stack_has_a_header_for_plain_imagej(tmp_path):
    with tifffile.TiffFile(write_labels(tmp_path / "a", STACK)) as tif:
        assert [(series.kind, series.axes) for series in tif.series] == [("ome", "TZYX")]
        stated = [tif.imagej_metadata[key] for key in ("frames", "slices", "spacing", "finterval")]
    assert stated == [2, 4, 2, 1.5]


def test_a_guessed_z_step_is_not_written(tmp_path, tiff):
    meta = ome(0.5)["metadata"] | {"axes": "ZYX"}
    image = read(tiff(np.ones((2, 5, 6), "u1"), ome=True, metadata=meta))
    xml = tifffile.tiffcomment(write_labels(tmp_path / "b", image))
    assert "PhysicalSizeX" in xml
    assert "PhysicalSizeZ" not in xml


def test_bio_formats_reads_our_labels(tmp_path):
    jars = Path(os.environ.get("NAPARI_THRESHOLD_BIO_FORMATS", INSTALLED_BY_CI))
    jar = jars / "bioformats_package.jar"
    if not jar.is_file() or not shutil.which("java"):
        reason = f"needs Java and {jar}, which .ci/run installs"
        if os.environ.get("NAPARI_THRESHOLD_REQUIRE_DATA") == "1":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)

    command = ["java", "-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8", "-cp", jar]
    command += ["loci.formats.tools.ImageInfo", "-no-upgrade", "-nopix", "-novalid", "-omexml-only"]
    path = write_labels(tmp_path / "a", STACK)
    output = subprocess.run([*command, path], capture_output=True, check=True).stdout
    pixels = ElementTree.fromstring(output[output.index(b"<?xml") :]).find(".//{*}Pixels")
    assert [int(pixels.get(f"Size{axis}")) for axis in "TZYX"] == [2, 4, 5, 6]
    assert [float(pixels.get(f"PhysicalSize{axis}")) for axis in "ZYX"] == [2, 0.5, 0.25]
    assert (pixels.get("PhysicalSizeZUnit"), pixels.get("TimeIncrement")) == ("µm", "1.5")
