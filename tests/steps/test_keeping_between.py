import dask.array as da
import numpy as np
import pytest

import napari_threshold as nt

DISC = 0
BAR = 1
CORNER = 2


@pytest.fixture
def three():
    y, x = np.mgrid[:24, :72]
    image = np.zeros(y.shape)
    image[np.hypot(y - 12, x - 12) < 8] = 50
    image[2:22, 34:38] = 70
    image[4:20, 52:56] = image[16:20, 52:68] = 90
    return image


def kept(image, axes="YX", prepare=None, **objects):
    recipe = nt.Recipe(
        method="manual", params={"values": [3]}, prepare=prepare or {}, objects=objects
    )
    return sorted(nt.segment(image, recipe, axes=axes).objects["centroid_x"] // 24)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"min_circularity": 0.9}, [DISC]),
        ({"max_circularity": 0.9}, [BAR, CORNER]),
        ({"min_elongation": 3}, [BAR]),
        ({"min_elongation": 1.2, "max_elongation": 3}, [CORNER]),
        ({"min_solidity": 0.9}, [DISC, BAR]),
        ({"min_solidity": 1}, [BAR]),
        ({"max_solidity": 0.8}, [CORNER]),
        ({"min_mean_intensity": 70}, [BAR, CORNER]),
        ({"min_mean_intensity": 60, "max_mean_intensity": 70}, [BAR]),
        ({"max_mean_intensity": 0, "min_solidity": 0.5, "max_elongation": 9}, []),
    ],
)
def test_objects_within_the_limits_stay(three, limits, expected):
    assert kept(three, **limits) == expected


def test_in_chunks(three):
    assert kept(da.from_array(three, (24, 36)), min_solidity=0.9, min_mean_intensity=60) == [BAR]


def test_intensity_is_that_before_any_filter(three):
    assert kept(three, prepare={"transform": "sqrt"}, min_mean_intensity=80) == [CORNER]


def test_in_a_stack(three):
    stack = np.stack([three] * 12)
    assert kept(stack, "ZYX", min_solidity=0.9, max_elongation=3) == [DISC]
    with pytest.raises(nt.ThresholdError, match=r"min_circularity.*2-D"):
        kept(stack, "ZYX", min_circularity=0.5)


def test_a_pixel_is_not_elongated_and_a_row_of_them_is():
    image = np.zeros((3, 48))
    image[1, 3] = image[1, 30:40] = 9
    assert kept(image, max_elongation=1) == [0]
    assert kept(image, min_elongation=8, max_elongation=14) == [1]


def test_swapped_limits_are_refused():
    with pytest.raises(nt.ThresholdError, match=r"min_solidity is above objects\.max_solidity"):
        nt.Recipe(objects={"min_solidity": 0.9, "max_solidity": 0.5})
