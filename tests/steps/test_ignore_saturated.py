import numpy as np
import pytest
import scenes

import napari_threshold as nt

RECIPE = nt.Recipe(region={"ignore_saturated": True}, adjust={"noise": 8})


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("spread", [1, 3, 40])
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_the_tip_of_the_noise_is_no_object(seed, spread, dtype):
    noise = np.random.default_rng(seed).normal(500, spread, (200, 200)).astype(dtype)
    assert len(nt.segment(noise, RECIPE).objects) == 0


def test_nor_is_that_of_a_shaded_blank():
    recipe = RECIPE.replace(prepare={"smooth": "gaussian", "background": 20})
    assert len(nt.segment(scenes.vignetted_blank()[0], recipe).objects) == 0


def test_clipped_pixels_stay_out_of_the_histogram_and_in_the_mask():
    image = scenes.crowded()[0].clip(0, 380)
    result = nt.segment(image, RECIPE.replace(adjust=None))
    assert result.thresholds["threshold"][0] == nt.fit(image[image < 380]).thresholds[0]
    assert result.mask[image == 380].all()
