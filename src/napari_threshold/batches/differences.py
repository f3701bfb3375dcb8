"""How a request differs from the one whose results a folder holds."""

import json
from collections.abc import Mapping

from .results.published import RECIPE
from .settings import Request, RunSettings


def is_like(stored: RunSettings, request: Request, pooled: bool) -> bool:
    """Tell whether a request is the stored one, whichever files each of them pools."""
    return stored.request.is_like(request) and pooled == bool(stored.pools)


def difference(stored: RunSettings, request: Request, pooled: bool, is_regrouped: bool) -> str:
    """Say what the stored results were made with, so that a person can ask for it again."""
    old = stored.request
    differences = []
    if old.each is not None and old.each != request.each:
        told = "nothing"
        if old.each.fields:
            told = json.dumps(old.each.fields, ensure_ascii=False)
        differences.append(f"Auto's recipe for each image (told {told})")
    elif old.each != request.each or not old.finds_like(request):
        differences.append(f"another recipe (see its {RECIPE})")
    if set(old.labels.names) != set(request.labels.names):
        differences.append(f"given labels for {', '.join(old.labels.names) or 'no structure'}")
    if is_regrouped and old.pattern is None:
        differences.append("no pattern, so that each file is an image")
    elif is_regrouped:
        differences.append(f"a pattern that makes other images of the files ({old.pattern})")
    if old.axes != request.axes:
        axes = old.axes or "the files' own"
        differences.append(f"other axes ({axes})")
    if old.pixel_size != request.pixel_size:
        size = "the files' own"
        if old.pixel_size is not None:
            size = size_in_words(old.pixel_size)
        differences.append(f"another pixel size ({size})")
    if pooled and not stored.pools:
        differences.append("a threshold for each file, not a pooled one")
    if not pooled and stored.pools:
        differences.append("a pooled threshold")
    return " and ".join(differences)


def size_in_words(pixel_size: Mapping[str, float]) -> str:
    """Return a pixel size with its axes and unit."""
    return ", ".join(f"{axis} {step:g} µm" for axis, step in pixel_size.items())
