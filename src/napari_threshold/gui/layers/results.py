"""Result layers, which lie exactly on their source and carry their recipe."""

from collections.abc import Sequence

import napari
from napari.components import ViewerModel
from napari.layers import Image, Labels

from ...auto.suggest import suggest_for
from ...core.notes import ThresholdError, unknown
from ...image.axes import without
from ...recipe.recipe import Recipe, checked_recipe
from ..model.assay_draft import AssayDraft, Tab
from ..model.editor import Draft
from ..model.outputs import LayerContents, Output, labels_contents, mask_contents
from ..model.snapshot import Outcome, Snapshot
from ..model.source import LayerChannel, Source
from .channels import named, obstacle
from .class_maps import keep_class_source
from .colormaps import class_colormap, labels_colormap
from .compat import check_version
from .description import KEY, Description
from .geometry import placed_over
from .meaning import is_unscaled
from .pointer import pointer_ignored
from .reading import capture
from .result_sets import link

# Objects are judged against the image under them. napari's contours are too slow for a correction.
_MASK_OPACITY = 0.6
_OBJECT_OPACITY = 0.35
_PARENT_OPACITY = 0.15
_SMALL_OPACITY = 0.8


def result_layer(source: Source, contents: LayerContents) -> Labels:
    """Return a Labels layer over the source's."""
    if contents.kind == "labels":
        colormap = labels_colormap(source.whole_image.align(contents.data, "labels"))
    else:
        colormap = class_colormap()
    placed = placed_over(source.layer, source.axes, contents.data)
    metadata: dict[str, object] = {"recipe": contents.recipe, "notes": contents.notes}
    # Of a plane that shows its pixel size, the layer itself says all.
    if source.whole_image.axes != "YX" or is_unscaled(source.layer):
        metadata[KEY] = _description(source, placed.data.shape)
    name = f"{source.layer.name} {contents.kind}"
    if contents.assay is not None:
        metadata |= {"assay": contents.assay, "structure": contents.name}
        name = f"{contents.name} {contents.kind}"
    layer = placed.as_labels(
        name=name,
        opacity=_opacity_of(contents),
        colormap=colormap,
        features=contents.features,
        metadata=metadata,
    )
    if contents.snapshot is not None:
        keep_class_source(layer, contents.snapshot)
    return layer


def _opacity_of(contents: LayerContents) -> float:
    """Return an opacity at which a parent lets its children show, and spots are not lost."""
    if contents.kind != "labels":
        return _MASK_OPACITY
    if contents.assay is not None:
        definitions = contents.assay.structures
        if any(each.inside == contents.name for each in definitions.values()):
            return _PARENT_OPACITY
        own = definitions.get(contents.name or "")
        if own is not None and own.around is not None:
            return _PARENT_OPACITY
        if own is not None and own.inside is not None:
            return _SMALL_OPACITY
    if contents.recipe.kind == "spots":
        return _SMALL_OPACITY
    return _OBJECT_OPACITY


def labels_layers(outcome: Outcome) -> dict[str, Labels]:
    """Return a Labels layer for each structure, by its name."""
    source = outcome.snapshot.source
    return {name: result_layer(source, labels_contents(outcome, name)) for name in outcome.results}


def _description(source: Source, shape: tuple[int, ...]) -> Description:
    """Return what is needed to save a result."""
    image = source.whole_image
    return Description(
        axes=without(source.axes, "S").removeprefix("C"),
        shape=shape,
        sizes=dict(zip("ZYX", image.scale, strict=True)),
        unit=source.given.unit,
        notes=image.notes,
        time_step=image.time_step,
        is_unscaled=is_unscaled(source.layer),
    )


def segment_layer(
    layer: Image,
    recipe: Recipe | None = None,
    *,
    output: Output = "labels",
    axes: str | None = None,
    regions: object = None,
    channels: Sequence[Image] = (),
    viewer: ViewerModel | None = None,
) -> Labels:
    """Do for an Image layer what the dock's buttons do.

    Parameters
    ----------
    layer : napari.layers.Image
        The source, whose scale and units calibrate the result.
    recipe : Recipe, optional
        By default Auto's.
    output : {"labels", "mask"}
        The objects with their measurements as features, or the mask or class map.
    axes : str, optional
        What the layer's axes mean, if its axis labels do not say.
    regions : Shapes or Labels layer, or array, optional
        Where to threshold.
    channels : sequence of napari.layers.Image, optional
        Other layers of its shape and place, to measure too. Each intensity column then ends in
        the name of its layer, or of its channel in a file.
    viewer : napari.Viewer, optional
        Where to add the result; by default the current viewer, if it holds `layer`.

    Returns
    -------
    napari.layers.Labels
        Its metadata holds the ``recipe`` and the ``notes``.
    """
    check_version()
    if output not in ("labels", "mask"):
        raise unknown("output", output, ["labels", "mask"])
    source = capture(layer, axes, regions, _as_channels(channels, layer, axes))
    if recipe is None:
        recipe = suggest_for([source.segmenter.image])
    recipe = checked_recipe(recipe)
    if source.file_channel is not None:
        recipe = source.file_channel.named_in(recipe)
    snapshot = Snapshot(source, AssayDraft((Tab(draft=Draft(recipe)),)))
    if output == "mask":
        made = result_layer(source, mask_contents(snapshot))
    else:
        outcome = snapshot.outcome()
        layers = labels_layers(outcome)
        link(outcome, layers)
        (made,) = layers.values()

    if viewer is None:
        current = napari.current_viewer()
        if current is not None and layer in current.layers:
            viewer = current
    if viewer is not None:
        with pointer_ignored(viewer):
            viewer.add_layer(made)
    return made


def _as_channels(others: Sequence[Image], layer: Image, axes: str | None) -> list[LayerChannel]:
    if not isinstance(others, list | tuple):
        raise ThresholdError("channels should be a list of Image layers.")
    layers = list(others)
    if layer not in layers:
        layers.insert(0, layer)
    for other in layers:
        if other != layer and (cause := obstacle(other, layer, axes)) is not None:
            raise ThresholdError(f"{other!s:.60} cannot be a channel of {layer}: {cause}.")
    return named(layers, layer)
