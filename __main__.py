"""`python -m fractile` is the `fractile` command."""

import sys

from .pipeline.cli.main import main

sys.exit(main())
