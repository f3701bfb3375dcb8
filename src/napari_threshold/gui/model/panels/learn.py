"""The section that learns a recipe from painted strokes or a corrected Labels layer."""

from functools import partial

from ..assay_draft import Basis
from ..controls import Button, Choice, Section, options
from ..jobs import finding
from ..session import Session
from ..surroundings import BACKGROUND_STROKE, OBJECT_STROKE
from .image import named


def learn_section(session: Session) -> Section:
    """Return the last folded section. Its truth also ranks the comparison of methods."""
    has_image = session.source is not None and session.tab.basis is Basis.THRESHOLD
    paint_objects = Button(
        key="paint_objects",
        title="Paint objects",
        tip="Paint a few strokes on objects.",
        enabled=has_image,
        press=partial(finding.paint, session, OBJECT_STROKE),
    )
    paint_background = Button(
        key="paint_background",
        title="Paint background",
        tip="Paint a few strokes beside them.",
        enabled=has_image,
        press=partial(finding.paint, session, BACKGROUND_STROKE),
    )
    layers = [("no truth layer", None), *named(session.viewer.labels_layers())]
    truth = Choice(
        key="truth",
        title="Truth",
        tip="Your strokes, or a Labels layer that is right.",
        options=options(layers, session.truth, session.choose_truth),
    )
    learn = Button(
        key="learn",
        title="Learn",
        tip="Find the settings that best match the truth.",
        enabled=has_image and session.truth is not None,
        press=partial(finding.learn, session),
    )
    return Section(
        key="learn",
        title="Learn from examples",
        tip="Show it what is right.",
        rows=((paint_objects, paint_background), (truth, learn)),
        labelled=False,
    )
