import dask.array as da
import numpy as np
import pandas as pd
import pytest
import scenes
import zarr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import napari_threshold as nt

MOVIE = np.stack([scenes.stack()[0][:12, :70, :80], scenes.stack()[0][12:, 30:100, :80] // 2])
RECIPES = [
    {"classes": 3, "scope": "all"},
    {"scope": "plane", "method": "niblack", "params": {"k": 1}, "objects": {"min_size": 9}},
    {
        "prepare": {"smooth": "gaussian", "background": 12},
        "adjust": {"edge": 0.5, "edge_radius": 4},
    },
    {"prepare": {"smooth": "median", "transform": "log"}, "adjust": {"hysteresis": 0.5}},
    {"region": {"each": True, "ignore_saturated": True}, "objects": {"drop_border": True}},
    {"objects": {"fill_holes": True, "split": True}},
]


@pytest.mark.parametrize("chunks", [(1, 1, 70, 80), (2, 5, 33, 41), (1, 12, 69, 27)])
@pytest.mark.parametrize("fields", RECIPES)
def test_chunked_equals_whole(fields, chunks):
    regions = np.repeat([1, 2], 40) * np.ones((70, 1), int) if "region" in fields else None
    options = {"axes": "TZYX", "scale": (3, 1, 1), "regions": regions}
    whole = nt.segment(MOVIE, nt.Recipe(**fields), **options)
    lazy = nt.segment(da.from_array(MOVIE, chunks), nt.Recipe(**fields), **options)
    assert whole.labels.max() > 1
    for name in "classes", "mask", "labels":
        assert isinstance(getattr(lazy, name), da.Array)
        assert_array_equal(getattr(lazy, name), getattr(whole, name))
    pd.testing.assert_frame_equal(lazy.thresholds, whole.thresholds)
    pd.testing.assert_frame_equal(lazy.objects, whole.objects)
    pd.testing.assert_frame_equal(*(r.summary.drop(columns="notes") for r in (lazy, whole)))
    assert ("split_in_chunks" in [n.code for n in lazy.notes]) == lazy.recipe.objects.split


@given(
    st.integers(0, 99),
    st.sampled_from([0.1, 0.3, 0.7]),
    st.tuples(*[st.integers(2, 6)] * 3),
    st.booleans(),
)
def test_objects_keep_one_label_across_any_seam(seed, density, chunks, flat):
    mask = np.random.default_rng(seed).random((1 if flat else 5, 8, 9)) < density
    recipe = nt.Recipe(objects={"fill_holes": True})
    lazy, whole = nt.segment(da.from_array(mask, chunks), recipe), nt.segment(mask, recipe)
    assert_array_equal(lazy.labels, whole.labels)
    pd.testing.assert_frame_equal(lazy.objects, whole.objects)


class Counted:
    def __init__(self, array):
        self.array, self.reads = zarr.array(array, chunks=(128, 128)), []
        self.shape, self.dtype, self.ndim, self.chunks = array.shape, array.dtype, 2, (128, 128)

    def __getitem__(self, key):
        self.reads += [key] * bool(self.array[key].size)
        return self.array[key]


@pytest.mark.parametrize(("dtype", "passes"), [("u1", 1), ("u2", 1), ("f4", 2)])
def test_chunk_reads(nuclei, dtype, passes):
    for make in nt.binarize, lambda image: nt.segment(image, nt.Recipe()).mask:
        store = Counted((nuclei // 16).astype(dtype))
        mask = make(store)
        assert len(store.reads) == 16 * passes
        assert_array_equal(mask[:9, :9], nt.binarize(nuclei // 16)[:9, :9])
        assert len(store.reads) == 16 * passes + 1
