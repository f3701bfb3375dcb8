"""Write the fixtures of this folder with release 1, which is commit 83b561e.

    git worktree add ../release-1 83b561e
    PYTHONPATH=../release-1/src:tests python -m release_1.generate

Any other code is refused: the fixtures stand for what users have stored, so a test that fails
on them is never mended by writing them again. It needs the right to create /data/plate-1.
"""

import subprocess
import sys
from pathlib import Path

from release_1 import generate_batches, generate_interface, generate_recipes

import napari_threshold as nt

RELEASE = "83b561e"


def require_release(commit):
    def git(*arguments):
        command = ["git", "-C", str(Path(nt.__file__).parent), *arguments]
        return subprocess.run(command, capture_output=True, text=True).stdout

    if not git("rev-parse", "HEAD").startswith(commit) or git("status", "--porcelain", "."):
        sys.exit(f"Run this with a clean checkout of {commit} on PYTHONPATH, not {nt.__file__}.")


if __name__ == "__main__":
    require_release(RELEASE)
    generate_recipes.write()
    generate_batches.write()
    generate_interface.write()
