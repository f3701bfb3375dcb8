"""What the flags say, as people type them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..batches.results.published import RECIPE
from ..core.notes import ThresholdError
from ..core.spelling import simplify
from ..recipe.assay.assay import Assay
from ..recipe.assay.changes import with_changes
from ..recipe.assay.definition import OWN_FIELDS
from ..recipe.assay.gate import Gate
from ..recipe.assay.ready import ReadyAssay
from ..recipe.recipe import Recipe
from ..recipe.yaml_text import parse_value


def parse_changes(changes: list[str]) -> dict[str, object]:
    """Return the fields that ``FIELD=VALUE`` gives, nested wherever ``FIELD`` has a dot."""
    fields: dict[str, Any] = {}
    for change in changes:
        path, equals_sign, text = change.partition("=")
        if not equals_sign:
            raise _malformed(change)
        *outer_names, name = path.strip().lower().removesuffix(".").split(".")
        section = fields
        for outer_name in outer_names:
            section = section.setdefault(outer_name, {})
            if not isinstance(section, dict):
                raise _malformed(change)
        section[name] = parse_value(text)
    return fields


def _malformed(change: str) -> ThresholdError:
    return ThresholdError(f"--set takes FIELD=VALUE, as in objects.split=true, not {change}.")


def check_no_structure(fields: dict[str, object], out: Path) -> None:
    """Refuse a change to a structure or a gate in a command that names no assay."""
    for name, value in fields.items():
        if not isinstance(value, dict) or _is_recipe_field(name):
            continue
        if not any(map(_is_assay_field, value)):
            continue  # more likely a misspelt section, for which the recipe has a suggestion
        recipe = "FILE"
        if (out / RECIPE).exists():
            recipe = str(out / RECIPE)
        raise ThresholdError(
            f"--set {name}.{next(iter(value))} changes a structure or a gate, but the command "
            f"names no assay. Add --recipe {recipe}, or --assay NAME."
        )


def _is_recipe_field(name: str) -> bool:
    return simplify(name) in map(simplify, Recipe.model_fields)


def _is_assay_field(name: str) -> bool:
    return _is_recipe_field(name) or name in (*OWN_FIELDS, *Gate.model_fields)


def parse_pairs(pairs: list[str], expected: str) -> dict[str, str]:
    """Return the value of each ``NAME=VALUE``."""
    values = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise ThresholdError(f"{expected}, not {pair}.")
        if name in values:
            raise ThresholdError(f"{expected}, once for each name. {name} is given twice.")
        values[name] = value
    return values


def parse_roles(channels: list[str], ready: ReadyAssay) -> dict[str, int | str]:
    """Return the channel of each role. An assay's only role need not be named."""
    if len(ready.roles) == 1 and len(channels) == 1 and "=" not in channels[0]:
        return {ready.roles[0].name: parse_channel(channels[0])}
    pairs = parse_pairs(channels, f"{ready.name} takes {usage(ready)}")
    return {role.lower(): parse_channel(text) for role, text in pairs.items()}


def usage(ready: ReadyAssay) -> str:
    """Return the flags that say which channel is which."""
    flags = []
    for role in ready.roles:
        flag = f"--channel {role.name}=CHANNEL"
        if not role.required:
            flag = f"[{flag}]"
        flags.append(flag)
    return " ".join(flags)


@contextmanager
def showing_usage(ready: ReadyAssay) -> Iterator[None]:
    """Add the ready assay's flags to a refusal within this block."""
    try:
        yield
    except ThresholdError as error:
        raise ThresholdError(f"{error}\nUsage: --assay {ready.name} {usage(ready)}") from None


def parse_channel(text: str) -> int | str:
    """Return a channel's index or its name."""
    if text.isdecimal():
        return int(text)
    return text


def parse_pixel_size(text: str | None) -> list[float] | None:
    """Read one number, or Z, Y and X. A lone comma between digits is a decimal comma."""
    if text is None:
        return None
    numbers = re.sub(r"\s*[µ\N{GREEK SMALL LETTER MU}u]m\s*$", "", text.strip())
    if re.search(r"[x×;\s]", numbers.replace(", ", ",")) or re.fullmatch(r"\d+,\d+", numbers):
        words = re.split(r"[x×;\s]+", numbers.replace(",", "."))
    else:
        words = numbers.split(",")
    try:
        return [float(word) for word in words]
    except ValueError:
        raise ThresholdError(
            f"--pixel-size takes µm, as in 0.65, or 2x0.65x0.65 for Z, Y and X; not {text}."
        ) from None


def with_flags(recipe: Recipe | Assay, fields: dict[str, object]) -> Recipe | Assay:
    """Return the recipe with these fields. While its method stays, so do its other parameters."""
    if isinstance(recipe, Assay):
        return with_changes(recipe, fields)
    same_method = simplify(fields.get("method", recipe.method)) == simplify(recipe.method)
    params = fields.get("params")
    if same_method and isinstance(params, dict):
        fields = fields | {"params": {**recipe.params, **params}}
    return recipe.replace(**fields)
