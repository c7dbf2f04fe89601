"""Pairs of graphs whose true matching is known: real ones, and made-up ones of any size."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from graphs import Sparse
from scipy import sparse

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Pair:
    """`truth` has a row for each known pair that is not among `seeds`."""

    a: Sparse
    b: Sparse
    truth: Any
    seeds: Any

    def share_right(self, partners: Any) -> float:
        return float(np.mean(np.asarray(partners)[self.truth[:, 0]] == self.truth[:, 1]))


def _graph(size: int, ends: Any, weights: Any = None, directed: bool = False) -> Sparse:
    weights = np.ones(len(ends), np.int64) if weights is None else weights
    matrix = sparse.csr_array((weights, (ends[:, 0], ends[:, 1])), (size, size))
    return matrix if directed else matrix.maximum(matrix.T)


def _relabelled(a: Sparse, b: Sparse, seed: int, known: Any = None, share: float = 0) -> Pair:
    """`known` is rows of two nodes and whether they are a seed. By default, like numbers match."""
    random = np.random.default_rng([seed, 1])
    if known is None:
        nodes = np.arange(a.shape[0])
        known = np.column_stack([nodes, nodes, random.random(len(nodes)) < share])
    orders = [random.permutation(graph.shape[0]) for graph in (a, b)]
    pairs = np.column_stack([np.argsort(order)[known[:, at]] for at, order in enumerate(orders)])
    a, b = (graph[order][:, order] for graph, order in zip((a, b), orders, strict=True))
    return Pair(a, b, pairs[known[:, 2] == 0], pairs[known[:, 2] == 1])


def real(name: str, seed: int = 0) -> Pair:
    folder = DATA / "networks"
    with (folder / "pairs.csv").open() as file:
        facts = next(row for row in csv.DictReader(file) if row["name"] == name)
    graphs = []
    for side in "12":
        rows = np.loadtxt(folder / f"{name}-{side}.edges", np.int64)
        weights = rows[:, 2] if rows.shape[1] > 2 else None
        graphs.append(_graph(int(facts[f"n{side}"]), rows, weights, facts["directed"] == "1"))
    known = np.loadtxt(folder / f"{name}.truth.csv", np.int64, delimiter=",", skiprows=1)
    return _relabelled(graphs[0], graphs[1], seed, known)


def dense(size: int, seed: int = 0, density: float = 0.4, redrawn: float = 0.07) -> Pair:
    random = np.random.default_rng(seed)
    a, fresh, chosen = (random.random((size, size)) < p for p in (density, density, redrawn))
    first, second = (np.argwhere(np.triu(each, 1)) for each in (a, np.where(chosen, fresh, a)))
    return _relabelled(_graph(size, first), _graph(size, second), seed)


def _distinct_edges(ends: Any, count: int, random: np.random.Generator) -> Any:
    ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    codes = random.permutation(np.unique(ends[:, 0] << 32 | ends[:, 1]))[:count]
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def rewired(size: int, seed: int = 0, degree: float = 35 / 3, share: float = 0.05) -> Pair:
    """A random graph, and a copy in which pairs of edges have swapped ends."""
    random, count = np.random.default_rng(seed), round(size * degree / 2)
    first = _distinct_edges(random.integers(size, size=(2 * count, 2)), count, random)
    second, present = first.copy(), set(map(frozenset, first.tolist()))
    for at in range(0, int(share * count), 2):
        (a, b), (c, d) = second[at : at + 2].tolist()
        crossed = {frozenset((a, d)), frozenset((c, b))}
        if len({a, b, c, d}) == 4 and present.isdisjoint(crossed):
            second[at : at + 2], present = [(a, d), (c, b)], present | crossed
    return _relabelled(_graph(size, first), _graph(size, second), seed)


def heavy_tailed(
    size: int, seed: int = 0, seeds: float = 0, kept: float = 0.85, exponent: float = 2.5
) -> Pair:
    """Two samples of a graph with 15 edges a node. Each has noise of its own in the weights."""
    random, count = np.random.default_rng(seed), 15 * size
    pull = np.arange(1, size + 1) ** (-1 / (exponent - 1))
    ends = random.choice(size, (count * 5 // 4, 2), p=pull / pull.sum())
    ends = _distinct_edges(ends, count, random)
    weights = random.lognormal(1, 1, len(ends))
    graphs = []
    for _ in range(2):
        chosen = random.random(len(ends)) < kept
        graphs.append(_graph(size, ends[chosen], 1 + random.poisson(weights[chosen])))
    return _relabelled(graphs[0], graphs[1], seed, share=seeds)
