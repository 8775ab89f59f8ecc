"""Make a tile of a photograph, repair a scratch, bake it, and render a close-up. It needs only a clone and Python."""

import argparse
import sys
from pathlib import Path

import environment

SCENES = environment.ROOT / "sample_scenes"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", nargs="?", type=Path, default=SCENES / "images" / "gravel.png")
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), help="The folder for the results")
    options = parser.parse_args()
    if not options.image.is_file():
        sys.exit(f"There is no file {options.image}. Check the path.")
    if not environment.install_system_packages(environment.BLENDER_LIBRARIES):
        return 1
    environment.prepare("blender")
    return environment.run(SCENES / "main_job.py", options.image, options.output)


if __name__ == "__main__":
    sys.exit(main())
