"""A layer and its regions, captured so that another thread can work on them."""

from functools import cached_property
from typing import Any

import numpy as np

from ..core.notes import ThresholdError
from ..pipeline.polygons import rasterise
from ..pipeline.stack import Stack, stack_of
from ..pipeline.stages import Stages
from . import layers
from .layers import Layer


class Source:
    """What is thresholded. Any change of the layer or its regions makes a new one."""

    def __init__(self, layer: Layer, axes: str | None = None, regions: Any = None) -> None:
        if layers.kind(layer) != "image":
            raise ThresholdError(f"{layer} is not an Image layer. Choose one.")
        self.layer, self.axes = layer, (axes or layers.axes_options(layer)[0]).upper()
        self.image = layers.image_of(layer, self.axes)
        self.stack: Stack = stack_of(self.image)  # without the regions
        self.regions_layer = regions if layers.kind(regions) else None
        self._regions, self._polygons = regions, None
        if layers.kind(regions) == "shapes":
            self._polygons = layers.outlines(regions, layer, self.axes)
            if not self._polygons:
                raise ThresholdError("The region layer is empty. Draw a polygon, box or ellipse.")
        elif layers.kind(regions) == "labels":
            self._regions = layers.labels_over(regions, layer, self.axes)

    @cached_property
    def stages(self) -> Stages:
        """The pipeline. Filling large polygons is slow, so ask for it off the GUI thread."""
        regions = self._regions
        if self._polygons is not None:
            sizes = zip(self.axes, np.shape(self.image.data), strict=True)
            regions = rasterise(self._polygons, tuple(n for axis, n in sizes if axis in "YX"))
        return Stages(self.stack if regions is None else stack_of(self.image, regions=regions))
