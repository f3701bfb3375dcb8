"""Keep a result true to the image as it was given, although it is computed later.

A caller may fill the same array with the next image before reading a result. A small array is
copied. A large one is watched: a sample of it is compared before it is read again.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.notes import ThresholdError
from ..image.canonical import CanonicalImage

_COPIED_BYTES = 1 << 24  # copying this takes a few milliseconds
_SAMPLED_PIXELS = 1 << 13


def private_copy(image: CanonicalImage) -> CanonicalImage:
    """Return the image with its small arrays copied."""
    image = replace(image, data=_copied_if_small(image.data))
    if image.valid is not None:
        image = replace(image, valid=_copied_if_small(image.valid))
    if image.regions is not None:
        image = replace(image, regions=_copied_if_small(image.regions))
    return image


def private_labels(labels: AnyArray) -> AnyArray:
    """Return labels that later painting in the caller's array leaves as they are."""
    if isinstance(labels, np.ndarray):
        return np.array(labels)
    return labels


def _copied_if_small(array: AnyArray) -> AnyArray:
    if isinstance(array, np.ndarray) and array.nbytes <= _COPIED_BYTES:
        return np.array(array)
    return array


class Watch:
    """Notices when arrays that still lie in the caller's memory are overwritten."""

    def __init__(self, arrays: Iterable[AnyArray | None], given: CanonicalImage) -> None:
        callers = [a for a in (given.data, given.valid, given.regions) if isinstance(a, np.ndarray)]
        self._arrays = []
        for array in arrays:
            if not isinstance(array, np.ndarray):
                continue
            if any(np.may_share_memory(array, theirs) for theirs in callers):
                self._arrays.append(array)
        self._samples = [_sample(array) for array in self._arrays]

    def check(self) -> None:
        """Refuse to go on if a sampled pixel has changed."""
        if [_sample(array) for array in self._arrays] != self._samples:
            raise ThresholdError(
                "The image or its regions were changed after segment was called, so this result "
                "can no longer be computed. Read it before changing them, or pass a copy."
            )


def _sample(array: Array) -> bytes:
    # Scattered, since a fixed step could keep to a few columns.
    positions = np.random.default_rng(0).integers(array.size, size=_SAMPLED_PIXELS)
    return array[np.unravel_index(positions, array.shape)].astype(np.float64).tobytes()
