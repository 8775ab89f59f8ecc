"""How much memory this machine can spare. psutil would tell, at the price of one more wheel per platform."""

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """In bytes. `FRACTILE_MEMORY_GB` overrides it, for a farm's share or a machine that may swap."""
    with suppress(KeyError, ValueError, OverflowError):
        return int(float(os.environ["FRACTILE_MEMORY_GB"]) * 2**30)
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size comes first, ullAvailPhys third
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_linux_bounds()])


def _linux_bounds() -> list[int]:
    bounds = []
    with suppress(OSError):
        bounds += [1024 * int(kb) for kb in re.findall(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())]
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            bounds.append(int(Path(limit).read_text()))
    return bounds
