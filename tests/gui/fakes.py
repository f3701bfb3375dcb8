"""The model's surroundings without Qt or napari, and someone who works its controls."""

from dataclasses import dataclass, field, replace

import numpy as np
from gui.fake_preview import FakePreview
from gui.fake_runner import StepwiseRunner

import napari_threshold as nt
from napari_threshold.gui.model.outputs import labels_contents
from napari_threshold.gui.model.panels.history import carry_over_notices
from napari_threshold.gui.model.results.result_set import ResultSet
from napari_threshold.gui.model.runners import Runners
from napari_threshold.gui.model.session import Session
from napari_threshold.gui.model.source import LayerChannel, Source
from napari_threshold.gui.model.state import dock_state
from napari_threshold.gui.model.surroundings import Sight, Truth
from napari_threshold.image.boxes import Box
from napari_threshold.image.names import unique_names
from napari_threshold.recipe.wording import recipe_code


@dataclass(eq=False)
class FakeLayer:
    name: str
    image: nt.Image | None = None
    labels: np.ndarray | None = None
    other_axes: tuple = ()
    strokes: bool = False
    visible: bool = True


@dataclass
class FakeResultLayer:
    layer: FakeLayer
    image: object
    result: object = None

    def labels(self):
        return self.image.align(self.layer.labels, self.layer.name)

    def replace_labels(self, labels):
        self.layer.labels = np.array(self.image.restore(labels))

    def show(self, result):
        self.result = result


@dataclass
class FakeViewer:
    layers: list = field(default_factory=list)
    results: list = field(default_factory=list)
    sets: list = field(default_factory=list)
    runners: list = field(default_factory=list)  # those of the sets
    preview: FakePreview = field(default_factory=FakePreview)
    selected: FakeLayer | None = None
    time: int = 0
    plane: int = 0

    def image_layers(self):
        return [layer for layer in self.layers if layer.image is not None]

    def labels_layers(self):
        return [layer for layer in self.layers if layer.labels is not None]

    region_layers = labels_layers

    def selected_layer(self):
        return self.selected

    def select(self, layer):
        self.selected = layer

    def axes_options(self, layer):
        return [layer.image.axes, *layer.other_axes]

    def layer_channels(self, layer, axes):
        def outline(image):
            return image.data.shape, image.axes, image.scale, type(image.data)

        layers = [
            each for each in self.image_layers() if outline(each.image) == outline(layer.image)
        ]
        if len(layers) < 2 or {"C", "S"} & set(axes or layer.image.axes):
            return []
        names = unique_names([each.name for each in layers], "Channel")
        return [LayerChannel(*pair) for pair in zip(layers, names, strict=True)]

    def capture(self, layer, axes, regions, channels):
        def image_of(layer):
            image = replace(layer.image, axes=axes or layer.image.axes)
            if image.scale is not None and len(image.scale) == 2 and "Z" in image.axes:
                return replace(image, scale=(image.scale[0], *image.scale))
            return image

        return Source(
            layer,
            image_of(layer),
            regions_layer=regions,
            regions=regions and regions.labels,
            channels=channels,
            channel_images=[image_of(channel.layer) for channel in channels],
        )

    def visible_box(self, source):
        centre = self.time + 0.5, self.plane + 0.5, 0, 0
        return Box.around(centre, (1, 1, *source.whole_image.plane_shape), source.whole_image.shape)

    def sight(self, source):
        return Sight()

    def turn_to_channel(self, source, channel):
        pass

    def calibrate(self, source, sizes):
        unit = None
        if sizes is not None:
            unit = "µm"
        for layer, _ in source.named_layers:
            layer.image = replace(layer.image, scale=sizes and sizes[-2:], unit=unit)

    def remember_calibration(self, source):
        earlier = [(layer, layer.image) for layer, _ in source.named_layers]

        def recalibrate():
            for layer, image in earlier:
                layer.image = replace(layer.image, scale=image.scale, unit=image.unit)

        return recalibrate

    def add_result(self, source, contents):
        self.results.append(contents)

    def add_result_set(self, outcome):
        layers = {}
        for name, result in outcome.results.items():
            contents = labels_contents(outcome, name)
            self.results.append(contents)
            layer = FakeLayer(f"{name} labels", labels=contents.data)
            layers[name] = FakeResultLayer(layer, outcome.snapshot.source.whole_image, result)
        self.runners.append(StepwiseRunner())
        self.sets.append(ResultSet(outcome, layers, self.runners[-1]))
        return self.sets[-1]

    def result_sets(self):
        return self.sets

    def paint_strokes(self, source, truth, label):
        if truth is None or not truth.strokes:
            blank = np.zeros(source.whole_image.plane_shape, np.uint8)
            truth = FakeLayer("Strokes", labels=blank, strokes=True)
            self.layers.append(truth)
        return truth

    def labels_in(self, layer, source):
        return layer.labels.copy()

    def truth_in(self, layer, source):
        if layer.strokes:
            return Truth(layer.labels == 1, layer.labels != 0)
        return Truth(layer.labels)

    def script_for(self, snapshot):
        return recipe_code(snapshot.recipe)


