"""One threshold for many files, so that conditions stay comparable."""

from collections.abc import Iterator
from pathlib import Path

from ..core.notes import ThresholdError
from ..core.progress import with_progress, within
from ..engine.decide import decide
from ..engine.prepare import Preparation, prepare
from ..engine.survey import survey
from ..image.canonical import canonical
from ..image.pixels import Channel
from ..io.read import read, scene_names
from ..recipe.plan import Plan, plan_of
from .settings import Pool, Request

_ANY_FRAME_SHAPE = (1, 1, 1)  # only local methods read it


def pool_files(files: list[Path], request: Request) -> Pool:
    """Decide on the histogram of all `files` together."""
    plan = plan_of(request.recipe)
    if plan.method.local:
        raise ThresholdError(f"{request.recipe.method} is local, so it has no threshold to pool.")

    scenes = _PooledScenes(files, plan, request.axes)
    histograms = survey(scenes.channels, "all")
    if not histograms or scenes.dtype is None:
        raise ThresholdError(
            "No file could be pooled. Run without pooling to see each one's cause."
        )
    (decision,) = decide(histograms, plan, _ANY_FRAME_SHAPE).values()
    if decision.flat:
        raise ThresholdError("All pixels of all files are equal, so there is no threshold to pool.")
    return Pool(decision.thresholds, decision.notes, scenes.dtype)


class _PooledScenes:
    """The scenes that can be prepared, and have the pixel type of the first such.

    Any other is passed over in silence, since its own row in the summary will give the cause.
    """

    def __init__(self, files: list[Path], plan: Plan, axes: str | None) -> None:
        self._files = files
        self._plan = plan
        self._axes = axes
        self.dtype: str | None = None  # known once a channel was yielded

    def channels(self) -> Iterator[Channel]:
        """Yield their prepared channels, reading one at a time."""
        for done, file in enumerate(with_progress(self._files)):
            for scene in range(_scene_count(file)):
                try:
                    image = canonical(read(file, scene), self._axes)
                    with within(done, len(self._files)):
                        channel = prepare(image, Preparation.of(self._plan, image))
                except ThresholdError:
                    continue
                if self.dtype is None:
                    self.dtype = image.data.dtype.name
                if image.data.dtype.name == self.dtype:
                    yield channel


def _scene_count(file: Path) -> int:
    try:
        return len(scene_names(file))
    except ThresholdError:
        return 0
