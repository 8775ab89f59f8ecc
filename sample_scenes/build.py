"""Build the sample scenes as .blend files, which then render without Fractile.

python sample_scenes/build.py --render
blender -b -P sample_scenes/build.py -- --render
"""

import argparse
import site
import sys
from pathlib import Path

site.addsitedir(str(Path(__file__).resolve().parent))  # Blender does not look beside a script for its modules

import scenes
import stage


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help=f"Any of {', '.join(scenes.SCENES)} (default: all)")
    parser.add_argument("-o", "--output", type=Path, default=Path("out", "scenes"))
    parser.add_argument("--render", action="store_true", help="Also render each one to a PNG")
    options = parser.parse_args(
        sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else [] if "-P" in sys.argv else None
    )
    if unknown := set(options.names) - set(scenes.SCENES):
        parser.error(f"there is no scene '{unknown.pop()}'")
    stage.with_fractile(lambda: scenes.build(options.names or list(scenes.SCENES), options.output, options.render))


if __name__ == "__main__":
    main()
