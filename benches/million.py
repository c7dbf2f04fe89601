"""A relabelled mesh with 5% extra diagonals on a grid of its own shape, up to a million nodes.

    python benches/million.py [--seconds 60] [--threads 2]
    python benches/million.py --second-thread 4   # 100,000 nodes, by threads and time, over 4 seeds
    python benches/million.py --set-up 7          # set-up alone, the sizes taking 7 turns each

Each size runs in a process of its own. Set-up lasts from `Problem(...)` until the search names its
first stage. Lateness is how long after its limit, or after Ctrl-C, `solve` returns.
"""

import argparse
import resource
import signal
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from graphs import lattice, relabelled

import qaprs
from qaprs._search import run
from qaprs._settings import SearchSettings


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def lateness(problem: qaprs.Problem, seconds: float, threads: int, interrupt: bool) -> float:
    began = time.perf_counter()
    if interrupt:
        threading.Timer(seconds, signal.raise_signal, [signal.SIGINT]).start()
    try:
        qaprs.solve(problem, time_limit=100 if interrupt else seconds, threads=threads)
    except qaprs.Interrupted:
        assert interrupt
    return time.perf_counter() - began - seconds


def mesh_of(side: int) -> tuple[Any, float]:
    """The relabelled flows, and the cost of their natural layout."""
    mesh = lattice((side, side), diagonals=0.05)
    natural = np.abs(np.subtract(np.divmod(mesh.row, side), np.divmod(mesh.col, side))).sum()
    return relabelled(mesh), float(natural)


def compare_threads(seeds: int) -> None:
    flow, natural = mesh_of(316)
    problem = qaprs.Problem(flow, qaprs.Grid(316, 316))
    for threads, seconds in ((1, 17), (2, 10)):
        limits: dict[str, Any] = {"threads": threads, "time_limit": seconds}
        costs = [qaprs.solve(problem, seed=seed, **limits).cost / natural for seed in range(seeds)]
        print(f"{threads} x {seconds} s: {np.mean(costs):.3f}", np.round(costs, 3), flush=True)


def set_up_seconds(side: int, threads: int) -> float:
    qaprs.solve(qaprs.Problem([[0]], [[0]]))
    flow, _ = mesh_of(side)
    began = time.perf_counter()
    problem = qaprs.Problem(flow, qaprs.Grid(side, side))
    checking = time.perf_counter() - began
    settings = SearchSettings("auto", 0, threads, time_limit=60)
    outcome = run(problem, settings, lambda now: now.stage is not None)
    assert outcome.set_up_seconds is not None
    return checking + outcome.set_up_seconds


def compare_set_up(turns: int, threads: int) -> None:
    sides, seconds = (100, 316, 1000), []
    for side in sides * turns:
        with ProcessPoolExecutor(1) as process:
            seconds.append(process.submit(set_up_seconds, side, threads).result())
    medians = np.median(np.reshape(seconds, (turns, -1)), axis=0)
    for side, own in zip(sides, medians, strict=True):
        print(f"{side * side:>9,} nodes: {own:.3f} s")
    print("growth:", *(f"{ratio:.1f}x" for ratio in medians[1:] / medians[:-1]))


def measure(side: int, seconds: float, threads: int) -> str:
    warnings.simplefilter("ignore", qaprs.InputNotice)
    # A job in the background inherits an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    qaprs.solve(qaprs.Problem([[0]], [[0]]))
    idle = peak_megabytes()
    flow, natural = mesh_of(side)
    problem = qaprs.Problem(flow, qaprs.Grid(side, side))
    result = qaprs.solve(problem, time_limit=seconds, threads=threads)
    peak = peak_megabytes()
    late = [
        max(lateness(problem, limit, threads, interrupt) for limit in (0.01, 0.3, 1, 2.5))
        for interrupt in (False, True)
    ]
    return (
        f"{side * side:>9,} nodes: {result.cost / natural:.3f} of the natural cost in "
        f"{result.seconds:.1f} s; peak {peak:.0f} MB, "
        f"{peak - idle:.0f} above idle; at worst {late[0]:.2f} s late, {late[1]:.2f} s on Ctrl-C"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for a million nodes")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--second-thread", type=int, metavar="SEEDS")
    parser.add_argument("--set-up", type=int, metavar="TURNS")
    options = parser.parse_args()
    if options.set_up:
        compare_set_up(options.set_up, options.threads)
        return
    if options.second_thread:
        compare_threads(options.second_thread)
        return
    for side in (70, 316, 1000):
        seconds = max(options.seconds * side * side / 1e6, 2)
        with ProcessPoolExecutor(1) as process:
            print(process.submit(measure, side, seconds, options.threads).result(), flush=True)


if __name__ == "__main__":
    main()
