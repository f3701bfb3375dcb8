import threading

from qtpy.QtCore import QObject

from napari_threshold.gui.worker import Worker, finish_before_quitting


def test_quitting_waits_for_a_save_but_not_for_a_preview(qapp):
    owner = QObject()
    done = []
    may_go_on = threading.Event()

    def save():
        done.append("saved")
        yield

    def preview():
        may_go_on.wait()
        done.append("previewed")
        yield

    workers = Worker(owner, writes_files=True), Worker(owner)
    for worker, work in zip(workers, (save, preview), strict=True):
        worker.start(work, lambda _: None, done.append)
    finish_before_quitting()
    assert done == ["saved"]

    may_go_on.set()
    for worker in workers:
        worker.cancel()
