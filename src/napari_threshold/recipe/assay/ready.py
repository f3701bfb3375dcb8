"""Assays to start from. Each asks only which channel is which."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ...core.notes import ThresholdError, unknown
from ...core.spelling import simplify
from ...image.canonical import CanonicalImage
from ...image.channels import stored_index
from ...image.colours import some_colours
from ...image.sampling import sample
from ...image.stains import find_stain
from ...objects.measure import column_suffixes
from ..recipe import Recipe
from .assay import Assay

Channels: TypeAlias = Mapping[str, int | str | None]  # by role; None leaves it to Auto

_WHOLE_NUCLEI = {"auto": "nuclei", "objects": {"drop_border": True, "border": "yx"}}
_ONLY_WHOLE = "Nuclei at the border are left out."
_LIT = 0.15  # of the lamp, which most of a slide lets through in every colour
_RING = 4  # pixels: past the blur of a nucleus's edge, but still within a small cell
# Negatives are narrow and positives wide, and either may be rare. Otsu's methods assume neither.
GATE_METHOD = "min_error_mad"


@dataclass(frozen=True)
class Role:
    """A channel that an assay needs. One that is not `required` can be left out for some images."""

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
                raise _missing(role.name)
        checked = {name: Recipe(channel=channels.get(name)).channel for name in names}
        return self.build(checked, image)


def _count_nuclei(channels: Channels, image: CanonicalImage) -> Assay:
    return Assay({"nuclei": {"auto": "nuclei", "channel": channels["nuclei"]}})


def _foci(channels: Channels, image: CanonicalImage) -> Assay:
    return Assay(
        {
            "nuclei": _WHOLE_NUCLEI | {"channel": channels["nuclei"]},
            "foci": {"auto": "spots", "channel": channels["foci"], "inside": "nuclei"},
        }
    )


def _translocation(channels: Channels, image: CanonicalImage) -> Assay:
    # A ring, since a protein that has left the cytoplasm no longer shows where the cell ends.
    # Growing looks at no channel, so the protein's is only checked: every channel gets a ratio.
    _suffix(channels, "protein", image)
    return Assay(
        {
            "nuclei": _WHOLE_NUCLEI | {"channel": channels["nuclei"]},
            "cells": {"around": "nuclei", "reach": _RING},
        }
    )


def _percent_positive(channels: Channels, image: CanonicalImage) -> Assay:
    nuclei: dict[str, Any] = _WHOLE_NUCLEI | {"channel": channels["nuclei"]}
    stain = _stain_on_slide(channels["marker"], image)
    if stain is None:
        nuclei["channel"] = _named(channels, "nuclei")
        column = f"mean_intensity{_suffix(channels, 'marker', image)}"
    else:
        if channels["nuclei"] in (None, "luminance"):  # DAB hides a positive one's hematoxylin
            nuclei |= {"channel": "luminance", "foreground": "dark"}
        nuclei["measure"] = {"stain_density": True}
        column = f"mean_density_{stain}"
    gate = {"structure": "nuclei", "measure": column, "method": GATE_METHOD}
    return Assay({"nuclei": nuclei}, {"positive": gate})


def _stained_area(channels: Channels, image: CanonicalImage) -> Assay:
    tissue = {"auto": "area", "channel": channels["tissue"]}
    # Always named, or Auto would look for something else in a negative control.
    stain = _stain_on_slide(channels["stain"], image)
    if stain is None:
        tissue["channel"] = _named(channels, "tissue")
    elif channels["tissue"] in (None, "luminance"):
        tissue |= {"channel": "luminance", "foreground": "dark"}
    stained = {"auto": "area", "channel": stain or _named(channels, "stain"), "inside": "tissue"}
    if not image.rgb:  # however much of the tissue it covers
        stained["foreground"] = "bright"
    return Assay({"tissue": tissue, "stain": stained})


def _confluence(channels: Channels, image: CanonicalImage) -> Assay:
    if channels["stain"] is not None:
        if channels["cells"] is not None:
            raise ThresholdError("Confluence takes one channel: the unstained cells, or a stain.")
        return Assay({"cells": {"auto": "area", "channel": channels["stain"]}})
    if image.channel_count > 1 and not image.rgb:  # Auto would prefer a fluorescent channel
        _named(channels, "cells")
    return Assay({"cells": {"auto": "label_free", "channel": channels["cells"]}})


def _stain_on_slide(channel: int | str | None, image: CanonicalImage) -> str | None:
    """Return the stain that a channel of a colour picture stands for: DAB, if none is named."""
    if not image.rgb:
        return None
    if channel is None and not image.details.composite and _is_lit(image):
        return "dab"
    return find_stain(channel, None)


def _is_lit(image: CanonicalImage) -> bool:
    """Tell a slide from merged fluorescence, whose black would pass for the densest stain."""
    colours = some_colours(sample(image))
    return colours.size > 0 and bool(np.median(colours.min(axis=0)) > _LIT * colours.max())


def _named(channels: Channels, role: str) -> int | str:
    channel = channels[role]
    if channel is None:
        raise _missing(role)
    return channel


def _missing(role: str) -> ThresholdError:
    return ThresholdError(f"This assay needs the channel that shows the {role}. Name it.")


def _suffix(channels: Channels, role: str, image: CanonicalImage) -> str:
    """Return how the columns that measure a role's channel end, or refuse one that has none."""
    channel = _named(channels, role)
    index = stored_index(image, channel)
    if index is None or index >= image.channel_count:
        choices = image.channel_names or range(image.channel_count)
        raise unknown(f"channel for the {role}:", channel, map(str, choices))
    return column_suffixes(image)[index]


