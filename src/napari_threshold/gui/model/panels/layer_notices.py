"""What there is to say and to choose about the layers that the result is made from."""

from functools import partial

from ....image.channels import stored_index
from ..assay_draft import Basis
from ..controls import Button, Choice, Notice, Row, options, shortened
from ..session import Session
from ..source import Layer, Source
from ..surroundings import Sight

_LONGEST_NAME = 16  # letters
# By the axes among T and Z that shapes were drawn at: each choice, and the axes that it confines.
_REACHES = {
    "T": (("on all time points", ""), ("on their own time point", "T")),
    "Z": (("on all planes", ""), ("on their own plane", "Z")),
    "TZ": (
        ("on all planes and time points", ""),
        ("on their own time point", "T"),
        ("on their own plane", "Z"),
        ("on their own plane and time point", "TZ"),
    ),
}


def layer_notices(session: Session) -> tuple[Notice, ...]:
    """Return a line for each way in which what is in sight is not what is thresholded."""
    source = session.source
    if source is None:
        return ()
    sight = session.viewer.sight(source)
    notices = []
    if session.tab.basis is Basis.THRESHOLD:
        notices += [_other_channel(session, source, sight), _hidden(session, source, sight)]
    notices.append(_drawn_from_the_side(source))
    if sight.astray:
        notices.append(_astray(session, source, sight.astray[-1]))
    return tuple(notice for notice in notices if notice is not None)


def shapes_row(session: Session) -> Row:
    """Return the choice of whether a shape holds on its own slice or on all."""

    def choose(axes: str) -> None:
        if session.regions is not None:
            session.viewer.confine_shapes(session.regions, axes)
            session.invalidate()
            session.follow()

    sliders = ""
    confined = ""
    if session.source is not None and session.source.outlines is not None:
        outlines = session.source.outlines
        drawn_at = {axis for shape in outlines.shapes for axis in shape.at}
        sliders = "".join(axis for axis in "TZ" if axis in drawn_at)
        confined = "".join(axis for axis in sliders if axis in outlines.confined)
    choice = Choice(
        key="shapes_reach",
        title="Shapes hold",
        tip="Whether a shape counts only on the slice where it was drawn, or on the others too.",
        shown=bool(sliders),
        options=options(_REACHES.get(sliders, ()), confined, choose),
    )
    return (choice,)


def _other_channel(session: Session, source: Source, sight: Sight) -> Notice | None:
    if sight.channel is None:
        return None
    channels = source.channel_options()
    seen = channels[sight.channel]
    index = stored_index(source.whole_image, session.recipe.channel or 0)
    if index is None or index >= len(channels) or index == sight.channel:
        return None
    wanted = channels[index]
    return Notice(
        key="other_channel",
        line=f"Mask of {_called(wanted)}",  # beside the button, there is room for no more
        detail=f"You see {_called(seen)}, but the mask is of {_called(wanted)}. "
        "napari's channel slider changes only the picture, not what is thresholded.",
        remedy=Button(
            key="threshold_channel_in_sight",
            title="Threshold this channel",
            tip="Threshold the channel that the slider shows.",
            press=partial(session.edit, lambda draft: draft.with_channel(seen)),
        ),
    )


def _called(channel: int | str) -> str:
    if isinstance(channel, int):
        return f"channel {channel}"
    return f"“{shortened(channel, _LONGEST_NAME)}”"


def _hidden(session: Session, source: Source, sight: Sight) -> Notice | None:
    layer = source.layer
    if session.is_assay:
        layer = source.layer_of(session.recipe.channel) or layer
    if layer in sight.hidden:
        line = f"Mask of hidden {_called(layer.name)}"
    elif layer in sight.covered:
        line = f"{_called(layer.name)} is covered."
    else:
        return None
    return Notice(
        key="hidden_layer",
        line=line,
        detail="The picture beneath the mask is another layer's.",
        remedy=Button(
            key="reveal_layer",
            title="Show it",
            tip="Show the layer that is thresholded, and hide the images that cover it.",
            press=partial(session.viewer.reveal, layer),
        ),
    )


def _drawn_from_the_side(source: Source) -> Notice | None:
    if source.outlines is None:
        return None
    planes = {shape.plane for shape in source.outlines.shapes}
    missing = [axis for axis in "YX" if any(axis not in plane for plane in planes)]
    if not missing:
        return None
    return Notice(
        key="side_view",
        line=f"A shape reaches through all of {' and '.join(missing)}.",
        detail="It was drawn in a view from the side, and holds on every slice of that view.",
        is_plain=True,
    )


def _astray(session: Session, source: Source, labels: Layer) -> Notice:
    return Notice(
        key="labels_astray",
        line="Labels do not lie on the image.",
        detail=f"“{labels.name}” has the image's shape, but another pixel size or position.",
        remedy=Button(
            key="lay_on_image",
            title="Align",
            tip="Give the labels the image's pixel size and position.",
            press=partial(session.viewer.lay_on_image, labels, source),
        ),
    )
