import os

import dask
import numpy as np
import pytest
import tifffile

import napari_threshold as nt


def test_a_file_on_which_workers_keep_dying_is_one_row(tmp_path):
    distributed = pytest.importorskip("distributed")

    class Crash(distributed.WorkerPlugin):
        def setup(self, worker):
            read = tifffile.TiffFile.__init__

            def crash_on_b(self, path, *args, **options):
                if str(path).endswith("b.tif"):
                    os._exit(1)
                read(self, path, *args, **options)

            tifffile.TiffFile.__init__ = crash_on_b

    (tmp_path / "in").mkdir()
    for name in "abc":
        tifffile.imwrite(tmp_path / f"in/{name}.tif", np.eye(9, dtype="u1") * ord(name))
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        client.register_plugin(Crash())
        address = cluster.scheduler_address
        summary = nt.batch(tmp_path / "in", tmp_path / "out", nt.Recipe(), scheduler=address)
    assert list(summary["status"]) == ["ok", "error", "ok"]
    assert "kept dying" in summary["notes"][1]
