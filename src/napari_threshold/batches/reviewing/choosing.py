"""Which images a person means by a name."""

from collections.abc import Sequence
from pathlib import Path

from ...core.notes import ThresholdError
from ...core.wells import PLATE, WELL, well_in
from ..remarks import some_of
from ..results.names import stem_of
from ..saved.contents import ListedImage
from .states import ImageState


def images_called(
    states: Sequence[ImageState], name: str, scene: str | None = None
) -> list[ListedImage]:
    """Return the one image of this name, or all images of the well of this name."""
    found = _by_file(states, name)
    is_well = not found
    if is_well:
        found = _by_well(states, name)
    if not found:
        raise _unknown(states, name)
    if scene is not None:
        found = _with_scene(found, name, scene)
    if len(found) > 1 and not is_well:
        titles = some_of([state.image.title for state in found])
        raise ThresholdError(
            f"{name!r} may mean {len(found):,} images: {titles}. Give the file and the scene as "
            "the summary has them."
        )
    return [state.image for state in found]


def _by_file(states: Sequence[ImageState], name: str) -> list[ImageState]:
    """Return the images whose title this is, or else whose file has this name or stem."""
    exact = [each for each in states if name in (each.image.title, each.image.file.title)]
    if exact:
        return exact
    # A CSV file has an apostrophe before what looks like a formula.
    name = name.removeprefix("'").replace("\\", "/")
    found = []
    for state in states:
        path = Path(state.image.file.title)
        if name in (path.as_posix(), path.name, stem_of(path)):
            found.append(state)
    return found


def _by_well(states: Sequence[ImageState], name: str) -> list[ImageState]:
    """Return the images of a well such as B03, or such as "plate 2/B03"."""
    plate = ""
    well = well_in(name)
    if well is None:
        plate, _, rest = name.rpartition("/")
        well = well_in(rest)
    if well is None:
        return []
    found = [state for state in states if state.columns.get(WELL) == well.name]
    if plate:
        return [state for state in found if _plate_of(state) == plate]
    plates = list(dict.fromkeys(_plate_of(state) for state in found))
    if len(plates) > 1:
        choices = some_of([f"{each}/{well.name}" for each in plates])
        raise ThresholdError(
            f"{len(plates)} plates have the well {well.name}. Name one: {choices}."
        )
    return found


def _plate_of(state: ImageState) -> str:
    return str(state.columns.get(PLATE) or "")


def _with_scene(found: list[ImageState], name: str, scene: str) -> list[ImageState]:
    chosen = [state for state in found if state.image.scene == scene]
    if chosen:
        return chosen
    scenes = [state.image.scene for state in found if state.image.scene]
    if not scenes:
        raise ThresholdError(f"{name} has only one scene, so give none.")
    raise ThresholdError(f"{name} has no scene {scene!r}. It has {some_of(scenes)}.")


def _unknown(states: Sequence[ImageState], name: str) -> ThresholdError:
    titles = list(dict.fromkeys(state.image.file.title for state in states))
    return ThresholdError(
        f"These results have no image or well called {name!r}. Name it as the column 'file' of "
        f"summary.csv does: {some_of(titles)}."
    )
