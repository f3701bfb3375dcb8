"""The preview layer without napari."""

import numpy as np


class FakePreview:
    def __init__(self):
        self.pixels = None  # TZYX
        self.visible = True
        self.outlined = False
        self.prepared = None
        self.size = None

    def show(self, source, patch, final):
        if self.pixels is None:
            self.pixels = np.zeros(source.whole_image.shape, np.uint8)
        self.pixels[patch.box] = patch.pixels

    def set_visible(self, visible):
        self.visible = visible

    def set_outlined(self, outlined):
        self.outlined = outlined

    def show_prepared(self, source, prepared):
        self.prepared = prepared

    def show_size(self, source, diameter):
        self.size = diameter

    def field_of_view(self, source, box):
        return box

    def remove(self):
        self.pixels = None
        self.prepared = None
        self.size = None
