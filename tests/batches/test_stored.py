import json

import pytest
from release_1 import folders

import napari_threshold as nt
from napari_threshold.batches.stored import StoredState


def contents(state):
    return {path.name: path.read_bytes() for path in state.path.glob("*.json")}


@pytest.mark.parametrize("name", ["finished", "pooled"])
def test_format_1_is_written_back_byte_for_byte(name, tmp_path):
    original = StoredState(folders.lay_out(name, tmp_path).results)
    copy = StoredState(tmp_path / "copy")
    copy.write_settings(original.read_settings())
    for record in original.read_records():
        copy.write_record(record, original.read_objects(record.source))
    assert len(contents(copy)) == 1 + 2 * len(folders.INPUTS)
    assert contents(copy) == contents(original)


def test_a_newer_format_is_refused_even_with_overwrite(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    (folder.results / folders.STATE / "run.json").write_text(json.dumps({"format": 99}))
    before = folders.snapshot(folder.results)
    with pytest.raises(nt.ThresholdError, match="newer release"):
        nt.batch(folder.images, folder.results, nt.Recipe(), overwrite=True)
    assert folders.snapshot(folder.results) == before
