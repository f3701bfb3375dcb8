"""Compiling ahead of the first press of Auto."""

from napari_threshold.gui import warming
from napari_threshold.objects import basins


def test_it_runs_once_and_reaches_the_last_steps_of_auto():
    thread = warming.warm_up()
    assert warming.warm_up() is thread
    thread.join()
    assert basins._merge.signatures
