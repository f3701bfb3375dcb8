import logging

import pytest
import tifffile

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read

from .helpers import LAYOUTS, check, noise


@pytest.mark.parametrize("options", LAYOUTS)
def test_truncation_never_changes_the_image(tiff, options, caplog):
    data = noise(5, 16, 18)
    path = tiff(data, **options)
    axes = read(path).axes
    content = path.read_bytes()
    for length in range(1, len(content), len(content) // 61):
        path.write_bytes(content[:length])
        try:
            image = read(path)
        except ThresholdError as error:
            assert "a.tif" in str(error)
        else:
            check(image, data, axes)
    assert not caplog.records


def test_a_height_beyond_the_strips_is_refused(tiff):
    path = tiff(noise(5, 6), compression="zlib", metadata=None)
    with tifffile.TiffFile(path, mode="r+") as tif:
        tif.pages.first.tags["ImageLength"].overwrite(16_000_000)
    with pytest.raises(ThresholdError, match="pixels are missing"):
        read(path)


def test_other_users_of_tifffile_still_get_its_log(tiff, caplog):
    read(tiff(noise(5, 6)))
    logging.getLogger("tifffile").warning("heard")
    assert caplog.messages == ["heard"]
