"""How speed changes with threads, lanes, kernel and size; then start-up time and memory.

    python benches/scaling.py

The settings being compared take turns, and each ratio is the median over the turns.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median

import numpy as np
from numpy.typing import NDArray

import qaprs
from qaprs._search import run
from qaprs._settings import SearchSettings

TURNS, SECONDS = 7, 0.4

LARGE_SOLVE = """
import numpy as np, qaprs
matrices = np.random.default_rng(0).integers(100, size=(2, 1000, 1000))
qaprs.solve(qaprs.Problem(*matrices), time_limit=8, threads=2)
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def symmetric(size: int, seed: int) -> NDArray[np.int64]:
    upper = np.triu(np.random.default_rng(seed).integers(100, size=(size, size)), 1)
    return upper + upper.T


def rate(problem: qaprs.Problem, algo: str, threads: int = 1, kernel: str = "") -> float:
    """Moves per second for `tabu` and `auto`, and otherwise runs per second."""
    os.environ["QAPRS_KERNEL"] = kernel
    seconds = SECONDS if problem.n <= 100 else 8 * SECONDS
    outcome = run(problem, SearchSettings(algo, 0, threads, time_limit=seconds))
    return (outcome.moves if algo in ("tabu", "auto") else outcome.runs) / outcome.seconds


def compare(title: str, first: Callable[[], float], second: Callable[[], float]) -> None:
    turns = [(first(), second()) for _ in range(TURNS)]
    rates = [median(side) for side in zip(*turns, strict=True)]
    ratio = median(one / other for one, other in turns)
    print(f"{title:<40}{ratio:7.2f}x {rates[0]:12,.0f}/s {rates[1]:12,.0f}/s", flush=True)


def compare_all(algo: str) -> None:
    whole = qaprs.load("tai100a")
    floats = qaprs.Problem(whole.flow / 7, whole.distance / 3)
    compare(
        f"{algo}: two threads over one", lambda: rate(whole, algo, 2), lambda: rate(whole, algo)
    )
    compare(f"{algo}: i16 over f64", lambda: rate(whole, algo), lambda: rate(floats, algo))
    compare(
        f"{algo}: best kernel over portable",
        lambda: rate(whole, algo),
        lambda: rate(whole, algo, kernel="portable"),
    )


def compare_auto_on_floats() -> None:
    random = np.random.default_rng(0)
    points, flow = 100 * random.random((100, 2)), np.triu(100 * random.random((100, 100)), 1)
    matrices = flow + flow.T, np.linalg.norm(points[:, None] - points, axis=2)
    floats = qaprs.Problem(*matrices)
    whole = qaprs.Problem(*(matrix.round().astype(np.int64) for matrix in matrices))
    compare(
        "auto: i16 over Euclidean f64", lambda: rate(whole, "auto"), lambda: rate(floats, "auto")
    )


def main() -> None:
    compare_auto_on_floats()
    for algo in ("BI2LS", "FI2LS", "sKLS", "vKLS", "tabu"):
        compare_all(algo)
    small, large = (qaprs.Problem(symmetric(n, 0), symmetric(n, 1)) for n in (100, 1000))
    compare("BI2LS: n = 100 over 1,000", lambda: rate(small, "BI2LS"), lambda: rate(large, "BI2LS"))

    os.environ["QAPRS_KERNEL"] = ""
    waits = []
    for _ in range(15):
        began = time.perf_counter()
        subprocess.check_output([sys.executable, "-m", "qaprs", "info", "tai50a"])
        waits.append(time.perf_counter() - began)
    print(f"qaprs info tai50a: median {median(waits):.2f} s, worst {max(waits):.2f} s")
    if sys.platform == "linux":
        peak = int(subprocess.check_output([sys.executable, "-c", LARGE_SOLVE]))
        print(f"auto at n = 1,000, asymmetric, two threads: peak {peak * 1024 / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
