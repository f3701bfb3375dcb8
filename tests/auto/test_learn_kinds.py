"""Learn starts from the kind that the examples show, whatever Auto would take."""

import numpy as np

import napari_threshold as nt
from napari_threshold.auto.scores import dice
from napari_threshold.samples import label_free, spots


def test_cells_that_differ_only_in_texture_are_learnt_from_strokes():
    sample = label_free.sample()
    image = sample.image[:160]
    truth = sample.truth[:160] != 0
    strokes = np.zeros(truth.shape, bool)
    strokes[[40, 120]] = True
    recipe = nt.tune(image, truth, masks=strokes)
    assert recipe.prepare.texture is not None
    assert dice(nt.segment(image, recipe).mask, truth) > 0.9


def test_the_glow_is_learnt_where_auto_would_take_the_spots_in_it():
    from napari_threshold.samples.ellipses import ellipses

    image = spots.sample().image
    cells = ellipses(image.shape, (42, 36), 3) != 0
    assert nt.suggest(image).kind == "spots"
    recipe = nt.tune(image, cells)
    assert recipe.kind != "spots"
    assert dice(nt.segment(image, recipe).mask, cells) > 0.9
