"""Reading one file for each channel, and naming channels."""

import dask.array as da
import imageio.v3 as iio
import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

import napari_threshold as nt

PLANES = np.arange(3 * 8 * 9, dtype=np.uint8).reshape(3, 8, 9)


def written(folder, name, data, size=None, **metadata):
    if size is not None:
        metadata |= {"PhysicalSizeX": size, "PhysicalSizeY": size}
    path = folder / f"{name}.ome.tif"
    tifffile.imwrite(path, data, metadata=metadata, photometric="minisblack")
    return path


def test_files_become_channels_in_the_order_given(tmp_path):
    files = [
        written(tmp_path, "b", PLANES[0]),
        written(tmp_path, "a", PLANES[1] * np.uint16(300), 0.5),
    ]
    image = nt.read(files)
    assert (image.axes, image.channel_names) == ("CYX", ("ch1", "ch2"))
    assert (image.scale, image.unit) == ((0.5, 0.5), "µm")
    assert_array_equal(image.data, [PLANES[0], PLANES[1].astype(int) * 300])
    named = nt.read(tuple(files), channel_names=["DAPI", "GFP"])
    assert "mean_intensity_GFP" in nt.segment(named, nt.Recipe(channel="dapi")).objects


@pytest.mark.parametrize(("axes", "joined"), [("ZYX", "CZYX"), ("TYX", "TCYX")])
def test_stacks_and_movies(tmp_path, axes, joined):
    files = [written(tmp_path, str(k), PLANES + k, axes=axes) for k in (0, 1)]
    image = nt.read(files)
    assert image.axes == joined
    assert_array_equal(image.data.take(1, joined.index("C")), PLANES + 1)


def test_a_chunked_channel_keeps_the_image_lazy(tmp_path):
    zarr.create_array(tmp_path / "a.zarr", data=PLANES[0], chunks=(4, 4))
    image = nt.read([tmp_path / "a.zarr", written(tmp_path, "b", PLANES[1])])
    assert isinstance(image.data, da.Array)
    assert_array_equal(image.data, PLANES[:2])


def test_channels_that_were_exported_in_colour(tmp_path):
    black = np.zeros_like(PLANES[0])
    iio.imwrite(tmp_path / "blue.png", np.dstack([black, black, PLANES[0]]))
    iio.imwrite(tmp_path / "grey.png", np.dstack([PLANES[1]] * 3))
    image = nt.read([tmp_path / "blue.png", tmp_path / "grey.png"])
    assert_array_equal(image.data, PLANES[:2])
    assert [note.code for note in image.notes] == ["coloured_channel"]
    assert nt.read([tmp_path / "grey.png"] * 2).notes == ()


def test_names_for_the_channels_of_one_file(tmp_path):
    stack = written(tmp_path, "stack", PLANES, axes="CYX")
    assert nt.read(stack, channel_names=["a", "b", "c"]).channel_names == ("a", "b", "c")
    assert nt.read([stack]).axes == "CYX"
    iio.imwrite(tmp_path / "merge.png", np.dstack(list(PLANES)))
    merge = nt.read(tmp_path / "merge.png", channel_names=["actin", "GFP", "DAPI"])
    assert merge.axes == "CYX"
    assert_array_equal(merge.data, PLANES)


def test_what_does_not_fit_is_refused_by_name(tmp_path):
    plain = written(tmp_path, "plain", PLANES[0], 0.5)
    others = {
        "small.*YX 4×9": written(tmp_path, "small", PLANES[0, :4]),
        "coarse.*one field": written(tmp_path, "coarse", PLANES[0], 0.8),
        "stack.*3 channels": written(tmp_path, "stack", PLANES, axes="CYX"),
        "gone.*no such file": tmp_path / "gone.tif",
    }
    for cause, other in others.items():
        with pytest.raises(nt.ThresholdError, match=cause):
            nt.read([plain, other])
    for names in ["a"], ["a", "A "], ["a", ""], [1, 2]:
        with pytest.raises(nt.ThresholdError, match="channel_names"):
            nt.read([plain, plain], channel_names=names)
    with pytest.raises(nt.ThresholdError, match="list of files is empty"):
        nt.read([])
