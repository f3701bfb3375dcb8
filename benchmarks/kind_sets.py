"""The public sets of each kind of object, and how a result on each is scored."""

import sys
from dataclasses import dataclass
from pathlib import Path

import imageio.v3 as iio
import numpy as np
from common import DATA, NUCLEI

import napari_threshold as nt
from napari_threshold.auto.scores import dice, object_f1, spot_f1


@dataclass(frozen=True)
class Case:
    name: str
    image: nt.Image
    truth: np.ndarray  # labels, or for spots their YX positions


@dataclass(frozen=True)
class KindSet:
    kind: str
    folder: str
    score_name: str
    foreground: str | None = None  # told along with the kind

    @property
    def name(self):
        return Path(self.folder).name

    def cases(self):
        """Return the images in name order, less those with an empty truth."""
        folder = DATA / "data" / self.folder
        if not folder.is_dir():
            sys.exit(f"There is no {self.folder} in {DATA}/data. Set NAPARI_THRESHOLD_DATA.")
        cases = []
        for path in sorted((folder / "images").iterdir()):
            truth = _truth(folder, path.stem)
            if truth.any():
                cases.append(Case(path.stem, nt.read(path), truth))
        return cases

    def recipe(self, case, told):
        if told:
            return nt.suggest(case.image, kind=self.kind, foreground=self.foreground)
        return nt.suggest(case.image)

    def score(self, result, case):
        if self.score_name == "Dice":
            return dice(result.mask, case.truth)
        if self.score_name == "object F1":
            return object_f1(result.labels, case.truth)
        return spot_f1(_centres(result.labels), case.truth)


def _truth(folder, stem):
    if (folder / "points").is_dir():
        return np.loadtxt(folder / "points" / f"{stem}.csv", delimiter=",", skiprows=1, ndmin=2)
    (path,) = (folder / "masks").glob(f"{stem}.*")
    return iio.imread(path)


def _centres(labels):
    positions = np.nonzero(labels)
    rows = labels[positions] - 1
    sizes = np.bincount(rows)
    return np.column_stack([np.bincount(rows, along) / sizes for along in positions])


NUCLEI_SETS = [KindSet("nuclei", f"nuclei/{name}", "object F1") for name in NUCLEI]
OTHER_SETS = [
    KindSet("nuclei", "kinds/nuclei/monuseg", "object F1"),
    KindSet("nuclei", "kinds/nuclei/embryos_3d", "object F1"),
    KindSet("spots", "kinds/spots/insta_real", "spot F1"),
    KindSet("spots", "kinds/spots/insta_simulated", "spot F1"),
    KindSet("filaments", "kinds/filaments/vessmap", "Dice"),
    KindSet("filaments", "kinds/filaments/mitochondria", "Dice"),
    KindSet("rods", "kinds/rods/worms", "object F1"),
    KindSet("rods", "kinds/rods/ecoli", "object F1"),
    KindSet("label_free", "kinds/label_free/usiigaci", "Dice"),
    KindSet("area", "kinds/area/myelin", "Dice", foreground="bright"),
]
