"""A layer with its regions and further channels, captured for another thread to work on."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...core.arrays import AnyArray
from ...core.memory import require
from ...core.notes import ThresholdError, unknown
from ...core.once import once
from ...engine.assay.analyzer import Analyzer
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage, canonical
from ...image.channels import channel_options, has_channel
from ...image.image import FileDetails, Image
from ...image.stains import Stains, plain_name
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from .fingerprint import fingerprint
from .outlines import Outlines
from .whereabouts import Whereabouts


class Layer(Protocol):
    """All that the model knows of a layer. Compare layers with ``==``: they may be proxies."""

    visible: bool

    @property
    def name(self) -> str:
        """What the user calls it."""


@dataclass(frozen=True, kw_only=True)
class FileChannel:
    """One of the channels of a file, which has a layer to itself.

    The file has `count` of them. Its `name` may be empty.
    """

    index: int
    count: int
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


@dataclass(frozen=True)
class LayerChannel:
    """A layer as one channel among others. A recipe may also ask for it by its `alias`."""

    layer: Layer
    name: str
    alias: str = ""


class Source:
    """What is thresholded. Any change of its layers makes a new one.

    Parameters
    ----------
    layer, regions_layer : Layer
        Where the pixels and the regions came from.
    given : Image
        The layer's pixels, with their axes and calibration.
    regions : array_like, optional
        A bool or label image.
    outlines : Outlines, optional
        Drawn shapes, in place of `regions`.
    copied_from : array_like, optional
        The layer's data that `regions` is a copy of.
    file : FileLink, optional
        For a layer that was read from a file.
    whereabouts : Whereabouts, optional
        Where the layer came from and where it lies, for saving.
    size_is_typed : bool
        Whether the pixel size is one that the user typed.
    channels : sequence of LayerChannel, optional
        The layers that are measured together, this one among them. None if it is alone.
    channel_images : sequence of Image, optional
        Their pixels.

    Attributes
    ----------
    whole_image : CanonicalImage
        The layer's own checked image, without its regions. That of `segmenter` has them.
    """

    def __init__(
        self,
        layer: Layer,
        given: Image,
        *,
        regions_layer: Layer | None = None,
        regions: object = None,
        outlines: Outlines | None = None,
        copied_from: object = None,
        file: FileLink | None = None,
        whereabouts: Whereabouts | None = None,
        size_is_typed: bool = False,
        channels: Sequence[LayerChannel] = (),
        channel_images: Sequence[Image] = (),
    ) -> None:
        self.layer = layer
        self.given = given
        self.regions_layer = regions_layer
        self.file = file
        self.whereabouts = whereabouts or Whereabouts()
        self.size_is_typed = size_is_typed
        self.whole_image = canonical(given)
        self.channels = tuple(channels)
        self._channel_images = [canonical(image) for image in channel_images]
        self._regions = regions
        self.outlines = outlines
        arrays = [given.data, copied_from]
        arrays += [image.data for image in channel_images if image.data is not given.data]
        self._fingerprints = [(array, fingerprint(array)) for array in arrays]
        self._measured: tuple[Structure, Structure] | None = None

    def is_outdated(self) -> bool:
        """Tell whether any of its layers was edited in place. It reads all pixels in memory."""
        return any(fingerprint(array) != known for array, known in self._fingerprints)

    @once
    def signature(self) -> tuple[object, ...]:
        """What two captures share if they give the same results."""
        image = self.whole_image
        outlines = None
        if self.outlines is not None:
            outlines = fingerprint(self.segmenter.image.regions)
        pixels = [known for _, known in self._fingerprints]
        channels = [channel.name for channel in self.channels]
        calibration = image.scale, image.unit, image.time_step
        return self.layer, self.axes, calibration, channels, pixels, outlines

    def fork(self) -> "Source":
        """Return a source that begins with what this one has computed, and then keeps its own."""
        source = copy(self)
        computed = vars(source)
        if "segmenter" in computed:
            computed["segmenter"] = copy(self.segmenter)
        if "analyzer" in computed:
            computed["analyzer"] = self.analyzer.fork()
        return source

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

    @property
    def named_layers(self) -> list[tuple[Layer, str | None]]:
        """Each layer, with what an assay calls its channel; None if it needs no name."""
        if self.channels:
            return [(channel.layer, channel.name) for channel in self.channels]
        if self.file_channel is not None:
            return [(self.layer, str(self.file_channel.in_recipes))]
        return [(self.layer, None)]

    @property
    def own_name(self) -> str | None:
        """What an assay calls the channel of `layer`."""
        return next(name for layer, name in self.named_layers if layer == self.layer)

    def channel_options(self, stains: Stains = None) -> list[int | str]:
        """Return what the channel of an assay's structure can be."""
        if self.channels:
            return [channel.name for channel in self.channels]
        return channel_options(self.whole_image, stains)

    def layer_of(self, wanted: int | str | None) -> Layer | None:
        """Return the layer among `channels` that a recipe's channel stands for, if any."""
        if isinstance(wanted, int) and wanted < len(self.channels):
            return self.channels[wanted].layer
        if wanted is None:
            return None
        exact = [each for each in self.channels if each.name == wanted]
        plain = plain_name(str(wanted))
        by_name = [each for each in self.channels if plain_name(each.name) == plain]
        by_alias = [each for each in self.channels if plain_name(each.alias) == plain]
        return next((each.layer for each in exact + by_name + by_alias), None)

    def check_channel(self, wanted: int | str | None) -> None:
        """Refuse a channel whose layer is gone. The engine would take a name like "1" to count."""
        if wanted is None:
            return
        if self.channels and self.layer_of(wanted) is None:
            raise unknown("channel", wanted, [channel.name for channel in self.channels])
        if not self.channels and self.file_channel is not None:
            self.file_channel.named_in(Recipe(channel=wanted))

    def has_channel(self, wanted: int | str | None, stains: Stains = None) -> bool:
        """Tell whether the channel of an assay's structure is here. It reads no pixel."""
        try:
            self.check_channel(wanted)
        except ThresholdError:
            return False
        if wanted is None or self.channels or self.file_channel is not None:
            return True
        return has_channel(self.whole_image, wanted, stains)

    @once
    def all_channels(self) -> CanonicalImage:
        """The image with every layer as a channel. It is a copy, so ask off the GUI thread."""
        images = self._channel_images
        if not images:
            return self.whole_image
        if not self.whole_image.lazy:
            dtype = np.result_type(*[image.data.dtype for image in images])
            needed = len(images) * self.whole_image.data.size * dtype.itemsize
            require(needed, "Measuring the other layers too")
        valid = None
        if any(image.valid is not None for image in images):
            valid = np.concatenate([_valid_pixels(image) for image in images], axis=1)
        return replace(
            self.whole_image,
            data=np.concatenate([image.data for image in images], axis=1),
            valid=valid,
            channel_names=tuple(channel.name for channel in self.channels),
            details=FileDetails(channel_aliases=tuple(each.alias for each in self.channels)),
        )

    @once
    def analyzer(self) -> Analyzer:
        """The engine of an assay, which sees every channel."""
        return Analyzer(self.all_channels)

    def measured_in_all(self, structure: Structure) -> Structure:
        """Return a structure of `segmenter` with the same objects, measured in every channel."""
        if not self.channels:
            return structure
        last = self._measured
        if last is not None and last[0] is structure:
            return last[1]
        recipe = structure.recipe.replace(channel=self.own_name)
        image = replace(self.all_channels, regions=structure.image.regions)
        measured = replace(structure, recipe=recipe, plan=plan_of(recipe), image=image)
        self._measured = (structure, measured)
        return measured

    @once
    def segmenter(self) -> Segmenter:
        """The engine. Filling large polygons is slow, so ask for it off the GUI thread."""
        regions = self._regions
        if self.outlines is not None:
            image = self.whole_image
            lengths = dict(zip("TZYX", image.shape, strict=True))
            regions = self.outlines.regions({axis: lengths[axis] for axis in image.axes})
        if regions is None:
            return Segmenter(self.whole_image)
        return Segmenter(canonical(self.given, regions=regions))


def _valid_pixels(image: CanonicalImage) -> AnyArray:
    if image.valid is None:
        return np.ones_like(image.data, bool)
    return image.valid
