"""How each image of a results folder fared, and what a person decided about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.arrays import Number
from ..inputs import absolute
from ..output.descriptions import Descriptions, describe
from ..output.headings import own_columns
from ..output.listing import ListedFile, list_files
from ..plate_map import plate_map_of
from ..records import Cell, FailedScene, SegmentedScene
from ..results.folder import ResultsFolder
from ..saved.contents import ListedImage, settings_of


@dataclass(frozen=True, kw_only=True)
class ImageState:
    """One image of a batch.

    Attributes
    ----------
    columns : mapping
        Its plate, well, site and so on, and its entries in the plate map.
    status : {"ok", "error", "stale", "excluded"}
        As in the summary.
    notes : tuple of str
        Those on its structures, or why it failed or is stale.
    excluded : str or None
        The reason, which may be empty, if it is excluded.
    counts, thresholds, own_thresholds : mapping
        By structure. The first two are means over the frames. One that failed has none.
    corrected : tuple of str
        The structures that have corrections.
    """

    image: ListedImage
    columns: Mapping[str, Cell]
    status: str
    notes: tuple[str, ...]
    excluded: str | None
    counts: Mapping[str, float] = field(default_factory=dict)
    thresholds: Mapping[str, float] = field(default_factory=dict)
    own_thresholds: Mapping[str, tuple[Number, ...]] = field(default_factory=dict)
    corrected: tuple[str, ...] = ()

    @property
    def has_results(self) -> bool:
        """Whether it has labels to open."""
        return bool(self.counts)


def states_in(root: Path) -> list[ImageState]:
    """Return every image of a results folder in the order of the tables, failed ones too."""
    files, _ = described_files(root)
    return [state for file in files for state in states_of(file)]


def described_files(root: Path) -> tuple[list[ListedFile], Descriptions]:
    """Return the inputs of a results folder, with the columns that its tables give them."""
    folder = ResultsFolder(absolute(root.expanduser()))
    settings = settings_of(folder)
    files = list_files(folder, settings, folder.published.read_findings().stale)
    return describe(files, plate_map_of(folder), own_columns(files, settings.request))


def states_of(file: ListedFile) -> Iterator[ImageState]:
    """Yield the images of one input."""
    for scene in file.listed:
        state = ImageState(
            image=ListedImage(file, scene.name),
            columns=file.columns_of(scene.name),
            status="ok",
            notes=(),
            excluded=scene.excluded,
        )
        if isinstance(scene, FailedScene):
            state = replace(state, status="error", notes=(scene.cause,))
        else:
            state = _with_results(state, scene)
        if file.stale is not None:
            state = replace(state, status="stale", notes=(file.stale,))
        elif scene.excluded is not None:
            state = replace(state, status="excluded")
        yield state


def _with_results(state: ImageState, scene: SegmentedScene) -> ImageState:
    cards = {name: structure.card for name, structure in scene.structures.items()}
    return replace(
        state,
        notes=tuple(note for card in cards.values() for note in card.notes),
        counts={name: card.figures.count for name, card in cards.items()},
        thresholds={name: card.figures.threshold for name, card in cards.items()},
        own_thresholds=scene.own_thresholds,
        corrected=scene.corrected,
    )
