"""Auto's one recipe for a whole batch, from a sample of its files."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..auto.suggest import fill_in
from ..core.notes import ThresholdError
from ..core.progress import with_progress, within
from ..image.canonical import CanonicalImage
from ..image.sampling import sample
from ..io.read import read
from ..recipe.asked import Asked
from ..recipe.recipe import Recipe
from .settings import Request

_SAMPLE_FILES = 7  # enough to outvote a few odd ones, and quick


def auto_recipe(
    files: list[Path],
    axes: str | None,
    asked: Asked,
    pixel_size: Mapping[str, float] | None = None,
) -> Recipe:
    """Return Auto's recipe for a fixed sample of `files`.

    If no file can be read, it has only the fields that were given.
    """
    samples = _read_samples(files, Request(asked.recipe, axes, pixel_size=pixel_size))
    if not samples:
        return asked.recipe
    with within(0, len(files)):
        return fill_in(asked, _most_common_layout(samples))


def _read_samples(files: list[Path], request: Request) -> list[CanonicalImage]:
    """Sample the picked files; if none of them can be read, the first other one that can."""
    picked = _spread_evenly(files)
    others = [file for file in files if file not in picked]
    samples: list[CanonicalImage] = []
    for file in with_progress([*picked, *others]):
        if samples and file not in picked:
            break
        with suppress(ThresholdError):  # its own row will give the cause
            samples.append(sample(request.image_of(read(file, 0))))
    return samples


def _spread_evenly(files: list[Path]) -> list[Path]:
    """Return the file in the middle of each of a few equal parts."""
    middles = {(2 * part + 1) * len(files) // (2 * _SAMPLE_FILES) for part in range(_SAMPLE_FILES)}
    return [files[index] for index in sorted(middles)]


def _most_common_layout(samples: list[CanonicalImage]) -> list[CanonicalImage]:
    """Return the most samples that share their dimensions and channels, as one recipe needs."""
    by_layout = defaultdict(list)
    for image in samples:
        names = image.channel_names
        if image.channel_count == 1:  # a recipe need not name the only one
            names = ()
        layout = (image.rgb, image.ndim, names, image.channel_count)
        by_layout[layout].append(image)
    return max(by_layout.values(), key=len)
