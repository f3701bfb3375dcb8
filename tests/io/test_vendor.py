import json
import subprocess
import sys
from pathlib import Path

import pytest

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read


@pytest.mark.parametrize(
    ("kind", "library"), [("nd2", "nd2"), ("czi", "pylibCZIrw.czi"), ("lif", "liffile")]
)
def test_the_missing_extra_is_named(tmp_path, monkeypatch, kind, library):
    monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / f"a.{kind}").write_bytes(b"stand-in")
    with pytest.raises(ThresholdError, match=r'pip install "napari-threshold\[formats\]"'):
        read(tmp_path / f"a.{kind}")


def test_changed_metadata_give_an_image_or_a_refusal(tmp_path):
    pytest.importorskip("pylibCZIrw")
    pytest.importorskip("liffile")
    command = [sys.executable, "-m", f"{__package__}.fuzz_vendor", str(tmp_path), "80"]
    root = Path(__file__).parents[__package__.count(".") + 1]
    run = subprocess.run(
        command, cwd=root, capture_output=True, text=True, timeout=300, check=False
    )
    assert run.returncode == 0, run.stderr
    expected = {".zarr read", ".zarr refused", ".lif read", ".lif refused", ".czi read"}
    assert expected <= set(json.loads(run.stdout))
