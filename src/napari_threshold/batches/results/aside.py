"""Where a run puts what is in its way, instead of deleting it."""

import os
from itertools import count
from pathlib import Path

from ...core.atomic import move
from .names import ASIDE_FOLDER, paths_beside


class Aside:
    """A run's own folder in ``set-aside``, which is made when something is put there."""

    def __init__(self, root: Path) -> None:
        self._root = root
        paths = (root / ASIDE_FOLDER / str(number) for number in count(1))
        self.path = next(path for path in paths if not os.path.lexists(path))

    def free_path(self, name: str) -> Path:
        """Return a place in it for a file of this relative path."""
        paths = (self.path / other for other in paths_beside(name))
        return next(path for path in paths if not os.path.lexists(path))

    def take(self, path: Path) -> None:
        """Move a file of the results folder here."""
        move(path, self.free_path(path.relative_to(self._root).as_posix()))

    def contents(self) -> list[str]:
        """Name what it holds."""
        names: list[str] = []
        for path in sorted(self.path.glob("*")):
            if path.is_dir():
                names.extend(f"{path.name}/{child.name}" for child in sorted(path.iterdir()))
            else:
                names.append(path.name)
        return names
