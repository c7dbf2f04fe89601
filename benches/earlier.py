"""`auto` beside another build of qaprs on relabelled QAPLIB instances, the two taking turns.

    python benches/earlier.py FOLDER [--seconds 10] [--seeds 1] [--all] [--data ../shared/data]

FOLDER holds the other build, as `pip install --target FOLDER` leaves it. Without `--all`, the
instances are the hard 21. Each trial has one thread, and ends on reaching the best known cost.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean, stdev

HARD = (
    "tai40a tai50a tai60a tai80a tai100a tai50b tai60b tai80b tai100b tai150b sko72 sko81 sko90 "
    "sko100a sko100b sko100c sko100d sko100e sko100f wil100 tho150"
)

# It uses only what every release has.
WORKER = """
import json, sys, numpy as np, qaprs
for line in sys.stdin:
    path, best, seconds, seed = json.loads(line)
    given, random = qaprs.read(path), np.random.default_rng(seed)
    flow, distance = (
        matrix[np.ix_(*[random.permutation(len(matrix))] * 2)]
        for matrix in (given.flow, given.distance)
    )
    limits = {"time_limit": seconds, "target": best, "seed": seed, "threads": 1}
    print(qaprs.solve(qaprs.Problem(flow, distance), **limits).cost, flush=True)
"""


def start(environment: dict[str, str]) -> subprocess.Popen[str]:
    command, pipe = [sys.executable, "-c", WORKER], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment)


def gap(worker: subprocess.Popen[str], path: Path, best: int, seconds: float, seed: int) -> float:
    assert worker.stdin
    assert worker.stdout
    print(json.dumps([str(path), best, seconds, seed]), file=worker.stdin, flush=True)
    return 100 * (int(worker.stdout.readline()) - best) / max(best, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    with (options.data / "best-known.csv").open(newline="") as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    everything = sorted(path.stem for path in options.data.glob("qaplib/*.dat"))
    here = dict(os.environ)
    with start(here) as this, start(here | {"PYTHONPATH": options.folder}) as other:
        gaps = [
            [
                gap(build, options.data / f"qaplib/{name}.dat", best[name], options.seconds, seed)
                for build in (this, other)
            ]
            for name in (everything if options.all else HARD.split())
            for seed in range(options.seeds)
        ]
    for build, own in zip(("this", "other"), zip(*gaps, strict=True), strict=True):
        reached = sum(gap <= 0 for gap in own)
        print(f"{build:6} mean gap {mean(own):.3f}%; best known in {reached} of {len(own)}")
    error = stdev(own - others for own, others in gaps) / len(gaps) ** 0.5
    print(f"standard error of the difference {error:.3f}")


if __name__ == "__main__":
    main()
