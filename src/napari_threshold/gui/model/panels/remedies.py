"""For each note, the changes of a setting that may mend it, as far as they are yet to be made."""

from collections.abc import Callable
from functools import partial

from ....core.notes import Note
from ....core.spelling import simplify
from ....methods.declaration import METHODS
from ....recipe.plan import all_steps
from ....steps.catalogue import SETTINGS
from ....steps.settings import Setting
from ..controls import Button
from ..editor import Draft
from ..jobs import finding
from ..session import Session
from .method import choose_method
from .steps import change_setting

_Offer = Callable[[Session, Note], Button | None]

_NOISE_FLOOR = 4.0  # standard deviations, which one pixel of noise in 30,000 exceeds
_FIJI_PREFIX = "fiji:"


def remedies_for(session: Session, note: Note) -> list[Button]:
    """Return the buttons for a note, the likeliest first."""
    buttons = [offer(session, note) for offer in _OFFERS.get(note.code, ())]
    return [button for button in buttons if button is not None]


def setting_for(session: Session, note: Note) -> str:
    """Return the key of the control that a note is about, if only the user knows its value."""
    if note.code == "no_effect":
        return next((setting.path for setting in _mentioned(session, note)), "")
    if note.code == "not_grown" and session.tab.reach is not None:
        return "reach"
    key = _CONTROLS.get(note.code, "")
    if key == "channel" and session.is_assay:
        return "basis"
    return key


def _mentioned(session: Session, note: Note) -> list[Setting]:
    changed = [each for step in all_steps(session.recipe) for each in step.changed_settings()]
    return [setting for setting in changed if setting.mention in note.message]


def _is_set(session: Session, setting: Setting) -> bool:
    return bool(getattr(getattr(session.recipe, setting.section), setting.name) != setting.default)


def _setting(name: str, value: object, title: str, tip: str) -> _Offer:
    def offer(session: Session, _: Note) -> Button | None:
        if _is_set(session, SETTINGS[name]):
            return None
        press = partial(change_setting, session, SETTINGS[name], value)
        return Button(key=f"remedy.{name}", title=title, tip=tip, press=press)

    return offer


def _method(name: str) -> _Offer:
    return lambda session, _: _method_button(session, name)


def _method_button(session: Session, name: str) -> Button | None:
    if session.recipe.method == name:
        return None
    label = METHODS[name].label
    return Button(
        key=f"remedy.{name}",
        title=f"Use {label}",
        tip=METHODS[name].advice,
        press=partial(choose_method, session, name),
    )


def _same_outside_fiji(session: Session, _: Note) -> Button | None:
    wanted = simplify(session.recipe.method.removeprefix(_FIJI_PREFIX))
    for name in METHODS:
        if simplify(name) == wanted:
            return _method_button(session, name)
    return None


def _noise_floor(session: Session, note: Note) -> Button | None:
    if METHODS[session.recipe.method].local:
        return None
    tip = "Keep the threshold out of the noise, so that a blank field stays empty."
    return _setting("noise", _NOISE_FLOOR, "Ignore noise", tip)(session, note)


def _automatic(session: Session, _: Note) -> Button | None:
    if session.draft.origin is None:
        return None
    return Button(
        key="remedy.back",
        title="Back",
        tip="Return to the automatic threshold.",
        press=partial(session.edit, Draft.automatic),
    )


def _compare(session: Session, _: Note) -> Button:
    return Button(
        key="remedy.compare",
        title="Compare",
        tip="See the masks of all methods side by side.",
        press=partial(finding.compare, session),
    )


def _fewer_classes(session: Session, _: Note) -> Button | None:
    classes = session.recipe.classes - 1
    if classes < 2:
        return None
    return Button(
        key="remedy.classes",
        title=f"{classes} classes",
        tip="Use one class fewer.",
        press=partial(session.edit, lambda draft: draft.with_classes(classes)),
    )


def _image_type(image_type: str) -> _Offer:
    return lambda session, _: Button(
        key=f"remedy.{image_type}",
        title=f"It is {image_type}",
        tip="As ImageJ shows under Image > Type.",
        press=partial(session.edit, lambda draft: draft.with_parameter("image_type", image_type)),
    )


def _turning_off(session: Session, settings: list[Setting], title: str) -> Button | None:
    defaults = {each: each.default for each in settings if _is_set(session, each)}
    if not defaults:
        return None
    return Button(
        key=f"remedy.off.{settings[0].name}",
        title=title,
        tip=f"Turn off {' and '.join(f'“{each.title}”' for each in defaults)}.",
        press=partial(session.edit, lambda draft: draft.with_settings(defaults)),
    )


def _no_bounds(session: Session, _: Note) -> Button | None:
    return _turning_off(session, [SETTINGS["lower"], SETTINGS["upper"]], "Remove it")


def _turn_off(session: Session, note: Note) -> Button | None:
    return _turning_off(session, _mentioned(session, note), "Turn it off")


def _confirm_axes(session: Session, _: Note) -> Button | None:
    """Offer to confirm a guess, since choosing it again from the list changes nothing."""
    if session.source is None:
        return None
    return Button(
        key="remedy.axes",
        title="That is right",
        tip="Confirm what “Sliders are” says. If it is wrong, choose another meaning there.",
        press=partial(session.choose_axes, session.source.axes),
    )


def _open_parent(session: Session, _: Note) -> Button | None:
    parent = session.tab.inside
    if parent is None:
        return None
    return Button(
        key="remedy.parent",
        title="Check it",
        tip=f"Open the structure “{parent}”.",
        press=partial(session.rearrange, lambda structures: structures.opened(parent)),
    )


_SATURATED = _setting(
    "ignore_saturated", True, "Ignore saturated", "Leave them out of the histogram."
)
_ZEROS = _setting("ignore_zeros", True, "Ignore zeros", "Leave these pixels out.")
_SMOOTH = _setting("smooth", "gaussian", "Smooth", "Smooth the image with a Gaussian.")
_MEDIAN = _setting("smooth", "median", "Median filter", "Remove hot pixels.")

_OFFERS: dict[str, tuple[_Offer, ...]] = {
    "one_population": (_noise_floor, _SMOOTH),
    "unstable": (_SMOOTH, _compare),
    "outliers": (_method("otsu_mad"), _SATURATED, _MEDIAN),
    "one_class": (_automatic, _method("otsu")),
    "saturated": (_SATURATED,),
    "padding": (_ZEROS,),
    "bounded": (_no_bounds,),
    "sliver": (_method("otsu"), _ZEROS, _SATURATED),
    "fallback": (_compare,),
    "search_cut_short": (_fewer_classes,),
    "coarsened": (_same_outside_fiji,),
    "taken_for_8_bit": (_image_type("8-bit"), _image_type("16-bit")),
    "negative": (_method("niblack"), _method("local_mean")),
    "assumed_axes": (_confirm_axes,),
    "no_effect": (_turn_off,),
    "all_removed": (_turn_off,),
    "no_parent": (_open_parent,),
}
_CONTROLS = {
    "assumed_z_step": "pixel_size",
    "assumed_pixel_size": "pixel_size",
    "ignored_pixel_size": "pixel_size",
    "channel_number": "channel",
    "first_channel": "channel",
    "no_colour": "channel",
    "not_grown": "channel",
    "stains_not_fitted": "stains",
    "odd_shapes": "find",
    "coarsened": "method",
}
