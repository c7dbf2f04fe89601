"""Time to the best known cost on Cordeau's generalised QAPs, relabelled, on one thread.

    python benches/gqap.py [--seconds 5] [--seeds 10] [--data ../shared/data/gqap] [NAME ...]

A miss counts with its whole time limit. Times are of the processor.
"""

import argparse
import csv
import time
from pathlib import Path
from statistics import mean

import numpy as np

import qaprs


def relabelled(path: Path, seed: int) -> qaprs.Problem:
    numbers = np.array(path.read_text().split(), dtype=np.int64)
    items, locations, factor = numbers[:3]
    ends = np.cumsum([items**2, locations**2, items * locations, items])
    flow, distance, linear, sizes, capacity = np.split(numbers[3:], ends)
    random = np.random.default_rng(seed)
    rows, places = random.permutation(items), random.permutation(locations)
    return qaprs.Problem(
        factor * flow.reshape(items, items)[np.ix_(rows, rows)],
        distance.reshape(locations, locations)[np.ix_(places, places)],
        linear=linear.reshape(items, locations)[np.ix_(rows, places)],
        sizes=sizes[rows],
        capacity=capacity[places],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time auto on generalised QAPs.")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared/data/gqap")
    args = parser.parse_args()
    with (args.data / "best.csv").open() as table:
        known = {row["name"]: int(row["best_known"]) for row in csv.DictReader(table)}
    print(f"{'Instance':<10}{'Best known':>12}{'Reached':>9}{'Mean':>9}{'Longest':>9}{'Worst':>11}")
    for name in args.names or known:
        costs, seconds, best = [], [], known[name]
        for seed in range(args.seeds):
            problem = relabelled(args.data / f"{name}.txt", seed)
            began = time.process_time()
            result = qaprs.solve(
                problem, time_limit=args.seconds, target=best, threads=1, seed=seed
            )
            seconds.append(time.process_time() - began)
            costs.append(result.cost)
        reached = f"{sum(cost <= best for cost in costs)}/{args.seeds}"
        times = f"{mean(seconds):>7.3f} s{max(seconds):>7.3f} s"
        print(f"{name:<10}{best:>12}{reached:>9}{times}{max(costs) / best - 1:>11.3%}", flush=True)


if __name__ == "__main__":
    main()
