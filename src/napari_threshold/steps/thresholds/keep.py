"""Choose the classes that are the foreground."""

from typing import Annotated

from pydantic import BeforeValidator

from ..settings import setting
from ..step import Step


def _one_or_more(value: object) -> object:
    if type(value) is int:
        return (value,)
    return value


class Keep(Step):
    """Name the foreground classes. It has no work of its own: the engine paints them."""

    section = "adjust"
    order = 40

    keep: Annotated[tuple[int, ...] | None, BeforeValidator(_one_or_more)] = setting(
        None,
        "Foreground classes",
        "The foreground classes, from 0 for the darkest. By default the outermost one.",
        when_empty="outermost",
    )

    def describe(self, unit: str) -> str:
        classes = ", ".join(map(str, self.keep or ()))
        return f"the foreground was class {classes} (0 is the darkest)"
