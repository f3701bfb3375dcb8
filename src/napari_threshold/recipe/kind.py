"""The kinds of object that a recipe can be meant to find."""

from typing import Literal, TypeAlias, get_args

from ..core.notes import unknown
from ..core.spelling import simplify

Kind: TypeAlias = Literal["nuclei", "cells", "spots", "filaments", "rods", "label_free", "area"]
KINDS: tuple[Kind, ...] = get_args(Kind)

KIND_TITLES: dict[Kind, str] = {
    "nuclei": "nuclei",
    "cells": "cells",
    "spots": "spots",
    "filaments": "filaments",
    "rods": "bacteria or worms",
    "label_free": "unstained cells",
    "area": "stained area",
}
KIND_EXAMPLES: dict[Kind, str] = {
    "nuclei": "Nuclei, colonies and other compact objects, in fluorescence or histology.",
    "cells": "Whole fluorescent cells.",
    "spots": "FISH spots, foci, puncta and vesicles.",
    "filaments": "Vessels, neurites, mitochondria and fibres.",
    "rods": "Bacteria and worms: long objects of one width, counted one by one.",
    "label_free": "The area that cells cover in phase contrast or DIC: confluence, wounds.",
    "area": "The area that a stain covers, whatever its shape.",
}


def checked_kind(name: object) -> Kind:
    """Return the kind that `name` spells, in any letter case, or refuse it."""
    for kind in KINDS:
        if simplify(kind) == simplify(name):
            return kind
    raise unknown("kind", name, KINDS)
