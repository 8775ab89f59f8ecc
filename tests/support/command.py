"""The `fractile` command, run as a user runs it."""

import subprocess
import sys

COMMAND = [sys.executable, "-P", "-m", "fractile"]


def fractile_command(*arguments, cwd=None, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=cwd, capture_output=True, encoding="utf-8", timeout=300, **options
    )


def contents(folder):
    """Every file below a folder, hidden ones too, with its bytes."""
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
