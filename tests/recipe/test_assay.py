"""The model of an assay: what it accepts, refuses, saves and says."""

import pickle

import pytest

import napari_threshold as nt
from napari_threshold.recipe.assay.assay import load_recipe_or_assay
from napari_threshold.recipe.assay.wording import assay_code, assay_methods_text

TYPED = """\
version: 2
structures:
  nuclei: {auto: nuclei, channel: DAPI, objects: {drop_border: true, split: null}}
  cells: {Auto: Cells, channel: "488", around: nuclei}
  rim: {around: nuclei, reach: 3, unit: um}
  foci: {method: li, channel: 2, inside: nuclei, prepare: {smooth: gaussian}}
gates:
  mitotic: {structure: nuclei, measure: mean_intensity_PH3, method: otsu_mad}
  large: {structure: cells, measure: area, method: manual, params: {values: [50]}}
"""
GATE = {"structure": "a", "measure": "area"}


@pytest.fixture
def assay(tmp_path):
    (tmp_path / "typed.yaml").write_text(TYPED)
    return nt.Assay.load(tmp_path / "typed.yaml")


def test_it_survives_its_file_its_code_and_a_pickle(assay, tmp_path):
    assay.save(tmp_path / "saved.yaml")
    assert load_recipe_or_assay(tmp_path / "saved.yaml") == assay
    assert eval(assay_code(assay)) == assay
    assert pickle.loads(pickle.dumps(assay)) == assay
    assert nt.Assay(assay.structures, assay.gates) == assay
    assert hash(assay) == hash(nt.Assay(assay.structures, assay.gates))


def test_auto_saves_what_was_given_and_the_others_every_value(assay):
    assert assay.structures["nuclei"].stored_fields() == {
        "auto": "nuclei",
        "channel": "DAPI",
        "objects": {"split": False, "drop_border": True},
    }
    assert assay.structures["cells"].recipe.channel == "488"
    assert assay.structures["foci"].stored_fields()["adjust"]["factor"] == 1


def test_it_cannot_be_changed(assay):
    with pytest.raises(AttributeError):
        assay.gates = {}
    with pytest.raises(TypeError):
        assay.structures["more"] = nt.Recipe()


def test_a_recipe_and_an_assay_are_not_taken_for_each_other(assay, tmp_path):
    nt.Recipe().save(tmp_path / "recipe.yaml")
    assert load_recipe_or_assay(tmp_path / "recipe.yaml") == nt.Recipe()
    with pytest.raises(nt.ThresholdError, match=r"Recipe\.load"):
        nt.Assay.load(tmp_path / "recipe.yaml")
    with pytest.raises(nt.ThresholdError, match=r"Assay\.load"):
        nt.Recipe.load(tmp_path / "typed.yaml")


@pytest.mark.parametrize(
    ("structures", "gates", "cause"),
    [
        ({}, {}, "empty"),
        (["a"], {}, "by its name"),
        ({"a": "nuclei"}, {}, "'a'.*set of fields"),
        ({"a": {"insde": "b"}}, {}, "'a'.*Did you mean 'inside'"),
        ({"a": {"auto": "nucli"}}, {}, "Did you mean 'nuclei'"),
        ({"a": {"auto": "spots", "kind": "rods"}}, {}, "Leave out kind"),
        ({"a": {"inside": "a"}}, {}, "cycle: a → a"),
        ({"a": {"inside": "b"}, "b": {"around": "a"}}, {}, "cycle: . → . → ."),
        ({"a": {"inside": ["b", "c"]}}, {}, "one structure"),
        ({"a": {"reach": 3}}, {}, "needs around"),
        ({"a": {"around": "b", "reach": -1}}, {}, "above 0"),
        ({"a": {"around": "b", "method": "li"}}, {}, "method would do nothing"),
        ({"a": {"around": "b", "objects": {"split": True}}}, {}, "split would do nothing"),
        ({"../a": {}}, {}, "cannot name"),
        ({"off": {}}, {}, "on or off"),
        ({"=1+1": {}}, {}, "cannot name"),
        ({"a" * 41: {}}, {}, "at most 40"),
        ({"cells": {}, "Cells": {}}, {}, "too alike"),
        ({"a": {}}, {"a": GATE}, "too alike"),
        ({f"s{k}": {} for k in range(17)}, {}, "16 structures"),
        ({"a": {}}, {"g": {"structure": "a"}}, "'g'.*no measure"),
        ({"a": {}}, {"g": GATE | {"method": "sauvola"}}, "global"),
        ({"a": {}}, {"g": GATE | {"method": "manual", "params": {"values": [1, 2]}}}, "one line"),
        ({"a": {}}, {"g": GATE | {"measure": 3}}, "gate's measure"),
    ],
)
def test_what_is_wrong_is_refused_by_name(structures, gates, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.Assay(structures, gates)


def test_the_methods_text_covers_every_structure_and_gate(assay):
    parts = {name: assay.structures[name] for name in ("rim", "foci")}
    text = assay_methods_text(nt.Assay(parts, {"mitotic": assay.gates["mitotic"]}), in_batch=True)
    assert "“nuclei”: labels were supplied." in text
    assert "nearest object of “nuclei”, up to 3 µm away" in text
    assert "by the Li" in text
    assert "Only pixels within “nuclei”" in text
    assert "mean_intensity_PH3 was above" in text
    assert text.endswith("from the objects of all images together.")
