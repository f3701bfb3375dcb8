"""A recipe in words for a paper, and as Python for a script."""

from ..image.channels import ChannelChoice
from ..image.stains import find_stain, is_fitted, vectors_of
from ..methods.config import MethodConfig
from ..steps.kinds import Filter
from .plan import Plan, plan_of
from .recipe import Recipe
from .storage import program

_DECONVOLUTION = (
    "Ruifrok and Johnston (2001), Analytical and Quantitative Cytology and Histology 23, 291"
)
_FITTING = (
    "vectors fitted to each image that shows both stains, after Macenko et al. (2009), "
    "IEEE International Symposium on Biomedical Imaging, 1107, and otherwise as follows"
)
_SHARED_BY = {
    "frame": "for each image or time point",
    "plane": "for each plane",
    "all": "from all frames together",
}


def recipe_code(recipe: Recipe) -> str:
    """Return the Python that builds `recipe`, naming only what is not the default."""
    fields = {"method": recipe.method} | changed_fields(recipe)
    lines = [f"    {name}={value!r},\n" for name, value in fields.items()]
    return f"nt.Recipe(\n{''.join(lines)})"


def changed_fields(recipe: Recipe) -> dict[str, object]:
    """Return the values that are not the default, as plain data."""
    fields = recipe.model_dump(exclude_defaults=True)
    return {name: value for name, value in fields.items() if value != {}}


def recipe_in_brief(recipe: Recipe) -> str:
    """Return the method, the channel and the settings that are on, in one sentence."""
    plan = plan_of(recipe)
    parts = [plan.method.method.label]
    if recipe.channel is not None:
        parts.append(f"channel {recipe.channel}")
    if plan.method.dark:
        parts.append("dark objects")
    for step in plan.steps:
        for setting in step.changed_settings():
            value = getattr(step, setting.name)
            if value is True:
                parts.append(setting.title.lower())
            elif not setting.detail:
                parts.append(f"{setting.title.lower()} {_number(value)}")
    return f"{', '.join(parts)}."


def methods_text(recipe: Recipe, pooled: bool = False) -> str:
    """Return what the recipe does, with citations. `pooled` means one threshold for all files."""
    return " ".join([f"Segmentation used {program()}.", *recipe_sentences(recipe, pooled)])


def recipe_sentences(recipe: Recipe, pooled: bool) -> list[str]:
    """Return the sentences of `methods_text` that are about the recipe."""
    plan = plan_of(recipe)
    filters = [step.describe(plan.unit) for step in plan.steps_of(Filter)]
    others = [step.describe(plan.unit) for step in plan.steps if not isinstance(step, Filter)]

    sentences = [f"{_subject(plan.channel)} {_listed([*filters, _thresholding(plan, pooled)])}."]
    if others:
        clauses = _listed(others)
        sentences.append(f"{clauses[0].upper()}{clauses[1:]}.")
    return sentences


def _subject(choice: ChannelChoice) -> str:
    if choice.channel is None:
        return "Images were"
    stain = find_stain(choice.channel, choice.stains)
    if stain is None:
        return f"Channel {choice.channel} was"

    details = [_DECONVOLUTION]
    if is_fitted(choice.stains):
        details.append(_FITTING)
    if choice.stains is not None:
        for name, vector in vectors_of(choice.stains).items():
            details.append(f"{_stain_name(name)} {_number(vector)}")
    if choice.white is not None:
        details.append(f"white {choice.white:g}")
    return (
        f"The {_stain_name(stain)} stain, separated by colour deconvolution "
        f"({'; '.join(details)}), was"
    )


def _stain_name(stain: str) -> str:
    if stain == "dab":
        return "DAB"
    return stain


def _thresholding(plan: Plan, pooled: bool) -> str:
    config = plan.method
    if config.classes > 2:
        clause = f"thresholded into {config.classes} classes"
    elif config.dark:
        clause = "thresholded for dark objects"
    else:
        clause = "thresholded for bright objects"
    clause += f" by {method_in_words(config)}"

    if plan.counts_peaks and config.dark:
        clause += " on the depths of the local minima"
    elif plan.counts_peaks:
        clause += " on the heights of the local maxima"

    if config.manual:
        return clause
    if pooled:
        return f"{clause}, computed from all images together"
    return f"{clause}, computed {_SHARED_BY[plan.scope]}"


def method_in_words(config: MethodConfig) -> str:
    """Return the method's name, with its parameters and its citation."""
    details = []
    for name, value in config.params.items():
        if value is not None:
            details.append(f"{name} = {_number(value)}")
    if config.bins:
        details.append(f"{config.bins} bins")
    if config.method.citation:
        details.append(config.method.citation)
    words = f"the {config.method.label} method"
    if details:
        words += f" ({'; '.join(details)})"
    return words


def _number(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_number, value))
    if isinstance(value, float):
        return f"{value:.8g}"
    return str(value)


def _listed(clauses: list[str]) -> str:
    *first, last = clauses
    if not first:
        return last
    return f"{', '.join(first)}, and {last}"
