"""What an editor offers after a dot, without running anything."""

import jedi
import pytest

import napari_threshold as nt

START = """
import napari_threshold as nt
image = nt.read("a.tif")
result = nt.segment(image)
analysis = nt.analyze(image, nt.Assay({}))
"""


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("nt.", "binarize"),
        ("image.", "data"),
        ("image.data.", "mean"),
        ("result.", "labels"),
        ("result.labels.", "mean"),
        ("result.objects.", "to_csv"),
        ("analysis['nuclei'].mask.", "shape"),
        ("analysis.summary.", "to_csv"),
    ],
)
def test_completions(typed, offered):
    assert offered in [each.name for each in jedi.Script(START + typed).complete()]


def test_every_public_name_is_there_when_it_is_asked_for():
    assert set(nt.__all__) <= set(dir(nt))
    assert all(getattr(nt, name).__name__ == name for name in nt.__all__)
    with pytest.raises(AttributeError, match="segmnet"):
        _ = nt.segmnet
