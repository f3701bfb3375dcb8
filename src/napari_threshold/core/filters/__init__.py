"""Filters of ZYX arrays that skip excluded pixels, and do not depend on where a block ends.

In each, `valid` tells which pixels count. None stands for all.
"""
