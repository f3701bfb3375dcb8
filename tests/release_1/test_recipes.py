"""Recipes that release 1 saved open whole, and give the results that they gave."""

import dask.array as da
import numpy as np
import pytest
import yaml
from release_1 import frozen

import napari_threshold as nt

RESULTS = frozen.results()
CHUNKED = [
    "main/nan",
    "main/local_sauvola",
    "main/movie_all",
    "main/channel_name",
    "main/regions_each",
    "main/hysteresis",
    "main/unit_um_stack",
    "edge/discs",
    "stains/dab",
]


def load(case):
    return nt.Recipe.load(frozen.RECIPES / f"{case}.yaml")


def fields_in(path):
    fields = yaml.load(path.read_text(encoding="utf-8"), yaml.CSafeLoader)
    assert fields.pop("program").startswith("napari-threshold ")
    return fields


def assert_as_released(result, case):
    for part in frozen.ARRAYS:
        found = np.asarray(getattr(result, part))
        np.testing.assert_array_equal(found, frozen.array(case, part), err_msg=part, strict=True)
    for part in frozen.TABLES:
        frozen.assert_same_table(getattr(result, part), RESULTS[case][part])
    assert frozen.codes(result) == RESULTS[case]["notes"]


@pytest.mark.parametrize("case", RESULTS)
def test_a_recipe_gives_the_same_results(case):
    assert_as_released(frozen.segment(RESULTS[case]["inputs"], load(case)), case)


@pytest.mark.parametrize("case", CHUNKED)
def test_a_recipe_gives_the_same_results_in_chunks(case):
    result = frozen.segment(RESULTS[case]["inputs"], load(case), chunked=True)
    assert isinstance(result.labels, da.Array)
    assert_as_released(result, case)


@pytest.mark.parametrize("case", RESULTS)
def test_a_recipe_is_saved_again_as_it_was(case, tmp_path):
    load(case).save(tmp_path / "again.yaml")
    saved = fields_in(tmp_path / "again.yaml")
    assert saved["version"] == 1
    assert saved == fields_in(frozen.RECIPES / f"{case}.yaml")


def test_the_recipes_vary_every_field():
    seen = {}
    for case in RESULTS:
        for name, value in fields_in(frozen.RECIPES / f"{case}.yaml").items():
            if name in ("region", "prepare", "adjust", "objects"):
                for field, setting in value.items():
                    seen.setdefault(f"{name}.{field}", set()).add(repr(setting))
            else:
                seen.setdefault(name, set()).add(repr(value))
    assert [name for name, values in seen.items() if len(values) == 1] == ["version"]
