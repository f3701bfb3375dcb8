"""The folded sections, whose fields and tooltips come from the recipe's own declaration."""

from typing import Any, get_args

from magicgui.widgets import CheckBox
from qtpy.QtWidgets import QVBoxLayout

from ...core.units import MICROMETRE, PIXELS, micrometres
from ...pipeline.recipes.recipe import GLOBAL_ONLY, Recipe
from ...pipeline.recipes.sizes import EXTENTS, LENGTHS
from .. import layers
from ..session import Session
from .controls import Fold, Menu, Numbers, check, fill, form, reveal

_SECTIONS = {
    "region": "Scope and region",
    "prepare": "Prepare",
    "adjust": "Adjust",
    "objects": "Objects",
}
_LABELS = {
    "each": "A threshold for each region",
    "background": "Background radius",
    "noise": "Noise floor",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "keep": "Foreground classes",
    "edge_radius": "Object radius",
    "split": "Split touching objects",
    "drop_border": "Drop objects on the border",
}


class Sections:
    """Scope and region, Prepare, Adjust and Objects."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.scope = Menu(
            "Threshold per", "What shares one threshold.", lambda v: session.change(scope=v)
        )
        self.regions = Menu(
            "Only inside",
            "A Shapes or Labels layer. Shapes reach through all planes and time points.",
            lambda value: session.choose(regions=value),
        )
        self.pixel = Numbers(
            "Pixel size (µm)",
            "Calibrates the layer: one number, or one each for Z, Y and X.",
            self._calibrate,
            "unknown",
        )
        self.unit = Menu("Sizes in", "The unit of the sizes in these sections.", self._set_unit)
        self.fields: dict[str, Any] = {}
        self.folds: dict[str, Fold] = {}
        for section, title in _SECTIONS.items():
            model = type(getattr(Recipe(), section))
            own = {
                name: self._control(section, name, info)
                for name, info in model.model_fields.items()
            }
            self.fields |= own
            if section == "region":
                body = form(self.pixel, self.unit, self.scope, self.regions, *own.values())
            else:
                body = form(*own.values())
            self.folds[section] = Fold(title, model.__doc__ or "", body)
        self.widget = fill(QVBoxLayout(), *self.folds.values())

    def _control(self, section: str, name: str, info: Any) -> Any:
        def action(value: Any) -> None:
            self._session.change(**{section: {name: info.default if value is None else value}})

        if info.annotation is bool:
            return check(_text(name), info.description, action)
        if isinstance(info.default, str):
            return Menu(_text(name), info.description, action)
        field = Numbers(
            _text(name), info.description, action, "outermost" if name == "keep" else "off"
        )
        field.many = name == "keep"
        return field

    def update(self) -> None:
        """Show the session's state, and only the fields that apply."""
        session, recipe = self._session, self._session.recipe
        stack = session.source.stack if session.source else None
        frames, planes = stack.shape[:2] if stack else (1, 1)
        scopes = [("time point" if frames > 1 else "image", "frame")]
        scopes += [("plane", "plane")] * (planes > 1 or recipe.scope == "plane")
        scopes += [("whole series", "all")] * (frames > 1 or recipe.scope == "all")
        self.scope.offer(scopes, recipe.scope)
        reveal(self.scope, len(scopes) > 1)
        self.regions.offer(
            [("the whole image", None), *layer_options(session, "shapes", "labels")],
            session.regions,
        )
        size = micrometres(1, stack.unit) if stack else None
        steps = tuple(step * size for step in stack.scale[-stack.ndim :]) if stack and size else ()
        self.pixel.display(steps[:1] if len(set(steps)) < 2 else steps)
        units = dict.fromkeys([PIXELS, recipe.unit, *([stack.unit] if stack and size else [])])
        self.unit.offer([(unit, unit) for unit in units], recipe.unit)
        reveal(self.unit, len(units) > 1)
        hidden = _idle(recipe) | (
            {"each"} if session.regions is None and not recipe.region.each else set()
        )
        power = "" if recipe.unit == PIXELS else "³" if planes > 1 else "²"
        for section, fold in self.folds.items():
            values, in_use = (
                getattr(recipe, section),
                section == "region" and session.regions is not None,
            )
            for name, info in type(values).model_fields.items():
                widget, value = self.fields[name], getattr(values, name)
                _display(widget, value, get_args(info.annotation))
                reveal(widget, name not in hidden)
                in_use |= value != info.default and name not in hidden
                if name in LENGTHS | EXTENTS:
                    widget.label = f"{_text(name)} ({recipe.unit}{power * (name in EXTENTS)})"
            fold.mark(in_use)

    def _set_unit(self, unit: str) -> None:
        if source := self._session.source:
            self._session.edit(self._session.editor.set_unit, unit, source.stack)

    def _calibrate(self, value: Any) -> None:
        if (source := self._session.source) is None:
            return
        own, sizes = source.axes.replace("S", ""), value if isinstance(value, tuple) else (value,)
        spatial = [own.index(axis) for axis in "ZYX" if axis in own]
        positive = all(isinstance(size, int | float) and 1e-9 < size < 1e9 for size in sizes)
        if value is not None and (len(sizes) not in (1, len(spatial)) or not positive):
            self._session.complain(f"Give one positive pixel size, or {len(spatial)}.")
            return
        scale, units = list(source.layer.scale), list(source.layer.units)
        for index, size in zip(spatial, sizes * len(spatial), strict=False):
            scale[index], units[index] = size or 1, MICROMETRE if size else "pixel"
        self._session.preview.remove()  # two layers in different units make napari drop both
        source.layer.scale, source.layer.units = scale, units
        self._session.viewer.reset_view()


def layer_options(session: Session, *kinds: str) -> list[tuple[str, Any]]:
    """Return the viewer's layers of these kinds, but for the preview."""
    own = session.preview.layer
    return [(x.name, x) for x in session.viewer.layers if layers.kind(x) in kinds and x != own]


def _text(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def _display(widget: Any, value: Any, choices: tuple[Any, ...]) -> None:
    if isinstance(widget, Menu):
        widget.offer([(choice, choice) for choice in choices], value)
    elif isinstance(widget, CheckBox):
        with widget.changed.blocked():
            widget.value = value
    else:
        widget.display(value)


def _idle(recipe: Recipe) -> set[str]:
    """Return the fields that would do nothing in this recipe."""
    adjust, outermost = recipe.adjust, recipe._kept == recipe._outermost
    applies = {
        **dict.fromkeys(GLOBAL_ONLY, not recipe._choice.method.local),
        "size": recipe.prepare.smooth != "none",
        "keep": recipe.classes > 2 or adjust.keep is not None,
        "edge": outermost,
        "edge_radius": adjust.edge is not None,
        "max_hole": recipe.objects.fill_holes,
        "neck": recipe.objects.split,
    }
    applies["hysteresis"] &= outermost
    return {name for name, wanted in applies.items() if not wanted}
