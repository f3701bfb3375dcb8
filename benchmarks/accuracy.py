"""Dice and object F1 on four sets of nuclei, and how often notes are raised."""

import numpy as np
from common import NUCLEI, header, labelled_images, row

import napari_threshold as nt
from napari_threshold.auto.scores import dice, object_f1
from napari_threshold.auto.suggest import suggest_for
from napari_threshold.image.canonical import canonical


def scores(pairs, recipe):
    results = [(nt.segment(image, recipe), truth) for image, truth in pairs]
    return np.array([(dice(r.mask, t), object_f1(r.labels, t), bool(r.notes)) for r, t in results])


def show(name, by_set):
    means = np.array([own.mean(0) for own in by_set])
    noted = sum(own[:, 2].sum() for own in by_set) / sum(map(len, by_set))
    row(name, *(f"{v:.3f}" for v in (*means[:, 0], *means.mean(0)[:2])), f"{noted:.0%}")


def main():
    sets = [labelled_images(f"nuclei/{name}") for name in NUCLEI]
    header("", *NUCLEI, "mean Dice", "object F1", "with a note")
    for method in "otsu", "li", "otsu_mad", "ght_relative":
        sides = ("dark" if "brightfield" in name else "bright" for name in NUCLEI)
        recipes = (nt.Recipe(method=method, foreground=side) for side in sides)
        show(f"`{method}`", list(map(scores, sets, recipes)))
    auto = [scores(pairs, None) for pairs in sets]
    show("**Auto**", auto)
    show("Auto, even images", [own[::2] for own in auto])
    show("Auto, odd images", [own[1::2] for own in auto])
    show("Auto, all but the first three", [own[3:] for own in auto])
    recipes = [suggest_for([canonical(image) for image, _ in pairs[:3]]) for pairs in sets]
    rest = [scores(pairs[3:], recipe) for pairs, recipe in zip(sets, recipes, strict=True)]
    show("Auto's one recipe for those three, as in a batch", rest)
    recipes = [nt.tune(*zip(*pairs[:3], strict=True)) for pairs in sets]
    show("Tuned on those three", [scores(p[3:], r) for p, r in zip(sets, recipes, strict=True)])


if __name__ == "__main__":
    main()
