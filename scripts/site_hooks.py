"""Loaded by MkDocs, so that the reference shows `result.labels` as an attribute, not a method."""

import griffe

griffe.stdlib_decorators["napari_threshold.core.once.once"] = {"cached", "property"}
