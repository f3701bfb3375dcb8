"""``python -m napari_threshold`` is the napari-threshold command."""

from .cli import main

main()
