"""Graphs for the benchmarks."""

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

Sparse: TypeAlias = Any


def lattice(shape: tuple[int, ...], diagonals: float = 0) -> Sparse:
    """A path, mesh or box. In a mesh, a share of the squares may have a diagonal."""
    nodes = np.arange(np.prod(shape)).reshape(shape)
    lines = [np.moveaxis(nodes, axis, 0) for axis in range(len(shape))]
    ends = [(line[:-1].ravel(), line[1:].ravel()) for line in lines]
    if diagonals:
        crossed = np.random.default_rng(0).random(np.subtract(shape, 1)) < diagonals
        ends.append((nodes[:-1, :-1][crossed], nodes[1:, 1:][crossed]))
    tails, heads = np.hstack([*ends, *(pair[::-1] for pair in ends)])
    return sparse.coo_array((np.ones_like(tails), (tails, heads)), (nodes.size, nodes.size))


def relabelled(matrix: Any, seed: int = 0) -> Sparse:
    entries = sparse.coo_array(matrix)
    names = np.random.default_rng(seed).permutation(entries.shape[0])
    return sparse.csr_array((entries.data, (names[entries.row], names[entries.col])), entries.shape)
