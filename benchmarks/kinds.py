"""Auto's scores on each kind of object, and how well its notes know a bad result."""

from dataclasses import dataclass

import numpy as np
from common import header, row
from kind_sets import NUCLEI_SETS, OTHER_SETS

import napari_threshold as nt

BAD = 0.5
GOOD = 0.75


@dataclass(frozen=True)
class Outcome:
    told: float
    untold: float
    recognised: bool
    noted: bool  # told nothing


def outcome(kind_set, case):
    told_recipe = kind_set.recipe(case, told=True)
    untold_recipe = kind_set.recipe(case, told=False)
    untold = nt.segment(case.image, untold_recipe)
    told = untold
    if told_recipe != untold_recipe:
        told = nt.segment(case.image, told_recipe)
    return Outcome(
        told=kind_set.score(told, case),
        untold=kind_set.score(untold, case),
        recognised=untold_recipe.kind == kind_set.kind,
        noted=bool(untold.notes),
    )


def mean(scores):
    if not scores:
        return "–"
    return f"{np.mean(scores):.3f}"


def show_set(kind_set, outcomes):
    told = [each.told for each in outcomes]
    recognised = sum(each.recognised for each in outcomes)
    row(
        f"`{kind_set.kind}`",
        kind_set.name,
        kind_set.score_name,
        f"**{mean(told)}**",
        mean(told[::2]),
        mean(told[1::2]),
        mean([each.untold for each in outcomes]),
        f"{recognised} of {len(outcomes)}",
    )


def show_notes(title, outcomes):
    noted = sum(each.noted for each in outcomes)
    row(title, len(outcomes), f"{noted} ({noted / max(len(outcomes), 1):.0%})")


def main():
    header("Kind", "Set", "Score", "Told the kind", "even", "odd", "Told nothing", "Kind found")
    every = []
    odd = []
    for kind_set in NUCLEI_SETS + OTHER_SETS:
        outcomes = [outcome(kind_set, case) for case in kind_set.cases()]
        show_set(kind_set, outcomes)
        every += outcomes
        odd += outcomes[1::2]

    header("Told nothing", "Images", "With a note")
    for name, outcomes in {"all": every, "odd": odd}.items():
        show_notes(f"Score under {BAD}, {name}", [each for each in outcomes if each.untold < BAD])
        show_notes(f"Score over {GOOD}, {name}", [each for each in outcomes if each.untold > GOOD])


if __name__ == "__main__":
    main()
