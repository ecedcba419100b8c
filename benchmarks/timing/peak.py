"""A process's own peak of memory."""

import re
import resource
from pathlib import Path


def peak_mb() -> float:
    """On Linux, `getrusage` would start from the size of the process that started this one."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # In bytes, on macOS
