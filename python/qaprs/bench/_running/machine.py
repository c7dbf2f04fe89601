"""Describes the machine that a result was measured on."""

import platform
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from qaprs import _native


def describe() -> dict[str, str]:
    return {"version": _native.VERSION, "cpu": _cpu(), "kernel": _native.kernel()}


@cache
def _cpu() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
