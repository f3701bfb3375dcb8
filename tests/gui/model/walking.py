"""The moves that the walks share."""

from numpy.testing import assert_array_equal

from napari_threshold.gui.model.controls import SLIDER_STEPS, Button, Choice, Entry, Slider, Switch

TEXTS = ["", "", "0.5", "0,5", "1", "2", "3", "300", "1 2", "-1", "x", "nan"]


def work_a_control(user, rng, folder, weights, recipes, others=1):
    """Work a control, as often as its weight says. Those without one weigh `others`."""
    controls = [control for control in user.state.controls().values() if control.reachable]
    (control,) = rng.choices(controls, [weights.get(each.key, others) for each in controls])
    user.desktop.path = folder / "saved"
    if control.key == "load_recipe":
        rng.choice(recipes).save(user.desktop.path)
    match control:
        case Button():
            control.press()
        case Switch():
            control.turn(not control.value)
        case Choice():
            choices = [option.choose for option in control.options if option.choose]
            if choices:
                rng.choice(choices)()
        case Entry():
            control.enter(rng.choice(TEXTS))
        case Slider():
            control.slide(rng.randint(0, SLIDER_STEPS))


def undo_and_redo(user):
    """Check that redo restores all that undo took, unless that was on another image."""
    session = user.session
    if not session.history.to_undo or session.source is None:
        return
    before = session.settings
    image = session.source.whole_image
    corrections = session.corrections()
    pixels = _pixels_in_sight(user)
    user.press("undo")
    user.press("redo")
    if session.settings.layer != before.layer:
        return
    after = session.settings
    for old, new in zip(before.structures.tabs, after.structures.tabs, strict=True):
        assert new.draft == old.draft
    assert after.is_set_like(before)
    assert session.corrections() == corrections
    assert session.source.whole_image.scale == image.scale
    session.open_tab(before.structures.tab)
    user.wait()
    assert_array_equal(_pixels_in_sight(user), pixels)


def _pixels_in_sight(user):
    if user.viewer.preview.pixels is None:
        return None
    return user.viewer.preview.pixels.copy()
