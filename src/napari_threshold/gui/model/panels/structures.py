"""The row of structures, where the open one lies, and what it is made from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....core.notes import ThresholdError
from ....recipe.assay.assay import MAX_STRUCTURES
from ....recipe.recipe import Recipe
from ..assay_draft import UNNAMED, AssayDraft, Basis, Tab
from ..controls import Button, Choice, Entry, Option, Row, Section, Tabs, options
from ..editor import Draft
from ..nouns import plural_for
from ..numbers import format_value, parse_value
from ..questions import NewStructure
from ..session import Session
from ..source import Source
from .gates import add_gate_button, gate_rows
from .image import channel_text, has_channels_of_its_own
from .ready import ready_button
from .sizes import Ruler, recipe_grid, size_row


def tab_row(session: Session) -> Row:
    """Return the tabs, "+" and the ready assays. One structure alone has no tab."""

    def open_tab(name: str) -> None:
        session.opened_by_start = None
        session.rearrange(lambda structures: structures.opened(name))

    names = [(_tab_text(session.structures, tab), tab.name) for tab in session.structures.tabs]
    tabs = Tabs(
        key="tabs",
        title="Structures",
        tip="The structures of the assay. Each has its own settings and preview.",
        shown=session.is_assay,
        options=options(names, session.tab.name, open_tab),
    )
    add = replace(_add_button(session, "add_tab", "+ Structure"), quiet=True)
    if session.is_assay:
        ready = ready_button(session, "Assays…")
        if _has_basis_beside_tab(session):
            return tabs, _basis(session), replace(add, title="+"), ready
        return tabs, replace(add, title="+ Add"), ready
    return tabs, add, ready_button(session, "Ready assays: foci, % positive…")


def _tab_text(structures: AssayDraft, tab: Tab) -> str:
    noun = plural_for(tab.name, tab.draft.recipe.kind)
    if noun in structures.names:
        return tab.name
    return noun


def _has_basis_beside_tab(session: Session) -> bool:
    """Tell whether a row for the channel would move all below it, only because of a gate."""
    is_gated_recipe = len(session.structures.tabs) == 1 and bool(session.structures.gates)
    return is_gated_recipe and not has_channels_of_its_own(session)


def _basis(session: Session) -> Choice:
    return Choice(
        key="basis",
        title="Channel",
        tip="The channel to threshold. A Labels layer can stand in for the structure, and one "
        "that lies around another can grow by distance alone.",
        shown=session.is_assay,
        options=_basis_options(session, session.tab, session.change_tab),
    )


def basis_rows(session: Session) -> tuple[Row, ...]:
    """Return the open structure's channel or what stands in for one, and how far it grows."""
    tab = session.tab
    reach = Entry(
        key="reach",
        title="Reach",
        unit=session.recipe.unit,
        tip="How far it grows from its seed at most.",
        shown=tab.around is not None and tab.basis is not Basis.LABELS,
        text=format_value(tab.reach),
        when_empty="no limit",
        enter=lambda text: session.change_tab(partial(_with_reach, text)),
    )
    ruler = Ruler(grid=recipe_grid(session), is_radius=True)
    reach_row = size_row(session, reach, tab.reach, ruler, can_be_off=True)
    if _has_basis_beside_tab(session):
        return (reach_row,)
    return (_basis(session),), reach_row


