"""Notes and their remedies suit the histogram, and the settings that are on."""

import numpy as np
import pytest
from skimage import data

import napari_threshold as nt


def remedies(image, **fields):
    return {note.code: note.remedy for note in nt.segment(image, nt.Recipe(**fields)).notes}


@pytest.mark.parametrize("kind", [None, "area"])
def test_a_stain_beside_bare_glass_is_not_one_population(kind):
    slide = nt.Image(data.immunohistochemistry(), "YXS")
    assert "one_population" not in remedies(slide, channel="dab", kind=kind)


@pytest.mark.parametrize("side", [20, 300])
@pytest.mark.parametrize("gain", [0.7, 1, 3.3])
def test_noise_is_one_population_though_clipped_or_combed(side, gain):
    noise = np.random.default_rng(0).normal(60, 30, (side, side)).round()
    assert "one_population" in remedies((noise.clip(0, 130) * gain).astype(np.uint16))


def test_a_remedy_advises_no_setting_that_is_on(nuclei):
    plain = remedies(nuclei, method="percentile")["unstable"]
    assert "Subtract the background, smooth the image, or compare" in plain
    prepare = {"background": 30}
    assert remedies(nuclei, method="percentile", prepare=prepare)["unstable"] == (
        "Look at the mask. Smooth the image, or compare other methods."
    )
    prepare["smooth"] = "gaussian"
    assert remedies(nuclei, method="percentile", prepare=prepare)["unstable"] == (
        "Look at the mask. Compare other methods."
    )

    blank = np.random.default_rng(0).normal(100, 5, (99, 99))
    assert "smooth" in remedies(blank)["one_population"].lower()
    smoothed = remedies(blank, prepare={"smooth": "gaussian"})
    assert smoothed["one_population"] == "Look at the image. Set a lower bound if it is blank."
