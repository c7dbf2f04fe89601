"""Descents per second on one thread, as a ratio to the paper's searches in plain C++.

    python benches/yardstick.py [--source ../shared/paper/baseline.cpp] [--kernel portable]

The yardstick is built with -O3. It takes `FILE ALGORITHM RUNS SEED` and prints its seconds last.
The two sides take turns, so that a change in the machine's load falls on both.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import qaprs

SHARED = Path(__file__).resolve().parents[2] / "shared"
LARGE, SMALL = ("tai100a", "sko100a", "tai100b"), ("tai25a", "nug30", "bur26a")
TURNS = 3


def ratio(yardstick: Path, instance: Path, algo: str, seconds: float) -> tuple[float, float]:
    """How many times faster qaprs is, and its descents per second."""
    problem = qaprs.read(instance)
    slow_runs, slow_seconds, fast_runs, fast_seconds = 0, 0.0, 0, 0.0
    runs, descents = 1, 5
    for seed in range(TURNS + 1):
        command = [str(yardstick), str(instance), algo, str(runs), str(seed)]
        slow_seconds += float(subprocess.check_output(command, text=True).split()[-1])
        slow_runs += runs
        runs = max(1, round(seconds / TURNS * slow_runs / max(slow_seconds, 1e-3)))
        # A time limit would cut the last descent short, so both sides get a number of runs.
        result = qaprs.solve(problem, algo, runs=descents, threads=1, seed=seed)
        fast_runs, fast_seconds = fast_runs + result.runs, fast_seconds + result.seconds
        descents = max(1, round(seconds / 10 * fast_runs / fast_seconds))
    speed = fast_runs / fast_seconds
    return speed * slow_seconds / slow_runs, speed


def main() -> None:
    parser = argparse.ArgumentParser(description="Race the 22 searches against plain C++.")
    parser.add_argument("--source", type=Path, default=SHARED / "paper" / "baseline.cpp")
    parser.add_argument("--data", type=Path, default=SHARED / "data" / "qaplib")
    parser.add_argument("--seconds", type=float, default=2.0, help="for each yardstick figure")
    parser.add_argument("--kernel", default="", help="avx512vnni, avx512, avx2 or portable")
    parser.add_argument("--algo", action="append", help="by default all 22")
    args = parser.parse_args()
    if not args.source.is_file() or not args.data.is_dir():
        sys.exit(f"This needs {args.source} and {args.data}; `cargo bench` needs neither.")
    os.environ["QAPRS_KERNEL"] = args.kernel
    races = [(algo, LARGE) for algo in args.algo or qaprs.PAPER_ALGORITHMS] + [("vKLS", SMALL)]
    with tempfile.TemporaryDirectory() as folder:
        yardstick = Path(folder) / "yardstick"
        compiler = os.environ.get("CXX", "c++")
        subprocess.run([compiler, "-O3", "-o", yardstick, args.source], check=True)
        for algo, names in races:
            found = [ratio(yardstick, args.data / f"{n}.dat", algo, args.seconds) for n in names]
            each = (f"{n} {r:5.1f}x {s:8.0f}/s" for n, (r, s) in zip(names, found, strict=True))
            print(f"{algo:<22}{geometric_mean(r for r, _ in found):6.1f}x ", *each, flush=True)


if __name__ == "__main__":
    main()
