"""Reading a set of files as one image."""

import pickle
from itertools import product

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.batches.sets.image_set import ImageSet, Member
from napari_threshold.batches.sets.opening import read_set
from napari_threshold.core.arrays import is_lazy
from napari_threshold.io import scene


def written(folder, stack):
    """Write a TCZYX stack as planes, numbered so that the order of the alphabet is wrong."""
    members = []
    for t, c, z in product(*map(range, stack.shape[:3])):
        path = folder / f"{t}-{c}-{z}.tif"
        tifffile.imwrite(path, stack[t, c, z])
        members.append(Member(path, channel=str(c + 9), z=str(z + 9), time=str(t + 9)))
    return ImageSet(tuple(reversed(members)))


def noise(*shape):
    return np.random.default_rng(0).integers(0, 999, (*shape, 6, 7), np.uint16)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.tuples(*[st.integers(1, 3)] * 3))
def test_planes_give_back_their_stack(tmp_path_factory, lengths):
    stack = noise(*lengths)
    image = read_set(written(tmp_path_factory.mktemp("planes"), stack))
    assert np.array_equal(image.data, stack.squeeze())
    stacked = [axis for axis, length in zip("TCZ", lengths, strict=True) if length > 1]
    assert image.axes == "".join(stacked) + "YX"
    assert image.channel_names == ("ch9", "ch10", "ch11")[: lengths[1]]


def test_a_large_set_is_read_in_chunks_that_another_machine_can_read(tmp_path, monkeypatch):
    stack = noise(2, 2, 3)
    monkeypatch.setattr(scene, "MAX_BYTES_IN_MEMORY", stack.nbytes - 1)
    image = read_set(written(tmp_path, stack))
    assert is_lazy(image.data)
    assert np.array_equal(pickle.loads(pickle.dumps(image.data)), stack)


def test_files_keep_their_own_axes_and_pixel_size(tmp_path):
    stack = noise(3, 2)
    members = []
    for channel, name in enumerate(["DAPI", "GFP"]):
        path = tmp_path / f"{name}.tif"
        metadata = {"axes": "TYX", "unit": "um", "finterval": 30}
        tifffile.imwrite(path, stack[:, channel], imagej=True, resolution=(2, 2), metadata=metadata)
        members.append(Member(path, channel=name))
    image = read_set(ImageSet(tuple(members)))
    assert (image.axes, image.channel_names) == ("TCYX", ("DAPI", "GFP"))
    assert (image.scale, image.time_step) == ((0.5, 0.5), 30)
    assert np.array_equal(image.data, stack)

    as_times = ImageSet(tuple(Member(each.path, time=each.channel) for each in members))
    with pytest.raises(nt.ThresholdError, match=r"DAPI\.tif has time points of its own"):
        read_set(as_times)
    as_planes = read_set(ImageSet(tuple(Member(each.path, z=each.channel) for each in members)))
    assert as_planes.scale == (0.5, 0.5, 0.5)
    assert [note.code for note in as_planes.notes] == ["assumed_z_step"]


def test_channels_may_differ_in_type_but_planes_may_not(tmp_path):
    stack = noise(1, 2, 2)
    stack[0, 0] //= 4
    image_set = written(tmp_path, stack)
    tifffile.imwrite(tmp_path / "0-0-0.tif", stack[0, 0, 0].astype(np.uint8))
    with pytest.raises(nt.ThresholdError, match=r"0-0-1\.tif are uint16"):
        read_set(image_set)
    tifffile.imwrite(tmp_path / "0-0-1.tif", stack[0, 0, 1].astype(np.uint8))
    assert np.array_equal(read_set(image_set).data, stack[0])


def test_the_file_that_is_unlike_the_others_is_named(tmp_path):
    image_set = written(tmp_path, noise(1, 3, 1))
    tifffile.imwrite(tmp_path / "0-0-0.tif", np.ones((5, 7), np.uint16))
    with pytest.raises(nt.ThresholdError, match=r"0-0-0\.tif is YX 5×7, but"):
        read_set(image_set)


def test_files_that_do_not_fill_the_stack_are_refused(tmp_path):
    members = written(tmp_path, noise(1, 2, 2)).members
    for wrong in members[1:], (*members[1:], members[1]):
        with pytest.raises(nt.ThresholdError, match="not one for each"):
            read_set(ImageSet(wrong))
