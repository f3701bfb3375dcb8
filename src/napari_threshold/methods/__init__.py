"""Thresholding methods. Each family is a file, and importing it declares its methods."""

# The order here is the order in which methods are offered.
from . import criteria, ght, simple, shape, entropy, local, tiled, fiji  # noqa: F401, I001
