"""A layer and its regions, captured so that another thread can work on them."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ...core.arrays import Array
from ...core.once import once
from ...engine.segmenter import Segmenter
from ...image.canonical import canonical
from ...image.image import Image
from ...image.polygons import rasterise


class Layer(Protocol):
    """All that the model knows of a layer. Compare layers with ``==``: they may be proxies."""

    @property
    def name(self) -> str:
        """What the user calls it."""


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
    ) -> None:
        self.layer = layer
        self.given = given
        self.regions_layer = regions_layer
        self.whole_image = canonical(given)
        self._regions = regions
        self._polygons = polygons

    @property
    def axes(self) -> str:
        """What the axes of the layer's data mean."""
        return self.given.axes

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
