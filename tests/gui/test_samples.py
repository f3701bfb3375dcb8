"""Open Sample has an image of each kind that Auto finds."""

from importlib import import_module
from importlib.resources import files

import npe2
import pytest
from napari.components import ViewerModel
from numpy.testing import assert_array_equal

from napari_threshold.gui import samples
from napari_threshold.recipe.kind import KINDS

KEYS = {"cells": "whole_cells"}  # the first release has another sample called "cells"


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_calibrated_sample(kind):
    manifest = npe2.PluginManifest.from_file(str(files("napari_threshold") / "napari.yaml"))
    offered = {each.key: each.command for each in manifest.contributions.sample_data}
    functions = {each.id: each.python_name for each in manifest.contributions.commands}
    module, name = functions[offered[KEYS.get(kind, kind)]].split(":")
    ((data, options, _),) = getattr(import_module(module), name)()
    layer = ViewerModel().add_image(data, **options)

    sample = import_module(f"napari_threshold.samples.{kind}").sample()
    assert_array_equal(layer.data, sample.image)
    assert tuple(layer.scale) == (sample.pixel_size, sample.pixel_size)


def test_the_assay_sample_has_a_layer_for_each_channel():
    sample = import_module("napari_threshold.samples.assay").sample()
    layers = {options["name"]: data for data, options, _ in samples.assay()}
    assert_array_equal([layers[name] for name in sample.channel_names], sample.image)
