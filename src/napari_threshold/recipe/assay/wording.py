"""An assay in words for a paper, and as Python for a script."""

from collections.abc import Collection

from ..plan import plan_of
from ..storage import program
from ..wording import changed_fields, method_in_words, recipe_in_brief, recipe_sentences
from .assay import Assay, order_of_work
from .definition import Definition
from .gate import Gate


def assay_code(assay: Assay) -> str:
    """Return the Python that builds `assay`, naming only what is not the default."""
    lines = ["nt.Assay(", "    structures={"]
    for name, definition in assay.structures.items():
        lines.append(f"        {name!r}: {{")
        for field, value in _fields_to_show(definition).items():
            lines.append(f"            {field!r}: {value!r},")
        lines.append("        },")
    lines.append("    },")
    if assay.gates:
        lines.append("    gates={")
        for name, gate in assay.gates.items():
            lines.append(f"        {name!r}: {gate.model_dump(exclude_defaults=True)!r},")
        lines.append("    },")
    lines.append(")")
    return "\n".join(lines)


def _fields_to_show(definition: Definition) -> dict[str, object]:
    if definition.asked is not None:
        return definition.stored_fields()
    return definition.own_fields() | changed_fields(definition.recipe)


def assay_in_brief(assay: Assay) -> list[str]:
    """Return a line for each structure and gate."""
    lines = []
    for name, definition in assay.structures.items():
        places = [f"{field} {value}" for field, value in definition.own_fields().items()]
        if definition.reach is not None:  # which comes last
            places[-1] += f" {definition.recipe.unit}"
        if definition.asked is not None or definition.grown_by_distance:
            lines.append(f"{name}: {', '.join(places)}.")
        else:
            lines.append(f"{name}: {', '.join([*places, recipe_in_brief(definition.recipe)])}")
    for name, gate in assay.gates.items():
        lines.append(f"{name}: {gate.config.method.label} on {gate.measure} of {gate.structure}.")
    return lines


def assay_methods_text(
    assay: Assay, labelled: Collection[str] = (), pooled: bool = False, in_batch: bool = False
) -> str:
    """Return what a filled assay does, with citations.

    `labelled` names the structures that labels stood in for. `pooled` means one threshold for all
    files. A gate is common to all files whenever the assay ran `in_batch`.
    """
    sentences = [f"Segmentation used {program()}."]
    for name in order_of_work(assay):
        if name in labelled or name not in assay.structures:
            sentences.append(f"“{name}”: labels were supplied.")
        else:
            text = " ".join(_structure_sentences(assay.structures[name], pooled))
            sentences.append(f"“{name}”: {text}")
    for name, gate in assay.gates.items():
        sentences.append(_gate_sentence(name, gate, in_batch))
    return " ".join(sentences)


def _structure_sentences(definition: Definition, pooled: bool) -> list[str]:
    recipe = definition.recipe
    limit = ""
    if definition.reach is not None:
        limit = f", up to {definition.reach:g} {recipe.unit} away"

    if definition.grown_by_distance:
        sentences = [f"Each pixel was given to the nearest object of “{definition.around}”{limit}."]
        for step in plan_of(recipe).steps:
            sentences.append(f"Then {step.describe(recipe.unit)}.")
    else:
        sentences = recipe_sentences(recipe, pooled)
        if definition.around is not None:
            sentences.append(
                f"Each pixel was given to the object of “{definition.around}” that is nearest "
                f"through the mask{limit}."
            )
    if definition.inside is not None:
        sentences.append(
            f"Only pixels within “{definition.inside}” took part, and each object was assigned to "
            "the one that holds most of it."
        )
    return sentences


def _gate_sentence(name: str, gate: Gate, in_batch: bool) -> str:
    side = "above"
    if gate.foreground == "dark":
        side = "at or below"
    sentence = (
        f"Objects of “{gate.structure}” counted as “{name}” if their {gate.measure} was {side} a "
        f"threshold set by {method_in_words(gate.config)}"
    )
    if gate.config.manual:
        return f"{sentence}."
    if in_batch:
        return f"{sentence}, computed from the objects of all images together."
    return f"{sentence}, computed from the objects of the image."
