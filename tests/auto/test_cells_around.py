"""Auto for cells that are grown from their nuclei."""

import dask.array as da
import numpy as np
import pytest
from scenes import photograph

import napari_threshold as nt
from napari_threshold.auto.scores import dice, object_f1
from napari_threshold.samples.mottle import mottle

SHAPE = (256, 256)
CELLS = {"auto": "cells", "around": "nuclei"}
FIELDS = {
    "sparse": {"share": 0.15},
    "touching": {},
    "very unequal": {"spread": 1},
    "confluent": {"share": 1, "radius": 70},
    "faint": {"light": 25},
    "unstained nuclei": {"in_nucleus": 0.05},
    "bright nuclei": {"in_nucleus": 5},
}


def culture(seed=0, share=0.7, radius=24, spread=0.5, light=200, in_nucleus=1):
    """Return DNA and cell body as CYX, and the labels of the nuclei and of the cells.

    The cells are long, lobed and unequally bright, fade outwards, and have off-centre nuclei.
    """
    rng = np.random.default_rng(seed)
    places = np.indices(SHAPE)
    places = places[0] + 1j * places[1]
    warped = places + 3 * mottle(SHAPE, 7, seed) + 3j * mottle(SHAPE, 7, seed + 1)
    centres = places[18::37, 18::37].ravel()
    centres = centres[rng.random(len(centres)) < share]
    nuclei = np.zeros(SHAPE, int)
    depths = []
    for number, centre in enumerate(centres + rng.uniform(-7, 7, (len(centres), 2)) @ [1, 1j], 1):
        turned = (warped - centre) * np.exp(1j * rng.uniform(0, np.pi))
        stretch = rng.uniform(1, 1.5)
        lobes = 1 + 0.2 * np.cos(3 * np.angle(turned) + rng.uniform(0, 6))
        outline = radius * rng.uniform(0.8, 1.2) * lobes
        depths.append(np.hypot(turned.real / stretch, turned.imag * stretch) / outline)
        nuclei[abs(places - centre - rng.uniform(-4, 4, 2) @ [1, 1j]) < 7.5] = number

    depth = np.min(depths, 0)
    cells = np.where(nuclei > 0, nuclei, (np.argmin(depths, 0) + 1) * (depth < 1))
    gains = np.append(0, light * rng.lognormal(0, spread, len(centres)))
    body = gains[cells] * (1 - depth.clip(0, 1) / 2) * np.exp(0.1 * mottle(SHAPE, 2, seed + 2))
    body[nuclei > 0] *= in_nucleus
    pixels = [photograph(20 + each, seed) for each in (400 * (nuclei > 0), body)]
    return np.stack(pixels), nuclei, cells


def grown(pixels, nuclei, axes="CYX", **fields):
    assay = nt.Assay(structures={"cells": CELLS | fields})
    return nt.analyze(pixels, assay, axes=axes, labels={"nuclei": nuclei})


@pytest.mark.parametrize("field", FIELDS)
def test_cells_are_found_without_a_note(field):
    pixels, nuclei, cells = culture(**FIELDS[field])
    analysis = grown(pixels, nuclei)
    assert object_f1(analysis["cells"].labels, cells) >= 0.82
    assert dice(analysis["cells"].mask, cells > 0) >= 0.9
    assert not analysis.notes


def test_the_channel_is_the_one_around_the_nuclei():
    (dna, body), nuclei, _ = culture()
    marker = photograph(20 + 900 * (nuclei % 5 == 1))
    shading = photograph(np.linspace(200, 300, SHAPE[1]) * np.ones(SHAPE))
    assert grown(np.stack([dna, marker, body, shading]), nuclei)["cells"].recipe.channel == 2


def test_a_blank_channel_is_not_swapped_for_that_of_the_nuclei_and_gets_a_note():
    (dna, body), _, _ = culture()
    pixels = np.stack([dna + body // 4, photograph(np.full(SHAPE, 20))])
    nuclei = {"channel": 0, "method": "manual", "params": {"values": [400]}}
    analysis = nt.analyze(pixels, nt.Assay({"nuclei": nuclei, "cells": CELLS}), axes="CYX")
    assert analysis["cells"].recipe.channel == 1
    assert "not_grown" in [note.code for note in analysis.notes]


def test_the_recipe_of_a_confluent_field_does_not_flood_a_sparse_one():
    pixels, nuclei, _ = culture(**FIELDS["confluent"])
    assay = grown(pixels, nuclei).assay
    pixels, nuclei, cells = culture(**FIELDS["sparse"])
    analysis = nt.analyze(pixels, assay, axes="CYX", labels={"nuclei": nuclei})
    assert object_f1(analysis["cells"].labels, cells) >= 0.82


def test_a_given_method_is_not_moved_as_auto_would_move_its_own():
    pixels, nuclei, _ = culture(**FIELDS["confluent"])
    assert grown(pixels, nuclei)["cells"].recipe.adjust.factor < 1
    assert grown(pixels, nuclei, method="otsu")["cells"].recipe.adjust.factor == 1


def test_dark_cells_are_told_from_their_collars():
    _, nuclei, cells = culture(share=0.3)
    result = grown(photograph(500 - 200 * (cells > 0)), nuclei, "YX")["cells"]
    assert result.recipe.foreground == "dark"
    assert object_f1(result.labels, cells) >= 0.82


def test_a_chunked_stack_gives_the_same_cells():
    pixels, nuclei, cells = (each[..., :128, :128] for each in culture())
    stack = np.stack([pixels] * 3, axis=1)
    nuclei = np.stack([0 * nuclei, nuclei, 0 * nuclei])
    whole = grown(stack, nuclei, "CZYX")["cells"].labels
    chunked = grown(da.from_array(stack, 70), nuclei, "CZYX")["cells"].labels
    assert np.array_equal(np.asarray(chunked), whole)
    assert dice(whole[0] > 0, np.isin(cells, nuclei[nuclei > 0])) >= 0.85


def test_without_a_nucleus_there_is_no_cell():
    pixels, nuclei, _ = culture(share=0.15)
    assert len(grown(pixels, 0 * nuclei)["cells"].objects) == 0
