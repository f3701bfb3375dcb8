"""Assays to start from. Each asks only which channel is which."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from ...core.notes import ThresholdError, unknown
from ...image.canonical import CanonicalImage
from ...methods.declaration import simplify
from .assay import Assay

Channels: TypeAlias = Mapping[str, int | str | None]  # by role; None leaves it to Auto

_WHOLE_NUCLEI = {"auto": "nuclei", "objects": {"drop_border": True, "border": "yx"}}


@dataclass(frozen=True)
class Role:
    """A channel that an assay needs. Auto can choose one that is not `required`."""

    name: str
    title: str
    required: bool = True


@dataclass(frozen=True)
class ReadyAssay:
    """An assay without its channels."""

    name: str
    title: str
    description: str
    roles: tuple[Role, ...]
    build: Callable[[Channels, CanonicalImage], Assay]

    def assay_for(self, image: CanonicalImage, channels: Channels) -> Assay:
        """Return the assay for images like this one, or refuse a missing or unknown role."""
        names = [role.name for role in self.roles]
        for name in channels:
            if name not in names:
                raise unknown(f"channel of {self.name}:", name, names)
        for role in self.roles:
            if role.required and channels.get(role.name) is None:
                raise ThresholdError(f"{self.title} needs the channel that shows the {role.name}.")
        return self.build({name: channels.get(name) for name in names}, image)


def _count_nuclei(channels: Channels, image: CanonicalImage) -> Assay:
    return Assay({"nuclei": {"auto": "nuclei", "channel": channels["nuclei"]}})


def _foci(channels: Channels, image: CanonicalImage) -> Assay:
    return Assay(
        {
            "nuclei": _WHOLE_NUCLEI | {"channel": channels["nuclei"]},
            "foci": {"auto": "spots", "channel": channels["foci"], "inside": "nuclei"},
        }
    )


_NUCLEI = Role("nuclei", "Nuclei")
_ANY_NUCLEI = Role("nuclei", "Nuclei", required=False)
_ASSAYS = (
    ReadyAssay("count_nuclei", "Count nuclei", "Every nucleus.", (_ANY_NUCLEI,), _count_nuclei),
    ReadyAssay(
        "foci_per_nucleus",
        "Foci per nucleus",
        "The spots in each nucleus that lies whole in the image.",
        (_NUCLEI, Role("foci", "Foci")),
        _foci,
    ),
)
READY_ASSAYS: dict[str, ReadyAssay] = {assay.name: assay for assay in _ASSAYS}


def find_ready_assay(name: str) -> ReadyAssay:
    """Return the ready assay that `name` spells, in any letter case, or refuse it."""
    for assay in _ASSAYS:
        if simplify(name) in (simplify(assay.name), simplify(assay.title)):
            return assay
    raise unknown("assay", name, READY_ASSAYS)
