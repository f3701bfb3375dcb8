import numpy as np
import pytest

import napari_threshold as nt

SPLIT = nt.Recipe(objects={"split": True})


def rod(width, degrees, offset):
    y, x = np.mgrid[-70:70, -70:70]
    angle = np.radians(degrees)
    along = x * np.cos(angle) + (y + offset) * np.sin(angle)
    across = (y + offset) * np.cos(angle) - x * np.sin(angle)
    return (abs(across) < width / 2) & (abs(along) < 60)


@pytest.mark.parametrize("width", [2, 3, 4.7, 5, 5.5, 6, 6.5, 7, 9, 12])
def test_a_straight_rod_stays_whole_at_any_angle(width):
    angles = [*range(0, 180, 7), 0.5, 1, 2, 3, 43, 44, 44.5, 45, 46, 88, 89]
    rods = np.stack([rod(width, angle, offset) for angle in angles for offset in (0, 0.4)])
    assert set(nt.segment(rods, SPLIT, axes="TYX").summary["count"]) == {1}


@pytest.mark.parametrize("radius", [3, 4, 6, 10])
def test_small_discs_that_touch_are_still_parted(radius):
    y, x = np.mgrid[-15:16, -25:26]
    pair = np.hypot(y, abs(x) - 0.9 * radius) <= radius
    assert len(nt.segment(pair, SPLIT).objects) == 2
