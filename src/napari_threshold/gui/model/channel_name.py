"""What a biologist calls the channel that is thresholded."""

from ...image.channels import stored_index
from .controls import shortened
from .snapshot import Snapshot

_LONGEST = 24  # letters, which leave room on an axis for what the filters did
_ABBREVIATIONS = {"dab": "DAB"}


def channel_name(snapshot: Snapshot) -> str:
    """Return the name of the open structure's layer, channel, colour or stain."""
    return shortened(_whole_name(snapshot), _LONGEST)


def _whole_name(snapshot: Snapshot) -> str:
    source = snapshot.source
    image = source.whole_image
    wanted = snapshot.recipe.channel
    if snapshot.is_assay and source.channels:
        layer = source.layer_of(wanted or 0)
        return next((each.name for each in source.channels if each.layer == layer), str(wanted))
    if image.channel_count == 1:
        return str(source.layer.name)
    if image.rgb and wanted is None:
        return "luminance"

    index = stored_index(image, wanted or 0)
    if index is None:  # a stain, or a blend of colours
        return _ABBREVIATIONS.get(str(wanted), str(wanted))
    if index < len(image.channel_names):
        return image.channel_names[index]
    return f"channel {index}"
