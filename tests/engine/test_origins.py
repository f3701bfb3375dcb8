import dask.array as da
import numpy as np
import pytest
from scipy import ndimage as ndi

import napari_threshold as nt

BRIGHT = {"method": "manual", "params": {"values": [50]}}
NESTED = {
    "cells": BRIGHT | {"channel": 1, "around": "nuclei"},
    "rim": {"around": "cells", "reach": 2},
}


def strip():
    """Return CYX pixels: a band of cytoplasm with three nuclei, the first on the border."""
    pixels = np.zeros((2, 20, 70), np.uint8)
    for start in (0, 24, 48):
        pixels[0, 8:12, start : start + 4] = 100
    pixels[1, 5:15, :60] = 100
    return pixels


def analyze(pixels, structures, axes="CYX", **options):
    return nt.analyze(pixels, nt.Assay(structures=structures), axes=axes, **options)


@pytest.mark.parametrize("chunks", [None, (1, 9, 25)])
def test_a_nucleus_dropped_at_the_border_keeps_its_cell_and_rim_from_the_others(chunks):
    pixels = strip()
    if chunks is not None:
        pixels = da.from_array(pixels, chunks)
    nuclei = BRIGHT | {"channel": 0, "objects": {"drop_border": True}}
    analysis = analyze(pixels, {"nuclei": nuclei} | NESTED)

    cells = np.zeros((20, 70), int)
    cells[5:15, 14:38] = 1
    cells[5:15, 38:60] = 2
    assert np.array_equal(np.asarray(analysis["cells"].labels), cells)
    rim = np.asarray(analysis["rim"].labels)
    assert not rim[:, :14].any()
    assert np.array_equal(rim[:, 14:] > 0, ndi.distance_transform_edt(cells == 0)[:, 14:] <= 2)
    assert np.array_equal(rim[cells > 0], cells[cells > 0])


def test_sparse_recurring_labels_in_pieces_pass_on_their_numbers():
    huge = 2**40 + 1
    nuclei = np.zeros((3, 20, 70), np.uint64)
    nuclei[0, 8:12, 0:4] = nuclei[0, 8:12, 48:52] = huge
    nuclei[0, 8:12, 24:28] = 7
    nuclei[2, 8:12, 24:28] = huge
    pixels = np.stack([strip()] * 3)
    inside = {"dna": BRIGHT | {"channel": 0, "inside": "cells"}}
    analysis = analyze(pixels, NESTED | inside, "TCYX", labels={"nuclei": nuclei})

    rows = analysis["cells"].objects[["frame", "label", "area", "dna_count"]].astype(int)
    assert rows.to_numpy().tolist() == [[0, 7, 240, 1], [0, huge, 360, 2], [2, huge, 600, 3]]
    assert analysis["rim"].objects["label"].tolist() == [7, huge, huge]
    assert analysis["rim"].labels[0, 4, 50] == huge


def test_no_seed_gives_no_object_and_the_usual_columns():
    found = analyze(strip(), NESTED, labels={"nuclei": strip()[0] > 0})
    empty = analyze(strip(), NESTED, labels={"nuclei": np.zeros((20, 70), int)})
    for name in NESTED:
        assert not empty[name].labels.any()
        assert len(empty[name].objects) == 0
        assert list(empty[name].objects) == list(found[name].objects)


def test_a_rim_inside_cells_stays_in_its_own():
    cells = np.ones((20, 70), int)
    cells[:, 30:] = 2
    rim = {"rim": {"around": "nuclei", "inside": "cells", "reach": 5}}
    analysis = analyze(strip(), rim, labels={"nuclei": strip()[0] > 0, "cells": cells})
    assert analysis["rim"].labels[10, 28:32].tolist() == [2, 2, 0, 0]
    assert analysis["rim"].objects["parent"].tolist() == [1, 1, 2]
