"""Exact, fast histogram thresholding: from microscope images to masks, objects and measurements."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api.analysis import Analysis
    from .api.analyze import analyze, measure
    from .api.auto import compare, suggest, tune
    from .api.result import Result
    from .api.segment import segment
    from .api.verbs import binarize, classify, fit, histogram, threshold, thresholds
    from .batches.reviewing.call import review
    from .batches.run import batch
    from .core.fit import Fit
    from .core.histogram import Histogram
    from .core.notes import Note, ThresholdError, ThresholdWarning
    from .image.image import Image
    from .io.read import read
    from .recipe.assay.assay import Assay
    from .recipe.recipe import Recipe

__all__ = [
    "Analysis",
    "Assay",
    "Fit",
    "Histogram",
    "Image",
    "Note",
    "Recipe",
    "Result",
    "ThresholdError",
    "ThresholdWarning",
    "analyze",
    "batch",
    "binarize",
    "classify",
    "compare",
    "fit",
    "histogram",
    "measure",
    "read",
    "review",
    "segment",
    "suggest",
    "threshold",
    "thresholds",
    "tune",
]

# Each is imported when it is first used, so that the command's help needs no numba.
_MODULES = {
    "Analysis": ".api.analysis",
    "Assay": ".recipe.assay.assay",
    "Fit": ".core.fit",
    "Histogram": ".core.histogram",
    "Image": ".image.image",
    "Note": ".core.notes",
    "Recipe": ".recipe.recipe",
    "Result": ".api.result",
    "ThresholdError": ".core.notes",
    "ThresholdWarning": ".core.notes",
    "analyze": ".api.analyze",
    "batch": ".batches.run",
    "binarize": ".api.verbs",
    "classify": ".api.verbs",
    "compare": ".api.auto",
    "fit": ".api.verbs",
    "histogram": ".api.verbs",
    "measure": ".api.analyze",
    "read": ".io.read",
    "review": ".batches.reviewing.call",
    "segment": ".api.segment",
    "suggest": ".api.auto",
    "threshold": ".api.verbs",
    "thresholds": ".api.verbs",
    "tune": ".api.auto",
}

if not TYPE_CHECKING:  # or an editor would take any misspelt name for one of ours

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(import_module(_MODULES[name], __name__), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
