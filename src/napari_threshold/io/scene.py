"""What a format hands over: its scenes, and the pixels of one as they are stored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..core.arrays import AnyArray
from .metadata import Metadata

# Up to this size a scene fits in a laptop's memory beside its mask and labels.
MAX_BYTES_IN_MEMORY = 2**30


@dataclass(frozen=True, kw_only=True, eq=False)
class StoredImage:
    """Pixels with the axes that they have in the file, and what the file states about them."""

    pixels: AnyArray
    metadata: Metadata


class PlatePlace(NamedTuple):
    """Where a scene lies on a plate. `plate` tells apart the plates of one file."""

    well: str
    site: int | None = None
    plate: str = ""


@dataclass(frozen=True, kw_only=True)
class Scene:
    """One image of an open file. No pixel is read before `load` is called.

    It `is_elsewhere` if all its pixels lie in other files of the set than the one that was opened.
    """

    name: str
    load: Callable[[], StoredImage]
    is_elsewhere: bool = False
    place: PlatePlace | None = None


def fits_in_memory(nbytes: int) -> bool:
    """Tell whether a scene of this size is read whole, rather than chunk by chunk."""
    return nbytes <= MAX_BYTES_IN_MEMORY
