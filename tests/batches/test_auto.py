"""Batches whose recipes Auto makes: told a kind, told some fields, or one for each image."""

import shutil

import numpy as np
import pytest
import tifffile
from batches.project import contents, killed_at, rows, run, segmented_files
from hypothesis import given
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.auto import suggest
from napari_threshold.batches.outcome import RecipeSource
from napari_threshold.image.canonical import canonical
from napari_threshold.recipe.asked import checked_asked

pytestmark = pytest.mark.usefixtures("unsynced")

FOUND = nt.Recipe(
    kind="nuclei",
    method="consensus",
    channel="DAPI",
    prepare={"smooth": "gaussian", "size": 2, "background": 20},
    adjust={"noise": 5, "edge": 0.5},
    objects={"fill_holes": True, "max_hole": 40, "split": True, "min_size": 24},
)
CALIBRATED = canonical(np.zeros((4, 4)), None, (0.5, 0.5), "µm")


def filled(fields):
    return checked_asked(fields).filled_from(FOUND, CALIBRATED)


@pytest.mark.parametrize(
    ("fields", "dropped"),
    [
        ({}, {}),
        ({"objects": {"split": False, "min_size": None}}, {}),
        ({"Objects": {"Drop_Border": True}, "scope": "all"}, {}),
        ({"objects": None}, {}),
        ({"objects": {"max_size": 10}}, {"objects": {"min_size": None}}),
        ({"method": "sauvola"}, {"adjust": {"noise": None}}),
        ({"method": "manual", "params": {"values": [7]}}, {"adjust": {"noise": None}}),
        ({"classes": 3}, {"method": "otsu"}),
    ],
)
def test_given_fields_change_autos_and_drop_those_in_conflict(fields, dropped):
    assert filled(fields) == FOUND.replace(**dropped).replace(**fields)


def test_autos_sizes_are_converted_to_a_given_unit():
    recipe = filled({"unit": "um", "objects": {"max_size": 50}})
    assert (recipe.unit, recipe.prepare.size, recipe.prepare.background) == ("µm", 1, 10)
    assert (recipe.objects.min_size, recipe.objects.max_size) == (6, 50)


@given(
    st.fixed_dictionaries(
        {},
        optional={
            "method": st.sampled_from(["otsu", "li", "niblack"]),
            "foreground": st.sampled_from(["bright", "dark"]),
            "adjust": st.sampled_from([{"keep": [0]}, {"edge_radius": 3}, {"edge": None}]),
            "objects": st.sampled_from([{"max_size": 3}, {"fill_holes": False}, {"neck": 0.5}]),
        },
    )
)
def test_what_is_given_always_holds(fields):
    recipe = filled(fields)
    assert recipe.replace(**fields) == recipe
    assert recipe.prepare == FOUND.prepare
    asked = checked_asked(fields)
    assert checked_asked(asked.fields) == asked


@pytest.fixture
def root(tmp_path, nuclei):
    (tmp_path / "images").mkdir()
    tifffile.imwrite(tmp_path / "images/bright.tif", nuclei[:128, :160])
    tifffile.imwrite(tmp_path / "images/large.tif", nuclei[:96, :96].repeat(2, 0).repeat(2, 1))
    return tmp_path


def test_a_kind_gives_a_range_for_the_count(root):
    outcome = run(root, None, auto={"kind": "nuclei", "objects": {"drop_border": True}})
    recipe = nt.Recipe.load(root / "results/recipe.yaml")
    assert (recipe.kind, recipe.objects.drop_border) == ("nuclei", True)
    expected = nt.segment(tifffile.imread(root / "images/bright.tif"), recipe)
    first = rows(root / "results/summary.csv")[0]
    for column in "count", "count_low", "count_high":
        assert int(first[column]) == expected.summary[column].item()
    assert list(rows(root / "results/objects.csv")[0])[2:] == list(expected.objects)
    assert "kind" not in outcome.summary
    assert "count_low" not in run(root, out="plain").summary


def test_only_the_same_request_resumes(root):
    asked = {"kind": "nuclei", "objects": {"split": False, "neck": 0.5}}
    first = run(root, None, auto=asked)
    shutil.copy(root / "images/large.tif", root / "images/new.tif")
    for auto in asked, None:
        again = run(root, None, auto=auto)
        assert (again.recipe_source, again.recipe) == (RecipeSource.FOLDER, first.recipe)
    assert again.summary["notes"].str.contains("no_effect").all()  # on the neck
    for other in {"auto": "nuclei"}, {"auto": asked | {"kind": "area"}}, {"auto_each": True}:
        with pytest.raises(nt.ThresholdError, match="another recipe"):
            run(root, None, **other)


