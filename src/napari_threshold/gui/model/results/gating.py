"""The column whose histogram is shown, and the gates on a sheet's columns."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....core.arrays import Array
from ....core.notes import ThresholdError
from ....engine.assay.gates import GateLine, draw_line
from ....methods.declaration import METHODS
from ....recipe.assay.gate import Gate
from ....recipe.assay.ready import GATE_METHOD
from ..chart import Chart, chart_of_values
from .columns import Column, Group
from .result_set import ResultSet
from .sentence import noun_of
from .sheet import Sheet

MANUAL = "manual"
_USUAL_NAME = "positive"
_DWARFED = 15  # times lower than the tallest, the bars of rare positives could not be seen


class Gating:
    """The gates belong to the set. Their lines are drawn here too, so as not to wait for it.

    Attributes
    ----------
    column : Column
        The one whose histogram is shown.
    name : str or None
        The gate that is shown on it, if it has any.
    lines : dict
        Those of all the structure's gates, by name. One that is dragged is where the pointer is.
    """

    def __init__(self, result_set: ResultSet, sheet: Sheet) -> None:
        self._set = result_set
        self._sheet = sheet
        self._chart: Chart | None = None
        self._charted: tuple[Sheet, Column, GateLine | None] | None = None
        self._is_dragged = False
        self.lines: dict[str, GateLine] = {}
        self.name: str | None = None
        self.column = _likeliest_column(sheet)
        self.follow(sheet)

    @property
    def line(self) -> GateLine | None:
        """That of the gate that is shown."""
        if self.name is None:
            return None
        return self.lines[self.name]

    @property
    def chart(self) -> Chart | None:
        """The histogram of the column with its line, unless it has no value."""
        shown = (self._sheet, self.column, self.line)
        if shown != self._charted and not self._is_dragged:  # the plot moves the line itself
            self._charted = shown
            self._chart = self._new_chart()
        return self._chart

    def _new_chart(self) -> Chart | None:
        thresholds = []
        codes = None
        if self.line is not None:
            thresholds.append(self.line.threshold)
            if self.line.gate.foreground == "dark":
                codes = [1, 0]
        values = self._values(self.column.name)
        noun = noun_of(self._sheet)
        chart = chart_of_values(values, self.column.caption, noun, thresholds, codes)
        if chart is None:
            return None
        counts = chart.bars.counts
        if counts.max() > _DWARFED * np.median(counts[counts > 0]):
            return replace(chart, logarithmic=True, y_title=f"{noun}, log")
        return chart

    def rows_of_bar(self, bar: int) -> Array:
        """Return the rows of the objects that one bar counts."""
        if self.chart is None:
            return np.empty(0, np.int64)
        return np.flatnonzero(self.chart.bars.index_of(self._values(self.column.name)) == bar)

    def bar_of(self, rows: Array) -> int | None:
        """Return the bar that counts these rows, if one counts them all."""
        if self.chart is None:
            return None
        bars = np.unique(self.chart.bars.index_of(self._values(self.column.name)[rows]))
        if len(bars) != 1 or bars[0] < 0:
            return None
        return int(bars[0])

    def positive(self, name: str | None) -> Array:
        """Tell for each object whether a gate finds it positive. Without a gate, none is."""
        if name is None:
            return np.zeros(len(self._sheet.table), bool)
        line = self.lines[name]
        return line.positive(self._values(line.gate.measure))

    def follow(self, sheet: Sheet) -> None:
        """Take up a new sheet or other gates. A gate that is new is shown."""
        is_new_sheet = sheet is not self._sheet
        if self._is_dragged and not is_new_sheet:
            return
        self._is_dragged = False
        self._sheet = sheet
        before = self.lines
        self.lines = {}
        for name, gate in self._gates.items():
            if gate.structure != sheet.name or gate.measure not in sheet.table.values:
                continue
            if name in before and before[name].gate == gate and not is_new_sheet:
                self.lines[name] = before[name]
            else:
                self.lines[name] = self._line_of(name, gate)

        new = [name for name in self.lines if name not in before]
        if new:
            self.show(self.lines[new[-1]].gate.measure, new[-1])
        elif self.column.name not in sheet.table.values:
            self.show(_likeliest_column(sheet).name)
        elif self.name not in self.lines:
            self.show(self.column.name)

    def gates_on(self, column: str) -> list[str]:
        """Return the names of the gates that divide a column."""
        return [name for name, line in self.lines.items() if line.gate.measure == column]

    def show(self, column: str, gate: str | None = None) -> None:
        """Show the histogram of a column with one of its gates, by default the first."""
        self.column = self._sheet.table.column(column)
        self.name = gate or next(iter(self.gates_on(column)), None)

    # Changes. Each may be refused.

    def add(self) -> None:
        """Add a gate on the column, with an automatic line if one can be found."""
        name = self._set.snapshot.structures.free_name(_USUAL_NAME)
        gate = Gate(structure=self._sheet.name, measure=self.column.name, method=GATE_METHOD)
        values = self._values(gate.measure)
        if self.chart is not None and math.isnan(draw_line(gate, values).threshold):
            gate = _placed(gate, float(np.nanmax(values)))  # so that there is a line to drag
        self._set.with_gates({**self._gates, name: gate})

    def remove(self) -> None:
        """Remove the gate that is shown."""
        self._set.with_gates({key: gate for key, gate in self._gates.items() if key != self.name})

    def rename(self, new: str) -> None:
        """Call the gate otherwise."""
        new = new.strip()
        if new == self.name:
            return
        if new in self._gates or new in self._reserved_names():
            raise ThresholdError(f"There is already a column “{new}”. Choose another name.")
        gates = {}
        for name, gate in self._gates.items():
            if name == self.name:
                name = new
            gates[name] = gate
        self._set.with_gates(gates)

    def choose_method(self, method: str) -> None:
        """Have a method find the line. A manual one begins where the line is."""
        line = self._shown_line()
        if not METHODS[method].manual:
            self._replace(Gate.of(dict(line.gate) | {"method": method, "params": {}}))
        elif math.isnan(line.threshold):
            self.place(0)
        else:
            self.place(line.threshold)

    def choose_side(self, foreground: str) -> None:
        """Say on which side of the line the positive objects are."""
        self._replace(Gate.of(dict(self._shown_line().gate) | {"foreground": foreground}))

    def drag(self, threshold: float) -> None:
        """Move the line, but leave the set alone until the line is placed."""
        if self.name is not None:
            self._is_dragged = True
            self.lines[self.name] = GateLine(_placed(self._shown_line().gate, threshold), threshold)

    def place(self, threshold: float) -> None:
        """Put the line at a value."""
        self._is_dragged = False
        self._replace(_placed(self._shown_line().gate, threshold))

    @property
    def _gates(self) -> Mapping[str, Gate]:
        return self._set.snapshot.structures.gates

    def _values(self, column: str) -> Array:
        return self._sheet.table.values[column]

    def _reserved_names(self) -> set[str]:
        """Return the columns that the table has, or will have after a correction."""
        table = self._sheet.outcome.results[self._sheet.name].table
        own = set(table.columns) - set(self._sheet.outcome.snapshot.structures.gates)
        return own | {"corrected", "doubtful", "index"}

    def _line_of(self, name: str, gate: Gate) -> GateLine:
        findings = self._sheet.outcome.findings
        if findings is not None and findings.assay.gates.get(name) == gate:
            return findings.lines[name]
        return draw_line(gate, self._values(gate.measure))

    def _shown_line(self) -> GateLine:
        if self.line is None:
            raise ThresholdError("This column has no gate. Press Add gate.")
        return self.line

    def _replace(self, gate: Gate) -> None:
        assert self.name is not None
        self._set.with_gates({**self._gates, self.name: gate})


def _placed(gate: Gate, threshold: float) -> Gate:
    return Gate.of(dict(gate) | {"method": MANUAL, "params": {"values": [threshold]}})


def _likeliest_column(sheet: Sheet) -> Column:
    """Return the children's count, a ratio, the mean of a second channel, or else the size."""
    by_group: dict[Group, list[Column]] = {}
    for column in sheet.table.columns:
        by_group.setdefault(column.group, []).append(column)
    if Group.CHILDREN in by_group:
        return by_group[Group.CHILDREN][0]
    thresholded = sheet.structure.recipe.channel
    for group in Group.RATIO, Group.MEAN:
        columns = by_group.get(group, [])
        others = [each for each in columns if not each.name.endswith(f"_{thresholded}")]
        if len(columns) > 1:
            return others[0]
    return by_group[Group.SIZE][0]