class FakeDesktop:
    path = None  # the answer to any dialog
    agrees = True  # the answer to any question
    questions = ()
    told = ()
    clipboard = ""

    def ask_to_open(self, title, kinds=""):
        return self.path

    def ask_to_save(self, title, name, kinds):
        return self.path

    def ask_for_folder(self, title, name):
        return self.path

    def confirm(self, question, yes, no="Cancel"):
        self.questions = (*self.questions, question)
        return self.agrees

    def copy(self, text):
        self.clipboard = text

    def tell(self, text):
        self.told = (*self.told, text)

    def open_results_dock(self):
        pass

    def open_batch_dock(self):
        pass


class ModelUser:
    """Works only the controls that are shown and enabled, and lets the work finish."""

    def __init__(self):
        self.viewer = FakeViewer()
        self.desktop = FakeDesktop()
        self.open_dock()

    def open_dock(self):
        """Start with a new dock on the same viewer."""
        runners = Runners(
            preview=StepwiseRunner(),
            review=StepwiseRunner(),
            curve=StepwiseRunner(),
            comparison=StepwiseRunner(),
            job=StepwiseRunner(),
        )
        self.session = Session(self.viewer, self.desktop, runners, lambda: None)
        self.session.follow()

    @property
    def state(self):
        return dock_state(self.session)

    @property
    def recipe(self):
        return self.session.recipe

    @property
    def carried_over(self):
        return {notice.key: notice for notice in carry_over_notices(self.session)}

    @property
    def preview(self):
        return self.session.source.whole_image.restore(self.viewer.preview.pixels)

    def wait(self):
        while busy := [each for each in (*self.session.runners, *self.viewer.runners) if each.busy]:
            busy[0].step()

    def add(self, data, axes="YX", other_axes=(), name="image", **options):
        layer = FakeLayer(name, nt.Image(data, axes, **options), other_axes=other_axes)
        self.viewer.layers.append(layer)
        self.viewer.select(layer)
        self.session.follow()
        self.wait()
        return layer

    def add_labels(self, name, labels):
        layer = FakeLayer(name, labels=labels)
        self.viewer.layers.append(layer)
        return layer

    def select(self, layer):
        self.session.choose_layer(layer)
        self.wait()

    def close_dock(self):
        self.session.results.follow([])
        self.session.release()

    def shows(self, key):
        return self.state.controls()[key].shown

    def control(self, key):
        control = self.state.controls()[key]
        assert control.reachable, key
        return control

    def press(self, key):
        self.control(key).press()
        self.wait()

    def type(self, key, text):
        self.control(key).enter(text)
        self.wait()

    def turn(self, key, value=True):
        self.control(key).turn(value)
        self.wait()

    def choose(self, key, text):
        options = {option.text: option for option in self.control(key).options}
        options[text].choose()
        self.wait()

    def load(self, recipe, folder):
        self.desktop.path = folder / "loaded.yaml"
        recipe.save(self.desktop.path)
        self.press("load_recipe")

    def create(self, output):
        self.press(f"create_{output}")
        assert self.state.readout.problem == ""
        return self.viewer.results[-1]
