"""`auto` beside another build of qaprs on relabelled instances, the two taking turns.

    python benches/earlier.py FOLDER [SUITE] [--seconds 10] [--factor 1] [--seeds 1] [--seed 0]

FOLDER holds the other build, as `pip install --target FOLDER` leaves it. That build gets
`--factor` times as many seconds. Each trial has one thread, and ends on reaching the best known
cost, or qaprs's own record where that is lower. The made-up microarrays have neither, so their gaps
are to the least cost that any trial reached.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, stdev

import numpy as np
from microarrays import microarrays

RECORDS = Path(__file__).resolve().parents[1] / "examples" / "records"
SUITES = {
    "hard21": "tai40a tai50a tai60a tai80a tai100a tai50b tai60b tai80b tai100b tai150b sko72 "
    "sko81 sko90 sko100a sko100b sko100c sko100d sko100e sko100f wil100 tho150",
    "clusters": "tai125e01 tai125e02 tai125e03 tai175e01 tai175e02 tai175e03 tai343e01",
}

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


def cost(
    worker: subprocess.Popen[str], path: Path, best: int | None, seconds: float, seed: int
) -> int:
    assert worker.stdin
    assert worker.stdout
    print(json.dumps([str(path), best, seconds, seed]), file=worker.stdin, flush=True)
    return int(worker.stdout.readline())


def instances(suite: str, data: Path, scratch: Path) -> dict[Path, int | None]:
    """Each instance's file and best known cost."""
    if suite == "microarrays":
        for name, problem in microarrays():
            with (scratch / f"{name}.dat").open("w") as file:
                print(problem.n, file=file)
                np.savetxt(file, np.vstack([problem.flow, problem.distance]), fmt="%d")
        return dict.fromkeys(sorted(scratch.iterdir()))
    with (data / "best-known.csv").open(newline="") as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    best |= {path.stem: int(path.read_text().split()[1]) for path in RECORDS.glob("*.sln")}
    folder = data / ("hard" if suite == "clusters" else "qaplib")
    names = SUITES.get(suite, "").split() or sorted(path.stem for path in folder.glob("*.dat"))
    return {folder / f"{name}.dat": best[name] for name in names}


def summarise(gaps: list[list[float]]) -> None:
    for build, own in zip(("this", "other"), zip(*gaps, strict=True), strict=True):
        reached = sum(gap <= 0 for gap in own)
        print(f"{build:6} mean gap {mean(own):.3f}%; no gap in {reached} of {len(own)}")
    error = stdev(own - others for own, others in gaps) / len(gaps) ** 0.5
    print(f"standard error of the difference {error:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument(
        "suite", nargs="?", default="hard21", choices=[*SUITES, "qaplib", "microarrays"]
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--factor", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    here, gaps = dict(os.environ), []
    with (
        tempfile.TemporaryDirectory() as scratch,
        start(here) as this,
        start(here | {"PYTHONPATH": options.folder}) as other,
    ):
        builds = ((this, options.seconds), (other, options.seconds * options.factor))
        for path, best in instances(options.suite, options.data, Path(scratch)).items():
            costs = [
                [cost(build, path, best, seconds, seed) for build, seconds in builds]
                for seed in range(options.seed, options.seed + options.seeds)
            ]
            least = min(map(min, costs)) if best is None else best
            found = [[100 * (c - least) / max(least, 1) for c in pair] for pair in costs]
            means = (f"{mean(side):7.3f}" for side in zip(*found, strict=True))
            print(f"{path.stem:12}", *means, flush=True)
            gaps += found
    summarise(gaps)


if __name__ == "__main__":
    main()
