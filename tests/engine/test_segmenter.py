import numpy as np
import pytest
import scenes
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.count_curve import count_curve
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.boxes import Box
from napari_threshold.image.canonical import canonical

STACK = scenes.stack()[0][:6, :40, :40]
CHANGES = [
    {"method": "li"},
    {"foreground": "dark"},
    {"foreground": "bright"},
    {"scope": "plane"},
    {"scope": "frame"},
    {"unit": "µm"},
    {"prepare": {"smooth": "mean"}},
    {"prepare": {"size": 2}},
    {"prepare": {"background": 6}},
    {"prepare": None},
    {"region": {"ignore_saturated": True}},
    {"objects": {"min_size": 9}},
]


@given(st.lists(st.sampled_from(CHANGES), max_size=8))
def test_the_cache_never_changes_a_result(changes):
    image = canonical(STACK, "ZYX", (1, 0.5, 0.5), "µm")
    segmenter = Segmenter(image)
    recipe = nt.Recipe()
    for change in changes:
        recipe = recipe.replace(**change)
        fresh = Segmenter(image).run(recipe)
        assert_array_equal(segmenter.run(recipe).objects.labels, fresh.objects.labels)


def test_later_steps_reuse_the_prepared_channel_and_its_histogram():
    segmenter = Segmenter(canonical(STACK))
    recipe = nt.Recipe(prepare={"smooth": "gaussian"})
    first = segmenter.run(recipe)
    later = recipe.replace(method="li", objects={"split": True})
    assert segmenter.has_surveyed(later)
    assert segmenter.run(later).histograms is first.histograms
    assert not segmenter.has_surveyed(recipe.replace(prepare={"size": 2}))


@pytest.mark.parametrize("scope", ["frame", "all"])
def test_the_count_curve_counts_as_segment_does(scope):
    movie = np.stack([scenes.blank()[0][:150, :150], scenes.crowded()[0][:150, :150]])
    recipe = nt.Recipe(scope=scope, objects={"split": True, "min_size": 20})
    image = canonical(movie, "TYX")
    second_frame = Box.entire(image.shape)._replace(t=slice(1, 2))
    candidates = [150, 250, 380, 9999]
    expected = [
        len(nt.segment(movie[1], recipe.replace(method="manual", params={"values": t})).objects)
        for t in candidates
    ]
    assert list(count_curve(Segmenter(image).run(recipe), second_frame, candidates)) == expected
