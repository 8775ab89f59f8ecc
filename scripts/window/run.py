"""Install the zip in a clean profile, and drive the add-on in Blender's real window.

    python scripts/window/run.py dist/fractile-1.0.0-linux-x64.zip

It needs `xwd` and the display of `xvfb-run -s "-screen 0 1400x1000x24"`. It takes the manual's screenshots, prints how
live the interface stayed, and fails on any error in Blender's console.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
FAULTS = re.compile(r"Traceback|Error\b|ERROR|RNA_|rna_|Segmentation")
HARMLESS = re.compile(r"EGL Error|ALSA|audio device")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("zip", type=Path)
    parser.add_argument("--blender", default="blender")
    parser.add_argument("--pictures", type=Path, default=HERE.parents[1] / "docs" / "images")
    parser.add_argument("--profile", type=Path, help="Keep the profile here, and with it the compiled kernels")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        profile = (options.profile or Path(scratch)).absolute()
        profile.mkdir(exist_ok=True)
        variables = os.environ | {"BLENDER_USER_RESOURCES": str(profile), "PYTHONUNBUFFERED": "1"}
        install = [options.blender, "--command", "extension", "install-file", "--repo", "user_default", "--enable"]
        subprocess.run([*install, options.zip.absolute()], env=variables, check=True)
        window = [options.blender, "--enable-event-simulate", "--window-geometry", "0", "0", "1400", "1000"]
        script = ["--python", str(HERE / "tour.py"), "--", str(options.pictures.absolute()), scratch]
        ended = subprocess.run(
            [*window, *script], env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=900
        )
    print(ended.stdout)
    faults = [line for line in ended.stdout.splitlines() if FAULTS.search(line) and not HARMLESS.search(line)]
    return int(bool(faults or ended.returncode or "The tour is over" not in ended.stdout))


if __name__ == "__main__":
    sys.exit(main())
