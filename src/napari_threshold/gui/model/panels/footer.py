"""The buttons that create layers, and the menu that takes results and recipes elsewhere."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..assay_draft import Basis
from ..controls import Button, Row
from ..jobs.recipes import copy_methods_text, copy_script, load_recipe, save_recipe
from ..jobs.results import (
    create_labels,
    create_mask,
    export_classes,
    export_objects,
    export_summary,
    show_results,
)
from ..session import Session


def create_row(session: Session) -> Row:
    """Return the buttons that create layers."""
    mask = Button(
        key="create_mask",
        title="Create mask",
        tip="Add the mask, or the class map, as a new layer.",
        enabled=session.source is not None,
        press=partial(create_mask, session),
    )
    labels = Button(
        key="create_labels",
        title="Create labels",
        tip="Add the objects, with their measurements, as a new layer for each structure.",
        enabled=session.source is not None,
        press=partial(create_labels, session),
    )
    return mask, labels


def menu_groups(session: Session) -> tuple[tuple[Button, ...], ...]:
    """Return the items of the menu, in the groups that lines divide."""

    def item(key: str, title: str, job: Callable[[Session], None], *, needs_image: bool) -> Button:
        enabled = session.source is not None or not needs_image
        return Button(key=key, title=title, tip="", enabled=enabled, press=partial(job, session))

    objects = "objects"
    recipe = "recipe"
    if session.is_assay:
        objects = "all tables"
        recipe = "assay"
    classes = item("export_classes", "Export classes as CSV…", export_classes, needs_image=True)
    if session.tab.basis is not Basis.THRESHOLD:
        classes = replace(classes, enabled=False)
    tables = (
        item("show_table", "Show table of objects", show_results, needs_image=True),
        item("export_objects", f"Export {objects} as CSV…", export_objects, needs_image=True),
        item("export_summary", "Export summary as CSV…", export_summary, needs_image=True),
        classes,
    )
    recipes = (
        item("save_recipe", f"Save {recipe}…", save_recipe, needs_image=False),
        item("load_recipe", "Load recipe or assay…", load_recipe, needs_image=False),
    )
    copies = (
        item("copy_script", "Copy as Python", copy_script, needs_image=True),
        item("copy_methods", "Copy methods text", copy_methods_text, needs_image=False),
    )
    batch = Button(
        key="batch", title="Run on a folder…", tip="", press=session.desktop.open_batch_dock
    )
    return tables, recipes, copies, (batch,)
