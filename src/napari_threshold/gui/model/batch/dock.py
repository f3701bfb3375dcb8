"""The model of the Batch dock: its fields, a run, and the table of images before and after it."""

import os
from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from pathlib import Path

from ....batches.inputs import absolute
from ....batches.outcome import BatchOutcome
from ....batches.results.folder import results_folder_at
from ....batches.results.published import RECIPE, REPORT
from ....batches.run import outcome
from ....core.notes import ThresholdError
from ....recipe.assay.assay import Assay, load_recipe_or_assay
from ....recipe.kind import KIND_TITLES
from ....recipe.recipe import Recipe
from ..session import Session
from .form import BatchForm
from .image_sets import SetFinder
from .listing import Listing
from .request import RecipeOrigin, path_in
from .reviewer import Reviewer
from .set_list import SetList
from .surroundings import BatchDesktop, BatchRunners, Stage
from .viewing import Viewing, start


class Page(Enum):
    """The dock's tabs, in the order of the work."""

    SETS = "Image sets"
    SETTINGS = "Settings"
    EXPORTS = "Exports"
    REVIEW = "Review"


class BatchModel:
    """Calls `notify` after each change. The owner of the `runners` redraws as each ends.

    `find_session` returns the session of the Threshold dock, if that is open.

    Attributes
    ----------
    status, remarks
        The latest news in a sentence or two, and what else a run or a decision had to tell.
    """

    def __init__(
        self,
        stage: Stage,
        desktop: BatchDesktop,
        runners: BatchRunners,
        find_session: Callable[[], Session | None],
        notify: Callable[[], None],
    ) -> None:
        self.desktop = desktop
        self.runners = runners
        self._find_session = find_session
        self._notify = notify
        self.form = BatchForm(find_session, self._follow_form)
        self.viewing = Viewing(stage, desktop, runners, self.say, self.follow_folder)
        self.finder = SetFinder(self.form, self.viewing, runners.sets, find_session)
        self.reviewer = Reviewer(self.viewing, runners, self.say)
        self.page = Page.SETS
        self.status = ""
        self.remarks: tuple[str, ...] = ()
        self._typed_out = ""

    @property
    def images(self) -> SetList | Listing | None:
        """What the table shows."""
        if self.page is Page.REVIEW:
            return self.reviewer.listing
        return self.finder.found

    @property
    def selected(self) -> int | None:
        """The row of the image that is in the viewer."""
        if self.images is None:
            return None
        return self.images.places.get(self.viewing.wanted)

    @property
    def report(self) -> Path | None:
        """The report of the results folder, if it has one."""
        root = self.reviewer.root
        if root is None or not (root / REPORT).is_file():
            return None
        return root / REPORT

    def say(self, status: str, remarks: Sequence[str] = ()) -> None:
        """Tell the news."""
        self.status = status
        self.remarks = tuple(remarks)
        self._notify()

    def turn_to(self, page: Page) -> None:
        """Show another tab."""
        self.page = page
        self.follow_folder()

    def follow_folder(self) -> None:
        """Catch up with what the Results dock, or another program, has saved in the folder."""
        if not self.runners.run.busy:
            self.reviewer.follow_folder()
        self._notify()

    def work_out_pattern(self) -> None:
        """Fill in the pattern from the files' names."""
        self.finder.work_out_pattern()
        self._notify()

    def open_row(self, row: int) -> None:
        """Show an image of the table in the viewer."""
        images = self.images
        if isinstance(images, Listing):
            self.reviewer.open(images.rows[row])
        elif images is not None:
            self.reviewer.trial.end()
            self.finder.open(images.rows[row])
        self._notify()

    def neighbour(self, order: Sequence[int], step: int) -> int | None:
        """Return the row before or after the selected one, among rows in this `order`."""
        place = -1
        if self.selected in order:
            place = order.index(self.selected)
        if not 0 <= place + step < len(order):
            return None
        return order[place + step]

    def tune(self) -> None:
        """Open the selected image set, or else the first, and take the Threshold dock's recipe."""
        found = self.finder.found
        if found is None:
            return
        row = self.selected
        if row is None:
            row = next((index for index, each in enumerate(found.rows) if not each.problem), 0)
        self.form.set("origin", RecipeOrigin.DOCK)
        self.open_row(row)
        self.desktop.open_threshold_dock(tabify=True)
        self._notify()

    def run(self) -> None:
        """Start the batch, or go on where an earlier run stopped."""
        if self.viewing.results is None:
            self._run()
        else:  # its labels are about to be replaced by those of the run
            self.viewing.leave(self._run)

    def cancel(self) -> None:
        """Stop a run, or else the opening of an image. What is done stays."""
        if self.runners.run.busy:
            self.runners.run.cancel()
            self.say("Stopped. Run again to go on from here.")
        elif self.runners.change.busy:
            self.say("The tables must be written to the end, or they would not agree.")
        else:
            self.viewing.stop()
            self._notify()

    def _run(self) -> None:
        self.form.follow_dock()
        request = self.form.request
        try:
            request.check()
            get_recipe = self._recipe_getter()
        except ThresholdError as error:
            self.say(str(error))
            return
        self.form.set("overwrite", False)  # it must be asked for each time
        finish = partial(self._finish, _folder_in(request.out))
        start(self.runners.run, lambda: request.run(get_recipe()), finish, self.say)
        self.say("Running…")

    def _recipe_getter(self) -> Callable[[], Recipe | Assay | None]:
        """Return the form's, without what the Threshold dock has only from an image under review.

        That is the image's own threshold, and its gates frozen at the batch's lines. If the dock is
        hidden, it may still hold those of any earlier image.
        """
        session = self._find_session()
        if self.form.request.origin is not RecipeOrigin.DOCK or session is None:
            return self.form.recipe_getter()
        if session.jobs.is_changing_settings:
            raise ThresholdError("The Threshold dock is still working. Run when it has finished.")
        in_dock = session.structures.assay
        for shown, root in reversed(self.viewing.settings_shown):
            if shown != in_dock:
                continue
            if root == _folder_in(self.form.request.out):
                return lambda: None  # the run takes the folder's
            return partial(load_recipe_or_assay, root / RECIPE)
        get_recipe = self.form.recipe_getter()
        settings_shown = list(self.viewing.settings_shown)
        return lambda: _with_the_batchs_gates(get_recipe(), settings_shown)

    def _finish(self, root: Path, done: BatchOutcome) -> None:
        self.page = Page.REVIEW
        self.reviewer.load(root, reopen=True)
        self.say(
            f"{outcome(done.summary)} {done.kinds_in_words(KIND_TITLES)}".strip(), done.remarks
        )

    def _follow_form(self) -> None:
        typed = path_in(self.form.request.out)
        if typed != self._typed_out:
            self._typed_out = typed
            root = None
            if typed and results_folder_at(_folder_in(typed)) == _folder_in(typed):
                root = _folder_in(typed)
            if root != self.reviewer.root:
                self.reviewer.load(root)
            if root is not None:
                self.page = Page.REVIEW
        self.finder.follow_form(self.reviewer.root)
        self._notify()


def _with_the_batchs_gates(
    recipe: Recipe | Assay | None, settings_shown: list[tuple[Assay, Path]]
) -> Recipe | Assay | None:
    """Give each gate that is still as a review froze it the rule that its batch has."""
    if not isinstance(recipe, Assay):
        return recipe
    gates = dict(recipe.gates)
    for name, gate in recipe.gates.items():
        roots = [root for shown, root in settings_shown if shown.gates.get(name) == gate]
        if roots and (roots[-1] / RECIPE).is_file():
            stored = load_recipe_or_assay(roots[-1] / RECIPE)
            if isinstance(stored, Assay):
                gates[name] = stored.gates.get(name, gate)
    return Assay(recipe.structures, gates)


def _folder_in(text: str) -> Path:
    return absolute(Path(os.path.expanduser(path_in(text))))  # noqa: PTH111 (it never raises)
