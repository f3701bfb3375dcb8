"""The part of Auto's recipe that does not depend on the objects' size."""

from collections import Counter
from collections.abc import Sequence

from ..image.canonical import CanonicalImage
from ..image.stains import find_stain
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from .channel_of_kind import channel_for
from .evidence.hot_pixels import has_hot_pixels
from .evidence.polarity import is_dark
from .evidence.trials import notes_raised
from .recognise import kinds_in
from .request import Request


def base_recipe(samples: Sequence[CanonicalImage], request: Request) -> Recipe:
    """Return the `cleaning_recipe`, with its polarity."""
    return with_polarity(cleaning_recipe(samples, request), samples, request)


def cleaning_recipe(samples: Sequence[CanonicalImage], request: Request) -> Recipe:
    """Return the channel, and the remedies for padding and hot pixels."""
    channel = request.channel
    if channel is None:
        votes = Counter(channel_for(one, request) for one in samples)
        channel, _ = votes.most_common(1)[0]
    base = Recipe(method="consensus", channel=channel, stains=request.stains, white=request.white)
    choice = plan_of(base).channel

    quickest = base.replace(method="mean")
    if any("padding" in notes_raised(one, quickest) for one in samples):
        base = base.replace(region={"ignore_zeros": True})
    if any(has_hot_pixels(one, choice) for one in samples):
        mended = base.replace(prepare={"smooth": "median"})
        # Asked for spots where there is nothing else, the single pixels are what is meant.
        if request.kind != "spots" or any(kinds_in(one, mended, request) for one in samples):
            base = mended
    return base


def with_polarity(base: Recipe, samples: Sequence[CanonicalImage], request: Request) -> Recipe:
    """Return `base`, looking for dark objects if the samples show those."""
    if request.foreground is not None:
        return base.replace(foreground=request.foreground)
    if find_stain(base.channel, base.stains) is None:  # a stain's density is high in its objects
        choice = plan_of(base).channel
        dark_samples = sum(is_dark(one, choice) for one in samples)
        if dark_samples > len(samples) / 2:
            base = base.replace(foreground="dark")
    return base
