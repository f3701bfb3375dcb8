"""An assay with some fields of its structures and gates changed."""

from collections.abc import Mapping
from typing import Any

from ...core.notes import ThresholdError, unknown
from ...core.spelling import simplify
from ..wording import changed_fields
from .assay import Assay


def with_changes(assay: Assay, changes: Mapping[str, object]) -> Assay:
    """Return the assay with these fields, given under the name of their structure or gate."""
    structures: dict[str, object] = dict(assay.structures)
    gates: dict[str, object] = dict(assay.gates)
    names = {simplify(name): name for name in [*structures, *gates]}
    for given, fields in changes.items():
        if simplify(given) not in names or not isinstance(fields, Mapping):
            example = f"{next(iter(structures), 'nuclei')}.objects.min_size=20"
            refusal = unknown("structure or gate", given, names.values())
            raise ThresholdError(f"{refusal} A change to an assay begins with one: {example}.")
        name = names[simplify(given)]
        if name in gates:
            gates[name] = _merged(assay.gates[name].model_dump(exclude_defaults=True), fields)
            continue
        definition = assay.structures[name]
        old = definition.stored_fields()
        if definition.asked is None:
            old = definition.own_fields() | changed_fields(definition.recipe)
        structures[name] = _merged(old, fields)
    return Assay(structures, gates)


def _merged(old: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Change single fields of sections. While the method stays, so do its other parameters."""
    fields = dict(old)
    method = old.get("method", "otsu")
    if simplify(changes.get("method", method)) != simplify(method):
        fields.pop("params", None)
    for name, value in changes.items():
        if isinstance(value, Mapping) and isinstance(fields.get(name), Mapping):
            value = {**fields[name], **value}
        fields[name] = value
    return fields
