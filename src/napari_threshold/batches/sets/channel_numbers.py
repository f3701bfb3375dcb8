"""A channel that is given by number counts from 0, whatever number its file has in its name."""

from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from .image_set import ImageSet, channel_name


def on_channel_numbers(sets: list[ImageSet], recipe: Recipe | Assay) -> list[str]:
    """Return a remark for each number that stands for another channel than the one named so."""
    if isinstance(recipe, Assay):
        numbers = {definition.recipe.channel for definition in recipe.structures.values()}
    else:
        numbers = {recipe.channel}
    members = max((image_set.members for image_set in sets), key=len, default=())
    names = list(dict.fromkeys(channel_name(each.channel) for each in members if each.channel))
    return [
        f"Channel {number} counts from 0, so it is {name}. If you meant ch{number}, give that name."
        for number, name in enumerate(names)
        if number in numbers and f"ch{number}" in names and name != f"ch{number}"
    ]
