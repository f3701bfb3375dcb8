import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("NAPARI_THRESHOLD_DATA", default))
    if not (folder / "reference").is_dir():
        pytest.skip(f"no reference data in {folder}; set NAPARI_THRESHOLD_DATA")
    return folder
