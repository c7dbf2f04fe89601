"""The overhead of `qaprs bench`: how busy it keeps the cores, and whether its memory grows.

    python benches/campaign.py [--scale 0.1]

Each campaign is a process of its own, timed from start to exit. "Busy" is its CPU time, "searching"
the time spent within searches, and "stolen" what the host of a Linux virtual machine kept for
others, all as shares of the cores' time. Run it on an otherwise idle Linux or macOS machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from qaprs._settings import available_threads
from qaprs.bench import Report

# Instances and algorithms, and the runs at a scale of 1.
BUSY = {
    "n = 10 to 100, all 22": ("tai10a tai20a tai50a tai100a --algo paper", 400),
    "n = 10 and 100, vKLS": ("tai10a tai100a --algo vKLS", 6000),
    "n = 20, FI2LS": ("tai20a --algo FI2LS", 4_000_000),
}
MEMORY = ("tai10a --algo FI2LS", (100_000, 1_000_000, 10_000_000))


class Measurement(NamedTuple):
    seconds: float
    cpu_seconds: float
    search_seconds: float
    stolen_seconds: float
    megabytes: float


def stolen_so_far() -> float:
    if sys.platform != "linux":
        return 0.0
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def measure(arguments: str, runs: int) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "qaprs", "bench", *arguments.split()]
        start, stolen_before = time.perf_counter(), stolen_so_far()
        process = subprocess.Popen(
            [*command, "--runs", str(runs), "--out", folder, "--quiet"], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, stolen = time.perf_counter() - start, stolen_so_far() - stolen_before
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"qaprs bench {arguments} failed.")
        searching = sum(row.seconds for row in Report(folder).rows())
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measurement(seconds, usage.ru_utime + usage.ru_stime, searching, stolen, peak)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the overhead of qaprs bench.")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of runs")
    scale = parser.parse_args().scale
    cores = available_threads()

    headings = "".join(f"{heading:>11}" for heading in ("busy", "searching", "stolen"))
    print(f"{f'On {cores} cores':<24}{'runs':>12}{'seconds':>9}{headings}")
    for name, (arguments, full_runs) in BUSY.items():
        runs = max(1, round(full_runs * scale))
        found = measure(arguments, runs)
        times = (found.cpu_seconds, found.search_seconds, found.stolen_seconds)
        shares = "".join(f"{each / (cores * found.seconds):>11.1%}" for each in times)
        print(f"{name:<24}{runs:>12,}{found.seconds:>9.1f}{shares}")

    print(f"\n{'Memory':<24}{'runs':>12}{'seconds':>9}{'peak MB':>9}")
    for full_runs in MEMORY[1]:
        runs = max(1, round(full_runs * scale))
        found = measure(MEMORY[0], runs)
        print(f"{'n = 10, FI2LS':<24}{runs:>12,}{found.seconds:>9.1f}{found.megabytes:>9.1f}")


if __name__ == "__main__":
    main()
