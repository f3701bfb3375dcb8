"""Auto fills in the structures of an assay."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..engine.assay.analyzer import Analyzer, Labels
from ..image.canonical import CanonicalImage
from ..recipe.assay.assay import Assay, naming, order_of_work, with_definition
from ..recipe.edits import defaults_of, with_settings
from ..recipe.recipe import Recipe
from ..steps.catalogue import STEPS
from ..steps.kinds import ObjectFilter, Splitter
from .around import are_dark, cells_around, channel_around
from .evidence.collars import Collars, collars_of
from .request import Request
from .suggest import suggest_for


class Specimen(NamedTuple):
    """An image for Auto to look at, with the labels that stand in for structures there."""

    analyzer: Analyzer
    labels: Labels


def filled_assay(assay: Assay, specimens: Sequence[Specimen]) -> Assay:
    """Return one assay for all specimens, filled in but for what labels stand in for."""
    for name in order_of_work(assay):
        definition = assay.structures.get(name)
        if definition is None or definition.asked is None:
            continue
        is_labelled = all(name in specimen.labels for specimen in specimens)
        is_seed = any(other.around == name for other in assay.structures.values())
        if is_labelled and not (is_seed and definition.sets_seeds_aside):
            continue
        recipe = auto_recipe_of(name, assay, specimens)
        assay = with_definition(assay, name, definition.filled_with(recipe))
    return assay


def auto_recipe_of(name: str, assay: Assay, specimens: Sequence[Specimen]) -> Recipe:
    """Return Auto's recipe for one structure, once those that it depends on are filled in."""
    definition = assay.structures[name]
    assert definition.asked is not None
    images = [each.analyzer.segmenter(name, assay, each.labels).image for each in specimens]
    request = Request.asked_for(definition.asked)
    if definition.around is None:
        with naming("structure", name):
            return definition.asked.filled_from(suggest_for(images, request), images[0])

    fields = []
    for specimen, image in zip(specimens, images, strict=True):
        seeds = specimen.analyzer.structure(definition.around, assay, specimen.labels)
        collars = collars_of(image, seeds.objects.as_seeds())
        if collars is not None:
            fields.append(collars)
    with naming("structure", name):
        if request.channel is None:
            of_seeds = _channels_of_seeds(definition.around, assay)
            request = replace(request, channel=channel_around(images[0], fields, of_seeds))
        found = _to_grow_through(images, fields, request)
        if request.kind == "cells" and "method" in definition.asked.fields:
            found = found.replace(adjust={"factor": 1}, objects={"grow": None})  # for Auto's own
        return definition.asked.filled_from(found, images[0])


def _channels_of_seeds(name: str | None, assay: Assay) -> list[int | str]:
    """Return the channel of a structure, and of those that it was grown from."""
    if name is None or name not in assay.structures:
        return []
    definition = assay.structures[name]
    channels = _channels_of_seeds(definition.around, assay)
    if definition.recipe.channel is not None:
        channels.append(definition.recipe.channel)
    elif definition.asked is None and definition.around is None:
        channels.append(0)  # which a recipe takes unless it is told
    return channels


def _to_grow_through(
    images: Sequence[CanonicalImage], fields: Sequence[Collars], request: Request
) -> Recipe:
    """Return the recipe of a mask alone: the seeds divide it, and each gets an object."""
    if request.kind == "cells" and fields and not are_dark(fields, request):
        recipe = cells_around(fields, request).replace(kind="cells")
        if images[0].ndim == 3:  # a nucleus is often open to the plane above or below
            recipe = recipe.replace(objects={"holes_in": "plane"})
    else:
        recipe = suggest_for(images, request)
    off = defaults_of(step for step in STEPS if issubclass(step, Splitter | ObjectFilter))
    return with_settings(recipe, off, channel=recipe.channel or 0)
