"""Keep the threshold out of the noise."""

from ...core.arrays import Number
from ...core.notes import Note
from ...methods import trust
from ..background_level import background_level, selected_pixels
from ..kinds import Cuts, ThresholdEdit
from ..peak_noise import beyond_peaks_of_noise
from ..settings import setting

_CROWDED = 2 / 3  # of the pixels selected: what little background is left is edges, not noise
_ROUNDS = 5  # a threshold within the noise hides part of it, so the estimate is repeated
_HARDLY_ANY = 0.1  # of the selection; if less survives, it was noise
_IN_THE_NOISE = Note(
    "noise",
    "The method's threshold lay in the background's noise, and was moved out of it.",
    "Look at the image: it may be blank, or its objects sparse or faint.",
)
_NOISE_UNKNOWN = Note(
    "noise",
    "Too few peaks lie below the threshold to measure the noise, so some that pass may be noise.",
    "Look at the image, or use a larger field or region.",
)


class NoiseFloor(ThresholdEdit):
    """Move the outermost threshold, if need be, some deviations from the background's median."""

    order = 20

    noise: float | None = setting(
        None,
        "Noise floor",
        "Keep the threshold this many standard deviations of noise away from the background, "
        "so that a blank field stays empty.",
        gt=0,
        le=1000,
    )

    def apply(self, cuts: Cuts) -> Cuts:
        levels = cuts.levels
        if len(levels) == 1:
            return cuts
        if cuts.of_peaks:
            return self._apply_to_peaks(cuts)
        selected_before = selected_pixels(levels, cuts.outermost, cuts.dark)
        if selected_before > _CROWDED * levels.total and not trust.is_one_population(levels):
            return cuts
        for _ in range(_ROUNDS):
            cuts = cuts.with_outermost(self._beyond_noise(cuts))
        if selected_pixels(levels, cuts.outermost, cuts.dark) < _HARDLY_ANY * selected_before:
            return cuts.noting(_IN_THE_NOISE)
        return cuts

    def _apply_to_peaks(self, cuts: Cuts) -> Cuts:
        """Among sparse spots a method often cuts the noise, so only a blank field gets a note."""
        threshold = beyond_peaks_of_noise(cuts, self.noise or 0)
        if threshold is None:
            return cuts.noting(_NOISE_UNKNOWN)
        moved = cuts.with_outermost(threshold)
        any_left = selected_pixels(cuts.levels, moved.outermost, cuts.dark) > 0
        if any_left or moved.outermost == cuts.outermost:
            return moved
        return moved.noting(_IN_THE_NOISE)

    def _beyond_noise(self, cuts: Cuts) -> Number:
        background = background_level(cuts.levels, cuts.outermost, cuts.dark)
        margin = (self.noise or 0) * background.deviation
        if cuts.dark:
            return min(cuts.outermost, cuts.levels.value(background.median - margin))
        return max(cuts.outermost, cuts.levels.value(background.median + margin))

    def describe(self, unit: str) -> str:
        return (
            f"the threshold was kept {self.noise:.8g} standard deviations of noise from the "
            "background"
        )
