"""The manual's filter, added as one new file, appears everywhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import napari_threshold as nt

TESTS = Path(__file__).parents[1]
PAGE = TESTS.parent / "docs" / "developing.md"
USE = """
import dask.array as da, numpy as np
from scipy import ndimage as ndi
import napari_threshold as nt
from gui.fakes import ModelUser
from napari_threshold.gui.model.state import dock_state
from napari_threshold.image.canonical import canonical
from napari_threshold.recipe.edits import in_unit
from napari_threshold.recipe.wording import methods_text

image = np.random.default_rng(0).integers(0, 999, (60, 70), "u2")
recipe = nt.Recipe(method="manual", params={"values": 970}, prepare={"thicken": 3})
expected = ndi.maximum_filter(image, 7) > 970
for pixels in image, da.from_array(image, 16):
    assert np.array_equal(nt.segment(pixels, recipe).mask, expected)

assert "thickened by a maximum filter (radius 3 px)" in methods_text(recipe)
assert in_unit(recipe, canonical(image, scale=0.5, unit="µm"), "µm").prepare.thicken == 1.5
recipe.save("r.yaml")
assert nt.Recipe.load("r.yaml") == recipe

user = ModelUser()
user.add(image)
field = dock_state(user.session).controls()["prepare.thicken"]
assert (field.shown, field.title, field.unit) == (True, "Thicken", "px")
field.enter("3")
assert user.session.recipe.prepare.thicken == 3
"""


def test_a_filter_is_one_file(tmp_path):
    package = tmp_path / "napari_threshold"
    shutil.copytree(Path(nt.__file__).parent, package)
    path, code = re.search(
        r"```python\n# (steps/\S+)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL
    ).groups()
    (package / path).write_text(code, "utf-8")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(TESTS)])}
    run = subprocess.run(
        [sys.executable, "-c", USE], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
