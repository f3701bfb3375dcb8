"""A run's settings as JSON, in this format and from earlier ones."""

from collections.abc import Mapping

from ....recipe.asked import Asked, checked_asked
from ....recipe.assay.assay import Assay, assay_as_saved, stored_assay
from ....recipe.recipe import Recipe, stored_fields
from ....recipe.unused import not_given_by_hand
from ...given_labels import GivenLabels
from ...records import (
    UNNAMED,
)
from ...settings import Pool, Request, RunSettings
from .documents import (
    FORMAT,
    Json,
    decode_location,
    decode_note,
    encode_location,
    encode_note,
    key_of,
)

FORMAT_1_POOL = "format-1:"  # marks a pool's key that was made of paths, not of contents


def settings_key(request: Request, pools: Mapping[str, Pool]) -> str:
    """Return a name for all that decides an image's results. Gates do not."""
    found: object
    if isinstance(request.recipe, Assay):
        structures = stored_assay(request.recipe)["structures"]
        found = [sorted(structures.items()), sorted(request.labels.names)]
    else:
        found = stored_fields(request.recipe)
    deciding: list[object] = [found, request.axes, _encode_pixel_size(request)]
    if request.each is not None:
        deciding.append(dict(request.each.fields))
    if request.pattern is not None:
        deciding.append(request.pattern)
    for _, pool in sorted(pools.items()):
        deciding.extend([pool.thresholds, pool.dtype, dict(pool.fitted)])
    return key_of(deciding)


def encode_settings(settings: RunSettings) -> Json:
    """Return the document of a run's settings."""
    request = settings.request
    document: Json = {
        "format": FORMAT,
        "key": settings.key,
        "axes": request.axes,
        "pattern": request.pattern,
        "pixel_size": _encode_pixel_size(request),
        "pool": request.pool_key,
        "pools": {name: _encode_pool(pool) for name, pool in settings.pools.items()},
        "labels": {name: encode_location(each) for name, each in request.labels.places.items()},
        "saved_labels": request.labels.saved,
        "from_napari": settings.from_napari,
    }
    if isinstance(request.recipe, Assay):
        document["assay"] = stored_assay(request.recipe)
    else:
        document["recipe"] = stored_fields(request.recipe)
    if isinstance(settings.asked, Assay):
        document["asked_assay"] = stored_assay(settings.asked)
    elif settings.asked is not None:
        document["asked"] = dict(settings.asked.fields)
    if request.each is not None:
        document["asked_of_each"] = dict(request.each.fields)
    return document


def decode_settings(document: Json) -> RunSettings:
    """Return the settings in a document of any format."""
    if document["format"] == 1:
        document = _settings_in_format_2(document)
    if document["format"] == 2:
        document = _settings_in_format_3(document)
    recipe: Recipe | Assay
    if "assay" in document:
        recipe = assay_as_saved(document["assay"])
    else:
        recipe = not_given_by_hand(Recipe(**document["recipe"]))
    asked: Asked | Assay | None
    if "asked_assay" in document:
        asked = assay_as_saved(document["asked_assay"])
    else:
        asked = _decode_asked(document.get("asked"))

    places = {name: decode_location(each) for name, each in document.get("labels", {}).items()}
    request = Request(
        recipe,
        axes=document["axes"],
        pattern=document.get("pattern"),
        pool_key=document["pool"],
        pixel_size=document["pixel_size"],
        each=_decode_asked(document.get("asked_of_each")),
        labels=GivenLabels(places, tuple(document.get("saved_labels", ()))),
    )
    pools = {name: _decode_pool(pool) for name, pool in document.get("pools", {}).items()}
    key = document["key"] or settings_key(request, pools)
    return RunSettings(request, pools, key, asked, document.get("from_napari", False))


def _settings_in_format_2(document: Json) -> Json:
    # Format 1 does not say who made the recipe, so it may have been Auto.
    upgraded: Json = document | {"format": 2, "key": None, "pixel_size": None, "auto_given": {}}
    if document["pool"] is not None:
        upgraded["pool"] = FORMAT_1_POOL + document["pool"]
        upgraded["thresholds"] = document["applied"]["params"]["values"]
        upgraded["fitted"] = {}
    return upgraded


def _settings_in_format_3(document: Json) -> Json:
    upgraded: Json = document | {"format": 3}
    if document["pool"] is not None:
        upgraded["pools"] = {UNNAMED: document}  # a pool's members lay among the others
    if "auto_given" in document:  # a whole recipe, of which Auto read only these fields
        given = document["auto_given"]
        names = [name for name in ("channel", "stains", "white") if given.get(name) is not None]
        upgraded["asked"] = {name: given[name] for name in names}
    return upgraded


def _decode_asked(fields: Json | None) -> Asked | None:
    if fields is None:
        return None
    return checked_asked(fields)


def _encode_pixel_size(request: Request) -> Json | None:
    if request.pixel_size is None:
        return None
    return dict(request.pixel_size)


def _encode_pool(pool: Pool) -> Json:
    return {
        "thresholds": pool.thresholds,
        "notes": [encode_note(note) for note in pool.notes],
        "dtype": pool.dtype,
        "fitted": dict(pool.fitted),
    }


def _decode_pool(pool: Json) -> Pool:
    return Pool(
        thresholds=tuple(pool["thresholds"]),
        notes=tuple(decode_note(note) for note in pool["notes"]),
        dtype=pool["dtype"],
        fitted=pool["fitted"],
    )
