"""The budget that the report's pictures share."""

import base64

import imageio.v3 as iio
import pytest
from skimage import data

from napari_threshold.batches.output.report import pictures

PIXELS = data.immunohistochemistry()[:320, :320]
JPEG = base64.b64encode(iio.imwrite("<bytes>", PIXELS, extension=".jpg")).decode()
ROOM = 20 * len(JPEG)


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(pictures, "BUDGET", ROOM)


def fitted(count, doubtful=0):
    budget = pictures.PictureBudget(count)
    return [budget.fit(JPEG, index < doubtful) for index in range(count)]


def test_pictures_that_fit_are_left_alone():
    assert fitted(20) == [JPEG] * 20


def test_the_doubtful_keep_their_size_and_the_rest_share_the_room():
    some = fitted(60, doubtful=3)
    assert some[:3] == [JPEG] * 3
    assert all(64 <= len(iio.imread(base64.b64decode(each))) <= 320 for each in some[3:])
    assert 0.8 * ROOM < sum(map(len, some)) < ROOM + len(JPEG)


def test_the_budget_holds_however_many_are_doubtful():
    some = fitted(400, doubtful=400)
    assert sum(map(len, some)) < ROOM + len(JPEG)
    assert some[-1] == ""


def test_a_damaged_picture_is_left_out():
    assert pictures.PictureBudget(100).fit("A" * len(JPEG), is_doubtful=False) == ""
