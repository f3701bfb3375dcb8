"""What the command ``run`` does with its flags."""

from dataclasses import dataclass
from pathlib import Path

from ..batches.run import ready_assay_for, run_batch
from ..core.notes import ThresholdError
from ..recipe.assay.assay import Assay, load_recipe_or_assay
from ..recipe.assay.changes import with_changes
from ..recipe.assay.ready import find_ready_assay
from ..recipe.kind import checked_kind
from ..recipe.recipe import Recipe
from .flags import (
    check_no_structure,
    parse_changes,
    parse_channel,
    parse_pairs,
    parse_pixel_size,
    parse_roles,
    showing_usage,
    with_flags,
)
from .printing import print_outcome, progress_bar


@dataclass(frozen=True, kw_only=True)
class RunFlags:
    """The flags as they were typed. `fields` has those that are fields of a recipe."""

    inputs: list[str]
    out: Path
    recipe: Path | None
    assay: str | None
    auto: str | None
    auto_each: bool
    fields: dict[str, object]
    changes: list[str]
    channels: list[str]
    labels: list[str]
    pattern: str | None
    plate_map: str | None
    axes: str | None
    pixel_size: str | None
    save: str
    pooled: bool
    overwrite: bool
    jobs: int | None
    scheduler: str | None

    @property
    def asks_auto(self) -> bool:
        """Whether Auto is asked for by name."""
        return self.auto is not None or self.auto_each

    @property
    def label_paths(self) -> dict[str, str]:
        """The given labels, by their structure."""
        return parse_pairs(self.labels, "--labels takes NAME=PATH, as in dish=outline.png")


def run_with(flags: RunFlags) -> bool:
    """Run the batch, and print its outcome. Return whether any file failed."""
    fields = _fields_of(flags)
    chosen: Recipe | Assay | None = None
    for_auto = None
    if flags.assay is not None:
        chosen = with_changes(_ready_assay(flags.assay, flags), fields)
    elif flags.recipe is not None:
        chosen = with_flags(load_recipe_or_assay(flags.recipe), fields)
    elif flags.asks_auto or list(fields) == ["channel"]:
        for_auto = fields
    elif fields:
        chosen = Recipe(**fields)

    with progress_bar():
        result = run_batch(
            flags.inputs,
            flags.out,
            chosen,
            auto=for_auto,
            auto_each=flags.auto_each,
            axes=flags.axes,
            pooled=flags.pooled,
            overwrite=flags.overwrite,
            jobs=flags.jobs,
            scheduler=flags.scheduler,
            scale=parse_pixel_size(flags.pixel_size),
            labels=flags.label_paths,
            pattern=flags.pattern,
            plate_map=flags.plate_map,
            save=flags.save.replace(",", " ").split(),
        )
    print_outcome(result, flags.out, flags.recipe or flags.assay, fields)
    return bool((result.summary["status"] == "error").any())


def _fields_of(flags: RunFlags) -> dict[str, object]:
    """Return the fields that the flags set, or refuse flags that do not go together."""
    fields = flags.fields | parse_changes(flags.changes)
    if flags.channels and flags.assay is None:
        fields["channel"] = parse_channel(flags.channels[-1])
    if flags.assay is not None and (flags.asks_auto or flags.recipe is not None):
        raise ThresholdError("--assay cannot go with --recipe, --auto or --auto-each. Give one.")
    if flags.asks_auto and flags.recipe is not None:
        raise ThresholdError("--recipe cannot go with --auto or --auto-each. Give only one.")
    if flags.auto is not None and "kind" in fields:
        raise ThresholdError("The kind is given twice, by --auto and by --set. Keep one.")
    if flags.auto is not None:
        fields["kind"] = checked_kind(flags.auto)
    if flags.assay is None and flags.recipe is None:
        check_no_structure(fields, flags.out)
    return fields


def _ready_assay(name: str, flags: RunFlags) -> Assay:
    ready = find_ready_assay(name)
    roles = parse_roles(flags.channels, ready)
    scale = parse_pixel_size(flags.pixel_size)
    with showing_usage(ready):
        return ready_assay_for(
            flags.inputs,
            flags.out,
            ready,
            roles,
            axes=flags.axes,
            scale=scale,
            labels=flags.label_paths,
            pattern=flags.pattern,
            overwrite=flags.overwrite,
        )
