"""What the dock asks before it adds a structure, a gate or a ready assay, as answered so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ...recipe.assay.ready import ReadyAssay
from .assay_draft import Tab


@dataclass(frozen=True, kw_only=True)
class NewStructure:
    """A structure to be added. Without a typed `name` it gets one that suits its place."""

    tab: Tab
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class NewGate:
    """A gate on one of the open structure's `columns`. A manual one needs its `value` typed."""

    columns: tuple[str, ...]
    measure: str
    method: str
    name: str = ""
    value: str = ""
    foreground: Literal["bright", "dark"] = "bright"


@dataclass(frozen=True, kw_only=True)
class WhichChannels:
    """A ready assay, and the channel for each of its roles."""

    assay: ReadyAssay
    channels: Mapping[str, int | str | None] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class OtherChannels:
    """For each channel that the assay names and the image lacks, the one to use instead."""

    replacements: Mapping[int | str, int | str] = field(default_factory=dict)


Question: TypeAlias = NewStructure | NewGate | WhichChannels | OtherChannels
