"""The frozen signatures, and each method's parameters and answer. Run through generate.py."""

import inspect
import json

from release_1 import frozen

import napari_threshold as nt

# Programs receive a Fit or a Result, and cannot make one. A Recipe takes its fields by name.
CLASSES_AND_METHODS = ("Histogram", "Image", "Note", "Recipe.load", "Recipe.replace", "Recipe.save")
COMMANDS = ("threshold", "thresholds", "binarize", "classify", "segment", "segment_layer")


def signatures():
    functions = [name for name in nt.__all__ if inspect.isfunction(getattr(nt, name))]
    commands = [f"napari-threshold.{name}" for name in COMMANDS]
    names = [*functions, *CLASSES_AND_METHODS, *commands]
    return {name: frozen.parameters(name) for name in names}


def methods():
    image = frozen.image("uint8")
    found = {}
    for method in nt.compare(image)["method"]:
        recipe = nt.Recipe(method=method)
        pixels = int(nt.segment(image, recipe).mask.sum())
        found[method] = {"params": dict(recipe.params), "pixels": pixels}
    return found


def write():
    interface = {"names": nt.__all__, "signatures": signatures(), "methods": methods()}
    (frozen.HERE / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")
