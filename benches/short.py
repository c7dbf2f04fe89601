"""Short searches: how long `solve` waits with no limit, and what Python adds to a search.

python benches/short.py [--data ../shared/data] [--problems 10000]
"""

import argparse
import csv
import time
from pathlib import Path
from statistics import mean, median

import numpy as np

import qaprs
from qaprs import _native

SMALL = "nug20 tai20a chr25a tai25b bur26a nug30 kra30b tai30a esc32a ste36b tho40 sko42"
OTHERS = "had20 chr22a nug24 nug28 lipa30b esc32h ste36c tai35a tai35b tai40a tai40b lipa40b"


def seconds_for_tabu_moves(problem: qaprs.Problem, moves: float) -> float:
    outcome = _native.solve(problem._model, "tabu", seed=0, threads=1, time_limit=0.2)
    return moves * outcome.seconds / outcome.moves


def waiting(data: Path, names: str) -> None:
    """Relabelled, on one thread, with three seeds."""
    with (data / "best-known.csv").open(newline="") as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    shares, reached = [], [0, 0, 0]
    for name in names.split():
        given = qaprs.read(data / "qaplib" / f"{name}.dat")
        yardstick = seconds_for_tabu_moves(given, 2000 * given.n**2)
        for seed in range(3):
            order = np.random.default_rng(100 + seed).permutation(given.n)
            problem = qaprs.Problem(given.flow[np.ix_(order, order)], given.distance)
            result = qaprs.solve(problem, seed=100 + seed, threads=1)
            shares.append(result.seconds / yardstick)
            reached[seed] += result.cost == best[name]
    print(
        f"no limit: {mean(shares):.2f} of the time of 2,000 n² tabu moves on average, "
        f"{median(shares):.2f} at the median; the best known cost on {reached} of 12"
    )


def descents() -> None:
    problem, random = qaprs.load("tai50a"), np.random.default_rng(0)
    starts = [random.permutation(50) for _ in range(2000)]
    for algo in ("vKLS", "sKLS", "FI2LS", "BI2LS"):
        ratios = []
        for _ in range(3):
            alone, began = qaprs.solve(problem, algo, runs=2000, threads=1), time.perf_counter()
            for start in starts:
                qaprs.local_search(problem, start, algo)
            ratios.append((time.perf_counter() - began) / alone.seconds)
        print(f"local_search, {algo}: {median(ratios):.2f} times the descent itself")


def many(count: int) -> None:
    random = np.random.default_rng(0)
    problems = [qaprs.Problem(*random.integers(0, 50, (2, 12, 12))) for _ in range(count)]
    began, cpu = time.perf_counter(), time.process_time()
    results = qaprs.solve_many(problems, threads=2)
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
    outside = 1 - sum(result.seconds for result in results) / (2 * seconds)
    proved = sum(result.stop_reason == "optimal" for result in results)
    print(
        f"solve_many, {count:,} problems of 12 items: {seconds:.1f} s, {cpu / seconds:.2f} cores "
        f"busy, {outside:.1%} outside the search, {proved:,} proved"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared" / "data")
    parser.add_argument("--problems", type=int, default=10_000)
    options = parser.parse_args()
    for names in (SMALL, OTHERS):
        waiting(options.data, names)
    descents()
    many(options.problems)


if __name__ == "__main__":
    main()
