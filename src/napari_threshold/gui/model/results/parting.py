"""Offer to save corrections that are about to be lost."""

from ....core.notes import ThresholdError
from ..desktop import Desktop
from .result_set import ResultSet
from .saving import ask_and_prepare_save
from .unsaved import unsaved_structures


def offer_to_save(result_set: ResultSet, desktop: Desktop) -> None:
    """Ask until a set's corrections are saved, or the user gives them up. It waits for the save."""
    problem = ""
    while names := unsaved_structures(result_set):
        layer = result_set.layers[names[0]].layer
        question = f"{problem}Your corrections in “{layer.name}” are not saved."
        if desktop.confirm(question, "Discard them", no="Save results…"):
            return
        try:
            save = ask_and_prepare_save(result_set.snapshot, desktop)
            if save is not None:
                save()
        except (ThresholdError, OSError) as error:
            problem = f"{error}\n\n"
