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
    """The folder of public data. Without it a test skips, unless the data is required."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("NAPARI_THRESHOLD_DATA", default))
    if (folder / "reference").is_dir() and (folder / "data").is_dir():
        return folder
    reason = f"no reference data in {folder}; set NAPARI_THRESHOLD_DATA"
    if os.environ.get("NAPARI_THRESHOLD_REQUIRE_DATA") == "1":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture
def quiet():
    """For tests of values, on images whose doubts are beside the point."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nt.ThresholdWarning)
        yield


@pytest.fixture(scope="session")
def nuclei_drawn_once():
    from napari_threshold.gui import samples

    return samples.nuclei()[0][0]


@pytest.fixture
def nuclei(nuclei_drawn_once):
    return nuclei_drawn_once.copy()
