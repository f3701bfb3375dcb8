"""How the preview is drawn."""

from ..assay_draft import Basis
from ..controls import Row, Switch
from ..session import Session


def look_row(session: Session) -> Row:
    """Return the choice of outline or fill, and the switch for the prepared image."""
    previewer = session.previewer
    has_image = session.source is not None
    outlines = Switch(
        key="outlines",
        title="Outlines",
        tip="Draw the objects' outlines, instead of filling them. The 3-D view always fills them.",
        enabled=has_image,
        value=previewer.is_outlined,
        turn=previewer.choose_outlines,
    )
    prepared = Switch(
        key="prepared",
        title="Prepared",
        tip="Look at the image as it is thresholded: the chosen channel, after all under Prepare.",
        enabled=has_image and session.tab.basis is Basis.THRESHOLD,
        value=previewer.shows_prepared,
        turn=previewer.choose_prepared,
    )
    return outlines, prepared
