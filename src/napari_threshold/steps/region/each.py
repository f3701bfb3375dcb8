"""A threshold for each region."""

from dataclasses import replace

from ...core.notes import ThresholdError
from ...image.canonical import CanonicalImage
from ...image.pixels import Channel
from ..kinds import RegionRule
from ..settings import setting


class EachRegion(RegionRule):
    """Give each region its own histogram. Objects then stop at a region's border."""

    order = 10
    needs_regions = True

    each: bool = setting(
        False, "A threshold for each region", "Give each region its own threshold."
    )

    def apply(self, channel: Channel, image: CanonicalImage) -> Channel:
        if image.regions is None:
            raise ThresholdError(
                "The recipe asks for a threshold in each region, but there are no regions. "
                "Give regions, or turn off region.each."
            )
        return replace(channel, regions=image.regions)

    def describe(self, unit: str) -> str:
        return "each region had its own threshold"
