"""Where a layer's pixels came from, and where they lie in the viewer."""

from dataclasses import dataclass
from pathlib import Path

from ...batches.placement import Placement


@dataclass(frozen=True, kw_only=True)
class Whereabouts:
    """What saving needs to know of a layer, beyond its pixels.

    Attributes
    ----------
    path : Path or None
        The file that it was read from, by any reader. It may hold other pixels by now.
    scene : str or None
        Which of the file's, if that is known.
    placement : Placement or None
        None if the layer is neither moved nor turned.
    """

    path: Path | None = None
    scene: str | None = None
    placement: Placement | None = None
