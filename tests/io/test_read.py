import subprocess
import sys

import pytest
import zarr

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import is_image, read, scene_names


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
    zarr.create_group(tmp_path / "store", attributes={"multiscales": []})
    (tmp_path / "folder.tif").mkdir()
    assert all(is_image(tmp_path / name) for name in ["a.ome.TIFF", "a.Jpg", "a.nd2", "store"])
    assert not any(is_image(tmp_path / name) for name in ["a.csv", "tif", "folder.tif"])


def test_importing_loads_no_decoder():
    code = "import sys, napari_threshold.io.read; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tifffile", "zarr", "imagecodecs", "pylibCZIrw"} & set(loaded)


@pytest.mark.parametrize("version", [2, 3])
def test_a_stray_group_marker_makes_no_store(tmp_path, version):
    zarr.create_group(tmp_path / "folder", zarr_format=version)
    zarr.create_group(tmp_path / "group", zarr_format=version, attributes={"plate": {}})
    zarr.create_array(tmp_path / "array", shape=(4, 5), dtype="u1", zarr_format=version)
    assert not is_image(tmp_path / "folder")
    assert is_image(tmp_path / "group")
    assert read(tmp_path / "array").data.shape == (4, 5)


def test_a_damaged_marker_is_reported(tmp_path):
    (tmp_path / "zarr.json").write_text("{")
    with pytest.raises(ThresholdError, match="damaged"):
        read(tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
@pytest.mark.parametrize("name", ["a.tif", "a.zarr", "a"])
def test_links_that_lead_nowhere(tmp_path, name):
    (tmp_path / name).symlink_to("b")
    with pytest.raises(ThresholdError, match=r"is a link to .*b, where"):
        read(tmp_path / name)
    (tmp_path / "b").symlink_to(name)
    for path in tmp_path / name, tmp_path / name / "inside.tif":
        with pytest.raises(ThresholdError, match="lead in a circle"):
            read(path)
