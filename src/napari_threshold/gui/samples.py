"""Sample images that need no download. The synthetic ones are seeded, so they never change."""

from importlib import import_module

import numpy as np

from ..core.arrays import Array
from ..recipe.kind import Kind
from ..samples import three_classes
from ..samples.assay import sample as assay_sample
from ..samples.ellipses import ellipses, lit
from ..samples.sample import Sample, photograph

Layers = list[tuple[Array, dict[str, object], str]]

_UNITS = {"t": "pixel", "z": "µm", "y": "µm", "x": "µm"}
_ASSAY_COLOURS = {
    "DAPI": "blue",
    "actin": "green",
    "H2AX": "red",
    "NFkB": "cyan",
    "Ki67": "magenta",
}
_SHOWN_AT_FIRST = ("DAPI", "actin", "H2AX")


def _layer(data: Array, name: str, axes: str, scale: tuple[float, ...]) -> Layers:
    units = [_UNITS[axis] for axis in axes]
    return [
        (data, {"name": name, "axis_labels": list(axes), "scale": scale, "units": units}, "image")
    ]


def _of_kind(kind: Kind) -> Layers:
    return _layer_of(import_module(f"..samples.{kind}", __package__).sample())


def _layer_of(sample: Sample) -> Layers:
    return _layer(sample.image, sample.name, "yx", (sample.pixel_size, sample.pixel_size))


def cell() -> Layers:
    """Return a real cell: Paul Müller's quantitative phase image, from scikit-image (CC0)."""
    from skimage import data

    return _layer(data.cell(), "cell", "yx", (0.107, 0.107))


def tissue() -> Layers:
    """Return real colonic glands, stained with hematoxylin and DAB, from scikit-image."""
    from skimage import data

    return [(data.immunohistochemistry(), {"name": "tissue", "rgb": True}, "image")]


def nuclei() -> Layers:
    """Return 60 synthetic nuclei."""
    return _of_kind("nuclei")


def cells() -> Layers:
    """Return 14 synthetic cells, each with cytoplasm and a brighter nucleus."""
    return _layer_of(three_classes.sample())


def whole_cells() -> Layers:
    """Return synthetic cells that touch."""
    return _of_kind("cells")


def label_free() -> Layers:
    """Return a synthetic scratch wound in unstained cells."""
    return _of_kind("label_free")


def area() -> Layers:
    """Return a synthetic section with patches of DAB, in RGB."""
    return _of_kind("area")


def spots() -> Layers:
    """Return synthetic spots in the glow of their cells."""
    return _of_kind("spots")


def filaments() -> Layers:
    """Return synthetic neurons."""
    return _of_kind("filaments")


def rods() -> Layers:
    """Return synthetic bacteria."""
    return _of_kind("rods")


def assay() -> Layers:
    """Return synthetic cells with a layer for each of six channels, the nuclei on top."""
    sample = assay_sample()
    scale = (sample.pixel_size, sample.pixel_size)
    layers = []
    for name, data in zip(sample.channel_names, sample.image, strict=True):
        ((_, options, kind),) = _layer(data, name, "yx", scale)
        options["colormap"] = _ASSAY_COLOURS.get(name, "gray")
        options["blending"] = "additive"
        options["visible"] = name in _SHOWN_AT_FIRST
        layers.append((data, options, kind))
    return layers[::-1]


def stack() -> Layers:
    """Return 20 synthetic nuclei in a stack whose planes are four pixel widths apart."""
    light = 40 + lit(ellipses((24, 192, 192), (3.5, 14, 14), 20), 350, 650)
    return _layer(photograph(light), "synthetic stack", "zyx", (2, 0.5, 0.5))


def bleaching() -> Layers:
    """Return 20 synthetic nuclei that fade to a sixth of their brightness in 16 frames."""
    fading = np.geomspace(1, 1 / 6, 16)[:, None, None]
    light = 40 + fading * lit(ellipses((256, 256), (12, 12), 20), 550, 650)
    return _layer(photograph(light), "synthetic bleaching", "tyx", (1, 0.5, 0.5))
