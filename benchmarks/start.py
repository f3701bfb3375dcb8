"""What a user waits for in a new process, with an empty and with a filled compile cache."""

import os
import subprocess
import sys
import tempfile

from common import header, row

STEPS = {
    "Import": "import napari_threshold as nt; nt.segment",
    "": "from napari_threshold.gui.samples import nuclei; image = nuclei()[0][0]",
    "First mask": "result = nt.segment(image, nt.Recipe()); result.mask",
    "First table": "result.objects",
    "First Auto": "nt.segment(image).labels",
}
TIMER = """
import sys, time
for step in sys.argv[1:]:
    start = time.perf_counter()
    exec(step)
    print(time.perf_counter() - start)
"""

if __name__ == "__main__":
    header("Cache", *filter(None, STEPS))
    with tempfile.TemporaryDirectory() as cache:
        for state in "empty", "filled":
            command = [sys.executable, "-c", TIMER, *STEPS.values()]
            output = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
            times = zip(STEPS, map(float, output.split()), strict=True)
            row(state, *(f"{taken:.1f}" for name, taken in times if name))