def test_naming_the_kind_that_auto_took_resumes(root):
    first = run(root, None)
    assert run(root, None, auto=first.recipe.kind).recipe_source is RecipeSource.FOLDER


def test_auto_starts_anew_if_it_could_open_no_file(tmp_path, nuclei):
    (tmp_path / "images").mkdir()
    (tmp_path / "images/a.tif").write_text("still being copied")
    assert list(run(tmp_path, None, auto="nuclei").summary["status"]) == ["error"]
    tifffile.imwrite(tmp_path / "images/a.tif", nuclei[:128, :128])
    outcome = run(tmp_path, None, auto="nuclei")
    assert outcome.recipe == nt.suggest(nuclei[:128, :128], kind="nuclei")


def test_each_image_gets_its_own_recipe(root):
    outcome = run(root, None, auto_each=True)
    assert not (root / "results/recipe.yaml").exists()
    recipes = []
    for name, row in zip(("bright", "large"), outcome.summary.itertuples(), strict=True):
        image = tifffile.imread(root / f"images/{name}.tif")
        recipe = nt.Recipe.load(root / f"results/recipes/{name}.yaml")
        assert (recipe, row.kind) == (nt.suggest(image), recipe.kind)
        labels = tifffile.imread(root / "results" / row.labels)
        np.testing.assert_array_equal(labels, nt.segment(image, recipe).labels)
        recipes.append(recipe)
    assert recipes[0] != recipes[1]


def test_images_of_different_kinds_have_different_columns(root, monkeypatch):
    recipes = iter([nt.Recipe(kind="area"), nt.Recipe(kind="rods", measure={"solidity": True})])
    monkeypatch.setattr(suggest, "suggest_for", lambda images, request: next(recipes))
    outcome = run(root, None, auto_each=True, save=["xlsx"])
    assert list(outcome.summary["kind"]) == ["area", "rods"]
    filled_in = {(row["file"], bool(row["solidity"])) for row in rows(root / "results/objects.csv")}
    assert filled_in == {("bright.tif", False), ("large.tif", True)}
    assert any("only some of them: solidity" in remark for remark in outcome.remarks)


def test_a_recipe_for_each_image_resumes_and_follows_its_image(root):
    each = {"auto": "nuclei", "auto_each": True}
    run(root, None, **each)
    recipes = contents(root / "results/recipes")
    (root / "images/large.tif").rename(root / "images/renamed.tif")
    (root / "results/recipes/bright.yaml").write_text("method: li")
    with segmented_files() as redone:
        run(root, None, **each)
        run(root, None)
    assert redone == []
    recipes["renamed.yaml"] = recipes.pop("large.yaml")
    assert contents(root / "results/recipes") == recipes
    assert contents(root / "results/set-aside") == {"1/recipes/bright.yaml": b"method: li"}
    for other in {"auto": "nuclei"}, {"auto_each": True}, {"pooled": True}:
        with pytest.raises(nt.ThresholdError, match="recipe for each image"):
            run(root, None, **other)


def test_overwriting_sets_the_other_recipes_aside(root):
    run(root)
    run(root, None, auto="nuclei", auto_each=True, overwrite=True)
    assert not (root / "results/recipe.yaml").exists()
    recipes = contents(root / "results/recipes")
    run(root, overwrite=True)
    assert nt.Recipe.load(root / "results/set-aside/1/recipe.yaml") == nt.Recipe()
    assert contents(root / "results/set-aside/2/recipes") == recipes
    assert not (root / "results/recipes").exists()


@pytest.mark.parametrize("step", range(4, 32, 7))
def test_a_killed_run_with_a_recipe_for_each_image_is_finished(root, step):
    each = {"auto": "nuclei", "auto_each": True}
    with killed_at(step) as deaths:
        run(root, None, **each)
    assert deaths
    assert list(run(root, None, **each).summary["status"]) == ["ok", "ok"]
    assert set(contents(root / "results/recipes")) == {"bright.yaml", "large.yaml"}
    assert not (root / "results/set-aside").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"auto": "spot"}, "Did you mean 'spots'"),
        ({"auto": True}, "Give a kind"),
        ({"auto": {"objects": {"size": 3}}}, "Unknown field"),
        ({"auto": {"params": {"k": 3}}}, "need a method"),
        ({"auto": {"region": {"each": True}}, "auto_each": True}, "no regions"),
        ({"auto": "nuclei", "recipe": nt.Recipe()}, "not both"),
        ({"auto_each": True, "recipe": nt.Recipe()}, "not both"),
        ({"auto_each": True, "pooled": True}, "no threshold to pool"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(root, options, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.batch(root / "images", root / "results", **options)
    assert not (root / "results").exists()
