"""Measure how much of each stain an object holds."""

from dataclasses import replace

from ...core.arrays import Array
from ...core.notes import Note
from ...image.canonical import CanonicalImage
from ...image.channels import pick_channel
from ...image.grid import Grid
from ...image.stains import vectors_of
from ...objects.measure import intensities_in, nan_unless
from ...objects.objects import Objects
from ..kinds import MeasureContext, Measurement
from ..settings import setting
from ..step import no_effect


class StainDensity(Measurement):
    """The mean and the total optical density of each of the recipe's stains."""

    order = 50

    stain_density: bool = setting(
        False, "Density of stains", "In a colour picture, measure each stain's optical density."
    )

    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        if not objects.image.rgb:
            return {}
        image = replace(objects.image, regions=None)  # like intensity, of the whole object
        stains = vectors_of(context.choice.stains)
        densities = []
        for stain in stains:
            channel = pick_channel(image, replace(context.choice, channel=stain))
            densities.append(nan_unless(channel.valid, channel.values))

        columns = {}
        measured = intensities_in(objects.row_labels, len(objects), densities)
        for stain, own in zip(stains, measured, strict=True):
            columns[f"mean_density_{stain}"] = own["mean_intensity"]
            columns[f"total_density_{stain}"] = own["total_intensity"]
        return columns

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        if image.rgb:
            return ()
        message = "The density of stains was not measured, since the image is not RGB."
        return (no_effect(message, "Use the colour image, or turn that measurement off."),)

    def describe(self, unit: str) -> str:
        return "the optical density of each stain was measured by colour deconvolution"
