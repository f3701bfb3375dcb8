"""A small plate, and someone who works the Batch dock's model without a window."""

import numpy as np
import tifffile
from gui.fake_runner import StepwiseRunner
from gui.fakes import FakeDesktop, ModelUser
from gui.layer_user import LayerUser

from napari_threshold.gui.layers.on_view import ImageOnView
from napari_threshold.gui.model.batch.dock import BatchModel
from napari_threshold.gui.model.batch.state import batch_state
from napari_threshold.gui.model.batch.surroundings import BatchRunners

PATTERN = "{well}_s{site}_w{channel}.tif"
WELLS = {"A01": 2, "A02": 3, "B01": 4}  # how many squares the first channel has


def squares(count):
    """Squares in a row, of which the first is dimmer, on a background that is not flat."""
    image = (10 + np.indices((32, 96)).sum(0) % 3).astype("u2")
    for index in range(count):
        image[8:16, 4 + 12 * index : 12 + 12 * index] = 200
    image[8:16, 4:12] = 150
    return image


def write_plate(folder):
    """Each well's second channel has two more squares than its first."""
    folder.mkdir()
    for well, count in WELLS.items():
        tifffile.imwrite(folder / f"{well}_s1_w1.tif", squares(count))
        tifffile.imwrite(folder / f"{well}_s1_w2.tif", squares(count + 2))
    return folder


class BatchDesktop(FakeDesktop):
    answer = None

    def ask(self, question, *answers, default):
        self.questions = (*self.questions, question)
        assert self.answer in answers
        return self.answer

    def open_threshold_dock(self, tabify=False):
        pass


class BatchUser(ModelUser):
    """Has the Threshold dock open too, as `tuner`."""

    def __init__(self, tuner=None):
        self.tuner = tuner or LayerUser()
        self.layers = self.tuner.napari.layers
        self.desktop = BatchDesktop()
        names = "run", "change", "image", "trial", "sets", "results"
        self.model = BatchModel(
            ImageOnView(self.tuner.napari),
            self.desktop,
            BatchRunners(**{name: StepwiseRunner() for name in names}),
            lambda: self.tuner.session,
            lambda: None,
        )

    @property
    def state(self):
        return batch_state(self.model)

    @property
    def labels(self):
        """The topmost layer of results."""
        return next(layer for layer in reversed(self.layers) if "labels" in layer.name)

    def control(self, key):
        control = self.state.controls[key]
        assert control.reachable, key
        return control

    def wait(self):
        while busy := [each for each in self.model.runners if each.busy]:
            busy[0].step()
        if self.tuner.session.source is not None or self.model.viewing.wanted is not None:
            self.tuner.follow()

    def column(self, heading):
        table = self.state.table
        return [table.text(row, table.column(heading)) for row in range(len(table))]

    def by_well(self, heading):
        return dict(zip(self.column("well"), self.column(heading), strict=True))

    def click(self, well):
        self.model.open_row(self.column("well").index(well))
        self.wait()
