"""The napari docks. They edit a recipe and show its result, and compute nothing.

`model` decides everything, without Qt or napari. `forms` and `plot` draw its state, `layers` is
its view of napari's layers, and `docks` puts them together. `commands` are the plugin's commands
for scripts, and `calls` is what they do when they are given layers.
"""
