"""Open an image, and calibrate it."""

from functools import partial
from pathlib import Path

from ....core.notes import ThresholdError
from ....image.image import Image
from ....io.read import open_file
from ..numbers import parse_pixel_sizes
from ..session import Session

_MOST_SCENES = 24


def read_scenes(path: Path) -> list[Image]:
    """Return the first scenes of a file; of a plate with hundreds, as many as a viewer holds."""
    with open_file(path) as file:
        return [file.read(name) for name in file.scene_names[:_MOST_SCENES]]


def open_image(session: Session) -> None:
    """Ask for a file, and add its scenes to the viewer."""
    path = session.desktop.ask_to_open("Open an image")
    if path is not None:
        session.start_job(
            partial(read_scenes, path),
            partial(session.viewer.add_scenes, path=path),
            lasting="Open",
        )


def calibrate(session: Session, text: str) -> None:
    """Give the layer the pixel size that was typed, in µm."""
    source = session.fresh_source()
    if source is None:
        return
    with session.attempt():
        count = sum(axis in source.axes for axis in "ZYX")
        session.calibrate(_pixel_sizes(text, count))


def _pixel_sizes(text: str, count: int) -> tuple[float, ...] | None:
    sizes = parse_pixel_sizes(text)
    if not sizes:
        return None
    if len(sizes) == 1:
        sizes *= count
    if len(sizes) != count:
        raise ThresholdError(f"Give one positive pixel size, or {count}.")
    return sizes
