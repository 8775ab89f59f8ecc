"""How every kernel is compiled, and how it reports its progress."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Progress = Callable[[float], None]
"""Called from Python, between compiled calls, with the share of the work that is done."""

prange: Callable[..., range] = numba.prange
# Casts that steer what numba compiles. To a type checker, their results are plain numbers.
int32: Callable[[Any], int] = cast(Any, np.int32)
int64: Callable[[Any], int] = cast(Any, np.int64)
float32: Callable[[Any], float] = cast(Any, np.float32)

_SOURCES = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))).digest()


def _compiled(function: Function, **own_options: Any) -> Function:
    options = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": {"contract"}} | own_options
    dispatcher = cast(Any, numba.njit)(**options)(function)
    # Numba watches a kernel's own file only, and would keep the old code of what it calls through an upgrade.
    dispatcher._cache._cache_file._source_stamp = _SOURCES
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk."""
    return _compiled(function)


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Its inner loop must store nothing.

    A loop that stores takes a scalar path when its arrays happen to lie close, and would then round otherwise.
    """
    return _compiled(function, fastmath={"contract", "reassoc", "nsz"})


def parallel_kernel(function: Function) -> Function:
    """A kernel whose `prange` loops use all cores. These compile slowly, so keep their bodies thin."""
    return _compiled(function, parallel=True)


def inline(function: Function) -> Function:
    """A helper of a few lines that is folded into the kernels that call it."""
    return _compiled(function, inline="always")


def silent(done: float) -> None:
    """The `Progress` of a caller who does not want any."""
