"""A batch's tables and contact sheet, made from its records one at a time."""

import os
from collections.abc import Iterator
from importlib.resources import files as resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.atomic import atomic
from ..io.tables import write_csv
from ..recipe.recipe import Recipe
from ..recipe.storage import program
from ..recipe.wording import methods_text
from .inputs import natural
from .store import Record, Store

MAX_CARDS = 2000
_SUMMARY = (
    *("file", "scene", "frame", "plane", "threshold", "thresholds", "foreground_share", "count"),
    *("status", "notes", "labels"),
)
_FIGURES = {"threshold": "threshold", "share": "foreground share", "count": "object count"}


def publish(store: Store, files: list[Path], recipe: Recipe) -> pd.DataFrame:
    """Write the tables and the report for every input that the folder knows; return the summary."""
    current, sources = set(map(str, files)), []
    for record in store.records():
        if record["source"] in current or any(row["labels"] for row in record["rows"]):
            sources.append(Path(record["source"]))
        else:  # a broken file that has since been taken away
            store.forget(record)
    sources.sort(key=natural)
    try:
        root: Path | None = Path(os.path.commonpath([source.parent for source in sources]))
    except ValueError:  # on different drives
        root = None

    def load(source: Path) -> Record:
        name = source.relative_to(root).as_posix() if root else str(source)
        return {**(store.record(source) or {}), "file": name.encode(errors="replace").decode()}

    rows, columns = [], dict.fromkeys(["file", "scene"])
    figures: list[tuple[Any, ...]] = []
    for source in sources:
        record = load(source)
        rows += [{**row, "file": record["file"]} for row in record["rows"]]
        columns |= dict.fromkeys(record["columns"])
        for index, card in enumerate(record["cards"]):
            rank = 0 if "error" in card else 1 if card["notes"] else 3
            figures.append((source, index, rank, *(card.get(name) for name in _FIGURES)))
    write_csv(store.root / "summary.csv", _SUMMARY, rows)
    objects = (
        {**row, "file": record["file"]}
        for record in map(load, sources)
        for row in store.objects(record)
    )
    write_csv(store.root / "objects.csv", list(columns), objects)

    odd = np.transpose([_outlying(np.array([f[k] for f in figures], float)) for k in (3, 4, 5)])
    ranks = np.minimum([figure[2] for figure in figures], np.where(odd.any(1), 2, 3))

    def cards() -> Iterator[dict[str, Any]]:
        for k in np.argsort(ranks, kind="stable")[:MAX_CARDS]:
            record = load(figures[k][0])
            unusual = [name for name, flag in zip(_FIGURES.values(), odd[k], strict=True) if flag]
            yield {**record["cards"][figures[k][1]], "file": record["file"], "unusual": unusual}

    pooled = bool((store.settings() or {}).get("pool"))
    _write_html(
        store.root / "report.html",
        cards=cards(),
        counts=np.bincount(ranks, minlength=4).tolist(),
        most=MAX_CARDS,
        methods=methods_text(recipe, pooled),
        program=program(),
    )
    return pd.DataFrame(rows, columns=list(_SUMMARY))


def _outlying(values: Array) -> Array:
    """Tell which values lie more than four robust deviations, and a fifth, from the median."""
    known = values[np.isfinite(values)]
    if len(known) < 5:
        return np.zeros(len(values), bool)
    middle = np.median(known)
    reach = max(4 * 1.48 * np.median(abs(known - middle)), 0.2 * abs(middle))
    return np.asarray(abs(values - middle) > reach)


def _write_html(path: Path, **values: Any) -> None:
    source = resources(__package__).joinpath("report.html.j2").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    with atomic(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(template.generate(**values))
