"""What the steps share that keep objects between two limits of one measurement."""

from abc import abstractmethod

import numpy as np

from ..core.arrays import Array
from ..core.notes import ThresholdError
from ..objects.objects import Objects
from .kinds import MeasureContext, ObjectFilter

_ROUNDING = 1e-9  # so that an object exactly at a limit passes, in any unit and any chunks


class Between(ObjectFilter):
    """A step whose two fields are ``min_NAME`` and ``max_NAME``. None is no limit."""

    @abstractmethod
    def measured(self, objects: Objects, context: MeasureContext) -> Array:
        """Return the value of each object. NaN meets no limit."""

    def _limits(self) -> tuple[float | None, float | None]:
        least, greatest = self.settings()
        return getattr(self, least.name), getattr(self, greatest.name)

    def check(self) -> None:
        """Refuse limits that nothing can meet."""
        least, greatest = self._limits()
        if least is not None and greatest is not None and least > greatest:
            lower, upper = self.settings()
            raise ThresholdError(f"{lower.path} is above {upper.path}. Swap them.")

    def keeps(self, objects: Objects, context: MeasureContext) -> Array:
        """Tell which objects lie within the limits."""
        least, greatest = self._limits()
        values = self.measured(objects, context)
        keeps = np.ones(len(objects), bool)
        if least is not None:
            keeps &= values >= least - _ROUNDING * abs(least)
        if greatest is not None:
            keeps &= values <= greatest + _ROUNDING * abs(greatest)
        return keeps

    def describe(self, unit: str) -> str:
        """Return its clause in the methods text of a paper."""
        least, greatest = self._limits()
        beyond = []
        if least is not None:
            beyond.append(f"below {least:.8g}")
        if greatest is not None:
            beyond.append(f"above {greatest:.8g}")
        measurement = self.settings()[0].name.removeprefix("min_").replace("_", " ")
        return f"objects with {measurement} {' or '.join(beyond)} were removed"
