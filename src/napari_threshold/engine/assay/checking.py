"""Refuse an assay that does not fit an image, before any pixel is read."""

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ...core.notes import ThresholdError, unknown
from ...image.canonical import CanonicalImage
from ...image.channels import pick_channel
from ...recipe.assay.assay import MAX_STRUCTURES, Assay, naming, order_of_work
from ...recipe.assay.definition import Definition
from ...recipe.assay.names import check_names
from ...recipe.plan import plan_of
from ...steps.catalogue import SETTINGS
from .analyzer import Analyzer

_A_TYPO = 0.75  # the likeness of two names


def check_structure_names(assay: Assay, labelled: list[str]) -> None:
    """Refuse a name that is neither defined nor given as labels, and labels with a misspelt one."""
    named = order_of_work(assay)
    known = list(dict.fromkeys([*assay.structures, *labelled]))
    check_names([*known, *assay.gates])
    if len(known) > MAX_STRUCTURES:
        raise ThresholdError(f"An assay can have {MAX_STRUCTURES} structures, labels included.")
    for name in named:
        if name not in known:
            raise unknown("structure", name, known)

    unlabelled = [name for name in named if name not in labelled]
    for name in labelled:
        if name not in named and get_close_matches(name, unlabelled, cutoff=_A_TYPO):
            advice = unknown("structure in labels:", name, unlabelled)
            raise ThresholdError(f"{advice} If it is another one, add it to the assay.")


def check_assay(assay: Assay, image: CanonicalImage, labelled: list[str]) -> None:
    """Refuse an unknown name, channel or column, and sizes that the image cannot convert."""
    check_structure_names(assay, labelled)
    speck = _speck_like(image)
    structures = {}
    for name, definition in assay.structures.items():
        with naming("structure", name):
            _check_definition(definition, speck, is_labelled=name in labelled)
        structures[name] = _measuring_all_that_auto_may(definition, name in labelled)

    # With no objects at all, the tables have their columns at no cost.
    nothing = np.zeros(speck.shape, np.int32)
    empty = dict.fromkeys([*structures, *labelled], nothing)
    findings = Analyzer(speck).run(Assay(structures, assay.gates), empty)
    for name in findings.structures:
        findings.table(name)


def _speck_like(image: CanonicalImage) -> CanonicalImage:
    """Return a few black pixels with the channels, dimensions and calibration of `image`."""
    depth, _, _ = image.frame_shape
    data = np.zeros((1, image.channel_count, min(depth, 2), 2, 2), image.data.dtype)
    regions = None
    if image.regions is not None:
        regions = np.ones_like(data[:, 0], bool)
    return replace(image, data=data, valid=None, regions=regions)


def _check_definition(definition: Definition, speck: CanonicalImage, is_labelled: bool) -> None:
    plan = plan_of(definition.recipe)
    pick_channel(speck, plan.channel)
    if is_labelled:
        return
    if plan.has_sizes or definition.reach is not None or definition.auto is not None:
        plan.grid(speck).pixel_size()
    if definition.recipe.region.each and definition.inside is None and speck.regions is None:
        raise ThresholdError("region.each gives each parent its own threshold, so it needs inside.")


def _measuring_all_that_auto_may(definition: Definition, is_labelled: bool) -> Definition:
    if definition.asked is None or is_labelled:
        return definition
    switches = {
        setting.name: True
        for setting in SETTINGS.values()
        if setting.section == "measure" and setting.kind == "switch"
    }
    given = definition.asked.fields.get("measure", {})
    # Auto will name a channel, without which it would count as grown by distance alone.
    channel = definition.recipe.channel or 0
    recipe = definition.recipe.replace(channel=channel, measure=switches | given)
    return definition.filled_with(recipe)
