"""Auto: a recipe from the image alone."""

from collections import Counter
from collections.abc import Sequence

from ..image.canonical import CanonicalImage
from ..image.stains import find_stain
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from .evidence.channel import best_channel
from .evidence.polarity import is_dark
from .evidence.texture import has_hot_pixels
from .evidence.trials import notes_raised
from .kinds.nuclei import nuclei_recipe
from .sample import sample


def suggest_for(images: Sequence[CanonicalImage], given: Recipe | None = None) -> Recipe:
    """Return one recipe for images of one kind.

    Of the recipe `given`, it keeps to the channel, if one is named, and to the stains.
    """
    samples = [sample(image) for image in images]
    return nuclei_recipe(samples, _base_recipe(samples, given or Recipe()))


def _base_recipe(samples: list[CanonicalImage], given: Recipe) -> Recipe:
    """Return what does not depend on the objects' kind or size."""
    channel = given.channel
    if channel is None:
        votes = Counter(best_channel(one, given.stains) for one in samples)
        channel, _ = votes.most_common(1)[0]
    base = Recipe(method="consensus", channel=channel, stains=given.stains, white=given.white)
    choice = plan_of(base).channel

    quickest = base.replace(method="mean")
    if any("padding" in notes_raised(one, quickest) for one in samples):
        base = base.replace(region={"ignore_zeros": True})
    if any(has_hot_pixels(one, choice) for one in samples):
        base = base.replace(prepare={"smooth": "median"})

    if find_stain(channel, base.stains) is None:  # a stain's density is high in its objects
        dark_samples = sum(is_dark(one, choice) for one in samples)
        if dark_samples > len(samples) / 2:
            base = base.replace(foreground="dark")
    return base
