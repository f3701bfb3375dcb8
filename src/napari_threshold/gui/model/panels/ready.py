"""Starting from a ready assay, which asks only which channel is which."""

from dataclasses import replace
from functools import partial

from ....recipe.assay.assay import Assay
from ....recipe.assay.ready import READY_ASSAYS, ReadyAssay, Role
from ..controls import Button, Choice, Row, options
from ..jobs import recipes
from ..questions import WhichChannels
from ..session import Session
from ..source import Source
from .image import NO_CHANNEL_YET, channel_text


def ready_button(session: Session, title: str) -> Button:
    """Return the button that asks for a ready assay."""
    first = next(iter(READY_ASSAYS.values()))
    return Button(
        key="ready",
        title=title,
        quiet=True,
        tip="Start from a ready assay: foci per nucleus, percent positive, stained area and "
        "others. It replaces the present settings.",
        enabled=session.source is not None,
        press=partial(session.ask, WhichChannels(assay=first)),
    )


def ready_rows(session: Session, question: WhichChannels) -> tuple[Row, ...]:
    """Return the list of assays, and a list of channels for each role of the chosen one."""

    def choose(assay: ReadyAssay) -> None:
        roles = [role.name for role in assay.roles]
        kept = {role: channel for role, channel in question.channels.items() if role in roles}
        session.ask(WhichChannels(assay=assay, channels=kept))

    titles = [(assay.title, assay) for assay in READY_ASSAYS.values()]
    assays = Choice(
        key="ready.assay",
        title="Assay",
        tip="What is to be measured.",
        options=options(titles, question.assay, choose),
    )
    roles = [(_role(session, question, role),) for role in question.assay.roles]
    start = Button(
        key="ready.start",
        title="Start",
        tip="Let Auto set up each structure.",
        press=partial(_start, session, question),
    )
    return (assays,), *roles, (start,)


def _role(session: Session, question: WhichChannels, role: Role) -> Choice:
    def choose(channel: int | str | None) -> None:
        session.ask(replace(question, channels={**question.channels, role.name: channel}))

    # No channel is guessed: a wrong guess would give numbers that look right.
    channels: list[tuple[str, int | str | None]] = [(NO_CHANNEL_YET, None)]
    if session.source is not None:
        channels += [(channel_text(each), each) for each in session.source.channel_options()]
    return Choice(
        key=f"ready.role.{role.name}",
        title=role.name.capitalize(),
        tip=f"The channel that shows: {role.title.lower()}.",
        options=options(channels, question.channels.get(role.name), choose),
    )


def _start(session: Session, question: WhichChannels) -> None:
    def assay_for(source: Source) -> Assay:
        return question.assay.assay_for(source.all_channels, question.channels)

    recipes.take_up(session, assay_for, "the ready assay", opens_inner=True)
