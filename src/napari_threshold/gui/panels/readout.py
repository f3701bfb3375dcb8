"""The figures of the result, its notes with their remedies, and the progress of work."""

from collections.abc import Callable
from functools import partial

from qtpy.QtCore import QElapsedTimer
from qtpy.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout

from ...pipeline.display.glance import Glance, is_windowed
from ..session import Session
from ..worker import Worker
from .controls import button, fill, label, reveal, say

_OFFERS = {
    "ignore_saturated": ("Ignore saturated pixels", {"outliers", "saturated", "sliver"}),
    "ignore_zeros": ("Ignore zeros", {"padding", "sliver"}),
}
_PATIENCE = 400  # ms before work is worth a progress bar


class ProgressRow:
    """A bar and a button that appear when any of `workers` takes a while."""

    def __init__(self, cancel: Callable[[], None], *workers: Worker) -> None:
        self._workers, self._since = workers, QElapsedTimer()
        self.bar = QProgressBar()
        self.bar.setTextVisible(False)
        self.cancel = button("Cancel", "Stop the work in progress.", cancel)
        self.widget = fill(QHBoxLayout(), self.bar, self.cancel)
        self.widget.hide()
        for worker in workers:
            worker.progressed.connect(self._progress)
            worker.idle.connect(self._idle)

    def _progress(self, done: int, total: int) -> None:
        if not self._since.isValid():
            self._since.start()
        if self._since.elapsed() > _PATIENCE:
            self.bar.setRange(0, total if total > 1 else 0)
            self.bar.setValue(done)
            self.widget.show()

    def _idle(self) -> None:
        if not any(worker.busy for worker in self._workers):
            self._since.invalidate()
            self.widget.hide()


class Readout:
    """What the recipe gives, in words."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.figures, self.notes, self.problem = label(), label("#e69f00"), label("#d55e00")
        self.figures.setStyleSheet("font-weight: bold")
        self.figures.setToolTip("The threshold, the selected share of this frame, and its objects.")
        self.offers = {
            name: button(
                text, "Leave these pixels out.", partial(session.change, region={name: True})
            )
            for name, (text, _) in _OFFERS.items()
        }
        self.widget = fill(
            QVBoxLayout(), self.figures, self.problem, self.notes, *self.offers.values()
        )

    def update(self) -> None:
        """Show the session's state."""
        session, glance = self._session, self._session.glance
        notes = glance.view.result.notes if glance and not glance.provisional else ()
        say(self.figures, self._figures(glance) if glance else "")
        say(self.problem, session.problem)
        say(self.notes, "\n".join(map(str, notes)))
        for name, (_, codes) in _OFFERS.items():
            due = any(note.code in codes for note in notes)
            reveal(self.offers[name], due and not getattr(session.recipe.region, name))

    def _figures(self, glance: Glance) -> str:
        recipe, cuts = glance.view.result.recipe, glance.view.verdict.thresholds
        parts = ["local threshold" if glance.view.verdict.surface else "no threshold"]
        if cuts:
            parts = [" | ".join(f"{cut:.7g}" for cut in cuts)]
            if recipe._kept == recipe._outermost:
                parts = [f"≤ {cuts[0]:.7g}" if recipe.foreground == "dark" else f"> {cuts[-1]:.7g}"]
            parts[0] += f" in region {glance.view.group.region}" * recipe.region.each
        if glance.provisional:
            parts.append("provisional, from the visible part")
        elif glance.figures:
            share, count = glance.figures
            parts += [f"{100 * share:.1f} %", f"{count:,} object{'s' * (count != 1)}"]
        elif is_windowed(glance.view.result._stack):
            parts.append("previewed around the view's centre")
        return " · ".join(parts)
