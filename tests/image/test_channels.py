import numpy as np
import pytest
import scenes
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.image.image import FileDetails

PLANES = np.eye(3, dtype="u1")[:, np.newaxis]  # channel k is bright at x = k


def taken(channel, **options):
    result = nt.segment(nt.Image(PLANES, "CYX", **options), nt.Recipe(channel=channel))
    return int(result.mask.argmax()), [str(note) for note in result.notes]


@pytest.mark.parametrize("channel", [488, "488"])
def test_a_number_that_is_a_name(channel):
    assert taken(channel, channel_names=("405", "488", "561")) == (1, [])


def test_a_number_that_is_both_says_which_it_took():
    index, (note,) = taken(1, channel_names=("1", "2", "3"))
    assert index == 1
    assert "“2” was thresholded" in note
    assert taken("1", channel_names=("1", "2", "3")) == (0, [])
    assert taken(1, channel_names=("0", "1", "2")) == (1, [])


def test_a_label_that_is_no_name_still_finds_its_channel():
    details = FileDetails(channel_aliases=("c:1/3 - a", "c:2/3 - a", "c:3/3 - a"))
    assert taken("c:3/3 - a", details=details) == (2, [])


def test_the_only_channel_by_its_name():
    image = nt.Image(np.eye(4), "YX", channel_names=("DAPI",))
    assert "mean_intensity" in nt.segment(image, nt.Recipe(channel="dapi")).objects


def test_transparent_pixels_are_excluded_but_padding_is_no_transparency():
    picture = np.full((20, 20, 4), 255, "u1")
    picture[5:9, 5:9, :3] = 90
    picture[:, 15:] = 0
    result = nt.segment(picture, nt.Recipe(foreground="dark"))
    assert list(result.objects["pixels"]) == [16]
    assert [note.code for note in result.notes] == ["excluded"]
    picture[..., 3] = 0
    assert_array_equal(*(nt.segment(p, nt.Recipe()).mask for p in (picture, picture[..., :3])))


@pytest.mark.parametrize("place", range(3))
def test_auto_takes_the_nuclei_of_a_composite_stored_as_rgb(place):
    nuclei = scenes.crowded()[0][:200, :200]
    texture = np.random.default_rng(0).gamma(2, 300, (2, 200, 200)).astype("u2")
    image = np.dstack(np.insert(texture, place, nuclei, axis=0))
    recipe = nt.suggest(nt.Image(image, "YXS", details=FileDetails(composite=True)))
    assert recipe.channel == ("red", "green", "blue")[place]
