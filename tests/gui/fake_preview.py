"""The preview layer without napari."""

import numpy as np


class FakePreview:
    def __init__(self):
        self.pixels = None  # TZYX
        self.visible = True

    def show(self, source, patch, final):
        if self.pixels is None:
            self.pixels = np.zeros(source.whole_image.shape, np.uint8)
        self.pixels[patch.box] = patch.pixels

    def set_visible(self, visible):
        self.visible = visible

    def remove(self):
        self.pixels = None
