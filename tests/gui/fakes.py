"""The model's surroundings without Qt or napari, and someone who works its controls."""

from dataclasses import dataclass, field, replace

import numpy as np

import napari_threshold as nt
from napari_threshold.gui.model.session import Session
from napari_threshold.gui.model.source import LayerChannel, Source
from napari_threshold.gui.model.state import dock_state
from napari_threshold.gui.model.surroundings import Runners, Truth, problem_in
from napari_threshold.image.boxes import Box
from napari_threshold.image.names import unique_names
from napari_threshold.recipe.wording import recipe_code


class StepwiseRunner:
    """Does its work on the caller's thread, one result at a time, when it is told to."""

    def __init__(self):
        self._job = None

    @property
    def busy(self):
        return self._job is not None

    def start(self, work, deliver, fail):
        def outputs():
            yield from work()

        self._job = outputs(), deliver, fail

    def cancel(self):
        self._job = None

    def step(self):
        outputs, deliver, fail = self._job
        try:
            output = next(outputs)
        except StopIteration:
            self._job = None
        except Exception as error:
            if problem_in(error) is None:
                raise
            self._job = None
            fail(problem_in(error))
        else:
            deliver(output)


@dataclass(eq=False)
class FakeLayer:
    name: str
    image: nt.Image | None = None
    labels: np.ndarray | None = None
    other_axes: tuple = ()
    strokes: bool = False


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


@dataclass
class FakeViewer:
    layers: list = field(default_factory=list)
    results: list = field(default_factory=list)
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

    def turn_to_channel(self, source, channel):
        pass

    def calibrate(self, source, sizes):
        unit = None
        if sizes is not None:
            unit = "µm"
        for layer, _ in source.named_layers:
            layer.image = replace(layer.image, scale=sizes and sizes[-2:], unit=unit)

    def add_result(self, source, contents):
        self.results.append(contents)

    def has_selected_objects_of(self, recipe):
        return False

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
    clipboard = ""

    def ask_to_open(self, title, kinds=""):
        return self.path

    def ask_to_save(self, title, name, kinds):
        return self.path

    def copy(self, text):
        self.clipboard = text

    def tell(self, text):
        pass

    def open_table(self):
        pass

    def open_batch_dock(self):
        pass


class ModelUser:
    """Works only the controls that are shown and enabled, and lets the work finish."""

    def __init__(self):
        self.viewer = FakeViewer()
        self.desktop = FakeDesktop()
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
    def preview(self):
        return self.session.source.whole_image.restore(self.viewer.preview.pixels)

    def wait(self):
        while busy := [runner for runner in self.session.runners if runner.busy]:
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
