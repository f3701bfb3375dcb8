"""Separate objects that have a dimmer seam between them."""

from ...core.arrays import AnyArray
from ...core.notes import Note, ThresholdError
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...objects.valleys import ValleyFinder
from ..kinds import MaskContext, Splitter
from ..settings import MAX_SIZE, Dimension, setting
from .split import notes_on_chunks

MAX_WIDTH = 1024  # pixels


class Valleys(Splitter):
    """Cut along the valleys of the prepared intensity. No pixel is lost."""

    order = 15  # after Split, which measures necks on the whole mask
    stored_bytes = 24
    working_bytes = 48

    valleys: float | None = setting(
        None,
        "Split at valleys",
        "Separate touching objects along the dimmer seam between them, or the brighter one if "
        "they are dark. Give the width of a typical object.",
        dimension=Dimension.LENGTH,
        gt=0,
        le=MAX_SIZE,
    )
    valley_sharpness: float = setting(
        0.5,
        "Valley sharpness",
        "How sharp a seam must be, compared with the objects' own sides. Lower splits more.",
        detail=True,
        gt=0,
        le=10,
    )
    valley_shape: float = setting(
        0.0,
        "Weight of shape",
        "How much a narrowing of the outline deepens a valley. At 0 only intensity counts, which "
        "suits rods; at 1 both count alike, which suits nuclei.",
        detail=True,
        ge=0,
        le=10,
    )

    def apply(self, parts: AnyArray, context: MaskContext) -> AnyArray:
        widths = context.grid.reach(self.valleys or 0)
        if max(widths) > MAX_WIDTH:
            raise ThresholdError(
                f"objects.valleys is above {MAX_WIDTH:,} pixels. Give the width of one object."
            )
        finder = ValleyFinder(
            widths=widths,
            aspect=context.grid.aspect,
            dark=context.channel.dark,
            sharpness=self.valley_sharpness,
            shape=self.valley_shape,
        )
        return finder.split(parts, context.channel)

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        return notes_on_chunks(image)

    def describe(self, unit: str) -> str:
        clause = (
            f"touching objects were split at intensity valleys (width {self.valleys:g} {unit}, "
            f"sharpness {self.valley_sharpness:g}"
        )
        if self.valley_shape:
            clause += f", weight of shape {self.valley_shape:g}"
        return clause + ")"
