"""`auto` beside SciPy's FAQ at equal time on one thread, on large made-up problems.

    python benches/large.py [--seconds 10] [--seeds 3]

Lower is better. The graph problems are posed as minimisation, and their optimum is known.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from numpy.typing import NDArray

import qaprs

Matrix = NDArray[np.int64]


def problems(seed: int) -> Iterator[tuple[str, Matrix, Matrix, int | None]]:
    """Each one's name, flow, distance and optimum."""
    random = np.random.default_rng(seed)

    def graph(size: int, density: float, heaviest: int) -> Matrix:
        weights = random.integers(1, heaviest + 1, (size, size))
        upper = np.triu(weights * (random.random((size, size)) < density), 1)
        return upper + upper.T

    points = np.indices((25, 40)).reshape(2, -1).T
    grid = np.abs(points[:, None] - points).sum(axis=2)
    yield "dense, n = 1,000", graph(1000, 1, 99), graph(1000, 1, 99), None
    yield "1% flows on a grid, n = 1,000", graph(1000, 0.01, 9), grid, None
    for degree in (250, 10, 4):
        edges, order = graph(500, degree / 500, 1), random.permutation(500)
        yield f"graph, n = 500, degree {degree}", -edges, edges[order][:, order], -int(edges.sum())


def scipy_cost(problem: qaprs.Problem, seconds: float, seed: int, optimum: int | None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.dat"
        rows = np.vstack([problem.flow, problem.distance])
        np.savetxt(path, rows, fmt="%d", header=str(problem.n), comments="")
        peer = [sys.executable, str(Path(__file__).with_name("scipy_faq.py")), str(path)]
        limits = [str(seconds), str(seed), "--", "none" if optimum is None else str(optimum)]
        return float(
            problem.cost([int(word) for word in subprocess.check_output(peer + limits).split()])
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Race auto against SciPy on large problems.")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    trials: dict[str, list[tuple[float, float, float, float]]] = {}
    for seed in range(args.seeds):
        for name, flow, distance, optimum in problems(seed):
            problem = qaprs.Problem(flow, distance)
            ours = qaprs.solve(problem, time_limit=args.seconds, threads=1, seed=seed)
            theirs = scipy_cost(problem, args.seconds, seed, optimum)
            known = float("nan") if optimum is None else optimum
            trials.setdefault(name, []).append((ours.cost, theirs, known, ours.seconds))
    print(f"{'Mean over seeds':<32}{'auto':>16}{'SciPy':>16}{'optimum':>10}{'auto took':>11}")
    for name, found in trials.items():
        cost, theirs, known, seconds = (mean(column) for column in zip(*found, strict=True))
        print(f"{name:<32}{cost:>16,.0f}{theirs:>16,.0f}{known:>10,.0f}{seconds:>9.2f} s")


if __name__ == "__main__":
    main()
