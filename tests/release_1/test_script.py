"""A program written against release 1, which uses every public name, argument and attribute.

Auto and `tune` may learn to do better, so only what they find in an easy image is asserted.
"""

import pickle
from dataclasses import replace

import dask.array as da
import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_allclose, assert_array_equal
from release_1 import folders, frozen

import napari_threshold as nt

IMAGE = frozen.image("uint8")
DARK = frozen.image("dark")
THREE = frozen.image("three")
MOVIE = frozen.image("movie")
LEFT = frozen.image("left")
EASY = frozen.image("blurred")  # two discs
INPUTS = folders.BATCHES / "images"


def test_threshold_and_thresholds():
    assert nt.threshold(IMAGE) == 85
    assert nt.threshold(x=IMAGE, method="Otsu MAD", mask=LEFT) == 91
    assert nt.threshold(IMAGE, "percentile", percent=82) == 74
    assert nt.threshold(DARK, "triangle", foreground="dark", bins=64) == 208
    assert nt.threshold([0, 1, 2, 3, 3, 3]) == 1
    assert nt.thresholds(THREE) == (68, 160)
    assert nt.thresholds(x=THREE, method="otsu_mad", classes=4, mask=LEFT, bins=64) == (20, 67, 164)


def test_binarize_and_classify(tmp_path):
    assert_array_equal(nt.binarize(IMAGE), IMAGE > 85, strict=True)
    assert_array_equal(nt.binarize(DARK, foreground="dark"), DARK <= 158)
    assert_array_equal(nt.binarize(IMAGE, "manual", values=[99], mask=LEFT), (IMAGE > 99) & LEFT)
    uneven = frozen.image("uneven_dark")
    local = nt.binarize(image=uneven, method="sauvola", radius=14, k=0.3, foreground="dark")
    assert_array_equal(local, frozen.array("main/local_sauvola", "mask"))

    out = np.zeros(IMAGE.shape, bool)
    assert nt.binarize(IMAGE, out=out) is out
    assert_array_equal(out, IMAGE > 85)
    chunked = da.from_array(IMAGE, 48)
    assert_array_equal(nt.binarize(chunked).compute(), IMAGE > 85)
    store = zarr.create_array(tmp_path / "mask.zarr", shape=IMAGE.shape, dtype="u1")
    nt.binarize(chunked, out=store)
    assert_array_equal(store[:], IMAGE > 85)

    classes = np.digitize(THREE, [68, 160], right=True).astype(np.uint8)
    assert_array_equal(nt.classify(THREE), classes, strict=True)
    assert_array_equal(nt.classify(image=IMAGE, method="li", classes=2), IMAGE > 59)


def test_histogram():
    whole = nt.histogram(IMAGE)
    assert isinstance(whole, nt.Histogram)
    assert_array_equal(whole.levels, np.arange(256))
    assert_array_equal(whole.counts, np.bincount(IMAGE.ravel(), minlength=256))
    left = nt.histogram(image=IMAGE, mask=LEFT)
    right = nt.histogram(IMAGE, mask=~LEFT)
    assert_array_equal((left + right).counts, whole.counts)
    assert nt.threshold(sum([left, right])) == 85
    coarse = nt.histogram(IMAGE, bins=4)
    assert list(coarse.counts[coarse.counts > 0]) == [5529, 206, 424, 753]
    assert nt.threshold(nt.Histogram(counts=[4, 5, 0, 5], levels=[10, 11, 20, 30])) == 11
    assert list(nt.Histogram([4, 0, 4]).levels) == [0, 1, 2]


