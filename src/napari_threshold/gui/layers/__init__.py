"""The quirks of napari: what its layers mean, where their pixels lie, and when they change."""
