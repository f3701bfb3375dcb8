"""The columns that one structure has because of another: children, and seeds."""

from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from ...core.notes import Note
from ...objects.objects import Objects

if TYPE_CHECKING:
    import pandas as pd

_MEAN = "mean_intensity"


def child_columns(parents: Objects, name: str, children: Objects) -> dict[str, Array]:
    """Return for each parent the count, size, share and mean intensities of its children."""
    table = children.table
    rows = parents.rows_of(children.inventory.frames, table["region"].to_numpy())

    def total(values: Array) -> Array:
        counted = (rows >= 0) & np.isfinite(values)
        sums = np.bincount(rows[counted], values[counted], minlength=len(parents))
        return sums.astype(float)  # which it is not if there is no child

    size = parents.image.size_name
    columns = {
        f"{name}_count": total(np.ones(len(children))).astype(np.int64),
        f"{name}_{size}": total(table[size].to_numpy()),
        # By pixels, so that a stain that runs through several parents is shared among them.
        f"{name}_share": parents.pixels_in(children.row_labels) / parents.inventory.sizes,
    }
    for column in _mean_columns(table):
        means = table[column].to_numpy()
        columns[f"{name}_{column}"] = _ratio(total(means), total(np.isfinite(means)))
    return columns


def orphan_notes(children: Objects) -> tuple[Note, ...]:
    """Return a note if given or grown children lie outside every parent."""
    orphans = np.count_nonzero(children.table["region"] == 0)
    if orphans == 0:
        return ()
    note = Note(
        "outside_parent",
        f"{orphans:,} of {len(children):,} objects lie in no parent. They count in the summary, "
        "but for no parent.",
        "Their parent is 0 in the table.",
    )
    return (note,)


def seed_columns(cells: Objects, seeds: Objects) -> dict[str, Array]:
    """Return for each grown object its part outside the seed, and the seed's ratio to that."""
    cytoplasm = cells.means_outside(seeds.row_labels)
    rows = cells.lying_in(seeds.row_labels) - 1  # by place, as given cells have their own numbers
    pixels = cells.inventory.sizes - cells.pixels_in(seeds.row_labels)

    columns = {f"cytoplasm_{cells.image.size_name}": pixels * cells.image.pixel_extent}
    means = _mean_columns(cells.table)
    for column in means:
        columns[f"cytoplasm_{column}"] = cytoplasm[column]
    for column in means:
        of_seeds = np.append(seeds.table[column].to_numpy(), np.nan)  # row -1 has no seed
        ratio = _ratio(of_seeds[rows], cytoplasm[column])
        columns[f"nuclear_ratio{column.removeprefix(_MEAN)}"] = ratio
    return columns


def _mean_columns(table: "pd.DataFrame") -> list[str]:
    return [column for column in table.columns if column.startswith(_MEAN)]


def _ratio(numerators: Array, denominators: Array) -> Array:
    """Divide, with NaN where there is nothing to divide by."""
    ratios = np.full(len(numerators), np.nan)
    return np.asarray(np.divide(numerators, denominators, out=ratios, where=denominators != 0))
