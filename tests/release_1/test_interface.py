"""Whatever could be called in release 1 can be called in the same way."""

import json

import pytest
from release_1 import frozen

import napari_threshold as nt

INTERFACE = json.loads((frozen.HERE / "interface.json").read_text())
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def positional(parameters):
    return [name for name, each in parameters.items() if each["kind"] == "POSITIONAL_OR_KEYWORD"]


def test_the_public_names_stay():
    assert set(INTERFACE["names"]) <= set(nt.__all__)


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_a_signature_only_gains_optional_parameters(name):
    old = INTERFACE["signatures"][name]
    new = frozen.parameters(name)
    assert positional(new)[: len(positional(old))] == positional(old)
    for parameter, was in old.items():
        if was["kind"] in VARIADIC:
            assert was["kind"] in [each["kind"] for each in new.values()]
            continue
        assert new[parameter]["kind"] in (was["kind"], "POSITIONAL_OR_KEYWORD")
        if "default" in was:
            assert new[parameter].get("default") == was["default"]
    for parameter in new.keys() - old.keys():
        assert "default" in new[parameter] or new[parameter]["kind"] in VARIADIC


@pytest.mark.parametrize("method", INTERFACE["methods"])
def test_a_method_keeps_its_name_defaults_and_answer(method, quiet):
    old = INTERFACE["methods"][method]
    image = frozen.image("uint8")
    assert nt.Recipe(method=method) == nt.Recipe(method=method, params=old["params"])
    assert nt.binarize(image, method, **old["params"]).sum() == old["pixels"]
