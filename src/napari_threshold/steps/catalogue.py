"""Every step there is. They are found in their folders, so that a new one needs no list."""

import inspect
import pkgutil
from importlib import import_module

from .settings import Setting
from .step import Step

# In the order of the work.
_FOLDERS = ("region", "filters", "thresholds", "masks", "objects", "measurements")


def _declared_in(folder: str) -> list[type[Step]]:
    package = import_module(f"{__package__}.{folder}")
    steps = []
    for file in pkgutil.iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{file.name}")
        for _, member in inspect.getmembers(module, inspect.isclass):
            if issubclass(member, Step) and member.__module__ == module.__name__:
                steps.append(member)
    return sorted(steps, key=lambda step: step.order)


def _by_name(steps: tuple[type[Step], ...]) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for step in steps:
        for setting in step.settings():
            if setting.name in settings:
                raise TypeError(f"{step.__name__} declares {setting.name}, as another step does.")
            settings[setting.name] = setting
    return settings


STEPS: tuple[type[Step], ...] = tuple(step for folder in _FOLDERS for step in _declared_in(folder))
SETTINGS: dict[str, Setting] = _by_name(STEPS)
