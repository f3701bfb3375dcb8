"""The centre lines of a mask as branches that meet at junctions."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel

FREE = -1  # an end of a branch that meets no other
LOOP = -2  # both ends of a ring without a junction


@dataclass(frozen=True, eq=False)
class Branch:
    """A chain of pixels, and the junction at its first and last one, or `FREE` or `LOOP`."""

    pixels: Array
    first: int
    last: int


def trace(pixels: Array, steps: Array) -> tuple[list[Branch], dict[int, list[int]]]:
    """Return the branches of thinned `pixels`, and the pixels of each junction by its number.

    Pixels are places in a flattened mask, and `steps` lead to their neighbours. A junction is a
    patch of pixels that each have three neighbours or more.
    """
    pixels = np.sort(pixels)
    links, degrees = _links(pixels, steps)
    junction_of = _patches(links, degrees)
    chains, starts = _chains(links, degrees)

    branches = []
    for start, stop in pairwise(starts.tolist()):
        chain = chains[start:stop]
        if degrees[chain[0]] == 2:
            branches.append(Branch(pixels[chain], LOOP, LOOP))
        else:
            first = int(junction_of[chain[0]])
            last = int(junction_of[chain[-1]])
            branches.append(Branch(pixels[chain], first, last))

    junctions = defaultdict(list)
    for index in np.flatnonzero(degrees > 2).tolist():
        junctions[int(junction_of[index])].append(int(pixels[index]))
    return branches, junctions


@kernel
def _links(pixels: Array, steps: Array) -> tuple[Array, Array]:
    """Return the indices of each sorted pixel's neighbours, and how many it has."""
    links = np.empty((len(pixels), len(steps)), np.int32)
    degrees = np.zeros(len(pixels), np.int64)
    for step in steps:
        other = 0
        for index, pixel in enumerate(pixels):
            while other < len(pixels) - 1 and pixels[other] < pixel + step:
                other += 1
            if pixels[other] == pixel + step:
                links[index, degrees[index]] = other
                degrees[index] += 1
    return links, degrees


@kernel
def _patches(links: Array, degrees: Array) -> Array:
    """Give the pixels of each junction a number of their own, and all others `FREE`."""
    junction_of = np.full(len(degrees), FREE)
    waiting = np.empty(len(degrees), np.int64)
    for seed in range(len(degrees)):
        if degrees[seed] <= 2 or junction_of[seed] != FREE:
            continue
        junction_of[seed] = seed
        waiting[0] = seed
        count = 1
        while count:
            count -= 1
            index = waiting[count]
            for other in links[index, : degrees[index]]:
                if degrees[other] > 2 and junction_of[other] == FREE:
                    junction_of[other] = seed
                    waiting[count] = other
                    count += 1
    return junction_of


@kernel
def _chains(links: Array, degrees: Array) -> tuple[Array, Array]:
    """Return the indices along every branch, one after another, and where each branch starts."""
    chains = np.empty(len(degrees) + degrees.sum(), np.int64)
    starts = np.zeros(len(chains) + 1, np.int64)
    walked = np.zeros(len(degrees), np.bool_)
    count = 0
    for loops in (False, True):  # a ring is what is left when all ends have been walked from
        for start in range(len(degrees)):
            if walked[start] or (degrees[start] == 2) != loops:
                continue
            walked[start] = True
            if degrees[start] == 0:
                chains[starts[count]] = start
                starts[count + 1] = starts[count] + 1
                count += 1
            for towards in links[start, : degrees[start]]:
                within_junction = degrees[start] > 2 and degrees[towards] > 2
                if not walked[towards] and not within_junction:
                    length = _walk(chains[starts[count] :], start, towards, links, degrees, walked)
                    starts[count + 1] = starts[count] + length
                    count += 1
    return chains, starts[: count + 1]


@kernel
def _walk(
    chain: Array, start: int, towards: int, links: Array, degrees: Array, walked: Array
) -> int:
    """Fill `chain` as far as the next end or junction, and return its length."""
    chain[0] = start
    chain[1] = towards
    last = 1
    while degrees[chain[last]] == 2 and not walked[chain[last]]:
        here = chain[last]
        walked[here] = True
        onward = links[here, 0]
        if onward == chain[last - 1]:
            onward = links[here, 1]
        last += 1
        chain[last] = onward
    return last + 1
