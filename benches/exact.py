"""Proofs and lower bounds on relabelled QAPLIB instances, against their targets.

    python benches/exact.py [--quick] [--threads 2] [--data ../shared/data] [PART ...]

The parts are proofs, layouts, bounds, semidefinite, overhead, memory and large. With `--quick` they
take about ten minutes, and without it an hour. The exit status is 1 if a target is missed. A wrong
proof or bound raises.
"""

import argparse
import csv
import resource
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import qaprs

LARGER_PROOFS = ["els19", "chr20a", "chr20b", "chr20c", "scr20", "had20", "nug20"]
QUICK_BOUNDS = ["esc16b", "had20", "rou20", "nug22", "tai25a", "kra30a", "nug30", "tho30"]
QUICK_BOUNDS += ["tai30a", "ste36a", "tho40", "tai50a", "wil50", "sko64", "sko100a"]
PUBLISHED = ["gilmore_lawler", "projected_eigenvalue", "rlt1_dual"]

# A line of the report, and whether it meets its target.
Lines = Iterator[tuple[str, bool]]


@dataclass
class Bench:
    data: Path
    threads: int
    quick: bool

    def table(self, name: str) -> dict[str, dict[str, str]]:
        with (self.data / name).open(encoding="utf-8") as file:
            return {row["name"]: row for row in csv.DictReader(file)}

    def qaplib(self) -> dict[str, tuple[int, int]]:
        """Each instance's size and best known cost, the smallest first."""
        rows = [row for row in self.table("best-known.csv").values() if row["set"] == "qaplib"]
        rows.sort(key=lambda row: int(row["n"]))
        return {row["name"]: (int(row["n"]), int(row["best_known"])) for row in rows}

    def relabelled(self, name: str) -> qaprs.Problem:
        problem = qaprs.read(self.data / "qaplib" / f"{name}.dat")
        random = np.random.default_rng(2026)
        items, places = random.permutation(problem.n), random.permutation(problem.n)
        flow, distance = np.asarray(problem.flow), np.asarray(problem.distance)
        return qaprs.Problem(flow[items][:, items], distance[places][:, places])

    def proofs(self) -> Lines:
        """`exact`, with its own search for a start: 10 s up to n = 15, and otherwise 100 s."""
        known = self.qaplib()
        for name in [name for name, (n, _) in known.items() if n <= 15] + LARGER_PROOFS:
            yield self.proof(name, 10 if known[name][0] <= 15 else 100)

    def proof(self, name: str, limit: float) -> tuple[str, bool]:
        optimum, problem, began = self.qaplib()[name][1], self.relabelled(name), time.process_time()
        result = qaprs.solve(problem, "exact", time_limit=limit, threads=self.threads)
        proved, cpu = result.stop_reason == "optimal", time.process_time() - began
        if (result.bound or 0) > optimum or (proved and result.cost != optimum):
            raise AssertionError(f"{name}: {result}")
        return f"{name:<9}{result.stop_reason:<11}{result.seconds:7.2f} s{cpu:8.2f} s CPU", proved

    def large(self) -> Lines:
        """`exact` on nug25 within 5 minutes, kra30a within 15, and nug30 within 90."""
        for name, minutes in [("nug25", 5), ("kra30a", 15), ("nug30", 90)][: 3 - self.quick]:
            yield self.proof(name, 60 * minutes)

    def semidefinite(self) -> Lines:
        """`lower_bound` in 30 s, within 1% of the published doubly nonnegative bound."""
        known, published = self.qaplib(), self.table("bounds.csv")
        for name in ["tai25a", "nug30", "kra30a", "tho30"]:
            bound = qaprs.lower_bound(self.relabelled(name), 30, threads=self.threads)
            if bound > known[name][1]:
                raise AssertionError(f"{name}: a bound of {bound} is above {known[name][1]}")
            lead = bound / int(published[name]["dnn"]) - 1
            yield f"{name:<9}{bound:>13,}{lead:+8.2%} on the published", lead >= -0.01

    def layouts(self) -> Lines:
        """Twelve departments and no options: `optimal` within 1 s."""
        for seed in range(3 if self.quick else 10):
            random = np.random.default_rng(seed)
            trips = random.integers(1, 200, (12, 12))
            sparse = trips * (random.random((12, 12)) < 0.25)
            ratings = np.triu(random.choice([4, 3, 2, 1, 0, 0, 0, -1], (12, 12)), 1)
            problems = {
                "dense trips, grid": qaprs.Problem(trips, qaprs.Grid(3, 4)),
                "sparse trips, points": qaprs.Problem(sparse, qaprs.Points(random.random((12, 2)))),
                "ratings, corridor": qaprs.Problem(ratings, qaprs.Grid(2, 6)),
            }
            for name, problem in problems.items():
                result = qaprs.solve(problem, threads=self.threads)
                met = result.stop_reason == "optimal" and result.seconds <= 1
                yield f"{name:<22}{result.stop_reason:<11}{result.seconds:6.2f} s", met

    def bounds(self) -> Lines:
        """5 s, against the best of the published Gilmore-Lawler, eigenvalue and RLT bounds."""
        known, published = self.qaplib(), self.table("bounds.csv")
        for name in QUICK_BOUNDS if self.quick else known:
            row, best = published.get(name, {}), known[name][1]
            rival = max((int(row[column]) for column in PUBLISHED if row.get(column)), default=0)
            bound = qaprs.lower_bound(self.relabelled(name), 5, threads=self.threads)
            if bound > best:
                raise AssertionError(f"{name}: a bound of {bound} is above {best}")
            lead = f"{100 * (bound / rival - 1):+6.1f}% on the published" if rival else ""
            gap = 100 * (1 - bound / best) if best else 0
            yield f"{name:<9}{bound:>13,}{gap:6.1f}% below the best  {lead}", bound >= 0.995 * rival

    def overhead(self) -> Lines:
        """The runs that `auto` makes with its bounds, beside those that it makes without: 95%."""
        for name in ["nug30", "tai50a"]:
            problem, runs = self.relabelled(name), {None: 0, 2**60: 0}
            # A limit on runs turns the bounds off.
            for most in [*runs] * (2 if self.quick else 6):
                runs[most] += qaprs.solve(
                    problem, time_limit=4, runs=most, threads=self.threads
                ).runs
            share = runs[None] / runs[2**60]
            yield f"{name:<9}{share:7.1%}", share >= 0.95

    def memory(self) -> Lines:
        """The peak of this process, after a proof that cannot end: under 1 GB."""
        seconds = 30 if self.quick else 300
        result = qaprs.solve(
            self.relabelled("tai30a"), "exact", time_limit=seconds, threads=self.threads
        )
        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
        yield (
            f"tai30a for {seconds} s: a bound of {result.bound:,}, and {peak / 1e6:.0f} MB",
            peak < 1e9,
        )


def main() -> None:
    parts = ["proofs", "layouts", "bounds", "semidefinite", "overhead", "memory", "large"]
    parser = argparse.ArgumentParser(description="Measure proofs and lower bounds.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared" / "data")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"there is no part called {unknown.pop()}")
    bench, missed = Bench(args.data, args.threads, args.quick), 0
    for name in args.parts or parts:
        part = getattr(bench, name)
        print(part.__doc__)
        for line, met in part():
            print(f"  {line}{'' if met else '  MISSED'}", flush=True)
            missed += not met
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
