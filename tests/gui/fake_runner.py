"""Work without threads."""

from napari_threshold.gui.model.runners import problem_in


class StepwiseRunner:
    """Does its work on the caller's thread, one result at a time, when it is told to."""

    def __init__(self):
        self._job = None

    @property
    def busy(self):
        return self._job is not None

    def start(self, work, deliver, fail):
        def outputs():
            yield from work()

        self._job = outputs(), deliver, fail

    def cancel(self):
        self._job = None

    def step(self):
        outputs, deliver, fail = self._job
        try:
            output = next(outputs)
        except StopIteration:
            self._job = None
        except Exception as error:
            if problem_in(error) is None:
                raise
            self._job = None
            fail(problem_in(error))
        else:
            deliver(output)
