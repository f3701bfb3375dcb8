"""A pixel's size, axis by axis: what is stated is kept, and what is guessed is noted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.notes import Note, ThresholdError, unknown
from ..core.units import MICROMETRE, micrometres, spelled
from .axes import without
from .image import Image

ASSUMED_Z_STEP = Note(
    "assumed_z_step",
    "The distance between the planes is not known, and was taken to be a pixel's width. "
    "Volumes and all else that involves depth may be wrong.",
    "Give the pixel size for Z, Y and X, or say that the planes are time points.",
)
_ASSUMED_SQUARE = Note(
    "assumed_pixel_size",
    "Only one side of a pixel is stated, and the pixel was taken to be square.",
    "If it is not, give the pixel size for both Y and X.",
)
_IGNORED = "ignored_pixel_size"
# The notes that no longer hold once a person gives the pixel size.
_CODES = (ASSUMED_Z_STEP.code, _ASSUMED_SQUARE.code, _IGNORED)


def ignored_pixel_size(stated: str) -> Note:
    """Return the note that a file's calibration was not used. `stated` says what it was."""
    return Note(
        _IGNORED,
        f"The file states {stated}, which was ignored, so sizes are in pixels.",
        "Give the pixel size to measure in µm.",
    )


def without_calibration_notes(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """Return the notes that still hold when the pixel size is given."""
    return tuple(note for note in notes if note.code not in _CODES)


@dataclass(frozen=True)
class Calibration:
    """A size for each spatial axis, or None, with the notes on what was guessed or left out."""

    scale: tuple[float, ...] | None
    notes: tuple[Note, ...] = ()


def completed(sizes: Mapping[str, float], axes: str) -> Calibration:
    """Return the scale for `axes`, from the `sizes` that are known along Z, Y or X."""
    spatial = without(axes, "TCS")
    width = sizes.get("X", sizes.get("Y"))
    if width is None:
        if "Z" in sizes and "Z" in spatial:
            return Calibration(None, (ignored_pixel_size("only the distance between planes"),))
        return Calibration(None)

    notes = []
    if "X" not in sizes or "Y" not in sizes:
        notes.append(_ASSUMED_SQUARE)
    if "Z" in spatial and "Z" not in sizes:
        notes.append(ASSUMED_Z_STEP)
    return Calibration(tuple(sizes.get(axis, width) for axis in spatial), tuple(notes))


def stated_sizes(image: Image) -> dict[str, float]:
    """Return the image's pixel size along each axis for which it is no guess, in its unit."""
    if image.scale is None:
        return {}
    spatial = without(image.axes.upper(), "TCS")
    scale = np.ravel(image.scale).tolist()
    if len(scale) == 1:
        scale *= len(spatial)
    sizes = dict(zip(spatial, scale, strict=False))
    if ASSUMED_Z_STEP in image.notes:
        sizes.pop("Z", None)
    return sizes


def with_axes(image: Image, axes: str) -> Image:
    """Return the image with other letters for its axes, and what it states for those."""
    if axes == image.axes.upper() or image.scale is None:
        return replace(image, axes=axes)
    calibration = completed(stated_sizes(image), axes)
    kept = tuple(note for note in image.notes if note != ASSUMED_Z_STEP)
    return replace(image, axes=axes, scale=calibration.scale, notes=kept + calibration.notes)


def checked_pixel_size(scale: object, unit: str | None) -> dict[str, float]:
    """Return the sizes in µm that hold for files of any axes, or refuse them.

    Parameters
    ----------
    scale : float or sequence of float
        One number for both Y and X; or one each for Y and X; or for Z, Y and X.
    unit : str, optional
        A metric length; by default µm.
    """
    try:
        sizes = np.atleast_1d(np.asarray(scale, float))
    except (TypeError, ValueError):
        sizes = np.array([np.nan])
    if sizes.shape not in ((1,), (2,), (3,)) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise ThresholdError(
            f"The pixel size is {scale!r:.60}. Give one positive number, or one each for Y and X, "
            "or for Z, Y and X."
        )
    factor = micrometres(1, unit or MICROMETRE)
    if factor is None:
        raise unknown("unit", spelled(unit), ["nm", MICROMETRE, "mm"])
    if len(sizes) == 1:
        sizes = np.repeat(sizes, 2)
    return dict(zip("ZYX"[-len(sizes) :], (sizes * factor).tolist(), strict=True))


def with_pixel_size(image: Image, sizes: Mapping[str, float]) -> Image:
    """Return an image that was read, with these sizes in µm in place of the file's own."""
    calibration = completed(stated_sizes(image) | dict(sizes), image.axes)
    notes = without_calibration_notes(image.notes) + calibration.notes
    return replace(image, scale=calibration.scale, unit=MICROMETRE, notes=notes)
