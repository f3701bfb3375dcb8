"""The napari docks. They edit a recipe and show its result, and compute nothing."""
