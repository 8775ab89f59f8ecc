"""Run every benchmark, or those named, each in a process of its own. Prints the tables of docs/benchmarks.md."""

import platform
import subprocess
import sys
from pathlib import Path

import numba

FOLDER = Path(__file__).resolve().parent


def main() -> int:
    known = sorted(path.stem for path in FOLDER.glob("*.py") if path.stem not in ("run", "harness"))
    names = sys.argv[1:] or known
    if not set(names) <= set(known):
        sys.exit(f"Name some of these, or none for all: {' '.join(known)}")
    print(f"{platform.system()} {platform.machine()}, {numba.get_num_threads()} threads, numba {numba.__version__}")
    failures = 0
    for name in names:
        print(f"\n## {name}\n\n| Job | Fractile | Beside it | Target |\n|---|---|---|---|", flush=True)
        failures += subprocess.call([sys.executable, FOLDER / f"{name}.py"]) != 0
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
