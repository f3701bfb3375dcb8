"""The images that a results folder holds, and the settings that each of them has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...core.notes import ThresholdError
from ...recipe.assay.gate import Gate
from ..output.gates import title_of_line
from ..output.listing import ListedFile, list_files
from ..records import SegmentedScene
from ..results.folder import ResultsFolder
from ..settings import RunSettings


@dataclass(frozen=True)
class ListedImage:
    """A scene, by its name in the record of its `file`."""

    file: ListedFile
    scene: str

    @property
    def title(self) -> str:
        """What a person calls it."""
        if not self.scene:
            return self.file.title
        return f"{self.file.title} [{self.scene}]"

    def read_scene(self) -> SegmentedScene:
        """Return its part of the record, or refuse one that has no results."""
        for scene in self.file.read_record().segmented:
            if scene.name == self.scene:
                return scene
        raise ThresholdError(f"{self.title} has no results. The summary says why.")


def settings_of(folder: ResultsFolder) -> RunSettings:
    """Return the settings of a folder's results, or refuse one that cannot be reviewed."""
    if folder.state.read_format() == 1:
        raise ThresholdError(
            f"Release 1 made “{folder.root.name}”. Run its batch again, which converts it."
        )
    settings = folder.state.read_settings()
    if settings is None:
        raise ThresholdError(f"“{folder.root.name}” holds no results, or its records are damaged.")
    return settings


def list_images(folder: ResultsFolder, settings: RunSettings) -> list[ListedImage]:
    """Return the scenes that have results, in the order of the tables."""
    images = []
    for file in list_files(folder, settings, stale={}):
        images += [ListedImage(file, scene.name) for scene in file.record.segmented]
    return images


def gates_for_one_image(folder: ResultsFolder, settings: RunSettings) -> Mapping[str, Gate]:
    """Return gates that give one image alone the lines that were drawn through all of them."""
    gates = dict(settings.request.gates)
    if not gates:
        return gates
    images = list_images(folder, settings)
    if len(images) < 2:
        return gates
    written = folder.state.read_lines()
    for name, gate in settings.request.gates.items():
        threshold = written.get(title_of_line(name, gate), math.nan)
        if not math.isnan(threshold):
            by_hand = {"method": "manual", "params": {"values": [threshold]}}
            gates[name] = Gate.of(dict(gate) | by_hand)
    return gates
