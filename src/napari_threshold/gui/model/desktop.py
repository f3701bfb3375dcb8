"""What the model needs of the desktop."""

from pathlib import Path
from typing import Protocol


class Desktop(Protocol):
    """Dialogs, the clipboard and other docks."""

    def ask_to_open(self, title: str, kinds: str = "") -> Path | None:
        """Return the file that the user picks, if any."""

    def ask_to_save(self, title: str, name: str, kinds: str) -> Path | None:
        """Return the path that the user picks, if any."""

    def ask_for_folder(self, title: str, name: str) -> Path | None:
        """Return the folder that the user names, if any. It need not exist, nor `name`."""

    def confirm(self, question: str, yes: str, no: str = "Cancel") -> bool:
        """Tell whether the user presses the button `yes` rather than `no`, the safe one."""

    def copy(self, text: str) -> None:
        """Put text on the clipboard."""

    def tell(self, text: str) -> None:
        """Say in passing that something is done."""

    def open_results_dock(self) -> None:
        """Show the Results dock, which is on the active layer."""

    def open_batch_dock(self) -> None:
        """Show the Batch dock."""
