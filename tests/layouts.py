"""Problems of the shapes that are hard to draw, and results for them that need no search."""

import numpy as np

import qaprs
from qaprs._present.summary import Summary

WORDS = ["Goods inwards", "Lab", "WELDING", "Quality assurance and metrology", "倉庫", "X-ray"]


def summarise(problem, layout, start=None, **fields):
    layout = np.array(layout, np.int64)
    cost = problem.cost(layout)
    history, assignment = [(0.001, cost)], problem._assignment(layout)
    search = ("auto", 0, 1, float(cost), 0.01, 0.001, "converged", history, None, None, assignment)
    result = qaprs.Result(layout, cost, *search, **fields)
    return Summary(problem, result, None if start is None else np.array(start, np.int64))


def building(points, items=None, *, coordinates=True, **options):
    """A few one-way flows for each item, with long and short names, and two random layouts."""
    points = np.array(points, float)
    rng = np.random.default_rng(0)
    n, m = len(points), items or len(points)
    flow = rng.integers(1, 60, (m, m)) * (rng.random((m, m)) < 2 / m) * (1 - np.eye(m, dtype=int))
    problem = qaprs.Problem(
        flow,
        np.abs(points[:, None] - points).sum(axis=2).round(),
        items=[f"{WORDS[i % len(WORDS)]} {i}" for i in range(m)],
        locations=[f"R{x}" for x in range(n)],
        coordinates=points if coordinates else None,
        **options,
    )
    start, end = (rng.permutation(max(m, n))[:m] % n for _ in range(2))
    return summarise(problem, end, start)


def rooms(*counts, pitch=(12, 10, 4)):
    return np.array(list(np.ndindex(*counts))) * pitch[: len(counts)]


def scattered(n):
    """Clusters of very different spread, with some points on top of each other."""
    rng = np.random.default_rng(1)
    points = rng.normal(size=(n, 2)) * rng.choice([0, 1, 300], (n, 1))
    return points + rng.choice([0, 900], (n, 2)) + 5e6


SHAPES = {
    "9 items": lambda: building(rooms(4, 3)[:11], 9),
    "40 in a hall": lambda: building(rooms(20, 2, pitch=(3, 8))),
    "40 on two floors": lambda: building(rooms(7, 3, 2), 40),
    "40 scattered": lambda: building(scattered(40)),
    "40 by distances": lambda: building(rooms(8, 5), coordinates=False),
    "40 at tables": lambda: building(rooms(3, 2), 40, capacity=7),
    "300 items": lambda: building(rooms(20, 16), 300),
    "300 in zones": lambda: building(rooms(4, 3), 300, capacity=25),
}
