"""Large and sparse problems, relabelled, beside the costs that other programs have reached.

    python benches/sparse.py [SUITE ...] [--seconds 10] [--threads 1] [--data ../shared/data]

Each line ends with the cost over the reference, and each suite with the geometric mean of those.
"""

import argparse
import csv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
from graphs import Sparse, lattice, relabelled
from scipy import sparse

import qaprs

PEERS = ("scotch", "sharedmap", "viem")


class Case(NamedTuple):
    name: str
    problem: qaprs.Problem
    reference: float


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def metis(path: Path) -> Sparse:
    header, *lines = (line for line in path.read_text().splitlines() if not line.startswith("%"))
    size = int(header.split()[0])
    pairs = [(node, int(to) - 1) for node, line in enumerate(lines) for to in line.split()]
    return relabelled(sparse.coo_array(([1] * len(pairs), np.transpose(pairs)), (size, size)))


def machine(text: str) -> Any:
    kind, _, shape = text.partition(":")
    if kind == "hier":
        counts, distances = (list(map(int, part.split(":"))) for part in shape.split("@"))
        return qaprs.Hierarchy(counts, distances)
    return qaprs.Grid(*map(int, shape.split("x")), wrap=kind == "torus")


def peers(data: Path, *, hierarchy: bool, shared: bool) -> Iterator[Case]:
    """Against the best of Scotch, SharedMap and VieM. Only Scotch takes meshes and tori."""
    for row in rows(data / "sparse/peers.csv"):
        capacity = int(row["capacity"])
        if (row["target"].startswith("hier"), capacity > 1) == (hierarchy, shared):
            graph = metis(data / f"sparse/{row['graph']}.graph")
            problem = qaprs.Problem(graph, machine(row["target"]), capacity=capacity)
            best = min(int(row[peer]) for peer in PEERS if row[peer])
            yield Case(f"{row['graph']} on {row['target']}", problem, best)


def orderings(data: Path) -> Iterator[Case]:
    """Against the best published, which count each edge once."""
    for row in rows(data / "minla/best.csv"):
        graph = metis(data / f"minla/{row['graph']}.graph")
        problem = qaprs.Problem(graph, qaprs.Grid(int(row["n"])))
        yield Case(row["graph"], problem, 2 * int(row["best_published"]))


def alignments(data: Path) -> Iterator[Case]:
    """The edges kept, against those that the true matching keeps. Here more is better."""
    for row in rows(data / "align/pairs.csv"):
        graphs, size = [], int(row["n"])
        for seed, name in enumerate((row["first"], row["second"])):
            ends = np.loadtxt(data / "align" / name, dtype=int).T
            one_way = sparse.coo_array(([1] * ends.shape[1], ends), (size, size))
            graphs.append(relabelled(one_way + one_way.T, seed).sign())
        fewer, more = sorted(graphs, key=lambda graph: graph.nnz)
        kept = 2 * int(row["edges_kept_by_true_matching"])
        yield Case(row["second"], qaprs.Problem(fewer, more, maximize=True), kept)


def fits(data: Path) -> Iterator[Case]:
    """Against the optimum."""
    for shape, target in [
        ((16, 16), "mesh:16x16"),
        ((33, 33), "mesh:33x33"),
        ((64, 64), "mesh:64x64"),
        ((20, 30), "torus:40x25"),
        ((4, 8, 16), "torus:16x4x8"),
        ((5, 7, 9), "mesh:9x6x7"),
        ((4096,), "mesh:64x64"),
    ]:
        graph = relabelled(lattice(shape))
        yield Case(f"{shape} on {target}", qaprs.Problem(graph, machine(target)), graph.nnz)
    for row in rows(data / "best-known.csv"):
        if row["name"].startswith("dre"):
            given = qaprs.read(data / f"hard/{row['name']}.dat")
            flow, distance = relabelled(given.flow, 1), relabelled(given.distance, 2)
            yield Case(row["name"], qaprs.Problem(flow, distance), int(row["best_known"]))
    random = np.random.default_rng(0)
    goods, shelves = random.integers(1, 100, (2, 3000))
    problem = qaprs.Problem(np.outer(goods, goods), np.outer(shelves, shelves))
    yield Case("3,000 products", problem, int(np.sort(goods) @ np.sort(shelves)[::-1]) ** 2)


def stencils(_: Path) -> Iterator[Case]:
    """Against plain blocks."""
    for side, block, axes in [(10, 5, 3), (32, 8, 2), (12, 4, 3), (16, 4, 3), (64, 8, 2)]:
        shape, graph = (side,) * axes, lattice((side,) * axes)
        blocks = np.indices(shape).reshape(axes, -1).T // block
        within = (blocks[graph.row] == blocks[graph.col]).all(axis=1)
        nodes = qaprs.Hierarchy([block**axes, (side // block) ** axes], [1, 10])
        problem = qaprs.Problem(relabelled(graph), nodes)
        yield Case(f"{shape} in blocks of {block}", problem, int(np.where(within, 1, 10).sum()))


def bare(data: Path) -> Iterator[Case]:
    """add20 with its targets as shuffled matrices, against the same peers."""
    for hierarchy in (False, True):
        for name, problem, reference in peers(data, hierarchy=hierarchy, shared=False):
            if name.startswith("add20"):
                distance = relabelled(problem.distance, 1).toarray()
                yield Case(name, qaprs.Problem(problem.flow, distance), reference)


SUITES: dict[str, Callable[[Path], Iterator[Case]]] = {
    "grids": partial(peers, hierarchy=False, shared=False),
    "hierarchies": partial(peers, hierarchy=True, shared=False),
    "shared-tori": partial(peers, hierarchy=False, shared=True),
    "shared-hierarchies": partial(peers, hierarchy=True, shared=True),
    "orderings": orderings,
    "alignments": alignments,
    "fits": fits,
    "stencils": stencils,
    "bare": bare,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    limits = {"time_limit": options.seconds, "threads": options.threads, "seed": options.seed}
    for suite in options.suites or SUITES:
        ratios = []
        for name, problem, reference in SUITES[suite](options.data):
            result = qaprs.solve(problem, **limits)
            ratios.append(result.cost / reference)
            ending = f"{result.stop_reason} at {result.seconds:.2f} s"
            print(f"{name:38}{result.cost:>16,}  {ending:24}{ratios[-1]:.4f}", flush=True)
        print(f"{suite}: {geometric_mean(ratios):.4f}\n")


if __name__ == "__main__":
    main()
