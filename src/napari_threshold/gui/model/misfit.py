"""The channels that an assay names and the image lacks, and putting others in their place."""

import re
from collections.abc import Mapping

from ...core.notes import ThresholdError
from ...image.channels import stored_index
from ...objects.measure import column_suffixes
from ...recipe.assay.gate import Gate
from .assay_draft import AssayDraft, Basis
from .source import Source

_CHANNEL_OF_COLUMN = re.compile(r"(?:_intensity|^nuclear_ratio)_(.+)")


def missing_channels(structures: AssayDraft, source: Source | None) -> dict[int | str, list[str]]:
    """Return each channel that the source lacks, with the structures and gates that need it."""
    missing: dict[int | str, list[str]] = {}
    if source is None or not structures.is_assay:
        return missing
    for tab in structures.tabs:
        recipe = tab.draft.recipe
        if tab.basis is not Basis.THRESHOLD or recipe.channel is None:
            continue
        if not source.has_channel(recipe.channel, recipe.stains):
            missing.setdefault(recipe.channel, []).append(tab.name)
    for name, gate in structures.gates.items():
        channel = _channel_of(gate)
        if channel is not None and f"_{channel}" not in _suffixes(source):
            missing.setdefault(channel, []).append(name)
    return missing


def with_channels_replaced(
    structures: AssayDraft, source: Source, replacements: Mapping[int | str, int | str]
) -> AssayDraft:
    """Return the assay on other channels, with all its settings."""
    tabs = []
    for tab in structures.tabs:
        old = tab.draft.recipe.channel
        if old is not None and old in replacements:
            tab = tab.with_channel_name(replacements[old])
        tabs.append(tab)

    gates = dict(structures.gates)
    for name, gate in structures.gates.items():
        old = _channel_of(gate)
        if old is not None and old in replacements:
            measure = gate.measure.removesuffix(f"_{old}") + _suffix(source, replacements[old])
            gates[name] = Gate.of(dict(gate) | {"measure": measure})
    return AssayDraft(tuple(tabs), structures.index, gates)


def _channel_of(gate: Gate) -> str | None:
    match = _CHANNEL_OF_COLUMN.search(gate.measure)
    if match is None:
        return None
    return match[1]


def _suffixes(source: Source) -> list[str]:
    if source.channels:
        return [f"_{channel.name}" for channel in source.channels]
    return column_suffixes(source.whole_image)


def _suffix(source: Source, channel: int | str) -> str:
    """Return how the columns that measure a channel end."""
    if source.channels:
        return f"_{channel}"
    suffixes = _suffixes(source)
    if len(suffixes) == 1:
        return suffixes[0]
    index = stored_index(source.whole_image, channel)
    if index is None:
        raise ThresholdError(f"A gate cannot measure “{channel}”. Choose one of the colours.")
    return suffixes[index]
