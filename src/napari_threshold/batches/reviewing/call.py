"""Review an image of a finished batch by its name."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ...core.arrays import Number
from ...core.notes import ThresholdError, unknown
from ..inputs import PathLike
from ..output.publishing import Publication
from ..own_thresholds import thresholded_in
from ..records import UNNAMED
from ..saved.contents import ListedImage, settings_of
from .changing import Change, change_images
from .choosing import images_called
from .states import states_in

if TYPE_CHECKING:
    import pandas as pd

OFF: Literal["off"] = "off"


class ReviewOutcome(NamedTuple):
    """The images that a name stood for, and the tables after their change."""

    images: list[ListedImage]
    publication: Publication


def review(
    out: PathLike,
    image: str,
    *,
    scene: str | None = None,
    exclude: bool | None = None,
    reason: str = "",
    threshold: float | Sequence[float] | Literal["off"] | None = None,
    structure: str | None = None,
) -> "pd.DataFrame":
    """Exclude an image of a finished batch, or give it its own threshold; see docs/review.md.

    The tables and the report follow at once, and later runs into the folder keep the decision.

    Parameters
    ----------
    out : path
        The results folder.
    image : str
        Its ``file`` in the summary. Or a well, such as "B03" or "plate 2/B03", for all its images.
    scene : str, optional
        Its ``scene`` in the summary, if the file has several.
    exclude : bool, optional
        True leaves it out of the figures, and False counts it again.
    reason : str
        Why it is excluded.
    threshold : float, sequence of float or "off", optional
        Its own threshold, or one fewer than there are classes. "off" returns to the batch's.
    structure : str, optional
        Whose threshold that is, if an assay has several.

    Returns
    -------
    DataFrame
        The rows of ``summary.csv``.
    """
    outcome = review_by_name(
        out,
        image,
        scene=scene,
        exclude=exclude,
        reason=reason,
        threshold=threshold,
        structure=structure,
    )
    return outcome.publication.summary


def review_by_name(
    out: PathLike,
    image: str,
    *,
    scene: str | None,
    exclude: bool | None,
    reason: str,
    threshold: float | Sequence[float] | Literal["off"] | None,
    structure: str | None,
) -> ReviewOutcome:
    """Do as `review` does, and return all that there is to tell."""
    if exclude not in (None, True, False):
        raise ThresholdError(f"exclude is True or False, not {exclude!r:.60}. Give that as reason.")
    if reason and not exclude:
        raise ThresholdError("A reason goes with an exclusion. Ask to exclude the image too.")
    if structure is not None and threshold is None:
        raise ThresholdError("A structure goes with a threshold. Give that too.")
    if exclude is None and threshold is None:
        raise ThresholdError("Say what to do: exclude or include the image, or give a threshold.")

    images = images_called(states_in(Path(out)), str(image), scene)
    thresholds = {}
    if threshold is not None:
        thresholds[_structure_meant(images[0], structure)] = _values_of(threshold)
    change = Change(exclude=exclude, reason=str(reason or ""), thresholds=thresholds)
    return ReviewOutcome(images, change_images(images, change))


def _structure_meant(image: ListedImage, structure: str | None) -> str:
    request = settings_of(image.file.folder).request
    names = list(thresholded_in(request.recipe, request.labels.names))
    if not names:
        raise ThresholdError("No structure of this assay has a threshold.")
    if structure is None and len(names) > 1:
        raise ThresholdError(f"Name the structure whose threshold it is: {', '.join(names)}.")
    if structure is None:
        return names[0]
    if structure in names:
        return structure
    if names == [UNNAMED]:
        raise ThresholdError("These results are of a plain recipe, so name no structure.")
    if structure in request.structure_names:
        raise ThresholdError(f"{structure} is given or grown by distance, so it has no threshold.")
    raise unknown("structure", structure, names)


def _values_of(threshold: float | Sequence[float] | str) -> list[Number] | None:
    if isinstance(threshold, str) and threshold == OFF:
        return None
    with suppress(ValueError):  # for a ragged list
        values = np.ravel(threshold)
        if values.dtype.kind in "iuf" and np.isfinite(values).all():
            return list(values.tolist())
    raise ThresholdError(f"A threshold is a number, or {OFF!r}, not {threshold!r:.60}.")
