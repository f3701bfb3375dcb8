"""A recipe in words for a paper, and as Python for a script."""

from collections.abc import Iterator
from typing import Any

from ...methods.declaration import METHODS
from ..channel import STAINS
from .model import Model
from .recipe import Recipe
from .storage import program


def recipe_code(recipe: Recipe) -> str:
    """Return the Python that builds `recipe`, naming only what is not the default."""
    fields = recipe.model_dump(exclude_defaults=True)
    fields = {"method": recipe.method} | {k: v for k, v in fields.items() if v != {}}
    for name, section in recipe:
        if isinstance(section, Model) and section == type(section)():
            fields.pop(name, None)
    lines = "".join(f"    {name}={value!r},\n" for name, value in fields.items())
    return f"nt.Recipe(\n{lines})"


def methods_text(recipe: Recipe, pooled: bool = False) -> str:
    """Return what the recipe does, with citations."""
    method, scopes = METHODS[recipe.method], {"frame": "image or time point", "plane": "plane"}
    details = [f"{name} = {_number(v)}" for name, v in recipe.params.items() if v is not None]
    details += [f"{recipe.bins} bins"] * bool(recipe.bins) + [method.citation] * bool(
        method.citation
    )
    per = f", computed for each {scopes[recipe.scope]}" if recipe.scope in scopes else ""
    if pooled or recipe.scope == "all":
        per = (
            ", computed from all images together"
            if pooled
            else ", computed from all frames together"
        )
    per += " and each region" * recipe.region.each
    kind = (
        f"into {recipe.classes} classes"
        if recipe.classes > 2
        else f"for {recipe.foreground} objects"
    )
    cut = f"thresholded {kind} by the {method.label} method"
    cut += f" ({'; '.join(details)})" * bool(details) + per * (recipe.method != "manual")
    channel = "Images were" if recipe.channel is None else f"Channel {recipe.channel} was"
    if recipe.channel in STAINS:
        channel = (
            f"The {recipe.channel.replace('dab', 'DAB')} stain, separated by colour deconvolution "
            "(Ruifrok and Johnston (2001), Analytical and Quantitative Cytology and Histology 23, "
            "291), was"
        )
    text = f"Segmentation used {program()}. {channel} {_listed([*_before(recipe), cut])}."
    after = _listed(list(_after(recipe)))
    return f"{text} {after[:1].upper()}{after[1:]}." if after else text


def _before(recipe: Recipe) -> Iterator[str]:
    prepare, unit = recipe.prepare, recipe.unit
    if prepare.smooth == "gaussian":
        yield f"smoothed with a Gaussian (σ = {prepare.size:g} {unit})"
    elif prepare.smooth != "none":
        yield f"smoothed with a {prepare.smooth} filter (radius {prepare.size:g} {unit})"
    if prepare.background:
        yield f"background-corrected by a smoothed top-hat (radius {prepare.background:g} {unit})"
    if prepare.transform != "none":
        yield "log-transformed" if prepare.transform == "log" else "square-root-transformed"


def _after(recipe: Recipe) -> Iterator[str]:
    region, adjust, objects = recipe.region, recipe.adjust, recipe.objects
    size = "pixels" if recipe.unit == "px" else f"{recipe.unit}² ({recipe.unit}³ in 3-D)"
    holes = f"holes of up to {objects.max_hole:g} {size}" if objects.max_hole else "holes"
    clauses = (
        (region.ignore_zeros, "zero pixels were ignored"),
        (region.ignore_saturated, "saturated pixels were left out of the histogram"),
        (adjust.factor != 1 and adjust.factor, "the threshold was multiplied by {}"),
        (
            adjust.noise,
            "the threshold was kept {} standard deviations of noise from the background",
        ),
        (adjust.lower, "the threshold was at least {}"),
        (adjust.upper, "the threshold was at most {}"),
        (adjust.keep, "the foreground was class {} (0 is the darkest)"),
        (adjust.hysteresis, "connected pixels down to {} of the threshold's height were added"),
        (adjust.edge, "edges were redrawn at {} of the local contrast of each object"),
        (objects.fill_holes, f"{holes} were filled"),
        (
            objects.split,
            f"touching objects were split by a distance watershed (neck {objects.neck:g})",
        ),
        (objects.min_size, f"objects below {{}} {size} were removed"),
        (objects.max_size, f"objects above {{}} {size} were removed"),
        (objects.drop_border, "objects on the border were removed"),
    )
    for value, clause in clauses:
        if value is not None and value is not False:
            yield clause.format(_number(value))


def _number(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_number, value))
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def _listed(parts: list[str]) -> str:
    return ", and ".join([", ".join(parts[:-1]), parts[-1]]) if len(parts) > 1 else "".join(parts)