def test_fit():
    fit = nt.fit(x=IMAGE, method="otsu", classes=2, foreground="bright")
    assert isinstance(fit, nt.Fit)
    assert (fit.method, fit.thresholds, fit.notes) == ("otsu", (85,), ())
    assert fit.histogram.counts.sum() == IMAGE.size
    classes = [IMAGE[IMAGE <= 85].astype(float), IMAGE[IMAGE > 85].astype(float)]
    assert_allclose(fit.shares, [pixels.size / IMAGE.size for pixels in classes])
    assert_allclose(fit.means, [pixels.mean() for pixels in classes])
    assert_allclose(fit.medians, [np.median(pixels) for pixels in classes])
    assert_allclose(fit.stds, [pixels.std() for pixels in classes])
    assert_allclose(fit.mads, [abs(pixels - np.median(pixels)).mean() for pixels in classes])
    candidates, scores = fit.criterion
    assert candidates[np.nanargmin(scores)] == 85
    assert nt.fit(nt.histogram(IMAGE), "mean").criterion is None
    assert pickle.loads(pickle.dumps(fit)).thresholds == (85,)


def test_notes_warnings_and_errors():
    (note,) = nt.fit(frozen.image("blank")).notes
    assert note == nt.Note(code="one_population", message=note.message, remedy=note.remedy)
    assert str(nt.Note("code", "Found.", "Do.")) == "Found. Do."
    with pytest.warns(nt.ThresholdWarning):
        assert nt.threshold(frozen.image("blank")) == 19
    with pytest.raises(nt.ThresholdError):
        nt.threshold(IMAGE, "no such method")
    assert issubclass(nt.ThresholdError, ValueError)
    assert issubclass(nt.ThresholdWarning, UserWarning)


def test_recipe(tmp_path):
    defaults = {
        "method": "otsu",
        "params": {},
        "classes": 2,
        "foreground": "bright",
        "channel": None,
        "scope": "frame",
        "bins": None,
        "unit": "px",
    }
    sections = {
        "region": {"each": False, "ignore_zeros": False, "ignore_saturated": False},
        "prepare": {"smooth": "none", "size": 1, "background": None, "transform": "none"},
        "adjust": {
            "factor": 1,
            "noise": None,
            "lower": None,
            "upper": None,
            "keep": None,
            "hysteresis": None,
            "edge": None,
            "edge_radius": 8,
        },
        "objects": {
            "fill_holes": False,
            "max_hole": None,
            "split": False,
            "neck": 0.9,
            "min_size": None,
            "max_size": None,
            "drop_border": False,
        },
    }
    plain = nt.Recipe()
    assert nt.Recipe(**defaults, **sections) == plain
    assert {name: getattr(plain, name) for name in defaults} == defaults
    for section, fields in sections.items():
        assert {name: getattr(getattr(plain, section), name) for name in fields} == fields

    recipe = nt.Recipe(method="GHT", params={"tau": 3}, unit="um", objects={"fill_holes": True})
    assert (recipe.method, recipe.params["tau"], recipe.unit) == ("ght", 3, "µm")
    changed = recipe.replace(method="li", objects={"min_size": 20}, adjust={"keep": 1})
    assert (changed.params, changed.adjust.keep) == ({}, (1,))
    assert (changed.objects.fill_holes, changed.objects.min_size) == (True, 20)
    assert nt.Recipe(objects=changed.objects.replace(min_size=5)).objects.min_size == 5
    recipe.save(path=str(tmp_path / "recipe.yaml"))
    assert nt.Recipe.load(path=str(tmp_path / "recipe.yaml")) == recipe
    assert pickle.loads(pickle.dumps(recipe)) in {recipe}


def test_read_and_image():
    image = nt.read(path=str(INPUTS / "positions.ome.tif"), scene="right")
    assert isinstance(image, nt.Image)
    assert_array_equal(image.data, frozen.image("channels")[:, 32:64, 48:], strict=True)
    assert (image.axes, image.scale, image.unit) == ("CYX", (0.5, 0.5), "µm")
    assert image.channel_names == ("DAPI", "GFP")
    assert (image.scene, image.scenes) == ("right", ("left", "right"))
    assert_array_equal(np.asarray(nt.read(INPUTS / "positions.ome.tif", 1)), image.data)
    with pytest.warns(nt.ThresholdWarning):
        assert nt.read(INPUTS / "positions.ome.tif").scene == "left"
    assert isinstance(nt.read(INPUTS / "tiles.ome.zarr").data, da.Array)

    own = nt.Image(IMAGE, "YX", (2, 2), "nm", (), "a", ("a", "b"))
    assert nt.threshold(own) == 85
    assert nt.segment(own, nt.Recipe()).objects["area"].sum() == 4 * (IMAGE > 85).sum()
    assert replace(own, unit="mm").unit == "mm"


