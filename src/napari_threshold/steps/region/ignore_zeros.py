"""Leave out padding."""

from ...image.canonical import CanonicalImage
from ...image.pixels import Channel
from ..kinds import RegionRule
from ..settings import setting


class IgnoreZeros(RegionRule):
    """Exclude the pixels that are zero, as around stitched tiles."""

    order = 20

    ignore_zeros: bool = setting(
        False, "Ignore zeros", "Leave out pixels that are exactly zero, such as padding."
    )

    def apply(self, channel: Channel, image: CanonicalImage) -> Channel:
        return channel.only(channel.values != 0)

    def describe(self, unit: str) -> str:
        return "zero pixels were ignored"
