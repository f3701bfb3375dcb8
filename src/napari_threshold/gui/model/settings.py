"""All that the user has set in the Threshold dock at one moment, to return to later."""

from dataclasses import dataclass, replace

from .assay_draft import AssayDraft
from .source import Layer, Source


@dataclass(frozen=True, kw_only=True)
class Character:
    """What the values in a recipe depend on. When it changes, the recipe is suited anew."""

    layer: Layer | None
    axes: str
    unit: str
    dtype: str
    channel_count: int

    @classmethod
    def of(cls, source: Source) -> "Character":
        """Return that of a source."""
        return cls(
            layer=source.layer,
            axes=source.axes,
            unit=source.whole_image.unit,
            dtype=str(source.whole_image.data.dtype),
            channel_count=source.whole_image.channel_count,
        )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The structures, and the layers that were chosen for them.

    Attributes
    ----------
    layer : Layer or None
        The image that the dock was on.
    axes : tuple of (Layer, str)
        Each layer whose axes the user has named, with those axes.
    suited_to : Character or None
        The image that the structures were last made to fit.
    named_layers : tuple of (Layer, str or None)
        What the structures call the channel of each layer.
    """

    structures: AssayDraft
    layer: Layer | None = None
    axes: tuple[tuple[Layer, str], ...] = ()
    regions: Layer | None = None
    truth: Layer | None = None
    unticked: tuple[Layer, ...] = ()
    suited_to: Character | None = None
    named_layers: tuple[tuple[Layer, str | None], ...] = ()

    def is_set_like(self, other: "Settings") -> bool:
        """Tell whether the two differ at most in the image and the tab that are in sight."""
        return _choices(self) == _choices(other)

    def among(self, layers: list[Layer]) -> "Settings":
        """Let go of all layers but these, so that a closed image leaves the memory."""

        def kept(layer: Layer | None) -> Layer | None:
            if layer in layers:
                return layer
            return None

        structures = self.structures.among(layers)
        if self.regions is not None and self.regions not in layers:
            structures = structures.without_regions()
        suited_to = self.suited_to
        if suited_to is not None:
            suited_to = replace(suited_to, layer=kept(suited_to.layer))
        return Settings(
            structures=structures,
            layer=kept(self.layer),
            axes=tuple((layer, axes) for layer, axes in self.axes if layer in layers),
            regions=kept(self.regions),
            truth=kept(self.truth),
            unticked=tuple(layer for layer in self.unticked if layer in layers),
            suited_to=suited_to,
            named_layers=tuple(each for each in self.named_layers if each[0] in layers),
        )


def _choices(settings: Settings) -> tuple[object, ...]:
    tabs = [(tab.identity, tab) for tab in settings.structures.tabs]
    layers = settings.axes, settings.regions, settings.truth, settings.unticked
    return tabs, settings.structures.gates, layers
