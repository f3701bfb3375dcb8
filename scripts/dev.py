"""Set up a private environment in .venv, then run napari, the tests or the checks in it.

python scripts/dev.py run [FILE]     napari with the dock; with no display, a batch on a sample
python scripts/dev.py test [ARGS]    pytest
python scripts/dev.py check          ruff, mypy and the import order
python scripts/dev.py docs           build the manual as site/index.html, and check its links
python scripts/dev.py pictures       remake the manual's pictures; it needs a display, or xvfb-run
python scripts/dev.py bench NAME     benchmarks/NAME.py
python scripts/dev.py matrix [NAME...] [--all]
    tests/gui/test_versions.py, or with --all tests/gui, on other versions of napari and Qt:
    0.5.6, 0.6.0, 0.6.6, 0.7.1, 0.8.0, 0.9.2 and pyside6, or those that are named.
    oldest has every dependency at its lower bound, and tests more.
"""

import ctypes.util
import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = VENV / INTERPRETER
HEADLESS = sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
QT_PACKAGES = (
    "libgl1 libgl1-mesa-dri libegl1 libglib2.0-0 libdbus-1-3 libfontconfig1 fonts-dejavu-core "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 "
    "libxcb-xinerama0"
)
QT_LIBRARIES = (
    "GL EGL glib-2.0 dbus-1 fontconfig xkbcommon-x11 xcb-cursor xcb-icccm xcb-keysyms xcb-shape "
    "xcb-xinerama"
)
BROWSER_PACKAGES = "chromium chromium-driver"
PYQT5 = "PyQt5<5.15.12"  # later releases can crash on Linux as soon as a window is made
# The Qt binding of each, and what is installed over the packages of .venv.
MATRIX = {
    "0.5.6": ("pyqt5", ["napari==0.5.6", PYQT5]),
    "0.6.0": ("pyqt5", ["napari==0.6.0", PYQT5]),
    "0.6.6": ("pyqt5", ["napari==0.6.6", PYQT5]),
    "0.7.1": ("pyqt6", ["napari==0.7.1"]),
    "0.8.0": ("pyqt6", ["napari==0.8.0"]),
    "0.9.2": ("pyqt6", ["napari==0.9.2"]),
    "oldest": ("pyqt5", ["napari==0.6.0", PYQT5]),
    "pyside6": ("pyside6", ["PySide6-Essentials"]),
}
TOO_OLD = "0.5.6"  # it only has to say so
OLDEST_TESTS = [
    "tests/api",
    "tests/core",
    "tests/io",
    "tests/batches/test_plates.py",
    "tests/batches/test_plate_map.py",
]
PICTURE_SCRIPTS = ("kind_pictures", "threshold_pictures", "screenshots")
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


def project_hash():
    """Return what changes whenever the packages that are asked for may have."""
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()


def install_python_packages(extras):
    """Install the project into .venv, unless this very pyproject.toml is there already."""
    wanted = project_hash()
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
    libraries = all(map(ctypes.util.find_library, QT_LIBRARIES.split()))
    if not libraries or (HEADLESS and not shutil.which("Xvfb")):
        packages = QT_PACKAGES
        if HEADLESS:
            packages += " xvfb xauth"
        install_system_packages(packages)


def prepare_browser():
    """On Debian, install the browser in which the report is tested. Elsewhere that test skips."""
    if sys.platform != "linux" or all(map(shutil.which, ["chromium", "chromedriver"])):
        return
    # Ubuntu has Chromium only as a snap, under other names.
    if platform.freedesktop_os_release().get("ID") == "debian":
        install_system_packages(BROWSER_PACKAGES)


def site_packages(python):
    """Return the folder of an environment's packages."""
    code = "import sysconfig; print(sysconfig.get_path('purelib'))"
    return Path(subprocess.check_output([python, "-c", code], text=True).strip())


def install_over(name, packages):
    """Return the Python of an environment that has these packages, and all else from .venv."""
    folder = VENV / "matrix" / name
    python = folder / INTERPRETER
    wanted = " ".join([*packages, project_hash()])
    stamp = folder / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return python
    call(PYTHON, "-m", "venv", "--clear", "--without-pip", folder)
    link = f"import site; site.addsitedir({str(site_packages(PYTHON))!a})"
    (site_packages(python) / "shared.pth").write_text(link)
    call(python, "-m", "pip", "install", "--quiet", "--no-compile", *packages)
    stamp.write_text(wanted)
    return python


def lower_bounds():
    """Return each of the product's dependencies, pinned to the oldest version that it allows."""
    import tomllib  # here, so that an older Python gets as far as being told so

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["formats"], *extras["cluster"]]
    return [each.replace(">=", "==") for each in wanted]


def run_matrix(arguments):
    """Test on each of the named environments, and stop with those that failed."""
    names = [name for name in arguments if name != "--all"] or list(MATRIX)
    if not set(names) <= set(MATRIX):
        sys.exit(__doc__)
    prepare_qt()
    install_python_packages("all,test")
    failed = []
    for name in names:
        binding, packages = MATRIX[name]
        tests = ["tests/gui/test_versions.py"]
        if name == TOO_OLD:
            tests = ["tests/gui/test_old_napari.py"]
        elif "--all" in arguments:
            tests = ["tests/gui"]
        if name == "oldest":
            packages = [*packages, *lower_bounds()]
            tests += OLDEST_TESTS
        print(f"Testing with {' and '.join(packages)}.", flush=True)
        python = install_over(name, packages)
        settings = {**os.environ, "QT_API": binding, "PYTEST_QT_API": binding}
        command = [python, "-m", "pytest", "-q", "-n", "2", *tests]
        if subprocess.run(command, cwd=ROOT, env=settings, check=False).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed on {', '.join(failed)}.")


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
        prepare_browser()
        install_python_packages("all,test")
        call(PYTHON, "-m", "pytest", *(arguments or ["-n", "2"]))
    elif command == "check":
        install_python_packages("all,test")
        call(PYTHON, "-m", "ruff", "check")
        call(PYTHON, "-m", "ruff", "format", "--check")
        call(PYTHON, "-m", "mypy")
        call(PYTHON.with_name("lint-imports"))
        call(PYTHON.with_name("npe2"), "validate", "napari-threshold")
    elif command == "docs":
        install_python_packages("docs")
        call(PYTHON, "-m", "mkdocs", "build", "--strict")
    elif command == "pictures":
        prepare_qt()
        prepare_browser()
        install_python_packages("all,test,docs")
        for script in PICTURE_SCRIPTS:
            call(PYTHON, f"scripts/{script}.py")
    elif command == "matrix":
        run_matrix(arguments)
    elif command == "bench" and arguments:
        prepare_qt()
        prepare_browser()
        install_python_packages("all,bench")
        call(PYTHON, f"benchmarks/{arguments[0]}.py", *arguments[1:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
