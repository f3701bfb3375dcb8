"""The ready assays, on synthetic scenes with known answers and on public experiments."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data

import napari_threshold as nt
from napari_threshold.image.canonical import canonical
from napari_threshold.image.stains import STAIN_SETS
from napari_threshold.recipe.assay.ready import find_ready_assay
from napari_threshold.samples.assay import sample
from napari_threshold.samples.ellipses import ellipses, lit
from napari_threshold.samples.mottle import mottle

SHAPE = (160, 160)
NAMED = nt.Image(np.zeros((2, 8, 8)), "CYX", channel_names=("DAPI", "Ki67"))
UNNAMED = nt.Image(np.zeros((2, 8, 8)), "CYX")


def ready(name, image, **channels):
    return find_ready_assay(name).assay_for(canonical(image, None, None, None), channels)


def run(name, image, labels=None, **channels):
    return nt.analyze(image, ready(name, image, **channels), labels=labels)


def codes(analysis):
    return [note.code for note in analysis.notes]


@pytest.fixture(scope="module")
def truth():
    return sample()


@pytest.fixture(scope="module")
def field(truth):
    return nt.Image(truth.image, "CYX", channel_names=truth.channel_names)


@pytest.fixture(scope="module")
def given_nuclei(truth):
    return {"nuclei": truth.nuclei}


def test_count_nuclei(truth, field):
    assert run("Count nuclei", field).summary["nuclei_count"][0] == truth.nuclei.max()


def test_foci_per_nucleus(truth, field, given_nuclei):
    analysis = run("foci_per_nucleus", field, given_nuclei, nuclei="DAPI", foci="H2AX")
    assert 0 in truth.foci_counts
    assert_array_equal(analysis["nuclei"].objects["foci_count"], truth.foci_counts)


def test_nuclear_translocation(truth, field, given_nuclei):
    analysis = run("nuclear_translocation", field, given_nuclei, nuclei="DAPI", protein="NFkB")
    ratios = analysis["cells"].objects["nuclear_ratio_NFkB"]
    assert_array_equal(ratios > 1, truth.nuclear_ratios > 1)
    assert np.corrcoef(ratios, truth.nuclear_ratios)[0, 1] > 0.98


def test_percent_positive(truth, field, given_nuclei):
    analysis = run("percent_positive", field, given_nuclei, nuclei=0, marker=4)
    assert_array_equal(analysis["nuclei"].objects["positive"], truth.positive)
    assert codes(analysis) == []


def test_stained_area_in_fluorescence(truth, field):
    summary = run("stained_area", field, tissue="actin", stain="Ki67").summary
    stained = np.isin(truth.nuclei, 1 + np.flatnonzero(truth.positive))
    expected = stained.sum() / np.count_nonzero(truth.cells)
    assert summary["stain_share"][0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("channels", [{"cells": "phase"}, {"stain": "actin"}])
def test_confluence(truth, field, channels):
    summary = run("confluence", field, **channels).summary
    assert summary["cells_share"][0] == pytest.approx(np.mean(truth.cells > 0), abs=0.05)


@pytest.mark.parametrize(
    ("image", "marker", "column"),
    [
        (NAMED, "ki67", "mean_intensity_Ki67"),
        (NAMED, 1, "mean_intensity_Ki67"),
        (UNNAMED, "1", "mean_intensity_1"),
        (np.zeros((8, 8)), 0, "mean_intensity"),
        (np.zeros((8, 8, 3), np.uint8), "red", "mean_intensity_red"),
        (np.zeros((8, 8, 3), np.uint8), "DAB", "mean_density_dab"),
    ],
)
def test_the_gate_follows_the_channel(image, marker, column):
    assay = ready("percent_positive", image, nuclei=0, marker=marker)
    assert assay.gates["positive"].measure == column


@pytest.mark.parametrize(
    ("name", "channels", "cause"),
    [
        ("foci", {}, "assay 'foci'"),
        ("foci_per_nucleus", {"nuclei": 0}, "shows the foci"),
        ("foci_per_nucleus", {"nuclei": 0, "spots": 1}, "'spots'"),
        ("percent_positive", {"nuclei": 0}, "shows the marker"),
        ("percent_positive", {"nuclei": 0, "marker": 2}, "for the marker: 2"),
        ("nuclear_translocation", {"nuclei": 0, "protein": "GFP"}, "'GFP'"),
        ("stained_area", {"stain": 1}, "shows the tissue"),
        ("confluence", {}, "shows the cells"),
        ("confluence", {"cells": 0, "stain": 1}, "one channel"),
    ],
)
def test_refusals(name, channels, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        ready(name, NAMED, **channels)


@pytest.mark.parametrize("name", ["stained_area", "percent_positive"])
def test_merged_fluorescence_is_not_taken_for_a_slide(truth, name):
    with pytest.raises(nt.ThresholdError, match="needs the channel"):
        ready(name, nt.Image(np.moveaxis(truth.image[:3], 0, -1), "YXS"))


def slide(hematoxylin, dab):
    vectors = STAIN_SETS["H-DAB"]
    density = np.multiply.outer(hematoxylin, vectors["hematoxylin"])
    density += np.multiply.outer(dab, vectors["dab"])
    light = 245 * 10 ** -ndimage.gaussian_filter(density, (1, 1, 0))
    return np.random.default_rng(0).normal(light, 2).clip(0, 255).astype(np.uint8)


def section(glass, share):
    """Return a slide with so many columns of glass, and DAB in a share of its tissue."""
    tissue = np.indices(SHAPE)[1] >= glass
    fibres = 1 + 0.2 * mottle(SHAPE, 2, seed=1)
    patches = mottle(SHAPE, 10, seed=5)
    stained = tissue & (patches >= np.quantile(patches[tissue], 1 - share))
    counterstain = 0.12 * fibres + lit(ellipses(SHAPE, (6, 6), 25), 0.35, 0.7)
    return slide(tissue * counterstain, 0.6 * stained * fibres)


@pytest.mark.parametrize("glass", [0, 80])
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_dab_within_tissue(glass, share):
    summary = run("stained_area", section(glass, share)).summary
    assert summary["tissue_share"][0] == pytest.approx(1 - glass / SHAPE[1], abs=0.02)
    assert summary["stain_share"][0] == pytest.approx(share, abs=0.04)


def test_an_assay_from_a_field_with_glass_suits_one_without():
    filled = run("stained_area", section(80, 0.3)).assay
    assert nt.analyze(section(0, 0.3), filled).summary["tissue_share"][0] > 0.98


def test_real_glands_are_stained_and_their_stroma_is_not():
    analysis = run("stained_area", data.immunohistochemistry())
    gland = np.s_[20:150, 20:130]
    stroma = np.s_[265:295, 180:300]
    assert analysis["tissue"].mask[stroma].mean() > 0.95
    assert analysis["stain"].mask[gland].mean() > 0.9
    assert analysis["stain"].mask[stroma].mean() < 0.05


@pytest.mark.parametrize(("positives", "notes"), [(0, ["one_population"]), (8, [])])
def test_percent_positive_on_a_slide(positives, notes):
    nuclei = np.pad(ellipses(SHAPE, (6, 6), 30), 4)  # clear of the border
    brown = (nuclei > 0) & (nuclei <= positives)
    image = slide(0.08 + lit(nuclei, 0.35, 0.7) * (1 - brown / 2), brown * lit(nuclei, 0.4, 0.9))
    analysis = run("percent_positive", image)
    assert analysis.summary["nuclei_count"][0] == 30
    assert codes(analysis) == notes
    if positives:
        assert analysis.summary["positive_count"][0] == positives


# CellProfiler's example experiments, against the answers of their own pipelines.


def experiment(shared, folder, pattern):
    return nt.read(sorted((shared / "data" / "assays" / folder).glob(pattern)))


def test_mitotic_human_cells(shared):
    image = experiment(shared, "human", "*.tif")
    percent = ready("percent_positive", image, nuclei=0, marker=1)
    cells = {"auto": "cells", "channel": 2, "around": "nuclei"}
    analysis = nt.analyze(image, nt.Assay({**percent.structures, "cells": cells}, percent.gates))
    assert analysis.summary["cells_count"][0] == pytest.approx(289, rel=0.05)
    assert 18 <= analysis.summary["positive_count"][0] <= 24
    assert "one_population" not in codes(analysis)


def test_speckles_and_none_in_the_dna(shared):
    image = experiment(shared, "speckles", "*.tif")  # the foci, and then the DNA
    analysis = run("foci_per_nucleus", image, nuclei=1, foci=0)
    nuclei = analysis["nuclei"]
    assert len(nuclei.objects) == 6
    assert nuclei.objects["foci_count"].sum() == pytest.approx(152, rel=0.25)
    control = run("foci_per_nucleus", image, {"nuclei": nuclei.labels}, nuclei=1, foci=1)
    assert not control["foci"].labels.any()


def test_translocation_in_two_wells(shared):
    ratios = {}
    for well in ("A-01", "A-12"):
        image = experiment(shared, "translocation", f"*-{well}-00.tif")
        part = nt.Image(np.asarray(image.data)[:, :400, :400], "CYX")
        cells = run("nuclear_translocation", part, nuclei=1, protein=0)["cells"].objects
        ratios[well] = cells["nuclear_ratio_0"].median()
    assert ratios["A-01"] > 1.4 * ratios["A-12"]


def test_colonies_within_their_dish(shared):
    folder = shared / "data" / "assays" / "colonies"
    assay = nt.Assay({"colonies": {"auto": "nuclei", "inside": "dish"}})
    dish = nt.read(folder / "PlateTemplate.png").data
    analysis = nt.analyze(nt.read(folder / "6-1.jpg"), assay, labels={"dish": dish})
    assert len(analysis["colonies"].objects) == pytest.approx(2346, rel=0.15)
