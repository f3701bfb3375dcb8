"""Auto fills in the structures of an assay."""

from collections.abc import Sequence
from typing import NamedTuple

from ..engine.assay.analyzer import Analyzer, Labels
from ..recipe.assay.assay import Assay, naming, order_of_work, with_definition
from ..recipe.edits import defaults_of, with_settings
from ..recipe.recipe import Recipe
from ..steps.catalogue import STEPS
from ..steps.kinds import ObjectFilter, Splitter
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
        if all(name in specimen.labels for specimen in specimens):
            continue
        recipe = auto_recipe_of(name, assay, specimens)
        assay = with_definition(assay, name, definition.filled_with(recipe))
    return assay


def auto_recipe_of(name: str, assay: Assay, specimens: Sequence[Specimen]) -> Recipe:
    """Return Auto's recipe for one structure, once those that it depends on are filled in."""
    definition = assay.structures[name]
    assert definition.asked is not None
    images = [each.analyzer.segmenter(name, assay, each.labels).image for each in specimens]
    with naming("structure", name):
        found = suggest_for(images, Request.asked_for(definition.asked))
        if definition.around is not None:
            found = _to_grow_through(found)
        return definition.asked.filled_from(found, images[0])


def _to_grow_through(recipe: Recipe) -> Recipe:
    """Return the recipe's mask alone: the seeds divide it, and each gets an object."""
    off = defaults_of(step for step in STEPS if issubclass(step, Splitter | ObjectFilter))
    return with_settings(recipe, off, channel=recipe.channel or 0)
