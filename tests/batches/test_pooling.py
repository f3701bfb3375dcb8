import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.batches import pooling
from napari_threshold.batches.run import run_batch


def labels(out, summary):
    return np.stack([nt.read(out / path).data > 0 for path in summary["labels"]])


def test_the_logarithm_of_floats_is_the_same_for_all_files(tmp_path, nuclei):
    bright = (nuclei[:200, :200] / 4000).astype("f4")
    images = np.stack([bright, bright / 5, 0 * bright])
    (tmp_path / "in").mkdir()
    for index, image in enumerate(images):
        tifffile.imwrite(tmp_path / f"in/{index}.tif", image)
    recipe = nt.Recipe(prepare={"transform": "log"})
    expected = nt.segment(images, recipe.replace(scope="all"), axes="TYX")

    summary = nt.batch(tmp_path / "in", tmp_path / "out", recipe, pooled=True)
    assert list(summary["threshold"]) == list(expected.summary["threshold"])
    assert_array_equal(labels(tmp_path / "out", summary), expected.mask)

    (tmp_path / "out" / summary["labels"][1]).unlink()  # resuming must use the same step
    summary = nt.batch(tmp_path / "in", tmp_path / "out", recipe, pooled=True)
    assert_array_equal(labels(tmp_path / "out", summary), expected.mask)


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_a_damaged_chunk_is_one_row_and_no_part_of_the_pool(tmp_path, nuclei, dtype):
    image = nuclei.astype(dtype)
    zarr.create_array(tmp_path / "in/a.zarr", data=image * 9, chunks=(256, 256))
    (tmp_path / "in/a.zarr/c/1/1").write_bytes(b"damaged")
    tifffile.imwrite(tmp_path / "in/b.tif", image)
    summary = nt.batch(tmp_path / "in", tmp_path / "out", nt.Recipe(), pooled=True)
    assert list(summary["status"]) == ["error", "ok"]
    assert "damaged" in summary["notes"][0]
    assert summary["threshold"][1] == nt.threshold(image)


def test_a_pool_whose_files_each_had_their_own_scale_says_so(tmp_path, nuclei, monkeypatch):
    tifffile.imwrite(tmp_path / "a.tif", (nuclei[:99, :99] / 4000).astype("f4"))
    arguments = tmp_path / "a.tif", tmp_path / "out", nt.Recipe(prepare={"transform": "log"})
    with monkeypatch.context() as as_in_format_1:
        as_in_format_1.setattr(pooling, "_fitted_settings", lambda *_: {})
        nt.batch(*arguments, pooled=True)
    assert "scale of its own" in run_batch(*arguments, pooled=True).remarks[0]
    run_batch(*arguments, pooled=True, overwrite=True)
    assert run_batch(*arguments, pooled=True).remarks == ()
