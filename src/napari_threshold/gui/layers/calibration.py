"""Give an image another pixel size, and take along the layers that lie on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...core.units import MICROMETRE
from ...image.axes import without
from ..model.source import Source
from .description import are_of_one_image, has_typed_size, is_helper, mark_size_as_typed
from .geometry import lies_on, pixel_at, pixels, to_viewer, to_world, to_world_in, unwrapped
from .meaning import pixel_steps
from .result_sets import result_set_of

_PLACE = ("scale", "translate", "affine", "units")
_MOST_SLIDER_STEPS = 1 << 30  # Qt counts them in 32 bits


def calibrate(viewer: ViewerModel, source: Source, sizes: Sequence[float] | None) -> None:
    """Give the source's layers a pixel size in µm for each axis among ZYX, or none."""
    _change(viewer, source, partial(_resize, own_axes=without(source.axes, "S"), sizes=sizes))


def remember_calibration(viewer: ViewerModel, source: Source) -> Callable[[], None]:
    """Return a function that gives the source's layers their present pixel size back."""
    images = _images_of(source, viewer)
    places = {layer: _place_of(layer) for layer in images}
    typed = [layer for layer in images if has_typed_size(layer)]

    def restore(layer: Layer) -> None:
        if layer in places and len(places[layer]["scale"]) == layer.ndim:
            _put(layer, places[layer])
            mark_size_as_typed(layer, layer in typed)

    return partial(_change, viewer, source, restore)


def _images_of(source: Source, viewer: ViewerModel) -> list[Layer]:
    own = [layer for layer, _ in source.named_layers]
    layers = [unwrapped(layer) for layer in viewer.layers]
    return [layer for layer in layers if layer in own or are_of_one_image(layer, source.layer)]


def _change(viewer: ViewerModel, source: Source, resize: Callable[[Layer], None]) -> None:
    """Call `resize` on each of the source's layers, and keep all that lies on them in place."""
    images = _images_of(source, viewer)
    if not images:
        return
    image = images[0]
    layers = [unwrapped(layer) for layer in viewer.layers]
    others = [layer for layer in layers if layer not in images]
    others = [layer for layer in others if _belongs_to(layer, images, source, layers)]
    in_sight = pixel_at(image, viewer, viewer.dims.point)

    with _moved_at_once(images + others):
        old_to_world = to_world(image)
        old_places = [to_world_in(layer, image.units) for layer in others]
        for layer in images:
            resize(layer)
        change = to_world(image) @ np.linalg.inv(old_to_world)
        for layer, old_place in zip(others, old_places, strict=True):
            _move(layer, _for_ndim(change, layer.ndim) @ old_place, image)
            mark_size_as_typed(layer, has_typed_size(image))
        _check_sliders(viewer)

    point = to_viewer(image, viewer) @ [*in_sight, 1]
    for axis, position in enumerate(point[:-1], start=viewer.dims.ndim - image.ndim):
        viewer.dims.set_point(axis, position)
    viewer.reset_view()


def _belongs_to(layer: Layer, images: list[Layer], source: Source, layers: list[Layer]) -> bool:
    """Tell whether a layer was made or drawn on the source, whose layers are `images`."""
    if layer == source.regions_layer or is_helper(layer):
        return True
    if isinstance(layer, ImageLayer):
        return False
    result_set = result_set_of(layer)
    if result_set is not None and result_set.snapshot.source.layer != layer:
        made_from = result_set.snapshot.source.layer
        if made_from in layers:
            return made_from in images
    if isinstance(layer, Labels):
        has_its_plane = pixels(layer).shape[-2:] == source.whole_image.plane_shape
        return has_its_plane and lies_on(layer, images[0], 2)
    # Shapes and points have no grid to tell by, so they go with the nearest image beneath them.
    place = layers.index(layer)
    for other in [*reversed(layers[:place]), *layers[place:]]:
        if isinstance(other, ImageLayer) and not is_helper(other):
            return other in images
    return False


def _resize(layer: Layer, own_axes: str, sizes: Sequence[float] | None) -> None:
    spatial = [own_axes.index(axis) for axis in "ZYX" if axis in own_axes]
    unit = MICROMETRE
    if sizes is None:
        sizes = (1,) * len(spatial)
        unit = "pixel"
    steps = pixel_steps(layer, own_axes)
    scale = np.array(layer.scale, float)
    units = list(layer.units)
    for index, size in zip(spatial, sizes, strict=True):
        # A flip stays, and an affine may have its share in the step.
        scale[index] = size * float(f"{scale[index] / steps[index]:.9g}")
        units[index] = unit
    layer.translate = layer.translate * scale / layer.scale
    layer.scale = scale
    layer.units = units
    mark_size_as_typed(layer)


def _move(layer: Layer, place: Array, image: Layer) -> None:
    """Give a layer this matrix from its pixels to the world, in the units of `image`."""
    shared = min(layer.ndim, image.ndim)
    layer.units = (*layer.units[:-shared], *image.units[-shared:])
    steps = np.linalg.norm(place[:-1, :-1], axis=0)
    old_steps = np.linalg.norm(to_world(layer)[:-1, :-1], axis=0)
    layer.scale = [float(f"{size:.12g}") for size in layer.scale * steps / old_steps]

    affine = np.array(layer.affine.affine_matrix)
    missing = place[:, -1] - to_world(layer)[:, -1]
    layer.translate = layer.translate + np.linalg.solve(affine, missing)[:-1]
    if not np.allclose(to_world(layer)[:-1, :-1] / steps, place[:-1, :-1] / steps):
        layer.affine = place @ np.linalg.inv(to_world(layer)) @ affine  # it is turned otherwise


def _for_ndim(matrix: Array, ndim: int) -> Array:
    """Return a change of the world for a layer with more or fewer first axes."""
    size = min(len(matrix), ndim + 1)
    fitted = np.eye(ndim + 1)
    fitted[-size:, -size:] = matrix[-size:, -size:]
    return fitted


@contextmanager
def _moved_at_once(layers: list[Layer]) -> Iterator[None]:
    """Tell napari of the layers' places only when all have moved; if that is refused, none has.

    Halfway, one layer may be a million times another's size, which overflows napari's sliders.
    """
    before = [(layer, _place_of(layer), has_typed_size(layer)) for layer in layers]
    events = [getattr(layer.events, name) for layer in layers for name in _PLACE]
    with ExitStack() as stack:
        for event in events:
            stack.enter_context(event.blocker())
        try:
            yield
        except ThresholdError:
            for layer, place, is_typed in before:
                _put(layer, place)
                mark_size_as_typed(layer, is_typed)
            raise
    for event in events:
        event()


def _place_of(layer: Layer) -> dict[str, Any]:
    return {
        "scale": np.array(layer.scale),
        "translate": np.array(layer.translate),
        "affine": np.array(layer.affine.affine_matrix),
        "units": layer.units,
    }


def _put(layer: Layer, place: dict[str, Any]) -> None:
    for name in _PLACE:
        setattr(layer, name, place[name])


def _check_sliders(viewer: ViewerModel) -> None:
    extent = viewer.layers.get_extent(viewer.layers)
    if np.any(np.ptp(extent.world, axis=0) / extent.step > _MOST_SLIDER_STEPS):
        raise ThresholdError(
            "That pixel size is so far from those of the other layers that napari cannot show "
            "them together. It is in µm. If it is right, close the other images first."
        )
