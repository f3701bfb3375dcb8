import numpy as np
import pytest
import scenes
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage as ndi
from skimage import color, data, filters, measure, segmentation

import napari_threshold as nt
from napari_threshold.image.polygons import rasterise
from napari_threshold.objects.distance import distance

PLAIN = nt.Recipe()


def codes(result):
    return [note.code for note in result.notes]


def prepared(image, axes=None, **fields):
    return nt.segment(image, nt.Recipe(**fields), axes=axes)._structure.channel.values.squeeze()


def masks(shape):
    return st.integers(0, 999).map(lambda seed: np.random.default_rng(seed).random(shape) < 0.55)


def test_a_bare_recipe_is_the_mask_and_its_connected_parts(nuclei):
    result = nt.segment(nuclei, nt.Recipe(method="triangle"))
    mask = nuclei > nt.fit(nuclei, "triangle").thresholds[0]
    assert_array_equal(result.mask, mask)
    assert_array_equal(result.classes, mask)
    assert_array_equal(result.labels, ndi.label(mask, np.ones((3, 3)))[0])
    assert list(result.thresholds) == ["frame", "plane", "region", "cut", "threshold"]


def test_axes_in_any_order(nuclei):
    movie = np.stack([[nuclei, nuclei[::-1]], [nuclei // 2, nuclei.T]])[..., :99, :120]
    usual = nt.segment(movie, nt.Recipe(channel=1), axes="TCYX")
    turned = nt.segment(movie.transpose(3, 1, 2, 0), nt.Recipe(channel=1), axes="xcyt")
    assert_array_equal(turned.labels.T, usual.labels)
    assert usual.objects.groupby("label")["frame"].nunique().max() == 1
    assert codes(nt.segment(movie, PLAIN, axes="TCYX")) == ["first_channel"]
    assert codes(nt.segment(movie[0], PLAIN)) == ["assumed_axes"]
    assert nt.segment(np.dstack([nuclei] * 3), PLAIN).mask.shape == nuclei.shape


@pytest.mark.parametrize(
    ("shape", "recipe", "options", "cause"),
    [
        ((2, 2, 5, 5), {}, {}, "Say what its axes are"),
        ((5, 5), {}, {"axes": "ZYX"}, "a letter for each"),
        ((5, 5), {"channel": 1}, {}, "no channel 1"),
        ((5, 5), {}, {"scale": (1, 1, 1)}, "scale is"),
        ((5, 5), {}, {"scale": "big"}, "scale is"),
        ((5, 5), {}, {"scale": (1, 0)}, "scale is"),
        ((5, 5), {}, {"regions": np.ones((4, 4), int)}, "shape of the regions"),
        ((5, 5), {}, {"regions": np.zeros((5, 5), int)}, "no pixel"),
        ((5, 5), {"region": {"each": True}}, {}, "no regions"),
        ((5, 5), {"unit": "µm", "objects": {"min_size": 3}}, {}, "not calibrated"),
        ((99, 99), {"prepare": {"smooth": "median", "size": 40}}, {}, "prepare.size"),
    ],
)
def test_refusals(shape, recipe, options, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.segment(np.random.default_rng(0).random(shape), nt.Recipe(**recipe), **options)


def test_scopes_and_a_frame_that_fails(nuclei):
    movie = np.stack([[nuclei, nuclei * 2], [nuclei * 3, nuclei * 4], [nuclei * np.nan] * 2])
    results = {
        s: nt.segment(movie, nt.Recipe(scope=s), axes="TZYX") for s in ("plane", "frame", "all")
    }
    t = nt.threshold(nuclei)
    assert_array_equal(
        results["plane"].thresholds["threshold"], [t, 2 * t, 3 * t, 4 * t, np.nan, np.nan]
    )
    assert results["frame"].thresholds["threshold"][1] == nt.fit(movie[1]).thresholds[0]
    assert results["all"].thresholds["threshold"].tolist() == list(nt.fit(movie).thresholds)
    assert list(results["frame"].summary["count"][2:]) == [0]
    assert "In frame 2" in results["frame"].notes[-1].message


def test_colours_and_stains():
    rgb = data.immunohistochemistry()
    assert abs(prepared(rgb) - rgb @ [0.2126, 0.7152, 0.0722]).max() < 0.501
    assert_array_equal(prepared(rgb, channel="maximum"), rgb.max(2))
    assert_array_equal(prepared(rgb, channel="Green"), rgb[..., 1])
    lit = rgb.min(2) > 0
    for stain, theirs in zip(("hematoxylin", "eosin", "DAB"), color.rgb2hed(rgb).T, strict=True):
        assert_allclose(prepared(rgb, channel=stain).clip(0)[lit], 6 * theirs.T[lit], atol=1e-5)
    assert codes(nt.segment(rgb[..., 0], nt.Recipe(channel="dab")))[0] == "no_colour"


def test_filters_against_scipy_and_with_excluded_pixels():
    image = np.random.default_rng(0).uniform(10, 99, (20, 24))
    assert_allclose(
        prepared(image, prepare={"smooth": "gaussian", "size": 2}), ndi.gaussian_filter(image, 2)
    )
    assert_allclose(prepared(image, prepare={"transform": "sqrt"}), image**0.5)
    assert_allclose(
        prepared(image.astype("u1"), prepare={"transform": "log"}), np.log1p(image // 1), 1e-6
    )
    opened = ndi.grey_opening(image, 7, mode="nearest")
    under = ndi.generic_filter(opened, np.nanmean, 7, mode="constant", cval=np.nan)
    assert_allclose(prepared(image, prepare={"background": 3}), image - under, atol=1e-9)
    image[5:7, 8] = np.nan
    for name, function in (
        ("mean", np.nanmean),
        ("median", lambda w: np.nanquantile(w, 0.5, method="lower")),
    ):
        expected = ndi.generic_filter(image, function, 5, mode="constant", cval=np.nan) + 0 * image
        assert_allclose(prepared(image, prepare={"smooth": name, "size": 2}), expected)
    flat = prepared(0 * image + 7, prepare={"smooth": "gaussian"})
    assert_allclose(flat, 0 * image + 7)


def test_zeros_and_saturated_pixels_can_be_ignored(nuclei):
    spoilt = np.pad(nuclei // 20, 60)
    spoilt[70:73, 70:73] = 65535
    recipe = nt.Recipe(region={"ignore_zeros": True, "ignore_saturated": True})
    result = nt.segment(spoilt, recipe)
    assert result.thresholds["threshold"][0] == nt.threshold(
        spoilt[(spoilt > 0) & (spoilt < 65535)]
    )
    assert result.mask[70:73, 70:73].all()
    assert not nt.segment(spoilt, recipe.replace(foreground="dark")).mask[:60].any()
    assert codes(result) == []


def test_adjustments(nuclei):
    t = nt.threshold(nuclei)

    def run(**adjust):
        return nt.segment(nuclei, nt.Recipe(adjust=adjust))

    assert_array_equal(run(factor=1.25).mask, nuclei > 1.25 * t)
    assert_array_equal(run(lower=1500).mask, nuclei > 1500)
    assert_array_equal(run(factor=2, upper=900).mask, nuclei > 900)
    assert codes(run(lower=1500))[-1] == "bounded"
    weak = (t + np.quantile(nuclei[nuclei <= t], 0.5, method="lower")) / 2
    assert_array_equal(
        run(hysteresis=0.5).mask, filters.apply_hysteresis_threshold(nuclei, weak, t)
    )
    middle = nt.segment(nuclei, nt.Recipe(classes=3, adjust={"keep": 1}))
    assert_array_equal(middle.mask, nt.classify(nuclei) == 1)
    blank = nt.segment(scenes.blank()[0], nt.Recipe(adjust={"noise": 6}))
    assert not blank.mask.any()
    assert "noise" in codes(blank)


def test_edges_cut_dim_and_bright_objects_alike():
    truth = scenes.balls((60, 120), 12, 60, jitter=0)
    image = ndi.gaussian_filter(np.array([0, 100.0, 1000])[truth], 2)
    recipe = nt.Recipe(method="manual", params={"values": 30})
    plain = nt.segment(image, recipe).objects["area"]
    even = nt.segment(image, recipe.replace(adjust={"edge": 0.55, "edge_radius": 12})).objects[
        "area"
    ]
    assert plain[0] / plain[1] > 1.3
    assert_allclose(even, (truth == 1).sum(), rtol=0.12)


@given(masks((14, 17)) | masks((6, 7, 8)))
def test_clean_up_against_scipy_and_skimage(mask):
    def run(**objects):
        return nt.segment(mask, nt.Recipe(objects=objects))

    labels = measure.label(mask)
    assert_array_equal(run(fill_holes=True).mask, ndi.binary_fill_holes(mask))
    assert_array_equal(run(drop_border=True).mask, segmentation.clear_border(labels) > 0)
    sizes = np.bincount(labels.ravel())[labels]
    assert_array_equal(
        run(min_size=2, max_size=9).labels, measure.label(mask & (sizes >= 2) & (sizes <= 9))
    )
    assert_array_equal(run(split=True).labels > 0, mask)
    pixel = (2.5, 1, 0.7)
    expected = ndi.distance_transform_edt(mask, pixel[-mask.ndim :])
    assert_allclose(distance(mask.reshape(-1, *mask.shape[-2:]), pixel).squeeze(), expected, 1e-6)


def test_large_holes_and_excluded_pixels_stay_open():
    image = np.pad(np.ones((9, 9)), 1)
    image[2, 2], image[4:7, 4:7], image[8, 8] = 0, 0, np.nan
    mask = nt.segment(image, nt.Recipe(objects={"fill_holes": True, "max_hole": 4})).mask
    assert (mask[2, 2], mask[5, 5], mask[8, 8]) == (True, False, False)


def test_split_parts_touching_balls_but_not_an_ellipse():
    recipe = nt.Recipe(objects={"split": True})
    z, y, x = np.mgrid[-15:16:3, -20:21, -40:41]
    pair = np.minimum(*(z**2 + y**2 + (x - c) ** 2 for c in (-10, 10))) < 13**2
    for image, scale in (pair, (3, 1, 1)), (pair[5], None):
        sizes = nt.segment(image, recipe, scale=scale).objects["pixels"]
        assert_allclose(sizes, [image.sum() / 2] * 2, rtol=0.03)
    assert nt.segment((((y + x / 4) / 9) ** 2 + (x / 30) ** 2 < 1)[0], recipe).labels.max() == 1


def test_measurements_against_skimage(nuclei):
    image = nt.Image(np.stack([nuclei, nuclei.T]), "CYX", (0.5, 0.5), "µm", ("DAPI", "GFP"))
    result = nt.segment(image, nt.Recipe(channel="dapi", prepare={"smooth": "mean"}))
    same = {
        "area": "area",
        "centroid_y": "centroid-0",
        "major_axis": "axis_major_length",
        "minor_axis": "axis_minor_length",
        "eccentricity": "eccentricity",
        "diameter": "equivalent_diameter_area",
        "perimeter": "perimeter_crofton",
        "mean_intensity_GFP": "intensity_mean",
        "min_intensity_GFP": "intensity_min",
        "max_intensity_GFP": "intensity_max",
    }
    names = [name.split("-")[0] for name in same.values()]
    theirs = measure.regionprops_table(result.labels, nuclei.T, names, spacing=(0.5, 0.5))
    for ours, name in same.items():
        assert_allclose(result.objects[ours], theirs[name], 1e-6, err_msg=ours)
    assert set(result.objects["unit"]) == {"µm"}


def test_sizes_respect_units_and_anisotropy():
    stack = np.zeros((8, 12, 12))
    stack[1:3, 1:3, 1:3] = stack[4:7, 5:9, 5:9] = 1
    for unit, size in ("µm", 4.1), ("nm", 4.1e9), ("px", 9):
        recipe = nt.Recipe(unit=unit, objects={"min_size": size})
        table = nt.segment(stack, recipe, scale=(2, 0.5, 0.5), unit="um").objects
        assert table[["volume", "centroid_z"]].to_numpy().tolist() == [[24, 10]]
    assert nt.segment(stack, PLAIN).objects["unit"][0] == "px"
    relabelled = nt.segment(nt.Image(stack, "ZYX", (2, 0.5, 0.5), "µm"), PLAIN, axes="TYX")
    assert list(relabelled.objects["area"]) == [1, 1, 4, 4, 4]


def test_each_region_has_its_own_threshold_and_objects():
    image = np.array([[1, 1, 5, 60, 20, 20, 99]])
    regions = np.array([[7, 7, 7, 10**7, 10**7, 10**7, 0]])
    result = nt.segment(image, nt.Recipe(region={"each": True}), regions=regions)
    assert_array_equal(result.labels, [[0, 0, 1, 2, 0, 0, 0]])
    assert result.summary[["region", "threshold", "count"]].to_numpy().tolist() == [
        [7, 1, 1],
        [10**7, 20, 1],
    ]
    assert list(result.objects["region"]) == [7, 10**7]


def test_labels_are_wide_enough_and_may_be_none():
    dots = np.zeros((600, 600), "u1")
    dots[::2, ::2] = 1
    assert nt.segment(dots, PLAIN).labels.max() == len(nt.segment(dots, PLAIN).objects) == 90_000
    empty = nt.segment(0 * dots, nt.Recipe(objects={"split": True, "fill_holes": True}))
    assert (len(empty.objects), empty.summary["count"][0], codes(empty)) == (0, 0, ["flat"])


@pytest.mark.parametrize("foreground", ["bright", "dark"])
def test_local_methods_match_the_verb(nuclei, foreground, quiet):
    recipe = nt.Recipe(method="sauvola", foreground=foreground, scope="plane")
    result = nt.segment(np.stack([nuclei, nuclei.T // 2]), recipe)
    assert_array_equal(result.mask[1], nt.binarize(nuclei.T // 2, "sauvola", foreground=foreground))
    assert_array_equal(result.classes, result.mask == (foreground == "bright"))


def test_polygons_cover_the_pixel_centres_inside():
    star = np.random.default_rng(0).uniform(-5, 45, (9, 2))
    assert_array_equal(rasterise([star], (40, 30)), measure.grid_points_in_poly((40, 30), star))


def test_notes_are_rare_on_good_images(shared):
    paths = sorted((shared / "data/nuclei/bbbc039/images").iterdir())
    noted = {path.stem[-6:] for path in paths if nt.segment(nt.read(path), PLAIN).notes}
    assert {"F13_s7", "L01_s2"} <= noted
    assert len(noted) - 2 <= (len(paths) - 2) / 10
