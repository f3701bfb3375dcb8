"""The doubts that a histogram of peaks raises.

Those on pixels do not carry over: a few spots among thousands of peaks of noise are no outliers,
and a blank field rightly has nothing beyond its threshold.
"""

from dataclasses import replace

from ..core.notes import Note
from ..methods import trust
from ..steps.background_level import background_level, selected_pixels
from ..steps.kinds import Cuts

_FEW_PEAKS = 200  # too few for a histogram to have a shape
_NUDGE = 0.2  # what is near, as a share of the threshold's distance from the typical peak of noise
_UNSTABLE_SHARE = 0.6  # of the spots; so many peaks near the threshold leave the count to chance
_LEAST_NEAR = 10  # peaks; fewer are near it by chance

NO_PEAKS = replace(trust.FLAT, message="There is no peak, so there is nothing to count.")
EQUAL_PEAKS = Note(
    "one_population",
    "All peaks have the same height, so all were taken for spots.",
    "Look at the image.",
)
_ONE_POPULATION = Note(
    "one_population",
    "The peaks' heights show one population: all may be noise, or all may be spots.",
    "Look at the image. Set a noise floor for blank fields, or set the threshold by hand.",
)


def peak_doubts(cuts: Cuts, manual: bool) -> tuple[Note, ...]:
    """Return the notes on the peaks' final thresholds. Those set by hand are not questioned."""
    levels = cuts.levels
    spots = selected_pixels(levels, cuts.outermost, cuts.dark)
    if spots == 0 and not cuts.notes:
        nothing = Note(
            "one_class",
            "No peak passes the threshold, so nothing is selected.",
            "If the field is not blank, check the threshold and the spots' size.",
        )
        return (nothing,)
    if manual or spots in (0, levels.total) or levels.total < _FEW_PEAKS:
        return ()
    if trust.is_one_population(levels):
        return (_ONE_POPULATION,)
    if len(cuts.thresholds) > 1:
        return ()

    threshold = cuts.outermost
    noise = levels.value(background_level(levels, threshold, cuts.dark).median)
    nudge = _NUDGE * abs(threshold - noise)
    near = levels.counts[levels.below(threshold - nudge) : levels.below(threshold + nudge)].sum()
    if near < max(_UNSTABLE_SHARE * spots, _LEAST_NEAR):
        return ()
    unstable = Note(
        "unstable",
        f"The threshold lies in no valley: {near:,.0f} peaks are close to it, and {spots:,.0f} "
        "pass it.",
        "Look at the faintest spots, and use one threshold for all images that you compare.",
    )
    return (unstable,)
