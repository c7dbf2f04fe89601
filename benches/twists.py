"""What a twist that hardly changes a problem does to `auto`'s answer.

    python benches/twists.py [--problems WORD...] [--twists WORD...] [--seconds 2] [--seed 0]

Every twist is tried on every problem that it applies to, on one thread. A figure is the cost of
the twisted problem's answer, without the twist's own terms, over the worse of two plain answers.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import qaprs
from qaprs import Grid, Hierarchy, Points, Problem

Changes = dict[str, Any]
SEARCH_ARGUMENTS = ("initial", "max_moves", "move_cost", "keep")


def neighbours(count: int, random: np.random.Generator) -> Any:
    """Random points in a square, each joined to its five nearest."""
    points = random.random((count, 2))
    nearest = KDTree(points).query(points, 6)[1][:, 1:]
    ends = np.repeat(np.arange(count), 5), nearest.ravel()
    one_way = sparse.csr_array((np.ones(5 * count, int), ends), (count, count))
    return one_way.maximum(one_way.T)


def noise(count: int, random: np.random.Generator) -> NDArray[Any]:
    upper = np.triu(random.integers(1, 100, (count, count)), 1)
    return upper + upper.T


def likeness(count: int, random: np.random.Generator) -> NDArray[Any]:
    features = random.normal(size=(count, 4))
    return np.asarray(np.exp(-cdist(features, features, "sqeuclidean") / 3) - np.eye(count))


def problems(random: np.random.Generator) -> Iterator[tuple[str, Changes]]:
    graph = partial(neighbours, random=random)
    yield "grid", {"flow": graph(1200), "distance": Grid(30, 40)}
    yield "roomy grid", {"flow": graph(400), "distance": Grid(21, 21)}
    yield "large grid", {"flow": graph(8000), "distance": Grid(90, 90)}
    yield "points", {"flow": graph(800), "distance": Points(random.random((810, 2)))}
    yield "cores", {"flow": graph(1024), "distance": Hierarchy([16, 4, 16], [1, 10, 100])}
    yield "hosts", {"flow": graph(4000), "distance": Hierarchy([4, 6], [1, 10]), "capacity": 172}
    yield "torus", {"flow": graph(4000), "distance": Grid(6, 6, wrap=True), "capacity": 115}
    yield "double desks", {"flow": graph(1500), "distance": Grid(26, 30), "capacity": 2}
    yield "routers", {"flow": graph(2000), "distance": Grid(8, 8, 8, wrap=True), "capacity": 4}
    yield "noise", {"flow": noise(60, random), "distance": noise(62, random)}
    yield "office", {"flow": noise(98, random) // 60, "distance": Grid(10, 10)}
    yield "tables", {"flow": likeness(115, random), "distance": Grid(3, 4), "capacity": 10}
    yield "pictures", {"flow": likeness(750, random), "distance": Grid(25, 30)}


@dataclass
class Plain:
    """A problem, and a good layout that every twist leaves feasible."""

    problem: Problem
    layout: NDArray[np.int64]
    random: np.random.Generator

    @property
    def flow(self) -> Any:
        return self.problem.flow

    @property
    def distance(self) -> Any:
        return self.problem.distance

    @property
    def capacity(self) -> NDArray[Any]:
        given = self.problem.capacity
        return np.ones(self.problem.n, int) if given is None else given.copy()

    @property
    def spare(self) -> NDArray[Any]:
        return np.asarray(self.capacity - np.bincount(self.layout, minlength=self.problem.n))

    def pairs(self, count: int) -> list[tuple[int, int, float]]:
        """Random pairs of items, with their distance in the good layout."""
        ends = self.random.permutation(self.problem.m)[: 2 * count].reshape(-1, 2)
        spans = self.problem._between(*self.layout[ends].T)
        return [(i, j, span) for (i, j), span in zip(ends.tolist(), spans.tolist(), strict=True)]

    def shuffled(self) -> NDArray[np.int64]:
        return self.random.permutation(self.layout)


def smaller_location(plain: Plain) -> Changes | None:
    capacity = plain.capacity
    capacity[plain.spare.argmax()] -= 1
    return {"capacity": capacity} if plain.spare.any() else None


def larger_location(plain: Plain) -> Changes:
    return {"capacity": plain.capacity + (np.arange(plain.problem.n) == 7)}


def larger_item(plain: Plain) -> Changes:
    larger = np.arange(plain.problem.n) == plain.layout[3]
    return {"capacity": plain.capacity + larger, "sizes": 1 + (np.arange(plain.problem.m) == 3)}


def near_rules(plain: Plain) -> Changes:
    pairs = plain.pairs(plain.problem.m // 10)
    farthest = max(span for *_, span in pairs)
    return {"near": [(i, j, farthest) for i, j, _ in pairs]}


def apart_rules(plain: Plain) -> Changes:
    pairs = plain.pairs(6)
    nearest = min(span for *_, span in pairs if span)
    return {"apart": [(i, j, min(span, nearest)) for i, j, span in pairs]}


def forbidden_placements(plain: Plain) -> Changes:
    allowed = plain.random.random((plain.problem.m, plain.problem.n)) > 0.002
    allowed[np.arange(plain.problem.m), plain.layout] = True
    return {"allowed": allowed}


def hub(plain: Plain) -> Changes:
    flow = sparse.lil_array(plain.flow, dtype=float)
    flow[0, 1:] = flow[[0], 1:].toarray() + 1e-3
    return {"flow": flow}


def negative_flow(plain: Plain) -> Changes:
    flow = sparse.lil_array(plain.flow, dtype=float)
    flow[0, 1] = -0.1
    return {"flow": flow}


def noisy_distances(plain: Plain) -> Changes:
    return {"distance": plain.distance * plain.random.normal(1, 0.01, plain.distance.shape)}


def unreachable_pair(plain: Plain) -> Changes:
    distance = plain.distance.copy()
    distance.flat[distance.argmax()] *= 1000
    return {"distance": distance}


def blocked_link(plain: Plain) -> Changes | None:
    """Two neighbouring locations that no flow joins in the good layout are set far apart."""
    places = sparse.csr_array((np.ones(plain.problem.m), (plain.layout, range(plain.problem.m))))
    places.resize(plain.problem.n, plain.problem.m)
    busy = sparse.csr_array(places @ sparse.csr_array(plain.flow) @ places.T).toarray() != 0
    spans = np.where(busy | busy.T | np.eye(plain.problem.n, dtype=bool), np.inf, plain.distance)
    distance = plain.distance.copy()
    distance.flat[spans.argmin()] = 1000 * distance.max()
    return None if np.isinf(spans.min()) else {"distance": distance, "counts_itself": True}


def closed_in_a_matrix(plain: Plain) -> Changes | None:
    smaller = smaller_location(plain)
    return smaller and smaller | {"distance": plain.distance}


def faint(plain: Plain, columns: int) -> NDArray[Any]:
    return 1e-6 * plain.random.random((plain.problem.m, columns))


def added_to_distances(plain: Plain) -> Changes:
    # Where locations are shared, only a constant that is on the diagonal too changes nothing.
    diagonal = np.eye(plain.problem.n) * (plain.problem.capacity is None)
    return {"distance": plain.distance + 1000 * (1 - diagonal)}


def added_to_flows(plain: Plain) -> Changes | None:
    return None if plain.spare.any() else {"flow": plain.flow + 5}


Twist = Callable[[Plain], Changes | None]
AT_ANY_SIZE: dict[str, Twist] = {
    "smaller location": smaller_location,
    "larger location": larger_location,
    "larger item": larger_item,
    "near rules": near_rules,
    "apart rules": apart_rules,
    "fixed item": lambda plain: {"fixed": {5: plain.layout[5]}},
    "hub": hub,
    "negative flow": negative_flow,
    "maximised": lambda plain: {"flow": -plain.flow, "maximize": True},
    "random initial": lambda plain: {"initial": plain.shuffled()},
    "loose max_moves": lambda plain: {
        "initial": plain.shuffled(),
        "max_moves": plain.problem.m - 2,
    },
    "faint move cost": lambda plain: {"initial": plain.shuffled(), "move_cost": 1e-4},
    "alternatives": lambda plain: {"keep": 3},
}
WITH_MATRICES: dict[str, Twist] = {
    "forbidden placements": forbidden_placements,
    "faint linear costs": lambda plain: {"linear": faint(plain, plain.problem.n)},
    "faint flows": lambda plain: {"flow": plain.flow + faint(plain, plain.problem.m)},
    "added to flows": added_to_flows,
    "added to distances": added_to_distances,
    "noisy distances": noisy_distances,
    "unreachable pair": unreachable_pair,
    "blocked link": blocked_link,
    "smaller, as a matrix": closed_in_a_matrix,
}


def twisted_cost(stated: Changes, changes: Changes, solve: Callable[..., qaprs.Result]) -> float:
    counts_itself = changes.pop("counts_itself", False)
    arguments = {name: changes.pop(name) for name in SEARCH_ARGUMENTS if name in changes}
    try:
        found = solve(Problem(**stated | changes), **arguments)
    except qaprs.Infeasible:
        return np.inf
    roomy = Problem(stated["flow"], stated["distance"], capacity=len(found.permutation))
    cost = roomy.cost(found.permutation)
    return max(cost, found.cost) if counts_itself else cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=[""])
    parser.add_argument("--twists", nargs="+", default=[""])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    solve = partial(qaprs.solve, time_limit=options.seconds, threads=1, seed=options.seed)
    random = np.random.default_rng(options.seed)
    ratios: list[float] = []
    for name, stated in list(problems(random)):
        if not any(word in name for word in options.problems):
            continue
        problem = Problem(**stated)
        twists = AT_ANY_SIZE | (WITH_MATRICES if problem.n <= 5000 else {})
        with ThreadPoolExecutor(2) as pool:
            answers = [pool.submit(solve, problem, seed=options.seed + step) for step in (1, 2)]
            best, worst = sorted((answer.result() for answer in answers), key=lambda r: r.cost)
            plain = Plain(problem, best.permutation, random)
            costs = {
                twist: pool.submit(twisted_cost, stated, changes, solve)
                for twist, make in twists.items()
                if any(word in twist for word in options.twists) and (changes := make(plain))
            }
        own = {twist: cost.result() / worst.cost for twist, cost in costs.items()}
        print(f"{name}: the better plain answer {best.cost / worst.cost:.3f}")
        for twist, ratio in sorted(own.items(), key=lambda entry: -entry[1]):
            print(f"    {twist:22} {ratio:.3f}", flush=True)
        ratios += own.values()
    counts = (f"{sum(r > limit for r in ratios)} above {limit}" for limit in (1.02, 1.05, 1.1))
    print(f"{len(ratios)} twists: median {np.median(ratios):.3f},", ", ".join(counts))


if __name__ == "__main__":
    main()