def assay_section(session: Session) -> Section:
    """Return the folded section that adds gates, and edits the place of a structure in it."""
    name = Entry(
        key="name",
        title="Name",
        tip="What the structure is called in tables and layers.",
        shown=session.is_assay,
        text=session.tab.name,
        enter=lambda text: session.rearrange(lambda all_: all_.renamed(text.strip())),
    )
    remove = Button(
        key="remove_tab",
        title="Remove",
        tip="Remove this structure, with its gates.",
        shown=session.is_assay,
        enabled=len(session.structures.tabs) > 1,
        press=partial(session.rearrange, AssayDraft.without_tab),
    )
    inside = _relation(session, "inside", session.tab.inside, Tab.with_inside)
    around = _relation(session, "around", session.tab.around, Tab.with_around)
    rows = (
        (_add_button(session, "add_structure", "Add a structure…"), add_gate_button(session)),
        (name, remove),
        (replace(inside, tip="Look only within the objects of that structure."),),
        (replace(around, tip="Grow one object from each object of that structure."),),
        *gate_rows(session),
    )
    return Section(
        key="assay",
        title="Structures and gates",
        summary=", ".join(_relations_in_brief(session)),
        tip="Foci inside nuclei, cells around them, and the share that is positive.",
        rows=rows,
    )


def _relations_in_brief(session: Session) -> list[str]:
    words = []
    if session.tab.inside is not None:
        words.append(f"inside {session.tab.inside}")
    if session.tab.around is not None:
        words.append(f"around {session.tab.around}")
    return [*words, *session.structures.gates]


def new_structure_rows(session: Session, question: NewStructure) -> tuple[Row, ...]:
    """Return the questions on a structure that is to be added."""

    def change(edit: Callable[[Tab], Tab]) -> None:
        session.ask(replace(question, tab=edit(question.tab)))

    def place(relations: tuple[str | None, str | None]) -> None:
        inside, around = relations
        change(lambda tab: tab.with_inside(inside).with_around(around))

    names = session.structures.with_first_named().names
    places: list[tuple[str, tuple[str | None, str | None]]] = []
    places += [(f"inside {name}", (name, None)) for name in names]
    places += [(f"around {name}", (None, name)) for name in names]
    places.append(("anywhere", (None, None)))
    where = Choice(
        key="new.place",
        title="It lies",
        tip="Inside the objects of another structure, around each of them, or neither.",
        options=options(places, (question.tab.inside, question.tab.around), place),
    )
    basis = Choice(
        key="new.basis",
        title="Channel",
        tip="The channel that shows it, or what stands in for one.",
        options=_basis_options(session, question.tab, change),
    )
    name = Entry(
        key="new.name",
        title="Name",
        tip="What it is called in tables and layers.",
        text=question.name,
        when_empty=_usual_name(session.structures, question.tab),
        enter=lambda text: session.ask(replace(question, name=text.strip())),
    )
    add = Button(
        key="new.add",
        title="Add structure",
        tip="Add it. Then press Auto, or set it up by hand.",
        press=partial(session.rearrange, partial(_with_new, question)),
    )
    return (where,), (basis,), (name,), (add,)


def _add_button(session: Session, key: str, title: str) -> Button:
    return Button(
        key=key,
        title=title,
        tip="Add a structure inside or around another, such as foci in nuclei.",
        enabled=session.source is not None and len(session.structures.tabs) < MAX_STRUCTURES,
        press=partial(_ask_for_structure, session),
    )


def _ask_for_structure(session: Session) -> None:
    source = session.fresh_source()
    if source is None:
        return
    structures = session.as_assay().with_first_named()
    recipe = session.recipe
    draft = Draft().with_recipe(Recipe(stains=recipe.stains, white=recipe.white))
    draft = draft.suited_to(source.whole_image)
    channel = _unused_channel(structures, source)
    if channel is not None:
        draft = draft.with_channel(channel)
    session.ask(NewStructure(tab=Tab(draft=draft, inside=structures.tab.name)))


def _unused_channel(structures: AssayDraft, source: Source) -> int | str | None:
    """Return the first channel that no structure has yet, or None if there is no choice."""
    channels = source.channel_options(structures.tab.draft.recipe.stains)
    if len(channels) == 1:
        return source.own_name
    used = [tab.draft.recipe.channel for tab in structures.tabs]
    if source.whole_image.rgb:
        return channels[0]
    return next((channel for channel in channels if channel not in used), channels[0])


