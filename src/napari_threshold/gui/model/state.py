"""All that the Threshold dock shows, and all that a user can do there, as plain data."""

from dataclasses import dataclass

from .chart import Chart
from .controls import Button, Control, Row, Section
from .curves import Curve
from .panels.find import Find, find
from .panels.footer import create_row, menu_groups
from .panels.image import image_rows
from .panels.learn import learn_section
from .panels.method import advice, method_row, overlay_row, threshold_rows
from .panels.readout import Readout, readout
from .panels.steps import step_sections
from .session import Session


@dataclass(frozen=True, kw_only=True)
class DockState:
    """The dock from top to bottom. The chart's lines are dragged through the session."""

    image: tuple[Row, ...]
    find: Find
    chart: Chart | None
    curve: Curve | None
    overlay: Row
    method: Row
    advice: str
    thresholds: tuple[Row, ...]
    readout: Readout
    sections: tuple[Section, ...]
    create: Row
    menu: tuple[tuple[Button, ...], ...]

    def controls(self) -> dict[str, Control]:
        """Return every control by its key, whether it is shown or not."""
        rows = [*self.image, self.find.controls, self.find.pictures]
        rows += [self.overlay, self.method, *self.thresholds, self.readout.remedies]
        for section in self.sections:
            rows += section.rows
        rows += [self.create, *self.menu]
        return {control.key: control for row in rows for control in row}


def dock_state(session: Session) -> DockState:
    """Return what the dock shows at this moment. It reads no pixel."""
    chart = None
    if session.preview_frame is not None:
        chart = session.preview_frame.chart
    return DockState(
        image=image_rows(session),
        find=find(session),
        chart=chart,
        curve=session.curve,
        overlay=overlay_row(session),
        method=method_row(session),
        advice=advice(session),
        thresholds=threshold_rows(session),
        readout=readout(session),
        sections=(*step_sections(session), learn_section(session)),
        create=create_row(session),
        menu=menu_groups(session),
    )
