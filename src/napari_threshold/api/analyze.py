"""A whole assay in one call, and the measurements of any labels."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..auto.assay import Specimen, filled_assay
from ..core.notes import ThresholdError, ThresholdWarning
from ..engine.assay.analyzer import Analyzer, Labels
from ..engine.assay.checking import check_assay
from ..image.canonical import CanonicalImage, canonical
from ..objects.given import mask_as_labels_notes
from ..objects.objects import Objects
from ..recipe.assay.assay import Assay, checked_assay
from .analysis import Analysis
from .overwriting import private_copy, private_labels

if TYPE_CHECKING:
    import pandas as pd


def analyze(
    image: ArrayLike,
    assay: Assay,
    *,
    axes: str | None = None,
    scale: ArrayLike | None = None,
    unit: str | None = None,
    labels: Mapping[str, ArrayLike] | None = None,
) -> Analysis:
    """Find every structure of an assay, relate them, and apply its gates.

    Parameters
    ----------
    image, axes, scale, unit
        As in `segment`.
    assay : Assay
        Auto fills in the structures that have ``auto``.
    labels : dict, optional
        Label images that stand in for structures, by name, whether the assay defines them or
        not. What depends on them follows. One frame or one plane serves for all.

    Returns
    -------
    Analysis
        ``analysis["nuclei"]`` is that structure's `Result`. ``analysis.summary`` has a row for
        each frame, ``analysis.notes`` the doubts, and ``analysis.assay`` what Auto filled in.
    """
    given = canonical(image, axes, scale, unit)
    aligned = _aligned(labels, given)
    check_assay(checked_assay(assay), given, list(aligned))

    analyzer = Analyzer(private_copy(given))
    filled = filled_assay(assay, [Specimen(analyzer, aligned)])
    return Analysis(analyzer.run(filled, aligned), given)


def _aligned(labels: object, image: CanonicalImage) -> Labels:
    if labels is None:
        return {}
    if not isinstance(labels, Mapping):
        raise ThresholdError('labels should name their structure, as in {"nuclei": array}.')
    return {
        name: private_labels(image.align(array, f"labels for {name!r}"))
        for name, array in labels.items()
    }


def measure(
    labels: ArrayLike,
    image: ArrayLike,
    *,
    axes: str | None = None,
    scale: ArrayLike | None = None,
    unit: str | None = None,
) -> "pd.DataFrame":
    """Measure any labels, such as another tool's or corrected ones.

    Parameters
    ----------
    labels : array_like
        Whole numbers, shaped like the image less its channels, with 0 for the background. All
        pixels of one number in one frame are one object, in however many pieces. In a bool mask,
        each connected part is one. A single number in several pieces, such as a mask of 0 and 255,
        raises a `ThresholdWarning`.
    image, axes, scale, unit
        As in `segment`.

    Returns
    -------
    DataFrame
        Like `Result.objects`. The labels keep their numbers.

    Examples
    --------
    >>> measure([[7, 0, 7, 9]], [[10, 0, 20, 5]])[["label", "area", "mean_intensity"]]
       label  area  mean_intensity
    0      7   2.0            15.0
    1      9   1.0             5.0
    """
    checked = canonical(image, axes, scale, unit)
    aligned = checked.align(labels, "labels")
    objects = Objects.from_labels(aligned, checked)
    for note in mask_as_labels_notes(aligned, objects.numbers):
        warnings.warn(str(note), ThresholdWarning, stacklevel=2)
    return objects.table