_NUCLEI = Role("nuclei", "Nuclei")
_ANY_NUCLEI = Role("nuclei", "Nuclei", required=False)
_ASSAYS = (
    ReadyAssay(
        "count_nuclei",
        "Count nuclei",
        "Every nucleus, also those at the border. Auto can choose the channel.",
        (_ANY_NUCLEI,),
        _count_nuclei,
    ),
    ReadyAssay(
        "foci_per_nucleus",
        "Foci per nucleus",
        f"The spots in each nucleus. {_ONLY_WHOLE}",
        (_NUCLEI, Role("foci", "Foci")),
        _foci,
    ),
    ReadyAssay(
        "nuclear_translocation",
        "Nuclear translocation",
        f"A protein in each nucleus, over that in a ring of cytoplasm around it. {_ONLY_WHOLE}",
        (_NUCLEI, Role("protein", "Protein")),
        _translocation,
    ),
    ReadyAssay(
        "percent_positive",
        "Percent positive",
        f"The share of nuclei that have a marker. {_ONLY_WHOLE} "
        "A slide with DAB needs no channels.",
        (_ANY_NUCLEI, Role("marker", "Marker", required=False)),
        _percent_positive,
    ),
    ReadyAssay(
        "stained_area",
        "Stained area in tissue",
        "The share of the tissue that a stain covers. A slide with DAB needs no channels.",
        (Role("tissue", "Tissue", required=False), Role("stain", "Stain", required=False)),
        _stained_area,
    ),
    ReadyAssay(
        "confluence",
        "Confluence",
        "The share of the field that cells cover. Name either channel.",
        (
            Role("cells", "Phase contrast or brightfield", required=False),
            Role("stain", "Or a fluorescent stain", required=False),
        ),
        _confluence,
    ),
)
READY_ASSAYS: dict[str, ReadyAssay] = {assay.name: assay for assay in _ASSAYS}


def find_ready_assay(name: str) -> ReadyAssay:
    """Return the ready assay that `name` spells, in any letter case, or refuse it."""
    for assay in _ASSAYS:
        if simplify(name) in (simplify(assay.name), simplify(assay.title)):
            return assay
    raise unknown("assay", name, READY_ASSAYS)
