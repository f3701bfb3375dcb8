import pickle

import numpy as np
import pytest

import napari_threshold as nt
from napari_threshold.image.canonical import canonical
from napari_threshold.recipe.edits import in_unit
from napari_threshold.recipe.wording import methods_text, recipe_code

FULL = nt.Recipe(
    method="ght",
    params={"nu": 1e20},
    channel='it\'s 1e3 "µ"\n',
    unit="um",
    prepare={"smooth": "gaussian", "size": 0.5, "background": 20},
    adjust={"lower": 0, "edge": 0.4},
    objects={"split": True, "min_size": 12.5},
)


@pytest.mark.parametrize(
    "recipe",
    [nt.Recipe(), FULL, nt.Recipe(method="manual", params={"values": [1, 2.5]}, channel="1e3")],
)
def test_survives_a_file_pickle_and_code(recipe, tmp_path):
    recipe.save(tmp_path / "r.yaml")
    assert nt.Recipe.load(tmp_path / "r.yaml") == recipe == pickle.loads(pickle.dumps(recipe))
    assert eval(recipe_code(recipe)) == recipe
    assert "drop_border: false" in (tmp_path / "r.yaml").read_text("utf-8")


def test_format_1_keeps_its_meaning(request):
    assert nt.Recipe.load(request.path.with_name("recipe-format-1.yaml")) == FULL.replace(
        channel="DAPI"
    )


def test_is_immutable_and_keyword_only():
    with pytest.raises(ValueError, match="frozen"):
        FULL.prepare.size = 3
    with pytest.raises(TypeError, match="cannot be changed"):
        FULL.params["nu"] = 3
    with pytest.raises(TypeError, match="positional"):
        nt.Recipe("otsu")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_loads_however_it_was_typed(encoding, tmp_path):
    text = "Method: Min Error\r\nUNIT: µm\r\nObjects:\r\n\tMin-Size: 1e2\r\n\tSplit: Yes\r\n"
    text += "adjust:\r\nclasses:\N{NO-BREAK SPACE}'2'\r\n"
    (tmp_path / "r.yml").write_bytes(text.encode(encoding))
    expected = nt.Recipe(method="min_error", unit="µm", objects={"min_size": 100, "split": True})
    assert nt.Recipe.load(tmp_path / "r.yml") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("metod: li", "'metod'. Did you mean 'method'"),
        ("objects: {min_sise: 3}", "objects.*Did you mean 'min_size'"),
        ("objects: {min_size: big}", "objects.min_size"),
        ("objects: {min_size: .nan}", "objects.min_size"),
        ("classes: true", "classes"),
        ("prepare: {smooth: gauss}", "Did you mean 'gaussian'"),
        ("version: 4", "version 4"),
        ("method: li\nMETHOD: otsu", "given twice"),
        ("a: &x [1]\nb: *x", "aliases"),
        ("method: !!python/name:os.system", "Cannot read"),
        ("- li", "no recipe"),
        ("", "no recipe"),
        pytest.param("#" * 70_000, "larger than 64 KiB", id="large"),
        pytest.param("[" * 20_000, "Cannot read", id="deep"),
        ("method: sauvola\nadjust: {factor: 2}", "adjust.factor needs a global method"),
        ("adjust: {keep: [2]}", "adjust.keep"),
        ("adjust: {lower: 5, upper: 1}", "adjust.lower is above"),
        ("unit: inch", "unit 'inch'"),
    ],
)
def test_bad_files_are_refused_by_field(text, cause, tmp_path):
    (tmp_path / "r.yaml").write_text(text)
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.Recipe.load(tmp_path / "r.yaml")


def test_methods_text_gives_every_step_and_the_citation():
    text = methods_text(FULL)
    for part in "Barron (2020)", "σ = 0.5 µm", "radius 20 µm", "at least 0", "0.4", "12.5 µm²":
        assert part in text


@pytest.mark.parametrize("word", ["off", "null", "Off", "none", "false", ""])
def test_anything_can_be_turned_off(word, tmp_path):
    lines = [f"{name}: {word}" for name in ("bins", "stains", "white")]
    for section, values in nt.Recipe().model_dump().items():
        if section in ("region", "prepare", "adjust", "objects"):
            lines += [f"{section}:", *(f"  {name}: {word}" for name in values)]
    (tmp_path / "r.yaml").write_text("\n".join(lines))
    assert nt.Recipe.load(tmp_path / "r.yaml") == nt.Recipe()


def test_none_turns_a_step_off():
    changed = FULL.replace(objects={"split": None}, adjust={"factor": None}, bins="off")
    assert changed == FULL.replace(objects={"split": False})


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({}, 1),
        ({"objects": {"drop_border": True, "border": "zyx"}}, 1),
        ({"objects": {"drop_border": True, "border": "yx"}}, 2),
        ({"stains": "H&E"}, 2),
    ],
)
def test_is_saved_as_format_1_whenever_that_can_express_it(fields, version, tmp_path):
    recipe = FULL.replace(**fields)
    recipe.save(tmp_path / "r.yaml")
    text = (tmp_path / "r.yaml").read_text("utf-8")
    assert text.startswith(f"version: {version}\n")
    assert ("holes_in" in text) == (version == 2)
    assert nt.Recipe.load(tmp_path / "r.yaml") == recipe


def test_new_manual_thresholds_bring_their_classes():
    three = nt.Recipe().replace(method="manual", params={"values": [1, 2]})
    assert (three.classes, three.replace(params={"values": 5}).classes) == (3, 2)


@pytest.mark.parametrize("pixel", [0.325, 0.1625, 1 / 3])
def test_another_unit_keeps_an_object_of_exactly_the_least_size(pixel):
    image = np.pad(np.ones((5, 5)), 1)
    recipe = nt.Recipe(objects={"min_size": 25, "max_size": 25})
    converted = in_unit(recipe, canonical(image, scale=pixel, unit="µm"), "µm")
    assert len(nt.segment(image, converted, scale=pixel, unit="µm").objects) == 1
