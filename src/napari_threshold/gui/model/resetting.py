"""Return to the settings that the dock starts with."""

from dataclasses import replace

from .assay_draft import AssayDraft, Tab
from .editor import Draft
from .misfit import missing_channels
from .session import Session
from .settings import Settings


def resets_one_structure(session: Session) -> bool:
    """Tell whether Reset is for the open structure alone. Once that is bare, it is for all."""
    if missing_channels(session.structures, session.source):  # no setting of one would mend that
        return False
    return session.is_assay and _bare(session).draft.recipe != session.recipe


def reset(session: Session) -> None:
    """Reset the open structure of an assay, or else everything but the layer's pixel size."""
    session.follow()
    if resets_one_structure(session):
        tab = _bare(session)
        session.rearrange(lambda structures: structures.with_tab(tab), "Reset")
        return

    # The first structure goes on, on its own layer, so that its corrections still hold.
    first = session.structures.tabs[0]
    layer = session.layer
    if session.is_assay and session.source is not None:
        layer = session.source.layer_of(first.draft.recipe.channel) or layer
    settings = Settings(
        structures=AssayDraft((Tab(identity=first.identity),)),
        layer=layer,
        axes=tuple(each for each in session.settings.axes if each[0] != layer),
    )
    with session.attempt(), session.step("Reset"):
        session.restore(settings)


def _bare(session: Session) -> Tab:
    """Return the open structure with only its name, its place, its channel and its unit."""
    recipe = session.recipe
    draft = Draft().with_fields(channel=recipe.channel, stains=recipe.stains, unit=recipe.unit)
    draft = replace(draft, channel_picked=True, own_stains=session.draft.own_stains)
    return replace(
        session.tab, draft=draft, asked=None, autos_recipe=None, autos_image=None, typed_on=None
    )
