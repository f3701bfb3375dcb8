import os
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import napari_threshold as nt

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("NAPARI_THRESHOLD_DATA", default))
    if not (folder / "reference").is_dir():
        pytest.skip(f"no reference data in {folder}; set NAPARI_THRESHOLD_DATA")
    return folder


@pytest.fixture
def quiet():
    """For tests of values, on images whose doubts are beside the point."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nt.ThresholdWarning)
        yield


@pytest.fixture
def nuclei():
    from napari_threshold.gui import samples

    return samples.nuclei()[0][0]
