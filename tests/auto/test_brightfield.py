"""Auto tells stains from fluorescence by their colours."""

import numpy as np
import pytest
import scenes

from napari_threshold.auto.evidence.channel import best_channel
from napari_threshold.image.canonical import canonical
from napari_threshold.image.stains import STAIN_SETS


def section(gaps):
    """H&E whose round gaps of bare glass outweigh its nuclei."""
    nuclei = np.roll(scenes.balls((200, 200), 5, 50), (25, 25), (0, 1)) > 0
    hematoxylin, eosin = np.array(list(STAIN_SETS["H&E"].values()))
    density = (0.3 + 0.8 * nuclei[..., None]) * hematoxylin + 0.4 * eosin
    return np.uint8(240 * 10 ** -(density * ~gaps[..., None]))


@pytest.mark.parametrize("gain", [np.uint8(1), np.uint16(257), 1 / 255])
def test_tissue_with_round_gaps_is_brightfield(gain):
    image = section(scenes.balls((200, 200), 16, 50) > 0) * gain
    assert best_channel(canonical(image), None) == "hematoxylin"


@pytest.mark.parametrize("dye", [(0, 0, 1), (0, 1, 0), (1, 0, 1), (0.5, 0.6, 1), (1, 1, 1)])
@pytest.mark.parametrize("radius", [8, 22])
@pytest.mark.parametrize("haze", [0, 100])
def test_fluorescence_saved_as_rgb_stays_fluorescence(dye, radius, haze):
    light = haze + 140 * (scenes.balls((200, 200), radius, 50) > 0)
    image = np.uint8(5 + light[..., None] * dye)
    assert best_channel(canonical(image), None) == "maximum"


def test_only_the_regions_are_looked_at():
    slide = section(scenes.balls((200, 200), 16, 50) > 0)
    image = np.pad(slide, [(0, 400), (0, 0), (0, 0)])
    assert best_channel(canonical(image, regions=image.any(axis=-1)), None) == "hematoxylin"
