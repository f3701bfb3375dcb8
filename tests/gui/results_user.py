"""Someone who works the Results dock's model, without Qt or napari."""

import numpy as np
from gui.fake_runner import StepwiseRunner
from gui.fakes import FakeDesktop, FakeLayer, FakeResultLayer

import napari_threshold as nt
from napari_threshold.gui.model.assay_draft import AssayDraft, Basis, Tab
from napari_threshold.gui.model.editor import Draft
from napari_threshold.gui.model.results.browser import Browser
from napari_threshold.gui.model.results.result_set import ResultSet
from napari_threshold.gui.model.results.state import results_state
from napari_threshold.gui.model.snapshot import Snapshot
from napari_threshold.gui.model.source import Source

SIDES = [4, 9, 5, 8, 6, 7, 4, 9, 5, 8, 6, 7]
BRIGHTNESS = [100, 102, 200, 104, 101, 103, 205, 99, 98, 210, 105, 100]


def squares():
    """Return twelve squares in a row, of which three are bright, and their labels."""
    labels = np.zeros((16, 12 * len(SIDES)), np.int32)
    for index, side in enumerate(SIDES):
        labels[2 : 2 + side, 12 * index + 1 : 12 * index + 1 + side] = index + 1
    return np.array([0, *BRIGHTNESS], np.uint8)[labels], labels


def above(threshold, **fields):
    return nt.Recipe(method="manual", params={"values": [threshold]}, **fields)


class FakeLabelsLayers:
    def __init__(self, user):
        self.user = user
        self.layers = []
        self.active = None
        self.sets = {}
        self.class_sources = {}
        self.image = None  # under another tool's labels

    def all(self):
        return list(self.layers)

    def selected(self):
        return next((layer for layer in self.layers if layer is self.active), None)

    def is_preview_selected(self):
        return self.active == "preview"

    def select(self, layer):
        self.active = layer

    def result_set_of(self, layer):
        return self.sets.get(layer)

    def class_source_of(self, layer):
        return self.class_sources.get(layer)

    def snapshot_of(self, layer):
        source = Source(FakeLayer("DAPI", self.image), self.image)
        labels = source.whole_image.align(layer.labels.copy(), "labels")
        tab = Tab(basis=Basis.LABELS, labels=layer)
        return Snapshot(source, AssayDraft((tab,)), {tab.name: labels})

    def adopt(self, layer, outcome):
        return self.link(outcome, {outcome.snapshot.tab.name: layer})

    def link(self, outcome, layers):
        image = outcome.snapshot.source.whole_image
        own = {name: FakeResultLayer(layer, image) for name, layer in layers.items()}
        self.user.runners.append(StepwiseRunner())
        result_set = ResultSet(outcome, own, self.user.runners[-1])
        self.sets |= dict.fromkeys(layers.values(), result_set)
        return result_set


class FakePicture:
    positive = None
    selected = None
    revealed = None
    frame = 0

    def mark(self, layer, source, positive, selected):
        self.positive = positive
        self.selected = selected

    def unmark(self):
        self.positive = None
        self.selected = None

    def reveal(self, layer, source, box, zoom):
        self.revealed = (box.starts[0].tolist(), zoom)

    def frame_in_sight(self, layer, source):
        return self.frame

    def go_to_frame(self, layer, source, frame):
        self.frame = frame


class ResultsUser:
    def __init__(self):
        self.runners = [StepwiseRunner(), StepwiseRunner()]
        self.layers = FakeLabelsLayers(self)
        self.picture = FakePicture()
        self.desktop = FakeDesktop()
        reader, writer = self.runners
        self.browser = Browser(
            self.layers,
            self.picture,
            self.desktop,
            reader=reader,
            writer=writer,
            on_change=lambda: results_state(self.browser),  # as the dock draws at every change
        )

    @property
    def state(self):
        return results_state(self.browser)

    @property
    def result_set(self):
        return self.browser.subject.result_set

    @property
    def selected_labels(self):
        return self.browser.sheet.labels[self.browser.selected].tolist()

    def wait(self):
        while busy := [runner for runner in self.runners if runner.busy]:
            busy[0].step()

    def select(self, layer):
        self.layers.select(layer)
        self.browser.subject.follow()
        self.wait()

    def snapshot(self, image, settings):
        if not isinstance(image, nt.Image):
            image = nt.Image(image, "YX")
        structures = AssayDraft((Tab(draft=Draft(settings)),))
        if isinstance(settings, nt.Assay):
            structures = AssayDraft.of(settings, settings)
        return Snapshot(Source(FakeLayer("image", image), image), structures)

    def create(self, image, settings):
        """Add the layers of a recipe or an assay, and select the first."""
        outcome = self.snapshot(image, settings).outcome()
        layers = {}
        for name, result in outcome.results.items():
            labels = result.structure.image.restore(result.structure.objects.labels)
            layers[name] = FakeLayer(name, labels=np.array(labels))
        self.layers.link(outcome, layers)
        self.layers.layers += layers.values()
        first = next(iter(layers.values()))
        self.select(first)
        return first

    def add_foreign(self, labels, image):
        self.layers.image = nt.Image(image, "YX")
        layer = FakeLayer("theirs", labels=labels)
        self.layers.layers.append(layer)
        self.select(layer)
        return layer

    def delete(self, layer, label):
        layer.labels[layer.labels == label] = 0
        self.result_set.take_edits()
        self.wait()

    def control(self, key):
        state = self.state
        (control,) = [each for each in (*state.controls, *state.exports) if each.key == key]
        assert control.reachable, key
        return control

    def press(self, key):
        self.control(key).press()
        self.wait()

    def type(self, key, text):
        self.control(key).enter(text)
        self.wait()

    def choose(self, key, text):
        (option,) = [each for each in self.control(key).options if each.text == text]
        option.choose()
        self.wait()
