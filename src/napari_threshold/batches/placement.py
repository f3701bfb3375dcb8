"""Where an image lay in the viewer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Placement:
    """How an image was moved and turned. It has no say in any measurement.

    Attributes
    ----------
    axes : str
        Those among Z, Y and X that the others are about, in their order.
    directions : tuple of tuple of float
        The rows of a matrix whose columns, each of length 1, say where the axes point.
    offset : tuple of float
        Where the first pixel lies, in the unit of the pixel size.
    """

    axes: str
    directions: tuple[tuple[float, ...], ...]
    offset: tuple[float, ...]
