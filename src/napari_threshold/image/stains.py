"""Colour deconvolution: the density of each stain in a brightfield RGB picture.

A stain absorbs red, green and blue in fixed proportions, its vector. Optical densities add up, so
inverting the matrix of vectors tells the stains apart (Ruifrok and Johnston 2001).
"""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.notes import ThresholdError, unknown

Vector: TypeAlias = tuple[float, ...]
Stains: TypeAlias = str | Mapping[str, Vector] | None  # a named set, one's own, or all three

_THREE_STAINS: dict[str, Vector] = {  # Ruifrok and Johnston's
    "hematoxylin": (0.65, 0.70, 0.29),
    "eosin": (0.07, 0.99, 0.11),
    "dab": (0.27, 0.57, 0.78),
}
STAIN_SETS: dict[str, dict[str, Vector]] = {  # QuPath's defaults
    "H&E": {"hematoxylin": (0.651, 0.701, 0.290), "eosin": (0.216, 0.801, 0.558)},
    "H-DAB": {"hematoxylin": (0.651, 0.701, 0.290), "dab": (0.269, 0.568, 0.778)},
}
# The sets whose vectors are fitted to each picture, with those that they start from.
FITTED_SETS = {f"fitted {name}": vectors for name, vectors in STAIN_SETS.items()}
STAIN_SETS |= FITTED_SETS
DARKEST = 1 / 255  # of white. Black has no density, and all bit depths must agree on its stand-in.
_LEAST_ANGLE = 0.01  # about the sine between two vectors; closer ones would only amplify noise


def plain_name(name: str) -> str:
    """Return the name of a stain or channel without its case or its British spelling."""
    return name.strip().casefold().replace("haem", "hem")


def vectors_of(stains: Stains) -> Mapping[str, Vector]:
    """Return each stain's optical density in red, green and blue, before any fitting."""
    if stains is None:
        return _THREE_STAINS
    if isinstance(stains, str):
        return STAIN_SETS[stains]
    return stains


def is_fitted(stains: object) -> bool:
    """Tell whether the vectors are to be fitted to each picture."""
    return isinstance(stains, str) and stains in FITTED_SETS


def find_stain(channel: int | str | None, stains: Stains) -> str | None:
    """Return the one of `stains` that `channel` names, if any."""
    if isinstance(channel, str):
        for stain in vectors_of(stains):
            if plain_name(stain) == plain_name(channel):
                return stain
    return None


def checked_stains(given: object) -> str | dict[str, Vector]:
    """Return the name of a set of stains, or one's own vectors, in its plain form."""
    if isinstance(given, str):
        for name in STAIN_SETS:
            if _letters(name) == _letters(given):
                return name
        raise unknown("stains", given, STAIN_SETS)
    if not isinstance(given, Mapping) or len(given) not in (2, 3):
        raise ThresholdError(
            "stains should be H&E, H-DAB, or two or three stains with their densities in red, "
            "green and blue, as in {hematoxylin: [0.65, 0.7, 0.29], red: [0.21, 0.85, 0.48]}."
        )
    vectors = {str(name): _checked_vector(name, vector) for name, vector in given.items()}
    if not abs(np.linalg.det(_matrix(vectors))) > _LEAST_ANGLE:
        raise ThresholdError("The stains' colours are too alike to tell apart. Check the vectors.")
    return vectors


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name.casefold()))


def _checked_vector(name: object, vector: object) -> Vector:
    if isinstance(vector, np.ndarray):
        vector = vector.tolist()
    if isinstance(vector, Sequence) and len(vector) == 3:
        numbers = [float(value) for value in vector if isinstance(value, Real)]
        if len(numbers) == 3 and 0 < math.hypot(*numbers) < math.inf:
            return tuple(numbers)
    raise ThresholdError(
        f"The stain {name!r} needs three numbers, its density in red, green and blue, "
        f"not {vector!r:.60}."
    )


def _matrix(vectors: Mapping[str, Vector]) -> Array:
    """Return the vectors at length 1. Two are completed by the colour that is least like both."""
    rows = [np.divide(vector, math.hypot(*vector)) for vector in vectors.values()]
    if len(rows) == 2:
        residual = np.cross(rows[0], rows[1])
        rows.append(residual / (np.linalg.norm(residual) or 1))
    return np.array(rows)


def unmixing_weights(stain: str, stains: Stains) -> Array:
    """Return how much the density in red, green and blue each adds to that of `stain`."""
    vectors = vectors_of(stains)
    if stains is None:
        matrix = np.array(list(vectors.values()))  # as published, whose lengths are nearly 1
    else:
        matrix = _matrix(vectors)
    return np.linalg.inv(matrix)[:, list(vectors).index(stain)].astype(np.float32)


def white_level(brightest: float, whole_numbers: bool) -> float:
    """Return the least 2ⁿ − 1, from 255, that holds `brightest`; 1 for floats that end at 1."""
    if not whole_numbers and brightest < 2:  # a flat-field correction overshoots 1 a little
        return 1.0
    bits = max(math.ceil(max(brightest, 0)).bit_length(), 8)
    return float(2**bits - 1)


def density(colours: Sequence[Array], weights: Array, white: float) -> Array:
    """Return a stain's density. It is not clipped at 0, which would pile up the background."""
    total = np.zeros(colours[0].shape, np.float32)
    for colour, weight in zip(colours, weights, strict=True):
        transmitted = np.divide(colour, white, dtype=np.float32)
        total -= weight * np.log10(np.maximum(transmitted, DARKEST))
    return total
