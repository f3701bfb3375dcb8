"""How paths change when a folder above them is moved."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Shift:
    """What lay in the folder `old` lies in `new`."""

    old: Path
    new: Path

    @classmethod
    def between(cls, old: Path, new: Path) -> "Shift":
        """Return the move of the highest folder that takes the path `old` to `new`."""
        while old.name and old.name == new.name:
            old = old.parent
            new = new.parent
        return cls(old, new)

    def applied_to(self, path: Path) -> Path | None:
        """Return where `path` went, or None if it did not lie in the folder."""
        if not path.is_relative_to(self.old):
            return None
        return self.new / path.relative_to(self.old)

    def has_left(self, path: Path) -> bool:
        """Tell whether `path` lies outside the old folder, or in a new one within that."""
        if not path.is_relative_to(self.old):
            return True
        return path.is_relative_to(self.new) and self.new.is_relative_to(self.old)
