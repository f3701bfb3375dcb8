"""An array of any shape as the engine takes it, for the verbs, which know nothing of axes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.arrays import AnyArray, Array, as_array, both, is_lazy, unmask
from ..core.blocks import as_frames
from ..core.histogram import Histogram
from ..core.notes import Note, ThresholdError
from ..engine.groups import Group
from ..engine.segmenter import Segmenter
from ..engine.structure import Structure
from ..engine.survey import survey
from ..image.canonical import CanonicalImage
from ..image.channels import ChannelChoice, pick_channel
from ..image.image import Image
from ..methods import trust
from ..methods.config import MethodConfig
from ..recipe.recipe import Recipe

_LOOKS_RGB = Note(
    "looks_rgb",
    "The array looks like an RGB image, and its colours were thresholded as if they were pixels.",
    "Pass one channel, or use segment, which takes the luminance or a stain.",
)
_POOLED_CHANNELS = Note(
    "pooled_channels",
    "The image has several channels, and one threshold was taken from all of them together.",
    "Pass one channel, or use segment, which thresholds the channel that its recipe names.",
)
_RGB_SAMPLES = (3, 4)
_CHANNEL_DIMS = ("c", "ch", "channel", "channels")  # as xarray images name them


@dataclass(frozen=True, eq=False)
class PlainArray:
    """An image whose pixels all share one histogram. Make one with `of`.

    Attributes
    ----------
    values : array
        In the caller's shape.
    valid : array or None
        Non-zero where a pixel takes part.
    shape_notes : tuple of Note
        The doubt that it holds colours or channels.
    """

    values: AnyArray
    valid: AnyArray | None
    shape_notes: tuple[Note, ...]

    @classmethod
    def of(cls, image: object, mask: object) -> "PlainArray":
        """Check an image and the mask of its pixels that take part."""
        if isinstance(image, Histogram):
            raise ThresholdError("This needs the image itself, not its histogram.")
        values, valid = unmask(as_array(image))
        if mask is not None:
            inside, known = unmask(as_array(mask, "mask"))
            if inside.shape != values.shape:
                raise ThresholdError(
                    f"The mask's shape is {inside.shape}, but the image's is {values.shape}. "
                    "Pass a mask of the image's shape."
                )
            valid = both(valid, both(inside, known))
        return cls(values, valid, _shape_notes(image, values.shape))

    @property
    def lazy(self) -> bool:
        """Whether it is read chunk by chunk."""
        return is_lazy(self.values) or is_lazy(self.valid)

    def histogram(self) -> Histogram:
        """Count the pixels that take part."""
        channel = pick_channel(self._image(local=False), ChannelChoice())
        return survey(channel, "all")[Group()]

    def structure(self, config: MethodConfig) -> Structure:
        """Threshold it. A local method's window spans the last three axes."""
        recipe = _recipe_of(config.name, config.classes, config.dark, config.bins, **config.params)
        return Segmenter(self._image(config.local)).run_for_mask(recipe)

    def notes(self, histogram: Histogram) -> tuple[Note, ...]:
        """Return all that there is to say of the pixels, given their histogram."""
        left_out = self.values.size - int(histogram.counts.sum())
        why = "NaN or infinite"
        if self.valid is not None:
            why = "masked out, NaN or infinite"
        return trust.excluded(left_out, why) + self.shape_notes

    def warnings(self, histogram: Histogram) -> tuple[Note, ...]:
        """Return the notes that are worth a warning."""
        if self.valid is not None:  # whoever passes a mask knows that it excludes
            return self.shape_notes
        return self.notes(histogram)

    def _image(self, local: bool) -> CanonicalImage:
        values = as_frames(self.values)
        valid = as_frames(self.valid)
        if not local and _is_contiguous(values) and (valid is None or _is_contiguous(valid)):
            # As one frame, since there may be very many small ones.
            one_frame = (1, -1, *values.shape[-2:])
            values = values.reshape(one_frame)
            if valid is not None:
                valid = valid.reshape(one_frame)
        if valid is not None:
            valid = valid[:, np.newaxis]
        return CanonicalImage(values[:, np.newaxis], "TZYX", valid=valid)

    def as_target(self, out: object) -> Array | None:
        """Refuse an `out` that does not fit. Return it as bytes if kernels can write into it."""
        if getattr(out, "shape", None) != self.values.shape:
            raise ThresholdError(f"out must be an array of the image's shape, {self.values.shape}.")
        if not isinstance(out, np.ndarray):
            return None
        if not out.flags.writeable:
            raise ThresholdError("out is read-only. Pass an array that can be written.")
        if self.lazy or out.itemsize != 1:
            return None
        if out.ndim > 3 and not out.flags.c_contiguous:  # it could not be viewed as frames
            return None
        for array in (self.values, self.valid):
            if array is not None and np.may_share_memory(out, array):
                return None
        return out.view(np.uint8)


@lru_cache(maxsize=64, typed=True)  # checking a recipe takes a tenth of the time of a large mask
def _recipe_of(
    method: str, classes: int, dark: bool, bins: int | None, /, **params: object
) -> Recipe:
    foreground = "bright"
    if dark:
        foreground = "dark"
    return Recipe(
        method=method, params=params, classes=classes, foreground=foreground, bins=bins, scope="all"
    )


def _is_contiguous(array: AnyArray) -> bool:
    return isinstance(array, np.ndarray) and array.flags.c_contiguous


def _shape_notes(image: object, shape: tuple[int, ...]) -> tuple[Note, ...]:
    names: list[str] = []
    if isinstance(image, Image):
        names = list(image.axes.lower())
    elif hasattr(image, "dims"):
        names = [str(dim).lower() for dim in image.dims]
    for name, length in zip(names, shape, strict=False):
        if length > 1 and name in _CHANNEL_DIMS:
            return (_POOLED_CHANNELS,)
        if length in _RGB_SAMPLES and name == "s":
            return (_LOOKS_RGB,)

    if len(shape) == 3:
        *plane, samples = shape
        if samples in _RGB_SAMPLES and min(plane) > max(_RGB_SAMPLES):
            return (_LOOKS_RGB,)
    return ()
