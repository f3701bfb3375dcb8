"""Which image, which of its channels, and what its axes mean."""

from collections.abc import Iterable
from functools import partial

from ....core.units import micrometres
from ....image.channels import channel_options
from ....image.image import ASSUMED_AXES
from ....image.stains import STAIN_SETS, Stains
from ..assay_draft import Basis
from ..controls import Button, Choice, Entry, Row, Section, Switch, options, shortened
from ..jobs.images import calibrate, open_image
from ..numbers import format_value
from ..session import Session
from ..source import Layer

NO_CHANNEL_YET = "choose its channel"

_AXIS_WORDS = {"T": "time", "Z": "depth", "C": "channel"}
_SUMMARY_LETTERS = 24  # that fit after “Other channels”
_SHORTEST_NAME = 10
_CHANNEL_WORDS = {"dab": "DAB"}


def image_rows(session: Session) -> tuple[Row, ...]:
    """Return the top of the dock."""
    layer = Choice(
        key="layer",
        title="Image",
        tip="The layer to threshold.",
        options=options(named(session.viewer.image_layers()), session.layer, session.choose_layer),
    )
    open_file = Button(
        key="open",
        title="Open…",
        tip="Open a file with its pixel size, axes and channels.",
        press=partial(open_image, session),
    )
    fields = _pixel_size, _axes, _stains, _channel
    return (layer, open_file), *[(field(session),) for field in fields]


def layers_section(session: Session) -> Section:
    """Return a tick for each other layer that can be a channel. Without any, it is hidden."""
    in_use = []
    if session.is_assay and session.source is not None:
        thresholded = [tab for tab in session.structures.tabs if tab.basis is Basis.THRESHOLD]
        in_use = [session.source.layer_of(tab.draft.recipe.channel) for tab in thresholded]

    others = [each for each in session.offered_channels if each.layer != session.layer]
    rows: list[Row] = []
    for index, channel in enumerate(others):
        switch = Switch(
            key=f"layer_channel.{index}",
            title=channel.name,
            tip=f"Measure the objects in “{channel.name}” too. "
            "Untick it if it shows another field.",
            enabled=channel.layer not in in_use,
            value=channel.layer not in session.unticked,
            turn=partial(session.tick_channel, channel.layer),
        )
        rows.append((switch,))
    ticked = [channel.name for channel in others if channel.layer not in session.unticked]
    letters = max(_SUMMARY_LETTERS // max(len(ticked), 1), _SHORTEST_NAME)
    summary = ", ".join(shortened(name, letters) for name in ticked) or "none"
    return Section(
        key="layers",
        title="Other channels",
        summary=summary,
        tip="Layers of the image's shape and place. Objects are measured in those that are ticked.",
        rows=tuple(rows),
        labelled=False,
        shown=bool(others),
    )


def channel_text(channel: int | str | None) -> str:
    """Return a channel as a list shows it."""
    if channel is None:
        return "the image"
    return _CHANNEL_WORDS.get(str(channel), str(channel))


def has_channels_of_its_own(session: Session) -> bool:
    """Tell whether the layer holds several channels, so that a recipe has a row for them."""
    source = session.source
    if source is None:
        return False
    return source.file_channel is not None or len(channel_options(source.whole_image)) > 1


def named(layers: Iterable[Layer]) -> list[tuple[str, Layer | None]]:
    """Return each layer with its name."""
    return [(layer.name, layer) for layer in layers]


def _pixel_size(session: Session) -> Entry:
    sizes: tuple[float | None, ...] = ()
    if session.source is not None:
        image = session.source.whole_image
        spatial = sum(axis in image.axes for axis in "ZYX")
        sizes = tuple(micrometres(side, image.unit) for side in image.scale[-spatial:])
    if len(set(sizes)) == 1:
        sizes = sizes[:1]
    return Entry(
        key="pixel_size",
        title="Pixel size",
        tip="Calibrates the layer: one number, or one each for Z, Y and X.",
        enabled=session.source is not None,
        text=format_value(sizes),
        when_empty="unknown",
        unit="µm",
        enter=partial(calibrate, session),
    )


def _axes(session: Session) -> Choice:
    meanings: list[tuple[str, str | None]] = []
    if session.layer is not None:
        for axes in session.viewer.axes_options(session.layer):
            words = [_AXIS_WORDS[axis] for axis in axes if axis in _AXIS_WORDS]
            text = ", ".join(words)
            if axes == _guessed_axes(session):
                text += " (a guess)"
            meanings.append((text, axes))
    return Choice(
        key="axes",
        title="Sliders are",
        tip="What the layer's sliders mean. Objects join across depth, but never across time.",
        shown=len(meanings) > 1,
        options=options(meanings, session.axes, session.choose_axes),
    )


def _guessed_axes(session: Session) -> str | None:
    source = session.source
    if source is None or ASSUMED_AXES.code not in [note.code for note in source.given.notes]:
        return None
    return source.axes


def _stains(session: Session) -> Choice:
    def choose(stains: Stains) -> None:
        session.edit(lambda draft: draft.with_stains(stains))

    sets: list[tuple[str, Stains]] = [("hematoxylin, eosin and DAB", None)]
    sets += [(name, name) for name in STAIN_SETS]
    own = session.draft.own_stains
    if own is not None:
        sets.append((f"own: {', '.join(own)}", own))
    is_rgb = session.source is not None and session.source.whole_image.rgb
    return Choice(
        key="stains",
        title="Stains",
        tip="The stains on the slide. Naming only those that are there separates them better.",
        shown=is_rgb or session.recipe.stains is not None,
        options=options(sets, session.recipe.stains, choose),
    )


def _channel(session: Session) -> Choice:
    def choose(channel: int | str | None) -> None:
        session.edit(lambda draft: draft.with_channel(channel))

    chosen = session.recipe.channel
    channels: list[int | str] = []
    if session.source is not None and session.source.file_channel is None:
        image = session.source.whole_image
        channels = channel_options(image, session.recipe.stains)
        if isinstance(chosen, int) and chosen < len(image.channel_names):
            chosen = image.channel_names[chosen]
    if chosen is not None and chosen not in channels:  # a loaded recipe may name any
        channels.append(chosen)

    texts: list[tuple[str, int | str | None]] = []
    for channel in channels:
        texts.append((channel_text(channel), channel))
    return Choice(
        key="channel",
        title="Channel",
        tip="The channel, colour or stain to threshold.",
        shown=not session.is_assay and (len(channels) > 1 or chosen is not None),
        options=options(texts, chosen, choose),
    )
