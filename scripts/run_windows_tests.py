"""Run the tests with Windows' Python, wheels and bpy, under Wine. Arguments go to pytest. This is not part of CI.

Needs Linux and `micromamba`. Name Wine 10 or newer in FRACTILE_WINE, or run this as root with `debootstrap`, which
installs Debian 13's. The first run puts about 4 GB in the cache folder.
Wine has Windows' rules for open files, its code pages and its processes, but not its limit on a path's length.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import build_zips
import chroot

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "fractile"
FOLDER = CACHE / "windows"
PYTHON = FOLDER / "python"
SOURCE = FOLDER / "source" / "fractile"
BUILD_TOOLS = FOLDER / "build-tools"
VERSION = "3.11"
# pip judges markers by the system that it runs on, so what only Windows needs is named here.
WINDOWS_PACKAGES = ("bpy==4.5.*", "colorama", "pip")
# Under Wine, Dask's scheduler spins, so these tests would not end.
DASK_TESTS = (
    "tests/pipeline/batch/test_interruptions.py::test_on_a_cluster_that_loses_a_worker",
    "tests/pipeline/batch/test_interruptions.py::test_a_scheduler_that_does_not_answer_is_named",
)


def install_wine() -> str:
    launcher = CACHE / "wine" / "wine"
    if wine := shutil.which(os.environ.get("FRACTILE_WINE") or launcher):
        return wine
    if not (os.geteuid() == 0 and shutil.which("debootstrap")):
        sys.exit("Name Wine 10 or newer in FRACTILE_WINE, or run this as root with debootstrap.")
    print(f"Installing Wine: {launcher.parent}", flush=True)
    chroot.install(launcher, ("wine", "wine64"), shared_folders=[FOLDER])
    return str(launcher)


def install_python() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [package for extra in ("test", "video", "cluster") for package in project["optional-dependencies"][extra]]
    packages = [*project["dependencies"], *extras, *WINDOWS_PACKAGES]
    stamp = PYTHON / "requirements.txt"
    if stamp.exists() and stamp.read_text() == "\n".join(packages):
        return
    if not shutil.which("micromamba"):
        sys.exit("Install micromamba first. It fetches Windows' Python.")
    print(f"Installing Windows' Python: {PYTHON}", flush=True)
    shutil.rmtree(PYTHON, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--quiet", f"--prefix={PYTHON}", "--platform=win-64"]
    subprocess.run([*create, "--channel=conda-forge", f"python={VERSION}"], check=True)
    libraries = PYTHON / "Lib" / "site-packages"
    wheels = ["--platform=win_amd64", f"--python-version={VERSION}", "--only-binary=:all:", "--no-compile"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--no-warn-conflicts"]
    subprocess.run([*pip, f"--target={libraries}", *wheels, *packages], check=True)
    (libraries / "fractile.pth").write_text(f"Z:{SOURCE.parent}\n")
    stamp.write_text("\n".join(packages))


def copy_source() -> None:
    """The package must be in a folder named fractile. The wheels come along, so that the tests need no network."""
    build_zips.download_wheels("windows-x64", VERSION)
    if not any(BUILD_TOOLS.glob("*.whl")):
        subprocess.run(
            [sys.executable, "-m", "pip", "download", "-q", f"--dest={BUILD_TOOLS}", "setuptools"], check=True
        )
    shutil.rmtree(SOURCE, ignore_errors=True)
    shutil.copytree(ROOT, SOURCE, ignore=shutil.ignore_patterns(".*", "out", "dist", "__pycache__", "node_modules"))


def main() -> int:
    install_python()
    wine = install_wine()
    copy_source()
    own = {name: value for name, value in os.environ.items() if not re.match("PYTHONPATH$|CI$|PIP_", name)}
    variables = own | {
        "FRACTILE_NO_OPENGL": "1",  # skips the renders in EEVEE
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": f"Z:{BUILD_TOOLS}",
        "WINEPREFIX": str(FOLDER / "prefix"),
        "WINEPATH": f"Z:{PYTHON / 'Library' / 'bin'}",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # Wine's own C library lacks functions that numpy calls
        "WINEDEBUG": "-all",
        "NUMBA_CACHE_DIR": f"Z:{FOLDER / 'kernels'}",  # outlives the copy of the source
    }
    left_out = [f"--deselect={test}" for test in DASK_TESTS]
    command = [wine, str(PYTHON / "python.exe"), "-m", "pytest", "-rfEs", *left_out, *sys.argv[1:]]
    return subprocess.call(command, cwd=SOURCE, env=variables, stdin=subprocess.DEVNULL)


if __name__ == "__main__":
    sys.exit(main())
