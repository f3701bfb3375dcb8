"""A batch's report.html: a card for each scene, the doubtful ones first."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from importlib import resources
from pathlib import Path

from ....core.arrays import Array
from ....core.atomic import atomic
from ....recipe.assay.assay import Assay
from ....recipe.assay.wording import assay_methods_text
from ....recipe.storage import program
from ....recipe.wording import methods_text
from ...records import FileRecord, SceneRecord
from ...results.names import RECIPES_FOLDER
from ...settings import RunSettings
from ...work.cards import BAR_HEIGHT
from ..gates import GateFigures, Lines, gate_figures
from ..listing import ListedFile
from .doubts import Doubts, Standing, doubtful_first

MAX_CARDS = 2000  # a browser struggles with more pictures


def write_report(
    path: Path, files: list[ListedFile], settings: RunSettings, remarks: list[str], lines: Lines
) -> None:
    """Write the report as one file that needs no other."""
    import jinja2

    entries = doubtful_first(files, ())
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
        Standing=Standing,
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


def _with_scenes(
    entries: list[Doubts], lines: Lines
) -> Iterator[tuple[Doubts, SceneRecord, dict[str, Array]]]:
    """Yield each entry with its scene, and the figures of the gates there."""

    @lru_cache(maxsize=1)  # a file's scenes come in runs
    def read(file: ListedFile) -> tuple[FileRecord, GateFigures]:
        record = file.read_record()
        return record, gate_figures(file.folder.state, record, lines)

    for entry in entries:
        record, figures = read(entry.file)
        scene = next(each for each in record.scenes if each.name == entry.scene.name)
        yield entry, scene, figures.get(scene.name, {})
