"""The buttons that create layers, and the menu that takes results and recipes elsewhere."""

from collections.abc import Callable
from functools import partial

from ..controls import Button, Row
from ..jobs.recipes import copy_methods_text, copy_script, load_recipe, save_recipe
from ..jobs.results import create_labels, create_mask, export, save_results, show_results
from ..results.exports import TABLE_EXPORTS
from ..session import Session


def create_row(session: Session) -> Row:
    """Return the buttons that create layers, and the one that shows their table."""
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
    results = Button(
        key="results",
        title="Results",
        tip="Show the table of objects below the picture, where they can also be corrected.",
        enabled=session.source is not None,
        press=partial(show_results, session),
    )
    return mask, labels, results


def menu_groups(session: Session) -> tuple[tuple[Button, ...], ...]:
    """Return the items of the menu, in the groups that lines divide."""

    def item(key: str, title: str, job: Callable[[Session], None], *, needs_image: bool) -> Button:
        enabled = session.source is not None or not needs_image
        return Button(key=key, title=title, tip="", enabled=enabled, press=partial(job, session))

    recipe = "recipe"
    if session.is_assay:
        recipe = "assay"
    save = item("save_results", "Save results…", save_results, needs_image=True)
    tables = tuple(
        Button(
            key=table.key,
            title=table.title,
            tip="",
            enabled=session.source is not None and table.suits(session.structures),
            press=partial(export, session, table),
        )
        for table in TABLE_EXPORTS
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
    return (save,), tables, recipes, copies, (batch,)
