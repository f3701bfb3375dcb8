import imageio.v3 as iio
import numpy as np
import pytest
import scenes
from numpy.testing import assert_array_equal
from skimage import data

import napari_threshold as nt
from napari_threshold.auto.scores import dice, object_f1
from napari_threshold.core.progress import Cancelled, reporting
from napari_threshold.methods.declaration import METHODS

SCENES = "spots faint_spots filaments confluent crowded vignetted dark_cells stack one_cell"
SCENES += " network hot_pixels padded noisy"


def test_scores():
    truth, found = np.array([1, 1, 1, 0, 2, 2, 0, 0]), np.array([5, 5, 0, 0, 0, 7, 0, 9])
    assert (dice(found, truth), object_f1(found, truth)) == (6 / 9, 2 / 5)


@pytest.mark.parametrize("name", SCENES.split())
def test_is_not_for_nuclei_alone(name):
    image, truth = getattr(scenes, name)()
    result = nt.segment(image, scale=(3, 1, 1) if image.ndim == 3 else None)
    assert dice(result.mask, truth) > (0.75 if "spots" in name else 0.85)
    assert truth.dtype == bool or object_f1(result.labels, truth) > 0.95


@pytest.mark.parametrize(
    "image", [scenes.blank()[0], scenes.vignetted_blank()[0], np.zeros((64, 64))]
)
def test_blank_gives_no_objects_and_a_note(image):
    result = nt.segment(image)
    assert not result.mask.any()
    assert result.notes


def test_is_independent_of_depth_and_gain(nuclei):
    image = (nuclei // 16).astype("u1")
    recipe, labels = nt.suggest(image), nt.segment(image).labels
    for other in (
        image * np.uint16(257),
        image / 255,
        image * np.float32(1e-6),
        image * np.longdouble(1e99),
    ):
        assert nt.suggest(other) == recipe
        assert np.mean(nt.segment(other).labels != labels) < 1e-4


def test_finds_the_channel_or_stain(nuclei):
    assert nt.suggest(np.stack([scenes.blank()[0], nuclei]), axes="CYX").channel == 1
    assert nt.suggest(np.dstack([0 * nuclei, 0 * nuclei, nuclei])).channel == "maximum"
    assert nt.suggest(data.immunohistochemistry()).channel == "dab"


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (3, 2), (2, 5, 5)])
def test_tiny_and_spoilt_images(shape):
    image = np.random.default_rng(0).random(shape)
    assert nt.segment(image).mask.shape == shape
    assert nt.segment(np.pad(image, 3, constant_values=np.nan)).labels.min() == 0


def test_its_recipe_leaves_the_real_blank_fields_flagged(shared):
    folder = shared / "data/nuclei/bbbc039"
    image, truth = (iio.imread(next(folder.glob(f"{k}/*A02_s1*"))) for k in ("images", "masks"))
    recipe = nt.suggest(image)
    assert dice(nt.segment(image, recipe).mask, truth) > 0.96
    for name in "F13_s7", "L01_s2":
        blank = nt.read(folder / f"images/IXMtest_{name}.tif")
        assert not nt.segment(blank).mask.any()
        assert nt.segment(blank, recipe).notes


@pytest.fixture
def cores():
    """Cells whose wanted part is the bright core, which Auto cannot know."""
    cells, truth = (scenes.balls((200, 200), radius, 50) for radius in (18, 8))
    return scenes.photograph(30 + 200 * (cells > 0) + 200 * (truth > 0)), truth


def test_tune_learns_from_labels_and_from_strokes(cores):
    image, truth = cores
    assert dice(nt.segment(image).mask, truth) < 0.5
    assert dice(nt.segment(image, nt.tune([image], [truth])).mask, truth) > 0.9
    strokes = np.zeros(image.shape, bool)
    strokes[25] = strokes[:, 75] = True
    wrong_elsewhere = np.where(strokes, truth > 0, True)
    assert (
        dice(nt.segment(image, nt.tune(image, wrong_elsewhere, masks=strokes)).mask, truth) > 0.85
    )


def test_tune_one_method(cores):
    image, truth = 9999 - cores[0], cores[1]
    recipe = nt.tune([image], [truth], method="ght")
    assert recipe == nt.Recipe(method="ght", params=recipe.params, foreground="dark")
    assert dice(nt.segment(image, recipe).mask, truth) > 0.9


def test_tune_refuses_and_cancels(cores):
    with pytest.raises(nt.ThresholdError, match="both objects and background"):
        nt.tune([cores[0]], [0 * cores[1]])
    with pytest.raises(nt.ThresholdError, match="1 images, 2 truths"):
        nt.tune([cores[0]], [cores[1]] * 2)

    def stop(done, total):
        if done > 3:
            raise Cancelled

    with reporting(stop), pytest.raises(Cancelled):
        nt.tune(*cores)


def test_compare_ranks_every_method(cores):
    image, truth = cores
    table = nt.compare(image, truth).set_index("method")
    assert set(table.index) == set(METHODS) - {"manual"}
    assert table["dice"].is_monotonic_decreasing
    mask = image > nt.threshold(image)
    expected = [
        nt.threshold(image),
        mask.mean(),
        nt.segment(image, nt.Recipe()).labels.max(),
        dice(mask, truth),
    ]
    assert_array_equal(table.loc["otsu"][:4], expected)
    assert len(nt.compare(image, classes=3)) == 4


def test_looks_inside_the_regions_wherever_they_are():
    cells, truth = (array[150:350, 150:350] for array in scenes.dark_cells())
    image = np.full((6000, 1500), 900, "u2")
    image[:200, :200] = cells
    regions = np.zeros(image.shape, bool)
    regions[:200, :200] = True
    recipe = nt.suggest(image, regions=regions)
    assert dice(nt.segment(cells, recipe).mask, truth) > 0.85
