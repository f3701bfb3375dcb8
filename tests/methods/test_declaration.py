"""Declaring a method, and finding it by name."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.methods.config import configure
from napari_threshold.methods.declaration import METHODS, declare, find, simplify
from napari_threshold.methods.result import MethodResult

pytestmark = pytest.mark.usefixtures("quiet")
IMAGE = np.random.default_rng(0).integers(0, 200, (20, 20))


@pytest.fixture(autouse=True)
def restore_methods():
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)


def lowest_cut(levels):
    return MethodResult((levels.cut(0),))


def suggestion(refused, *args, **kwargs):
    with pytest.raises(nt.ThresholdError) as error:
        refused(*args, **kwargs)
    found = re.search(r"Did you mean '(.+)'\?", str(error.value))
    return found and found[1]


def test_a_heading_does_not_make_a_method_local():
    declare("lowest", "Lowest", METHODS["sauvola"].group, "For tests.")(lowest_cut)
    assert not find("lowest").local
    assert nt.threshold([3, 5, 9], "lowest") == 3


def test_a_local_method_stays_local_under_another_heading():
    expected = nt.binarize(IMAGE, "sauvola")
    METHODS["sauvola"] = replace(METHODS["sauvola"], group="Uneven light")
    assert_array_equal(nt.binarize(IMAGE, "sauvola"), expected)
    with pytest.raises(nt.ThresholdError, match="local method"):
        nt.threshold(IMAGE, "sauvola")


def test_a_manual_method_is_manual_under_any_name():
    manual = METHODS["manual"]
    register = declare(
        "by_hand", "By hand", "Mine", "For tests.", parameters=manual.parameters, manual=True
    )
    register(manual.function)

    assert nt.binarize(np.full((2, 2), 9), "by_hand", values=5).all()  # although it is flat
    with pytest.raises(nt.ThresholdError, match="need 2 manual values"):
        configure("by_hand", {"values": [5]}, classes=3)
    with pytest.raises(nt.ThresholdError, match="Unknown base"):
        configure("tiled", {"base": "by_hand"})


@pytest.mark.parametrize("name", ["otsu", "Otsu", "OT-SU", "otsu mad", "fiji:minerrori"])
def test_a_name_that_is_taken_is_refused(name):
    before = dict(METHODS)
    with pytest.raises(nt.ThresholdError, match=re.escape(f"one called {find(name).name!r}")):
        declare(name, "Mine", "Mine", "For tests.")(lowest_cut)
    assert before == METHODS


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        # CellProfiler
        ("minimum cross-entropy", "li"),
        ("Minimum Cross-Entropy", "li"),
        ("adaptive", "tiled"),
        ("RidlerCalvard", "isodata"),
        ("MoG", "min_error"),
        # Fiji
        ("Default", "fiji:Default"),
        ("Huang2", "fiji:Huang2"),
        ("MinError(I)", "fiji:MinError(I)"),
        ("MaxEntropy", "entropy"),
        ("RenyiEntropy", "renyi"),
        ("Fiji Li", "fiji:Li"),
        ("ImageJ Otsu", "imagej"),
        ("imagej:Triangle", "imagej"),
        # scikit-image
        ("threshold_li", "li"),
        ("threshold_multiotsu", "otsu"),
        ("threshold_minimum", "minimum"),
        ("threshold_local", "local_mean"),
        # Julia
        ("MinimumError", "min_error"),
        ("MinimumIntermodes", "minimum"),
        ("UnimodalRosin", "rosin"),
        ("AdaptiveThreshold", "bradley"),
        # Authors and labels
        ("Kapur", "entropy"),
        ("Kittler and Illingworth", "min_error"),
        ("Ridler–Calvard", "isodata"),
        ("Li's method", "li"),
        ("multi-Otsu", "otsu"),
        ("median Otsu", "otsu_mad"),
        ("Rényi", "renyi"),
        # Slips
        ("min cross entropy", "li"),
        ("kitler", "min_error"),
        ("savola", "sauvola"),
        ("otsoo", "otsu"),
    ],
)
def test_other_names_lead_to_the_method(typed, meant):
    assert suggestion(find, typed) == meant


def test_every_declared_name_leads_to_its_own_method():
    own_methods = [method for method in METHODS.values() if not method.name.startswith("fiji:")]
    for method in own_methods:
        for name in method.other_names:
            if simplify(name) != simplify(method.name):
                assert suggestion(find, name) == method.name


def test_a_new_method_brings_its_other_names():
    declare("lowest", "Lowest", "Mine", "For tests.", also_known_as=("rock bottom",))(lowest_cut)
    assert suggestion(find, "Rock-Bottom thresholding") == "lowest"


def test_other_names_lead_to_the_method_for_tiles():
    assert suggestion(configure, "tiled", {"base": "minimum cross-entropy"}) == "li"


@pytest.mark.parametrize("typed", ["", "threshold", "zzzzzz", "大津", 7])
def test_a_name_like_no_other_gets_the_list(typed):
    with pytest.raises(nt.ThresholdError, match="Choose from: otsu, otsu_mad"):
        find(typed)
