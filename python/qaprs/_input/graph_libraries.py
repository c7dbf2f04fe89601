"""The nodes and edges of a NetworkX, rustworkx or igraph graph, importing none of the three."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import edges
from qaprs._input.axis import Labels, distinct_labels, is_instance

_KINDS = (
    ("networkx", "Graph"),
    ("rustworkx", "PyGraph"),
    ("rustworkx", "PyDiGraph"),
    ("igraph", "Graph"),
)


class Edges(NamedTuple):
    """Each edge once. Its ends index `nodes`, and its amount is unchecked."""

    nodes: Labels
    tails: NDArray[np.int64]
    heads: NDArray[np.int64]
    amounts: list[Any]
    directed: bool


def is_graph(value: object) -> bool:
    return any(is_instance(value, *kind) for kind in _KINDS)


def size_of(graph: Any) -> int:
    return int(graph.vcount()) if is_instance(graph, "igraph", "Graph") else len(graph)


def edges_of(graph: Any, role: str, where: str) -> Edges:
    if is_instance(graph, "networkx", "Graph"):
        keys, listed = tuple(graph), list(graph.edges(data=True))
        nodes, directed = distinct_labels(keys, f"the nodes of {where}"), graph.is_directed()
    elif is_instance(graph, "igraph", "Graph"):
        keys, directed = tuple(range(graph.vcount())), graph.is_directed()
        naming = [key for key in ("name", "_nx_name") if key in graph.vs.attributes()]
        nodes = _labels(graph.vs[naming[0]], keys) if naming else keys
        listed = [(*edge.tuple, edge.attributes()) for edge in graph.es]
    else:
        keys, listed = tuple(graph.node_indices()), list(graph.weighted_edge_list())
        held = [n.get("__networkx_node__") if isinstance(n, dict) else n for n in graph.nodes()]
        nodes, directed = _labels(held, keys), is_instance(graph, "rustworkx", "PyDiGraph")
    position = {key: index for index, key in enumerate(keys)}
    tails, heads = (np.array([position[edge[end]] for edge in listed], np.int64) for end in (0, 1))
    amounts = edges.amounts([edge[2] for edge in listed], role, where)
    return Edges(nodes, tails, heads, amounts, directed)


def _labels(held: list[Any], indices: Labels) -> Labels:
    """What the nodes hold labels them, if it tells them apart. Otherwise their indices do."""
    with suppress(TypeError):
        if len(set(held) - {None}) == len(indices):
            return tuple(held)
    return indices


def cells_of(graph: Any, name: str) -> tuple[Labels, list[int], list[int], list[Any]]:
    """The nodes, and the rows, columns and values of the adjacency matrix, each cell once."""
    nodes, tails, heads, amounts, directed = edges_of(graph, name, name)
    cells: dict[tuple[int, int], Any] = {}
    for tail, head, weight in zip(tails.tolist(), heads.tolist(), amounts, strict=True):
        cell = (tail, head) if directed or tail < head else (head, tail)
        try:
            amount = weight.item() if isinstance(weight, np.generic) else weight
            cells[cell] = cells.get(cell, 0) + amount
        except TypeError:
            edge = f"the edge from {nodes[tail]!r} to {nodes[head]!r}"
            raise InputError(f"{name}: {edge} weighs {weight!r}, not a number") from None
    if not directed:
        cells |= {(head, tail): weight for (tail, head), weight in cells.items()}
    return nodes, [cell[0] for cell in cells], [cell[1] for cell in cells], list(cells.values())
