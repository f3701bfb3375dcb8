import pytest
import tifffile

from napari_threshold.io import scene
from napari_threshold.io.formats.tiff import lazy as tiff_lazy

pytest.register_assert_rewrite(f"{__package__}.helpers")


@pytest.fixture
def tiff(tmp_path):
    def write(data, name="a.tif", **options):
        tifffile.imwrite(tmp_path / name, data, **options)
        return tmp_path / name

    return write


@pytest.fixture
def lazy(monkeypatch):
    monkeypatch.setattr(scene, "MAX_BYTES_IN_MEMORY", 0)
    monkeypatch.setattr(tiff_lazy, "_CHUNK_PIXELS", 1024)
    monkeypatch.setattr(tiff_lazy, "_CHUNK_WIDTH", 32)
