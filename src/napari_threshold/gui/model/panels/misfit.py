"""The two ways on from an assay that was made for other channels than the image has."""

from functools import partial

from ..controls import Button, Choice, Notice, Row, options, shortened
from ..misfit import missing_channels, with_channels_replaced
from ..questions import OtherChannels
from ..resetting import reset
from ..session import Session
from .image import NO_CHANNEL_YET, channel_text

_LONGEST_TITLE = 14  # letters before a list


def misfit_notices(session: Session) -> list[Notice]:
    """Return a line for each way on, or none if the assay fits."""
    missing = missing_channels(session.structures, session.source)
    if not missing:
        return []
    afresh = Button(
        key="remedy.afresh",
        title="Start afresh",
        tip="Drop the assay, and threshold the selected image. It can be undone.",
        press=partial(reset, session),
    )
    keep = Button(
        key="remedy.other_channels",
        title="Choose channels…",
        tip="Keep the assay's settings, and say which channel is which in this image.",
        press=partial(session.ask, OtherChannels()),
    )
    names = " or ".join(f"“{channel}”" for channel in missing)
    problem = Notice(
        key="misfit",
        line="The assay is for other channels.",
        detail=f"This image has no channel {names}.",
        remedy=afresh,
        other_remedies=(keep,),
        is_problem=True,
    )
    return [problem, Notice(key="misfit.keep", line="Or use it here:", remedy=keep, is_plain=True)]


def other_channel_rows(session: Session, question: OtherChannels) -> tuple[Row, ...]:
    """Return a list for each channel that is missing. None is guessed."""

    def choose(old: int | str, new: int | str | None) -> None:
        replacements = dict(question.replacements)
        replacements.pop(old, None)
        if new is not None:
            replacements[old] = new
        session.ask(OtherChannels(replacements=replacements))

    missing = missing_channels(session.structures, session.source)
    channels = [(NO_CHANNEL_YET, None), *_channels_on_offer(session)]
    rows: list[Row] = []
    for index, (old, users) in enumerate(missing.items()):
        choice = Choice(
            key=f"other_channel.{index}",
            title=shortened(users[0], _LONGEST_TITLE),
            tip=f"The channel for {' and '.join(users)}, in place of “{old}”.",
            options=options(channels, question.replacements.get(old), partial(choose, old)),
        )
        rows.append((choice,))
    use = Button(
        key="other_channels.use",
        title="Use these",
        tip="Run the assay on these channels, with the settings that it has.",
        enabled=all(old in question.replacements for old in missing),
        press=partial(_use, session, question),
    )
    return *rows, (use,)


def _channels_on_offer(session: Session) -> list[tuple[str, int | str]]:
    source = session.source
    if source is None:
        return []
    channels = source.channel_options(session.recipe.stains)
    if len(channels) == 1:
        return [(source.layer.name, source.own_name or channels[0])]
    return [(channel_text(channel), channel) for channel in channels]


def _use(session: Session, question: OtherChannels) -> None:
    source = session.source
    if source is not None:
        change = partial(with_channels_replaced, source=source, replacements=question.replacements)
        session.rearrange(change, "the change of channels")
