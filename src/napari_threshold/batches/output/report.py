"""A batch's report.html: a card for each scene, the doubtful ones first."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from importlib import resources
from pathlib import Path

from ...core.arrays import Array
from ...core.atomic import atomic
from ...recipe.assay.assay import Assay
from ...recipe.assay.wording import assay_methods_text
from ...recipe.storage import program
from ...recipe.wording import methods_text
from ..records import Figures, FileRecord, SceneRecord, SegmentedScene, SkippedScene
from ..results.names import RECIPES_FOLDER
from ..settings import RunSettings
from ..work.cards import BAR_HEIGHT
from .gates import GateFigures, Lines, gate_figures
from .listing import ListedFile
from .outliers import unusual_figures

MAX_CARDS = 2000  # a browser struggles with more pictures


class _Standing(IntEnum):
    """How much a scene needs a look, in the order of the report."""

    FAILED = 0
    NOTED = 1
    UNUSUAL = 2
    FINE = 3


@dataclass
class _Entry:
    """A scene's place in the report. Its picture stays on disk until it is written."""

    file: ListedFile
    scene_index: int
    standing: _Standing
    unusual: dict[str, list[str]] = field(default_factory=dict)  # by structure


def write_report(
    path: Path, files: list[ListedFile], settings: RunSettings, remarks: list[str], lines: Lines
) -> None:
    """Write the report as one file that needs no other."""
    import jinja2

    entries = sorted(_entries(files), key=lambda entry: entry.standing)
    structure_count = len(settings.request.structure_names)
    max_cards = MAX_CARDS // structure_count
    source = resources.files(__package__).joinpath("report.html.j2").read_text("utf-8")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    pieces = environment.from_string(source).generate(
        shown=_with_scenes(entries[:max_cards], lines),
        total=len(entries),
        max_cards=max_cards,
        structure_count=structure_count,
        lines=lines,
        counts=Counter(entry.standing for entry in entries),
        Standing=_Standing,
        bar_height=BAR_HEIGHT,
        methods=_methods(settings),
        remarks=remarks,
        program=program(),
    )
    with atomic(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(pieces)


def _methods(settings: RunSettings) -> str:
    recipe = settings.request.shared_recipe
    if recipe is None:
        return (
            f"Segmentation used {program()}. Its Auto made a recipe for each image; "
            f"they are in the folder {RECIPES_FOLDER}."
        )
    pooled = bool(settings.pools)
    if isinstance(recipe, Assay):
        return assay_methods_text(recipe, settings.request.labels.names, pooled, in_batch=True)
    return methods_text(recipe, pooled)


def _entries(files: list[ListedFile]) -> list[_Entry]:
    entries = []
    compared = []
    figures: dict[str, list[Figures]] = defaultdict(list)
    for file in files:
        for index, scene in enumerate(file.read_record().scenes):
            if isinstance(scene, SkippedScene):
                continue
            entry = _Entry(file, index, _own_standing(scene))
            entries.append(entry)
            if isinstance(scene, SegmentedScene):
                compared.append(entry)
                for name, structure in scene.structures.items():
                    figures[name].append(structure.card.figures)

    for name, own_figures in figures.items():
        for entry, unusual in zip(compared, unusual_figures(own_figures), strict=True):
            entry.unusual[name] = unusual
            if unusual and entry.standing is _Standing.FINE:
                entry.standing = _Standing.UNUSUAL
    return entries


def _own_standing(scene: SceneRecord) -> _Standing:
    """Return a scene's standing before it is compared with the others."""
    if not isinstance(scene, SegmentedScene):
        return _Standing.FAILED
    if any(structure.card.notes for structure in scene.structures.values()):
        return _Standing.NOTED
    return _Standing.FINE


def _with_scenes(
    entries: list[_Entry], lines: Lines
) -> Iterator[tuple[_Entry, SceneRecord, dict[str, Array]]]:
    """Yield each entry with its scene, and the figures of the gates there."""

    @lru_cache(maxsize=1)  # a file's scenes come in runs
    def read(file: ListedFile) -> tuple[FileRecord, GateFigures]:
        record = file.read_record()
        return record, gate_figures(file.folder.state, record, lines)

    for entry in entries:
        record, figures = read(entry.file)
        scene = record.scenes[entry.scene_index]
        yield entry, scene, figures.get(scene.name, {})
