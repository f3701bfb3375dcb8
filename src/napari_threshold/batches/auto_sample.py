"""A sample of a batch's files: for Auto's one recipe or assay, and to see that an assay fits."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..auto.assay import Specimen, filled_assay
from ..auto.suggest import fill_in
from ..core.blocks import compute
from ..core.notes import ThresholdError
from ..core.progress import with_progress, within
from ..engine.assay.analyzer import Analyzer
from ..engine.assay.checking import check_assay, check_structure_names
from ..image.sampling import sampled
from ..recipe.asked import Asked
from ..recipe.assay.assay import Assay
from ..recipe.recipe import Recipe
from .given_labels import aligned_with
from .records import NAMING_COLUMNS
from .results.folder import is_saved_work
from .sets.image_set import ImageSet
from .sets.opening import read_set
from .settings import Request, Scene

_SAMPLE_FILES = 7  # enough to outvote a few odd ones, and quick


def auto_recipe(files: list[ImageSet], request: Request, asked: Asked) -> Recipe:
    """Return Auto's recipe for a fixed sample of `files`.

    If no file can be read, it has only the fields that were given.
    """
    samples = _small_parts(Sample(files, request))
    if not samples:
        return asked.recipe
    with within(0, len(files)):
        return fill_in(asked, [scene.image for scene in _most_common_layout(samples)])


def auto_assay(files: list[ImageSet], request: Request, asked: Assay) -> Assay:
    """Return the assay as Auto fills it in from a fixed sample of `files`."""
    sample = Sample(files, replace(request, recipe=asked))
    parts = _small_parts(sample)
    if not parts:
        raise sample.refusal()
    specimens = [
        Specimen(Analyzer(image), labels) for image, labels, _ in _most_common_layout(parts)
    ]
    with within(0, len(files)):
        filled = filled_assay(asked, specimens)
    # Only now is it known which columns there are to gate.
    check_assay(filled, specimens[0].analyzer.image, request.labels.names)
    return filled


def check_fits(files: list[ImageSet], request: Request, assay: Assay) -> None:
    """Refuse an assay that fits none of the sampled files. An odd one only gets a failed row."""
    check_structure_names(assay, request.labels.names)
    for name in assay.gates:
        if name in NAMING_COLUMNS:
            raise ThresholdError(
                f"A batch's tables already have a column {name!r}. Rename the gate."
            )
    # A copy from napari is read as its review says, and was seen to fit when it was saved.
    files = [file for file in files if not is_saved_work(file.path.parent.parent)]
    if not files:
        return
    sample = Sample(files, replace(request, recipe=assay))
    if next(iter(sample), None) is None and sample.misfits:
        raise sample.refusal()


class Sample:
    """The first scenes of a few evenly spaced files, read one at a time.

    Any that cannot be read, or that an assay does not fit, is passed over: its own row will give
    the cause. If none of them can be read, the first other one that can stands in.

    Attributes
    ----------
    misfits : list of str
        Why the assay or its labels did not fit each of those that it did not.
    """

    def __init__(self, files: list[ImageSet], request: Request) -> None:
        # Incomplete sets would only take the places of those that can be read.
        self._files = [each for each in files if each.problem is None] or files
        self._request = request
        self._unreadable: list[str] = []
        self.misfits: list[str] = []

    def __iter__(self) -> Iterator[Scene]:
        picked = _spread_evenly(self._files)
        others = [file for file in self._files if file not in picked]
        has_found = False
        for file in with_progress([*picked, *others]):
            if file not in picked and (has_found or self.misfits):
                return
            scene = self._read(file)
            if scene is not None:
                has_found = True
                yield scene

    def refusal(self) -> ThresholdError:
        """Return the error that says why no file served."""
        if self.misfits:
            return ThresholdError(self.misfits[0])
        return ThresholdError(" ".join(["No image could be read.", *self._unreadable[:1]]))

    def _read(self, file: ImageSet) -> Scene | None:
        request = self._request
        try:
            as_read = read_set(file)
            image = request.image_of(as_read)
            label_files = request.labels.read(file, 0, max(len(as_read.scenes), 1))
        except ThresholdError as error:
            self._unreadable.append(str(error))
            return None
        try:
            labels = aligned_with(image, label_files)
            if isinstance(request.recipe, Assay):
                check_assay(request.recipe, image, list(labels))
        except ThresholdError as error:
            self.misfits.append(f"The assay does not fit {file.path.name}. {error}")
            return None
        return Scene(image, labels)


def _small_parts(sample: Sample) -> list[Scene]:
    """Return a part of each scene that is small enough for Auto, and keeps no more in memory."""
    parts = []
    for image, labels, _ in sample:
        with suppress(ThresholdError):  # a damaged chunk; its own row will say so
            # Where there are labels, so that what lies inside them is seen.
            part, box = sampled(replace(image, regions=next(iter(labels.values()), None)))
            part = replace(part, data=compute(part.data).copy(), regions=None)
            cropped = {name: np.array(compute(each[box])) for name, each in labels.items()}
            parts.append(Scene(part, cropped))
    return parts


def _spread_evenly(files: list[ImageSet]) -> list[ImageSet]:
    """Return the file in the middle of each of a few equal parts."""
    middles = {(2 * part + 1) * len(files) // (2 * _SAMPLE_FILES) for part in range(_SAMPLE_FILES)}
    return [files[index] for index in sorted(middles)]


def _most_common_layout(samples: list[Scene]) -> list[Scene]:
    """Return the most samples that share their dimensions and channels, as one recipe needs."""
    by_layout = defaultdict(list)
    for scene in samples:
        image = scene.image
        names = image.channel_names
        if image.channel_count == 1:  # a recipe need not name the only one
            names = ()
        layout = (image.rgb, image.ndim, names, image.channel_count)
        by_layout[layout].append(scene)
    return max(by_layout.values(), key=len)
