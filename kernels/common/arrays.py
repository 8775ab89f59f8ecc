"""Names for the arrays that kernels pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Flags = NDArray[np.bool_]
Shape = tuple[int, ...]
"""Rows, then columns."""
Wrap = tuple[bool, bool]
"""Whether the left edge meets the right, and whether the top meets the bottom."""
