"""Go on from a result that the dock's present settings did not make."""

from dataclasses import replace

from .assay_draft import Basis
from .following import Following
from .results.result_set import ResultSet
from .settings import Settings
from .surroundings import Viewer


def sets_to_go_on_from(viewer: Viewer) -> list[ResultSet]:
    """Return the sets that settings made of an image that is still open, the latest first."""
    images = viewer.image_layers()
    sets = []
    for result_set in viewer.result_sets():
        made = result_set.snapshot
        is_only_measured = all(tab.basis is Basis.LABELS for tab in made.structures.tabs)
        if made.source.layer in images and (result_set.is_reopened or not is_only_measured):
            sets.append(result_set)
    return sorted(sets, key=lambda each: each.touched, reverse=True)


def is_of_the_image(result_set: ResultSet, session: Following) -> bool:
    """Tell whether a set was made of the selected layer, alone or as one of its channels."""
    return session.layer in [layer for layer, _ in result_set.snapshot.source.named_layers]


def is_selected(result_set: ResultSet, viewer: Viewer) -> bool:
    """Tell whether one of a set's layers is the active one."""
    return viewer.selected_layer() in [each.layer for each in result_set.layers.values()]


def set_left_behind(
    session: Following, sets: list[ResultSet], *, heeds_selection: bool
) -> ResultSet | None:
    """Return the selected set, or else the image's latest, unless these structures made it."""
    candidates = [each for each in sets if heeds_selection and is_selected(each, session.viewer)]
    candidates += [each for each in sets if is_of_the_image(each, session)]
    if not candidates:
        return None
    made = candidates[0].snapshot.structures
    if made.opened_at(session.tab) is not None:
        return None
    return candidates[0]


def settings_of(result_set: ResultSet, present: Settings, viewer: Viewer) -> Settings:
    """Return the settings that made a set. What they say nothing of stays as it is."""
    source = result_set.snapshot.source
    axes = [each for each in present.axes if each[0] != source.layer]
    if viewer.axes_options(source.layer)[:1] != [source.axes]:
        axes.append((source.layer, source.axes))

    own = [layer for layer, _ in source.named_layers]
    offered = [channel.layer for channel in viewer.layer_channels(source.layer, source.axes)]
    unticked = [layer for layer in present.unticked if layer not in offered]
    unticked += [layer for layer in offered if layer not in own]
    return replace(
        present,
        structures=result_set.snapshot.structures,
        layer=source.layer,
        axes=tuple(axes),
        regions=source.regions_layer,
        unticked=tuple(unticked),
        named_layers=tuple(source.named_layers),
    )
