"""The plugin's commands: the library's functions, which here take napari's layers too.

Without a layer among its arguments, each is the library's function, and napari is not loaded.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar

from ..api import analyze as analyzing
from ..api import auto, verbs
from ..api import segment as segmenting
from ..batches import run
from ..core.arrays import holds_layer

_Answer = TypeVar("_Answer")


def _taking_layers(function: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """Return `function`, with each call that holds a layer passed to its namesake in `calls`."""

    @wraps(function)
    def command(*args: Any, **kwargs: Any) -> _Answer:
        if not any(map(_has_layer, [*args, *kwargs.values()])):
            return function(*args, **kwargs)
        from .layers.compat import check_version

        check_version()
        from . import calls

        for_layers: Callable[..., _Answer] = getattr(calls, function.__name__)
        return for_layers(*args, **kwargs)

    return command


def _has_layer(argument: object) -> bool:
    if isinstance(argument, Mapping):  # labels, by the names of their structures
        return any(map(holds_layer, argument.values()))
    return holds_layer(argument)


threshold = _taking_layers(verbs.threshold)
thresholds = _taking_layers(verbs.thresholds)
binarize = _taking_layers(verbs.binarize)
classify = _taking_layers(verbs.classify)
segment = _taking_layers(segmenting.segment)
suggest = _taking_layers(auto.suggest)
analyze = _taking_layers(analyzing.analyze)
measure = _taking_layers(analyzing.measure)
batch = _taking_layers(run.batch)
