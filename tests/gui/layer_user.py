"""Someone who works the model over napari's real layers, without a window."""

from gui.fakes import ModelUser
from napari.components import ViewerModel

from napari_threshold.gui.layers.viewer import NapariViewer

PLUGIN = "napari-threshold"


class LayerUser(ModelUser):
    """Works the model over napari's real layers."""

    def __init__(self):
        super().__init__()
        self.napari = ViewerModel()
        self.session.viewer = NapariViewer(self.napari)
        self.session.previewer._viewer = self.session.viewer

    def follow(self):
        self.session.follow()
        self.wait()

    def drop(self, path):
        layers = self.napari.open(path, plugin=PLUGIN)
        self.follow()
        return layers

    def labels(self):
        self.press("create_labels")
        assert self.state.readout.problem == ""
        return self.napari.layers[-1]

    def result_of_script(self):
        self.press("copy_script")
        names = {}
        exec(self.desktop.clipboard, names)
        return names["result"]

    @property
    def codes(self):
        return [note.code for note in self.state.readout.notes]
