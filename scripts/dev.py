"""Set up a private environment in .venv, then run napari, the tests or the checks in it.

python scripts/dev.py run [FILE]     napari with the dock; with no display, a batch on a sample
python scripts/dev.py test [ARGS]    pytest
python scripts/dev.py check          ruff, mypy and the import order
python scripts/dev.py bench NAME     benchmarks/NAME.py
"""

import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
HEADLESS = sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
QT_PACKAGES = (
    "libgl1 libgl1-mesa-dri libegl1 libglib2.0-0 libdbus-1-3 libfontconfig1 fonts-dejavu-core "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
QT_LIBRARIES = "GL EGL glib-2.0 dbus-1 fontconfig xkbcommon-x11 xcb-cursor xcb-icccm xcb-keysyms"
SAMPLE = """
import pathlib, tifffile
from napari_threshold.gui.samples import nuclei
pathlib.Path("sample-output").mkdir(exist_ok=True)
size = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
tifffile.imwrite("sample-output/synthetic-nuclei.ome.tif", nuclei()[0][0], metadata=size)
"""


def call(*command, cwd=ROOT):
    """Run a command, and stop with its status if it fails."""
    if status := subprocess.run(list(map(str, command)), cwd=cwd, check=False).returncode:
        sys.exit(status)


def install_python_packages(extras):
    """Install the project into .venv, unless this very pyproject.toml is there already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing napari-threshold[{extras}] into .venv. It takes minutes.", flush=True)
    if not (VENV / "pyvenv.cfg").exists() or not list(PYTHON.parent.glob("pip*")):
        if subprocess.run([sys.executable, "-c", "import ensurepip"], check=False).returncode:
            install_system_packages("python3-venv")
        call(sys.executable, "-m", "venv", VENV)
    call(PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".[{extras}]")
    stamp.write_text(wanted)


def install_system_packages(packages):
    """Install Debian packages, or say which are needed."""
    sudo = ["sudo"] if os.geteuid() else []
    if not all(map(shutil.which, ["apt-get", *sudo])):
        print(f"Please install these, or your system's equivalents: {packages}", flush=True)
        return
    print(f"Installing system packages with apt-get: {packages}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    call(*apt, "update")
    call(*apt, "install", "-y", "--no-install-recommends", *packages.split())


def prepare_qt():
    """On Linux, install what Qt needs, and a virtual display if there is no real one."""
    if sys.platform != "linux":
        return
    libraries = all(map(ctypes.util.find_library, [*QT_LIBRARIES.split(), "xcb-shape"]))
    if not libraries or (HEADLESS and not shutil.which("Xvfb")):
        install_system_packages(QT_PACKAGES + " xvfb xauth" * HEADLESS)


def main(command="", *arguments):
    """Run one of the commands above."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("napari-threshold needs Python 3.11 or later.")
    product = [PYTHON, "-m", "napari_threshold"]
    if command == "run":
        install_python_packages("all")
        if not HEADLESS:
            prepare_qt()
            call(*product, "view", *arguments, cwd=None)
            return
        print("There is no display, so the image is thresholded to files instead.", flush=True)
        if not arguments:
            call(PYTHON, "-c", SAMPLE, cwd=None)
        images = arguments or ["sample-output/synthetic-nuclei.ome.tif"]
        call(*product, "run", *images, "-o", "sample-output", cwd=None)
    elif command == "test":
        prepare_qt()
        install_python_packages("all,test")
        call(PYTHON, "-m", "pytest", *(arguments or ["-n", "2"]))
    elif command == "check":
        install_python_packages("all,test")
        call(PYTHON, "-m", "ruff", "check")
        call(PYTHON, "-m", "ruff", "format", "--check")
        call(PYTHON, "-m", "mypy")
        call(PYTHON.with_name("lint-imports"))
        call(PYTHON.with_name("npe2"), "validate", "napari-threshold")
    elif command == "bench" and arguments:
        prepare_qt()
        install_python_packages("all,bench")
        call(PYTHON, f"benchmarks/{arguments[0]}.py", *arguments[1:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
