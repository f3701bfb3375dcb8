"""Keep the table of image sets true to what is typed, and open a set to tune on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ....batches.sets.opening import read_set
from ....batches.settings import Request
from ....image.calibration import checked_pixel_size
from ....image.image import Image
from ....recipe.recipe import Recipe
from ..controls import Notice
from ..numbers import parse_pixel_sizes
from ..runners import Runner
from ..session import Session
from .form import BatchForm
from .request import BatchRequest, path_in
from .set_list import Search, SetList, SetRow, find_sets
from .viewing import Viewing

_AUTO = "auto"


class SetFinder:
    """Searches in the background whenever the images, the pattern or the plate map change.

    Attributes
    ----------
    found : SetList or None
        What the last search gave. It stays while the next is under way.
    """

    def __init__(
        self,
        form: BatchForm,
        viewing: Viewing,
        runner: Runner,
        find_session: Callable[[], Session | None],
    ) -> None:
        self._form = form
        self._viewing = viewing
        self._runner = runner
        self._find_session = find_session
        self._search = Search("", "", "", None)
        self._problem = ""
        self.found: SetList | None = None

    @property
    def in_words(self) -> str:
        """How many image sets there are."""
        if self.found is not None:
            return self.found.in_words
        if self._runner.busy:
            return "Looking for images…"
        if self._problem:
            return "No images"
        return "Choose the folder of your images."

    @property
    def without_pattern(self) -> str:
        """What an empty pattern stands for."""
        if not self._search.pattern and self.found is not None and self.found.pattern:
            return f"as before: {self.found.pattern}"
        return "each file is an image"

    @property
    def notices(self) -> list[Notice]:
        """What is in the way, and what matched nothing."""
        problems = [self._problem]
        remarks = []
        if self.found is not None:
            problems.append(self.found.map_problem)
            remarks = self.found.remarks
        notices = [Notice(key=text, line=text, detail=text) for text in remarks]
        for text in filter(None, problems):
            notices.insert(0, Notice(key=text, line=text, detail=text, is_problem=True))
        return notices

    def follow_form(self, root: Path | None) -> None:
        """Search again if the fields ask for other sets. `root` holds earlier results, if any."""
        request = self._form.request
        search = Search(
            path_in(request.inputs), request.pattern.strip(), path_in(request.plate_map), root
        )
        if search != self._search:
            self._start(search, self._take)

    def work_out_pattern(self) -> None:
        """Group the files as their names suggest, and put that pattern in its field."""

        def take(found: SetList) -> None:
            self._form.set("pattern", found.pattern or "")
            self._search = replace(self._search, pattern=found.pattern or "")
            self._take(found)

        search = self._search
        self._start(replace(search, pattern=_AUTO), take)
        self._search = search

    def open(self, row: SetRow) -> None:
        """Show a set as the batch will read it. The channel that is being tuned stays selected."""
        if self._viewing.shows(row.key):
            return
        request = self._form.request
        channel = None
        session = self._find_session()
        if session is not None:
            channel = session.recipe.channel

        def show(image: Image) -> None:
            has_own_size = bool(request.pixel_size.strip())
            self._viewing.stage.show_image(image, row.image_set, channel, has_own_size)

        self._viewing.open(row.key, partial(_read, row, request), show)

    def _start(self, search: Search, take: Callable[[SetList], None]) -> None:
        self._search = search
        if not search.inputs:
            self._runner.cancel()
            self._refuse("")
            return
        self._runner.start(partial(find_sets, search), take, self._refuse)

    def _take(self, found: SetList) -> None:
        self.found = found
        self._problem = ""

    def _refuse(self, problem: str) -> None:
        self.found = None
        self._problem = problem


def _read(row: SetRow, request: BatchRequest) -> Image:
    pixel_size = None
    scale = parse_pixel_sizes(request.pixel_size)
    if scale:
        pixel_size = checked_pixel_size(scale, None)
    as_run = Request(Recipe(), request.axes.strip().upper() or None, pixel_size=pixel_size)
    return as_run.as_meant(read_set(row.image_set, row.scene))
