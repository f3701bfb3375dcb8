"""Compile the commonest kernels while a person is still looking at the dock."""

import threading
from contextlib import suppress
from functools import cache

import numpy as np

from ..auto.suggest import suggest_for
from ..core.progress import Cancelled, reporting
from ..engine.segmenter import Segmenter
from ..image.canonical import canonical
from ..recipe.recipe import Recipe
from ..samples import nuclei

_SIDE = 256
_TO_BYTES = 16  # the sample has 12 bits


@cache
def warm_up() -> threading.Thread:
    """Start the work in the background, once in a process."""
    # No daemon, since Python can crash if it ends in the middle of compiling.
    thread = threading.Thread(target=_run_the_usual, name="napari-threshold-warming")
    thread.start()
    return thread


def _run_the_usual() -> None:
    deep = nuclei.sample().image[:_SIDE, :_SIDE].copy()
    with suppress(Cancelled), reporting(_stop_with_the_program):
        for pixels in deep, (deep // _TO_BYTES).astype(np.uint8):
            image = canonical(pixels)
            _ = Segmenter(image).run(Recipe()).table
            _ = Segmenter(image).run(suggest_for([image])).table


def _stop_with_the_program(done: int, total: int) -> None:
    if not threading.main_thread().is_alive():
        raise Cancelled
