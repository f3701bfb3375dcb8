"""One threshold for many files, so that conditions stay comparable."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from typing import TypeVar

import numpy as np

from ..core.count import Bins, Window, histograms, merge
from ..core.notes import ThresholdError
from ..core.progress import Cancelled, with_progress, within
from ..engine.assay.analyzer import Analyzer
from ..engine.assay.checking import check_assay
from ..engine.decide import decide
from ..engine.groups import Group
from ..engine.prepare import Preparation, prepare, raw_channel
from ..engine.survey import count_channel
from ..image.canonical import CanonicalImage
from ..recipe.assay.assay import Assay, naming, order_of_work
from ..recipe.edits import with_named_settings
from ..recipe.plan import Plan, plan_of
from ..recipe.recipe import Recipe
from ..steps.kinds import Filter
from .records import UNNAMED
from .sets.image_set import ImageSet
from .sets.opening import OpenSet, open_set
from .settings import Pool, Request, RunSettings, Scene, with_pools

R = TypeVar("R")

_ANY_FRAME_SHAPE = (1, 1, 1)  # only local methods read it


def pool_files(files: list[ImageSet], request: Request) -> dict[str, Pool]:
    """Decide for each structure on the histogram of all `files` together."""
    scenes = _PooledScenes(files, request)
    assay = request.recipe
    if isinstance(assay, Recipe):
        _check_has_one_threshold(assay)
        return {UNNAMED: _pool(scenes, assay)}

    pools: dict[str, Pool] = {}
    for name in _names_to_pool(assay, request):
        scenes.image_of = partial(_within_parents, with_pools(assay, pools), name)
        with naming("structure", name):
            pools[name] = _pool(scenes, assay.structures[name].recipe)
    return pools


def _names_to_pool(assay: Assay, request: Request) -> list[str]:
    """Return the structures that are thresholded, parents first."""
    names = []
    for name in order_of_work(assay):
        if name in request.labels.names or assay.structures[name].grown_by_distance:
            continue
        with naming("structure", name):
            _check_has_one_threshold(assay.structures[name].recipe)
        names.append(name)
    if not names:
        raise ThresholdError("No structure is thresholded, so there is no threshold to pool.")
    return names


def _check_has_one_threshold(recipe: Recipe) -> None:
    if plan_of(recipe).method.local:
        raise ThresholdError(f"{recipe.method} is local, so it has no threshold to pool.")
    if recipe.region.each:
        raise ThresholdError("region.each gives each parent a threshold, so there is none to pool.")


def _within_parents(assay: Assay, name: str, scene: Scene) -> CanonicalImage:
    check_assay(assay, scene.image, list(scene.labels))  # one that will fail has no say
    return Analyzer(scene.image).segmenter(name, assay, scene.labels).image


def _pool(scenes: "_PooledScenes", recipe: Recipe) -> Pool:
    plan = plan_of(recipe)
    fitted = _fitted_settings(scenes, plan)
    plan = plan_of(with_named_settings(recipe, fitted))

    def count_all(windows: dict[Group, Window] | None) -> dict[Group, Bins]:
        counted: dict[Group, Bins] = {}
        for bins in scenes.map(partial(_count, plan, windows)):
            counted = merge(counted, bins)
        return counted

    pooled = histograms(count_all)
    if not pooled or scenes.dtype is None:
        raise ThresholdError(
            "No file could be pooled. Run without pooling to see each one's cause."
        )
    (decision,) = decide(pooled, plan, _ANY_FRAME_SHAPE).values()
    if decision.flat and plan.counts_peaks:
        raise ThresholdError("No file has a peak, so there is no threshold to pool.")
    if decision.flat:
        raise ThresholdError("All pixels of all files are equal, so there is no threshold to pool.")
    return Pool(decision.thresholds, decision.notes, scenes.dtype, fitted)


def is_on_separate_scales(settings: RunSettings) -> bool:
    """Tell a pool of format 1 whose filters were fitted to each file, and not to all."""
    pool = settings.pools.get(UNNAMED)
    recipe = settings.request.recipe
    if pool is None or pool.fitted or isinstance(recipe, Assay):
        return False
    filters = plan_of(recipe).steps_of(Filter)
    return any(step.adapts_to(np.dtype(pool.dtype)) for step in filters)


def _count(
    plan: Plan, windows: dict[Group, Window] | None, image: CanonicalImage
) -> dict[Group, Bins]:
    return count_channel(prepare(image, Preparation.of(plan, image)), "all", windows)


def _fitted_settings(scenes: "_PooledScenes", plan: Plan) -> dict[str, float]:
    """Return what the filters would take from each image, taken from all of them instead."""
    any_float = np.dtype(np.float64)
    settings = {}
    for step in plan.steps_of(Filter):
        if not step.adapts_to(any_float):  # which spares a pass over the files
            continue
        fitted = [each for each in scenes.map(partial(_fit, plan, step)) if each is not None]
        if fitted:
            common = step.common_to(fitted)
            for setting in common.changed_settings():
                if setting not in step.changed_settings():
                    settings[setting.name] = getattr(common, setting.name)
    return settings


def _fit(plan: Plan, step: Filter, image: CanonicalImage) -> Filter | None:
    raw = raw_channel(image, Preparation.of(plan, image))
    if not step.adapts_to(raw.values.dtype):
        return None
    return step.fitted(raw, plan.grid(image))


class _PooledScenes:
    """The scenes that can be worked on, and have the pixel type of the first such.

    Any other is passed over in silence, since its own row in the summary will give the cause.

    Attributes
    ----------
    image_of : callable
        Gives the image of a scene in which the structure at hand is looked for.
    """

    def __init__(self, files: list[ImageSet], request: Request) -> None:
        self._files = files
        self._request = request
        self.image_of: Callable[[Scene], CanonicalImage] = attrgetter("image")
        self._failed: set[tuple[ImageSet, int]] = set()  # so that every pass counts the same scenes
        self.dtype: str | None = None  # known once a scene has been worked on

    def map(self, work: Callable[[CanonicalImage], R]) -> Iterator[R]:
        """Yield what `work` makes of each scene, reading one at a time."""
        for done, image_set in enumerate(with_progress(self._files)):
            try:
                with open_set(image_set) as file, within(done, len(self._files)):
                    results = self._work_on_file(image_set, file, work)
            except ThresholdError:
                continue
            yield from results

    def _work_on_file(
        self, image_set: ImageSet, file: OpenSet, work: Callable[[CanonicalImage], R]
    ) -> list[R]:
        results = []
        for index in range(len(file.scene_names)):
            if (image_set, index) in self._failed:
                continue
            try:
                image = self.image_of(self._request.scene_of(file.read(index), image_set, index))
                if self.dtype in (None, image.data.dtype.name):
                    results.append(work(image))  # which reads the chunks, and may meet a bad one
                    self.dtype = image.data.dtype.name
            except Cancelled:
                raise
            except Exception:
                self._failed.add((image_set, index))
        return results
