"""Writing report.html: one file that needs no other, a card at a time."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import resources
from itertools import groupby
from pathlib import Path

from ....core.arrays import Array
from ....core.atomic import atomic
from ....recipe.assay.assay import Assay
from ....recipe.assay.wording import assay_methods_text
from ....recipe.storage import program
from ....recipe.wording import methods_text
from ...records import SceneRecord, SegmentedScene
from ...remarks import counted
from ...results.names import RECIPES_FOLDER
from ...settings import RunSettings
from ...work.cards import BAR_HEIGHT
from ..experiment import Experiment
from ..gates import GateFigures, Lines, gate_figures
from ..listing import ListedFile
from .charts import charts_of, described
from .doubts import Doubts, Standing, doubtful_first
from .pictures import PictureBudget

_PICTURES_ON_A_PAGE = 72
_CARDS_READ_AT_ONCE = 100
_SCRIPTS = ("elements.js", "gallery.js", "heat_map.js", "dot_plot.js", "charts.js")


@dataclass(frozen=True)
class Report:
    """What a report is made from.

    Attributes
    ----------
    tables : sequence of str
        The names of the files beside it, to which it links.
    """

    files: list[ListedFile]
    settings: RunSettings
    remarks: list[str]
    lines: Lines
    experiment: Experiment
    tables: Sequence[str]


@dataclass(frozen=True)
class _Card:
    """An image with what was read from the disk for it: its whole scene, and its gates' figures."""

    doubts: Doubts
    scene: SceneRecord
    gated: dict[str, Array] = field(default_factory=dict)
    pictures: dict[str, str] = field(default_factory=dict)  # by structure, in base 64


def write_report(report: Report, path: Path) -> None:
    """Write the report. Only a few of its pictures are in memory at a time."""
    import jinja2

    images = doubtful_first(report.files, report.experiment.condition_columns)
    numbers = {(each.file.title, each.scene.name): number for number, each in enumerate(images)}
    structure_count = len(report.settings.request.structure_names)
    script = "\n".join(map(_source, _SCRIPTS))
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pieces = environment.get_template("report.html.j2").generate(
        cards=_cards(images, report.lines),
        total=counted(len(images), "image"),
        counts=Counter(image.standing for image in images),
        page_size=max(1, _PICTURES_ON_A_PAGE // structure_count),
        structure_count=structure_count,
        charts=charts_of(report.experiment, numbers),
        lines=report.lines,
        remarks=report.remarks,
        tables=report.tables,
        methods=_methods(report.settings),
        program=program(),
        style=_source("report.css"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        bar_height=BAR_HEIGHT,
        described=described,
        skyline=_skyline,
        Standing=Standing,
    )
    with atomic(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(pieces)


def _source(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text("utf-8")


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


def _skyline(bars: Sequence[int]) -> str:
    """Return the SVG path around a histogram's bars."""
    steps = [f"V{BAR_HEIGHT - height}h{len(list(run))}" for height, run in groupby(bars)]
    return f"M0 {BAR_HEIGHT}{''.join(steps)}V{BAR_HEIGHT}z"


def _cards(images: list[Doubts], lines: Lines) -> Iterator[_Card]:
    scenes = [image.scene for image in images if isinstance(image.scene, SegmentedScene)]
    budget = PictureBudget(sum(len(scene.structures) for scene in scenes))
    for card in _read_cards(images, lines):
        if isinstance(card.scene, SegmentedScene):
            is_doubtful = card.doubts.standing < Standing.FINE
            for name, structure in card.scene.structures.items():
                card.pictures[name] = budget.fit(structure.card.jpeg, is_doubtful)
        yield card


def _read_cards(images: list[Doubts], lines: Lines) -> Iterator[_Card]:
    """Yield the cards in order, but read them by file: one may hold a whole plate."""

    @lru_cache(maxsize=1)
    def read(file: ListedFile) -> tuple[dict[str, SceneRecord], GateFigures]:
        record = file.read_record()
        scenes = {scene.name: scene for scene in record.scenes}
        return scenes, gate_figures(file.folder.state, record, lines)

    for start in range(0, len(images), _CARDS_READ_AT_ONCE):
        some = images[start : start + _CARDS_READ_AT_ONCE]
        cards = {}
        for image in sorted(some, key=lambda image: image.file.key):
            scenes, gated = read(image.file)
            name = image.scene.name
            cards[image] = _Card(image, scenes[name], gated.get(name, {}))
        yield from (cards[image] for image in some)