def _usual_name(structures: AssayDraft, tab: Tab) -> str:
    name = UNNAMED
    if tab.inside is not None:
        name = "foci"
    if tab.around is not None:
        name = "cells"
    return structures.with_first_named().free_name(name)


def _with_new(question: NewStructure, structures: AssayDraft) -> AssayDraft:
    tab = replace(question.tab, name=question.name or _usual_name(structures, question.tab))
    if tab.around is not None:
        tab = replace(tab, wanted_kind="cells")
    return structures.with_first_named().with_new(tab)


def _with_reach(text: str, tab: Tab) -> Tab:
    reach = parse_value(text)
    if reach is None:
        return replace(tab, reach=None)
    if isinstance(reach, str | tuple) or not 0 < reach < float("inf"):
        raise ThresholdError("Type one distance above 0 as the reach, or nothing for no limit.")
    return replace(tab, reach=float(reach))


def _relation(
    session: Session, key: str, chosen: str | None, relate: Callable[[Tab, str | None], Tab]
) -> Choice:
    def choose(name: str | None) -> None:
        session.change_tab(lambda tab: _with_a_channel(session, relate(tab, name)))

    structures = session.structures
    in_a_cycle = [session.tab.name, *structures.dependents(session.tab.name)]
    others: list[tuple[str, str | None]] = [("nothing", None)]
    others += [(name, name) for name in structures.names if name not in in_a_cycle]
    return Choice(
        key=key,
        title=key.capitalize(),
        tip="",
        shown=len(structures.tabs) > 1,
        options=options(others, chosen, choose),
    )


def _with_a_channel(session: Session, tab: Tab) -> Tab:
    """Name the default channel: to grow around seeds without one is to grow by distance."""
    if session.source is None or tab.draft.recipe.channel is not None:
        return tab
    channels = session.source.channel_options(tab.draft.recipe.stains)
    if len(channels) == 1:
        return tab
    return tab.with_channel_name(channels[0])


def _basis_options(
    session: Session, tab: Tab, change: Callable[[Callable[[Tab], Tab]], None]
) -> tuple[Option, ...]:
    listed = []

    def offer(text: str, chosen: bool, edit: Callable[[Tab], Tab]) -> None:
        listed.append(Option(text=text, chosen=chosen, choose=partial(change, edit)))

    channels, current = _channels(session.source, tab)
    for channel in channels:
        chosen = tab.basis is Basis.THRESHOLD and channel == current
        offer(channel_text(channel), chosen, partial(_thresholding, channel))
    if tab.around is not None:
        by_distance = partial(replace, basis=Basis.DISTANCE, labels=None)
        offer("none: grow by distance", tab.basis is Basis.DISTANCE, by_distance)
    for layer in session.viewer.labels_layers():
        by_labels = partial(replace, basis=Basis.LABELS, labels=layer)
        offer(f"labels: {layer.name}", tab.labels == layer, by_labels)
    if tab.basis is Basis.LABELS and tab.labels is None:
        listed.append(Option(text="labels: choose a layer", chosen=True))
    return tuple(listed)


def _channels(source: Source | None, tab: Tab) -> tuple[list[int | str | None], int | str | None]:
    """Return the channels on offer, and the one among them that the structure has."""
    current = tab.draft.recipe.channel
    channels: list[int | str | None] = []
    if source is not None:
        channels += source.channel_options(tab.draft.recipe.stains)
    if isinstance(current, int) and current < len(channels) and not _is_rgb(source):
        current = channels[current]
    if source is not None and len(channels) == 1:
        if current == channels[0]:
            current = source.own_name
        channels = [source.own_name]
    if current is None and channels:
        current = channels[0]
    if current not in channels:  # a loaded assay may name any
        channels.append(current)
    return channels, current


def _is_rgb(source: Source | None) -> bool:
    return source is not None and source.whole_image.rgb


def _thresholding(channel: int | str | None, tab: Tab) -> Tab:
    return replace(tab, basis=Basis.THRESHOLD, labels=None, draft=tab.draft.with_channel(channel))
