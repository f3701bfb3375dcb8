"""`batch` for layers. A batch reads files, so each layer stands for the file that it came from."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from napari.layers import Image as ImageLayer
from napari.layers import Labels

from ...batches import run
from ...batches.inputs import PathLike
from ...core.arrays import holds_layer, is_layer
from ...core.notes import ThresholdError
from ...recipe.asked import checked_asked
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe, checked_recipe
from ..model.source import FileChannel
from .filed import FiledLayer, filed

if TYPE_CHECKING:
    import pandas as pd

_Setting = TypeVar("_Setting")


def batch(
    inputs: Any, out: PathLike, recipe: Recipe | Assay | None = None, **options: Any
) -> "pd.DataFrame":
    """Run a batch on the files of layers, with the pixel size, axes and channel that they show."""
    if isinstance(options.get("labels"), Mapping):
        options["labels"] = {name: _path_of(each) for name, each in options["labels"].items()}
    if not holds_layer(inputs):
        return run.batch(inputs, out, recipe, **options)

    if is_layer(inputs):
        inputs = [inputs]
    paths = [each for each in inputs if not is_layer(each)]
    layers = [filed(_checked_image(each)) for each in inputs if is_layer(each)]
    _check_pattern(layers, options.get("pattern"))
    as_they_are = [None] * len(paths)
    if options.get("axes") is None:
        options["axes"] = _shared([*[each.other_axes for each in layers], *as_they_are], "axes")
    if options.get("scale") is None and options.get("unit") is None:
        size = _shared([*[each.other_size for each in layers], *as_they_are], "scale")
        if size is not None:
            options["scale"] = size.checked_scale()
            options["unit"] = size.unit

    if recipe is None:
        asked = checked_asked(options.get("auto"))
        channel = _channel(asked.recipe, layers)
        if channel != asked.recipe.channel:
            options["auto"] = {**asked.fields, "channel": channel}
    elif not isinstance(recipe, Assay):
        recipe = checked_recipe(recipe).replace(channel=_channel(recipe, layers))
    files = dict.fromkeys(path for each in layers for path in each.stacked or [each.path])
    return run.batch([*files, *paths], out, recipe, **options)


def _check_pattern(layers: list[FiledLayer], pattern: object) -> None:
    """Refuse to take each file of an image set for an image."""
    for layer in layers:
        if layer.stacked and pattern in (None, "none"):
            raise ThresholdError(
                f"“{layer.name}” was put together from its files by a pattern. Give that pattern."
            )


def _checked_image(layer: ImageLayer) -> ImageLayer:
    if not isinstance(layer, ImageLayer):
        raise ThresholdError(f"“{layer.name}” is not an Image layer. Leave it out of the inputs.")
    return layer


def _path_of(labels: Any) -> object:
    if not is_layer(labels):
        return labels
    if not isinstance(labels, Labels):
        raise ThresholdError(
            f"In a batch, labels come from files, and “{labels.name}” is not a Labels layer. "
            "Convert it to labels, save them, and give their path."
        )
    return filed(labels).path


def _shared(settings: Iterable[_Setting], name: str) -> _Setting:
    """Return what every input has in place of its file's own; None stands for the file's own."""
    first, *others = settings
    if any(other != first for other in others):
        raise ThresholdError(
            f"Some layers differ from their files in {name}, and not all inputs in the same way. "
            f"A batch takes each file's own, or one for all: give {name}, or run them apart."
        )
    return first


def _channel(recipe: Recipe, layers: list[FiledLayer]) -> int | str | None:
    """Return the channel to threshold, which must be one that was given of every file."""
    by_file: dict[str, list[FiledLayer]] = {}
    for layer in layers:
        by_file.setdefault(layer.path, []).append(layer)

    for of_one_file in by_file.values():
        channels = {each.channel for each in of_one_file if each.channel is not None}
        if not channels or len(channels) == next(iter(channels)).count:
            continue
        if recipe.channel is None and len(channels) == 1:
            (only,) = channels
            return _channel(only.named_in(recipe), layers)
        if not any(_can_name(channel, recipe) for channel in channels):
            names = ", ".join(f"“{each.name}”" for each in of_one_file)
            raise ThresholdError(_not_among(recipe.channel, names))
    return recipe.channel


def _can_name(channel: FileChannel, recipe: Recipe) -> bool:
    if recipe.channel is None:
        return False
    try:
        channel.named_in(recipe)
    except ThresholdError:
        return False
    return True


def _not_among(channel: int | str | None, names: str) -> str:
    if channel is None:
        return f"Say which of {names} to threshold: name its channel in the recipe, or in auto."
    return (
        f"The batch is to threshold the channel {channel!r} of every file, but of one file the "
        f"inputs hold only {names}. Give the layer of that channel."
    )
