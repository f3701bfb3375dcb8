"""All that the Threshold dock shows, and all that a user can do there, as plain data."""

from dataclasses import dataclass

from .assay_draft import Basis
from .chart import Chart
from .controls import Button, Control, Row, Section
from .curves import Curve
from .panels.classes import class_rows
from .panels.find import Find, find
from .panels.footer import create_row, menu_groups
from .panels.history import history_row
from .panels.image import image_rows, layers_section
from .panels.learn import learn_section
from .panels.look import look_row
from .panels.method import advice, method_row, overlay_row, threshold_rows
from .panels.question import QuestionBox, question_box
from .panels.readout import Readout, readout
from .panels.steps import step_sections
from .panels.structures import assay_section, basis_rows, tab_row
from .session import Session


@dataclass(frozen=True, kw_only=True)
class DockState:
    """The dock from top to bottom. The chart's lines are dragged through the session."""

    image: tuple[Row, ...]
    layers: Section
    tabs: Row
    question: QuestionBox
    basis: tuple[Row, ...]
    find: Find
    has_histogram: bool
    chart: Chart | None
    curve: Curve | None
    overlay: Row
    method: Row
    advice: str
    thresholds: tuple[Row, ...]
    classes: tuple[Row, ...]
    readout: Readout
    sections: tuple[Section, ...]
    history: Row
    look: Row
    create: Row
    menu: tuple[tuple[Button, ...], ...]

    def controls(self) -> dict[str, Control]:
        """Return every control by its key, whether it is shown or not."""
        rows = [*self.image, *self.layers.rows, self.tabs, *self.question.rows, *self.basis]
        rows += [self.find.controls, self.find.pictures, self.find.done]
        rows += [self.overlay, self.method, *self.thresholds, *self.classes]
        rows += [notice.remedies for notice in self.readout.notices]
        for section in self.sections:
            rows += section.rows
        rows += [self.history, self.look, self.create, *self.menu]
        return {control.key: control for row in rows for control in row}


def dock_state(session: Session) -> DockState:
    """Return what the dock shows at this moment. It reads no pixel."""
    chart = None
    if session.previewer.frame is not None:
        chart = session.previewer.frame.chart
    return DockState(
        image=image_rows(session),
        layers=layers_section(session),
        tabs=tab_row(session),
        question=question_box(session),
        basis=basis_rows(session),
        find=find(session),
        has_histogram=session.tab.basis is Basis.THRESHOLD,
        chart=chart,
        curve=session.previewer.curve,
        overlay=overlay_row(session),
        method=method_row(session),
        advice=advice(session),
        thresholds=threshold_rows(session),
        classes=class_rows(session),
        readout=readout(session),
        sections=(*step_sections(session), learn_section(session), assay_section(session)),
        history=history_row(session),
        look=look_row(session),
        create=create_row(session),
        menu=menu_groups(session),
    )