def test_segment_and_result():
    recipe = nt.Recipe()
    result = nt.segment(
        image=IMAGE, recipe=recipe, axes="YX", scale=(0.5, 0.5), unit="µm", regions=LEFT
    )
    assert isinstance(result, nt.Result)
    assert (result.recipe, result.notes) == (recipe, ())
    for part in frozen.ARRAYS:
        expected = frozen.array("main/regions_bool", part)
        assert_array_equal(getattr(result, part), expected, strict=True)
    assert list(result.objects["area"]) == [49.25, 19.25, 110.25, 3.25]
    assert list(result.thresholds["threshold"]) == [85]
    assert list(result.summary["count"]) == [4]


def test_suggest():
    recipe = nt.suggest(image=EASY, axes="YX", scale=(0.5, 0.5), unit="µm", regions=LEFT)
    assert isinstance(recipe, nt.Recipe)
    assert nt.segment(EASY, recipe, scale=(0.5, 0.5), unit="µm", regions=LEFT).labels.max() == 1
    assert nt.segment(EASY).labels.max() == 2


def test_tune():
    truth = EASY > 60
    learnt = nt.tune(EASY, truth, method="percentile")
    assert learnt.method == "percentile"
    assert (nt.segment(EASY, learnt).mask == truth).mean() > 0.98
    given = {"axes": "YX", "scale": (0.5, 0.5), "unit": "µm"}
    learnt = nt.tune(images=[EASY], truths=[truth], masks=[LEFT], **given)
    assert (nt.segment(EASY, learnt, **given).mask == truth)[LEFT].mean() > 0.99


def test_compare():
    columns = ["method", "threshold", "foreground_share", "count", "dice", "notes"]
    table = nt.compare(image=DARK, truth=DARK <= 158, foreground="dark")
    assert [name for name in table if name in columns] == columns
    assert table["dice"].is_monotonic_decreasing
    otsu = table.set_index("method").loc["otsu"]
    assert list(otsu[columns[1:]]) == [158, (DARK <= 158).mean(), 7, 1, ""]

    channels = np.stack([IMAGE, THREE])
    table = nt.compare(channels, axes="CYX", channel=1, classes=3, bins=64, mask=LEFT)
    assert "dice" not in table
    assert table.set_index("method").loc["otsu", ["threshold", "count"]].tolist() == [160, 4]


def test_batch(tmp_path):
    tifffile.imwrite(tmp_path / "movie.tif", MOVIE, photometric="minisblack")
    summary = nt.batch(str(tmp_path / "*.tif"), tmp_path / "out", nt.Recipe(), axes="TYX")
    columns = ["file", "scene", "frame", "plane", "threshold", "thresholds", "foreground_share"]
    columns += ["count", "status", "notes", "labels"]
    assert [name for name in summary if name in columns] == columns
    assert list(summary["threshold"]) == [85, 72, 59]
    summary = nt.batch(
        inputs=[tmp_path / "movie.tif"],
        out=str(tmp_path / "out"),
        recipe=nt.Recipe(),
        axes="TYX",
        pooled=True,
        overwrite=True,
        jobs=1,
        scheduler=None,
    )
    assert list(summary["threshold"]) == [73, 73, 73]
    labels = nt.read(tmp_path / "out" / summary["labels"][0])
    assert_array_equal(labels.data, frozen.array("main/movie_all", "labels"))
