"""A layer and its regions, captured so that another thread can work on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...core.once import once
from ...engine.segmenter import Segmenter
from ...image.canonical import canonical
from ...image.image import Image
from ...image.polygons import rasterise
from ...image.stains import plain_name
from ...recipe.recipe import Recipe


class Layer(Protocol):
    """All that the model knows of a layer. Compare layers with ``==``: they may be proxies."""

    @property
    def name(self) -> str:
        """What the user calls it."""


@dataclass(frozen=True, kw_only=True)
class FileChannel:
    """One of the channels of a file, which has a layer to itself. Its `name` may be empty."""

    index: int
    name: str
    aliases: tuple[str, ...] = ()

    @property
    def in_recipes(self) -> int | str:
        """What a recipe calls it, so as to find it among the channels of the file."""
        return self.name or self.index

    def named_in(self, recipe: Recipe) -> Recipe:
        """Return the recipe with this channel, or refuse one that asks for another."""
        own = [plain_name(name) for name in (str(self.index), self.name, *self.aliases)]
        if recipe.channel is not None and plain_name(str(recipe.channel)) not in own:
            raise ThresholdError(
                f"The recipe is for the channel {recipe.channel!r}, but this layer is the channel "
                f"{self.in_recipes!r}. Select the other layer first."
            )
        return recipe.replace(channel=self.in_recipes)


@dataclass(frozen=True, kw_only=True)
class FileLink:
    """How to find a layer's pixels in its file, and in others like it.

    Attributes
    ----------
    axes : str
        What the axes of the file mean, given what those of the layer are said to mean.
    channel : FileChannel or None
        The layer's channel, if it holds one of several.
    """

    axes: str
    channel: FileChannel | None


class Source:
    """What is thresholded. Any change of the layer or its regions makes a new one.

    Parameters
    ----------
    layer, regions_layer : Layer
        Where the pixels and the regions came from.
    given : Image
        The layer's pixels, with their axes and calibration.
    regions : array_like, optional
        A bool or label image.
    polygons : sequence of ndarray, optional
        Outlines in the image's own Y and X, in place of `regions`.
    file : FileLink, optional
        For a layer that was read from a file.
    size_is_typed : bool
        Whether the pixel size is one that the user typed.

    Attributes
    ----------
    whole_image : CanonicalImage
        The checked image, without its regions. That of `segmenter` has them.
    """

    def __init__(
        self,
        layer: Layer,
        given: Image,
        *,
        regions_layer: Layer | None = None,
        regions: object = None,
        polygons: Sequence[Array] = (),
        file: FileLink | None = None,
        size_is_typed: bool = False,
    ) -> None:
        self.layer = layer
        self.given = given
        self.regions_layer = regions_layer
        self.file = file
        self.size_is_typed = size_is_typed
        self.whole_image = canonical(given)
        self._regions = regions
        self._polygons = polygons

    @property
    def axes(self) -> str:
        """What the axes of the layer's data mean."""
        return self.given.axes

    @property
    def file_channel(self) -> FileChannel | None:
        """Which channel of its file the layer is, if it holds one of several."""
        if self.file is None:
            return None
        return self.file.channel

    @once
    def segmenter(self) -> Segmenter:
        """The engine. Filling large polygons is slow, so ask for it off the GUI thread."""
        regions = self._regions
        if self._polygons:
            lengths = zip(self.axes, np.shape(self.given.data), strict=True)
            plane = tuple(length for axis, length in lengths if axis in "YX")
            regions = rasterise(self._polygons, plane)
        if regions is None:
            return Segmenter(self.whole_image)
        return Segmenter(canonical(self.given, regions=regions))
