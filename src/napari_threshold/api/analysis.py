"""What `analyze` returns."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from ..core.notes import Note, ThresholdError, unknown
from ..core.once import once
from ..engine.assay.findings import Findings
from ..image.canonical import CanonicalImage
from .overwriting import Watch
from .result import Result
from .tables import assay_summary_table

if TYPE_CHECKING:
    import pandas as pd


class _UnknownStructure(ThresholdError, KeyError):
    """A `KeyError` too, as a mapping must raise."""

    __str__ = ThresholdError.__str__  # without the quotes that `KeyError` adds


class Analysis(Mapping[str, Result]):
    """A `Result` for each structure by its name, as `analyze` returns them, and their summary.

    Attributes
    ----------
    assay : Assay
        The assay with all that Auto filled in. Save it to repeat the analysis exactly.
    """

    def __init__(self, findings: Findings, given: CanonicalImage) -> None:
        self.assay = findings.assay
        self._findings = findings
        self._results = {
            name: Result(structure, given, partial(findings.table, name))
            for name, structure in findings.structures.items()
        }
        image = findings.image
        self._pixels = Watch([image.data, image.valid], given)

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise _UnknownStructure(str(unknown("structure", name, self._results)))
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @once
    def summary(self) -> "pd.DataFrame":
        """A row for each frame.

        Each structure has its ``NAME_count``, its ``NAME_area`` or ``NAME_volume``, and the
        ``NAME_share`` that it covers of its parent or of the image. Each gate has its
        ``NAME_count``, ``NAME_share`` and ``NAME_threshold``.
        """
        self._pixels.check()
        return assay_summary_table(self._findings)

    @once
    def notes(self) -> tuple[Note, ...]:
        """Reasons to doubt any structure or gate. Each message says which."""
        self._pixels.check()
        return self._findings.notes

    def __repr__(self) -> str:
        return f"<Analysis of {', '.join(self._results)}>"
