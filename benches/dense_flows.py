"""Thousands of items with dense flows: `auto` beside each engine that can be named.

    python benches/dense_flows.py [WORD...] [--algos auto faq ...] [--seconds 10] [--seed 0]

The words pick problems by name. Each search has one thread.
"""

import argparse
import csv
import gzip
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

import qaprs
from qaprs import Grid, Points, Problem

ENGINES = ["auto", "faq", "anneal", "tabu", "packing", "multilevel"]


def read_warehouse(folder: Path) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The flows, the walks between nodes, and each bin's node. The gate comes first in both."""
    with gzip.open(folder / "orders.csv.gz", "rt") as file:
        lines = {(row["Order"], row["SKU"]) for row in csv.DictReader(file)}
    orders, goods = (np.unique(side, return_inverse=True)[1] for side in zip(*lines, strict=True))
    every = np.arange(orders.max() + 1)
    ends = np.r_[orders, every], np.r_[goods + 1, 0 * every]
    members = csr_array((np.ones(len(ends[0])), ends))
    flow = (members.T @ members.multiply(1 / (members.sum(axis=1) - 1)[:, None])).toarray()
    np.fill_diagonal(flow, 0)
    with (folder / "aisles.csv").open() as file:
        starts, stops, metres = zip(*list(csv.reader(file))[1:], strict=True)
    nodes, numbers = np.unique(starts + stops, return_inverse=True)
    links = csr_array((np.array(metres, float), numbers.reshape(2, -1)), (len(nodes),) * 2)
    with (folder / "bins.csv").open() as file:
        bins = np.searchsorted(nodes, [row["Node"] for row in csv.DictReader(file)])
    return flow, shortest_path(links, directed=False), bins


def warehouse(folder: Path, form: str) -> Problem:
    flow, walks, bins = read_warehouse(folder)
    distance = walks[np.ix_(bins, bins)]
    nearest = np.argsort(distance[0], kind="stable")[np.argsort(np.argsort(-flow.sum(axis=1)))]
    rule_of_thumb = (flow * distance[np.ix_(nearest, nearest)]).sum()
    print(f"(the most picked goods nearest: {rule_of_thumb:,.0f})")
    if form == "bays":
        bays, counts = np.unique(bins, return_counts=True)
        gate = int(np.searchsorted(bays, bins[0]))
        return Problem(flow, walks[np.ix_(bays, bays)], capacity=counts, fixed={0: gate})
    if form == "shelves":
        height = 0.02 * (np.arange(len(bins)) % 8)
        distance = distance + np.abs(height[:, None] - height)
    return Problem(flow, distance, fixed={0: 0})


def pictures(count: int, width: float, space: Any) -> Problem:
    """Likeness falls off with the distance between features, which come in twenty clusters."""
    random = np.random.default_rng(count)
    features = random.normal(size=(20, 8))[random.integers(20, size=count)]
    gaps = cdist(*[features + 0.6 * random.normal(size=(count, 8))] * 2, "sqeuclidean")
    flow = np.exp(-gaps / (width * gaps.mean()))
    np.fill_diagonal(flow, 0)
    return Problem(flow, space)


def noise(count: int, space: Any) -> Problem:
    upper = np.triu(np.random.default_rng(count).integers(0, 100, (2, count, count)), 1)
    flow, distance = upper + upper.transpose(0, 2, 1)
    return Problem(flow, distance if space is None else space)


def problems(data: Path) -> Iterator[tuple[str, Callable[[], Problem]]]:
    for form in ("bays", "bins", "shelves"):
        yield f"warehouse as {form}", partial(warehouse, data / "warehouse", form)
    yield "1,500 pictures, broad likeness", partial(pictures, 1500, 0.5, Grid(30, 50))
    yield "1,500 pictures, narrow likeness", partial(pictures, 1500, 0.1, Grid(30, 50))
    scattered = Points(np.random.default_rng(0).random((3000, 2)))
    yield "3,000 pictures on points", partial(pictures, 3000, 0.2, scattered)
    yield "600 pictures", partial(pictures, 600, 0.2, Grid(20, 30, metric="euclidean"))
    yield "noise on a grid", partial(noise, 1600, Grid(40, 40))
    yield "noise on noise", partial(noise, 1500, None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--algos", nargs="+", default=ENGINES)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name, make in problems(options.data):
        if options.words and not any(word in name for word in options.words):
            continue
        problem, costs = make(), {}
        for algo in options.algos:
            if problem.capacity is None or algo in ("auto", "packing", "multilevel"):
                limits = {"time_limit": options.seconds, "seed": options.seed, "threads": 1}
                costs[algo] = qaprs.solve(problem, algo, **limits).cost
        least = min(costs.values())
        gaps = (f"{algo} {100 * (cost / least - 1):.2f}%" for algo, cost in costs.items())
        print(f"{name:32} {least:16,.0f} ", *gaps, flush=True)


if __name__ == "__main__":
    main()
