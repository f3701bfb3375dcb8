"""Thresholding methods. Each family is a file, and importing it declares its methods.

A threshold t puts ``x <= t`` in the lower class and ``x > t`` in the upper one. Global methods
read a histogram's occupied `Levels`, and "cut k" is the place between level k and level k + 1.
Among equally good cuts they take the lowest.

Start with `declaration` (what a method is) and `config` (how one is run).
"""

# The order here is the order in which methods are offered.
from . import (  # noqa: F401, I001
    criteria,
    ght,
    statistical,
    manual,
    shape,
    entropy,
    huang,
    local,
    tiled,
    fiji,
    imagej,
)
