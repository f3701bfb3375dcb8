"""Which of the structures that are loaded take the place of those that were there."""

from dataclasses import replace

from .assay_draft import AssayDraft, Tab
from .following import Following


def succeeding(session: Following, loaded: AssayDraft) -> AssayDraft:
    """Give loaded structures the identity of the present ones, on which their corrections hang.

    They are paired by name. If either side has only one structure, its name does not matter.
    """
    present = session.structures
    identities = {tab.name: tab.identity for tab in present.tabs if tab.name in loaded.names}
    if len(present.tabs) == 1 or len(loaded.tabs) == 1:
        pairs = [(old, new) for old in (present.tab, *present.tabs) for new in loaded.tabs]
        old, new = max(pairs, key=lambda pair: _likeness(session, *pair))
        identities = {new.name: old.identity}
    return loaded.with_tabs(
        replace(tab, identity=identities.get(tab.name, tab.identity)) for tab in loaded.tabs
    )


def _likeness(session: Following, old: Tab, new: Tab) -> tuple[bool, ...]:
    """Return the reasons to take two structures for one, the weightiest first."""
    keeps_corrections = False
    if session.source is not None:
        heir = replace(new, identity=old.identity)
        keeps_corrections = session.results.offered(session.source, heir) is not None
    same_kind = old.draft.recipe.kind == new.draft.recipe.kind
    return keeps_corrections, session.is_assay and old.name == new.name, same_kind
