"""How every kernel is compiled, and how it reports its progress."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Progress = Callable[[float], None]
"""Called from Python, between compiled calls, with the share of the work that is done."""

prange: Callable[..., range] = numba.prange
# Casts that steer what numba compiles. To a type checker, their results are plain numbers.
int64: Callable[[Any], int] = cast(Any, np.int64)
float32: Callable[[Any], float] = cast(Any, np.float32)

_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Its inner loop must store nothing.

    A loop that stores takes a scalar path when its arrays happen to lie close, and would then round otherwise.
    """
    return cast(Function, numba.njit(**_OPTIONS | {"fastmath": {"contract", "reassoc", "nsz"}})(function))


def parallel_kernel(function: Function) -> Function:
    """A kernel whose `prange` loops use all cores. These compile slowly, so keep their bodies thin."""
    return cast(Function, numba.njit(parallel=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A helper of a few lines that is folded into the kernels that call it."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def silent(done: float) -> None:
    """The `Progress` of a caller who does not want any."""
