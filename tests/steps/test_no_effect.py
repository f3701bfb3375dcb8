"""A setting that does nothing gets a note, if a person set it."""

import pytest
import scenes

import napari_threshold as nt


@pytest.fixture
def idle(nuclei):
    def find(recipe):
        result = nt.segment(nuclei[:150, :150], recipe, scale=0.5, unit="µm")
        return [note.message for note in result.notes if note.code == "no_effect"]

    return find


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"prepare": {"size": 3}}, "size"),
        ({"prepare": {"smooth": "none", "size": 3}}, "size"),
        ({"prepare": {"transform": "sqrt", "log_step": 3}}, "log_step"),
        ({"objects": {"max_hole": 20}}, "max_hole"),
        ({"objects": {"neck": 0.5}}, "neck"),
        ({"objects": {"border": "yx"}}, "border"),
        ({"adjust": {"edge_radius": 3}}, "edge_radius"),
        ({"objects": {"drop_region_edge": True}}, "no regions"),
        ({"prepare": {"smooth": "median", "size": 0.4}}, "median"),
        ({"prepare": {"smooth": "mean", "size": 0.2}, "unit": "µm"}, "mean"),
        ({"prepare": {"smooth": "gaussian", "size": 0.1}}, "gaussian"),
    ],
)
def test_is_noted(idle, fields, named):
    for recipe in nt.Recipe(**fields), nt.Recipe().replace(**fields).replace(method="li"):
        (message,) = idle(recipe)
        assert named in message


def test_is_noted_in_a_typed_file(idle, tmp_path):
    (tmp_path / "r.yaml").write_text("prepare: {size: 3}")
    assert idle(nt.Recipe.load(tmp_path / "r.yaml"))


def test_what_is_left_over_from_a_step_is_kept_and_not_noted(idle, tmp_path):
    filling = nt.Recipe(objects={"fill_holes": True, "max_hole": 20})
    turned_off = filling.replace(objects={"fill_holes": False})
    turned_off.save(tmp_path / "r.yaml")
    assert idle(filling) == idle(turned_off) == idle(nt.Recipe.load(tmp_path / "r.yaml")) == []
    assert turned_off.replace(objects={"fill_holes": True}) == filling


def test_auto_sets_nothing_in_vain(idle):
    recipe = nt.suggest(scenes.filaments()[0], kind="nuclei")
    assert not recipe.objects.fill_holes
    assert idle(recipe) == []
    assert idle(nt.suggest(scenes.filaments()[0])) == []
