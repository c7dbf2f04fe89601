"""Two graphs to match, with their labels, seeds and similarities."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import frames, labelled, numbers, sparse, table
from qaprs._input.axis import Axis
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem import pairs
from qaprs._problem.groups import Groups

SCORES = ("overlap", "product")


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """`is_listed` is for one whose nodes are only those that its edges name."""

    name: str
    nodes: Axis
    matrix: SparseMatrix
    is_listed: bool = False

    def __repr__(self) -> str:
        return f"<Graph {self.name}: {self.nodes.size:,} nodes, {self.matrix.nnz:,} entries>"

    def renumbered(self, nodes: Axis, places: Indices) -> "Graph":
        """The same edges among `nodes`, of which node i is `places[i]`."""
        rows, columns, weights = self.matrix.entries()
        matrix = SparseMatrix.from_entries(nodes.size, places[rows], places[columns], weights)
        return replace(self, nodes=nodes, matrix=matrix)


def are_layers(value: Any) -> bool:
    """A list of lists of numbers is one matrix, and a list of anything deeper is several."""
    if not isinstance(value, list | tuple):
        return isinstance(value, np.ndarray) and value.ndim == 3
    first = value[0] if value else ()
    if isinstance(first, list | tuple):
        return any(isinstance(row, list | tuple | np.ndarray) for row in first[:1])
    return getattr(first, "ndim", 2) == 2 and not isinstance(first, int | float)


def is_edge_list(value: Any) -> bool:
    """A frame of records. A matrix is square, and a pivot table has named axes."""
    if not table.is_instance(value, "pandas", "DataFrame") or value.index.dtype.kind not in "iu":
        return False
    is_narrow = len(value) != len(value.columns) and len(value.columns) in (2, 3)
    return (is_narrow and value.columns.name is None) or frames._lists_pairs(value)


def as_graph(value: Any, name: str) -> Graph:
    if isinstance(value, Graph):
        return value
    if found := sparse.unwrap(value, None, name, "node"):
        return Graph(name, found[1], found[0])
    if isinstance(value, Groups):
        value, items = value._over(None)
        table.check_size((items.size, items.size), name)
        cells = table.Table(name, value._pair_matrix(with_depot=False), items.labels, items.labels)
    elif table.is_instance(value, "pandas", "DataFrame"):
        cells = replace(frames.square(value, "flow", None), name=name)
    else:
        cells = table.unwrap(value, name)
    nodes = Axis("node", cells.side())
    return Graph(name, nodes, SparseMatrix.from_dense(numbers.checked(cells, nodes, nodes)))


def aligned(layers: list[Graph]) -> list[Graph]:
    """The layers of one graph, with their nodes in one order."""
    first = layers[0]
    if len(layers) > 1 and all(layer.is_listed for layer in layers):
        # A list cannot name a node that has no edge in its layer.
        labels = dict.fromkeys(label for layer in layers for label in layer.nodes.labels or ())
        nodes = Axis("node", len(labels), labels)
        return [
            each.renumbered(nodes, nodes.labelled_as(each.nodes.labels or ())) for each in layers
        ]
    found = [first]
    for layer in layers[1:]:
        if layer.nodes.size != first.nodes.size:
            raise InputError(
                f"the layers of a graph must have the same nodes, but {first.name} has "
                f"{first.nodes.size:,} and {layer.name} has {layer.nodes.size:,}"
            )
        own = layer.nodes.labels or (
            tuple(range(layer.nodes.size)) if layer.nodes.is_keyed else None
        )
        order = labelled.order(own, first.nodes, f"the nodes of {layer.name}")
        moved = order != sorted(order)
        found.append(layer.renumbered(first.nodes, np.argsort(order)) if moved else layer)
    return found


def _records(value: Any, width: int) -> list[tuple[Any, Any]] | None:
    """Each pair with its similarity, unless they are a matrix, which would be `width` wide."""
    if isinstance(value, Mapping) or table.is_instance(value, "pandas", "Series"):
        return None if table.is_sparse(value) else list(value.items())
    if table.is_instance(value, "pandas", "DataFrame") and value.shape[1] == 3 != width:
        value = list(value.itertuples(index=False, name=None))
    if not isinstance(value, list) or width == 3:
        return None
    are_triples = all(isinstance(row, list | tuple) and len(row) == 3 for row in value)
    return [(row[:2], row[2]) for row in value] if are_triples else None


class GraphPair:
    """Seeds and similarities go by index here. `seeds_of` and `similarity_of` take labels."""

    def __init__(self, a: list[Graph], b: list[Graph], score: str) -> None:
        if score not in SCORES:
            raise InputError(f"score must be 'overlap' or 'product', not {score!r}")
        if len(a) != len(b):
            raise InputError(f"a and b must have as many layers, but have {len(a)} and {len(b)}")
        self.a, self.b, self.score = aligned(a), aligned(b), score
        for graph in (*self.a, *self.b):
            if not graph.nodes.size:
                raise InputError(f"{graph.name} has no nodes")
            if score == "overlap" and graph.matrix.data.min(initial=0) < 0:
                rows, columns, weights = graph.matrix.entries()
                at = int(np.argmax(weights < 0))
                tail, head = (graph.nodes.label(int(ends[at])) for ends in (rows, columns))
                raise InputError(
                    f"{graph.name}: the edge from {tail!r} to {head!r} weighs {weights[at]}, but "
                    "overlap needs weights of 0 or more; the score 'product' takes any"
                )
        self.sides = pairs.Sides(self.a[0].nodes, self.b[0].nodes, self.a[0].name, self.b[0].name)

    def similarity_of(self, value: Any) -> SparseMatrix:
        """From a table of a's nodes by b's, a mapping from pairs of nodes, or rows of three."""
        first, second = self.sides.left, self.sides.right
        if (records := _records(value, second.size)) is not None:
            rows, columns = self.sides.find([ends for ends, _ in records], "similarity")
            amounts: Any = [amount for _, amount in records]
        elif (listed := sparse.by_placement(value, "similarity", first, second)) is not None:
            return listed
        else:
            given = table.unwrap(value, "similarity")
            cells = numbers.checked(given, first, second)
            rows, columns = np.nonzero(cells)
            amounts = cells[rows, columns]
        return SparseMatrix.from_entries(
            first.size, rows, columns, amounts, first, across=second, name="similarity"
        )

    def model(self, seeds: Indices, similarity: SparseMatrix | None) -> _native.GraphPair:
        """`seeds` has a partner or -1 for each node of a."""
        seeded = np.flatnonzero(seeds >= 0)
        none: Any = np.zeros((3, 0), np.int64)
        with pairs.explaining():
            return _native.GraphPair(
                (self.sides.left.size, self.sides.right.size),
                [
                    (pairs.entries(*a.matrix.entries()), pairs.entries(*b.matrix.entries()))
                    for a, b in zip(self.a, self.b, strict=True)
                ],
                self.score == "overlap",
                list(zip(seeded.tolist(), seeds[seeded].tolist(), strict=True)),
                pairs.entries(*(none if similarity is None else similarity.entries())),
            )
