"""Locations on a network, whose distances are the lengths of shortest paths."""

from collections.abc import Mapping, Set
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import labelled, numbers, table
from qaprs._input import links as linking
from qaprs._input.axis import Axis, Labels, distinct_labels, is_blank
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._problem.spaces import Space, check_size


class Network(Space):
    """Locations at the nodes of a network, such as aisles, corridors or cables.

    The distance between two is that of the shortest path, and 0 if they share a node.

    Args:
        links: Rows of (from, to, length), a DataFrame of them, a SciPy sparse matrix, or a NetworkX
            or rustworkx graph, whose edges have a `weight`, a `length` or one other measure. A
            link with no length counts 1.
        at: Each location's node, as a mapping or in order. Several may share a node, and the other
            nodes are only junctions. By default, every node is a location.
        directed: Links run one way. A graph says this itself.

    Raises:
        InputError: If a location is at no node, or has no path to another.
    """

    __module__ = "qaprs"

    def __init__(self, links: Any, at: Any = None, directed: bool = False) -> None:
        if not isinstance(directed, int | np.bool_) or directed not in (True, False):
            raise InputError(f"directed must be True or False, not {directed!r}")
        given = linking.unwrap(links)
        if not given.nodes:
            raise InputError("the network has no links")
        linking.check_size(len(given.nodes))
        self._directed = bool(directed if given.directed is None else given.directed)
        self._nodes = given.nodes
        self._tails: Indices = numbers.frozen(given.tails, np.int64)
        self._heads: Indices = numbers.frozen(given.heads, np.int64)
        self._lengths = self._checked_lengths(given.lengths)
        self._labels, self._node_of = self._located(at)
        # The paths join only the nodes that have locations, and each location has its row.
        sources, self._row_of = np.unique(self._node_of, return_inverse=True)
        self._paths = self._shortest_paths(sources, every_node=at is None)

    def _checked_lengths(self, given: Any) -> Numbers:
        def place(link: int) -> str:
            tail, head = self._nodes[self._tails[link]], self._nodes[self._heads[link]]
            return f"the length of the link from {tail!r} to {head!r}"

        cells = table.array(given, "the lengths")
        if cells.ndim != 1:
            raise InputError(f"{place(0)} is {given[0]!r}, not a number")
        lengths = numbers.checked_cells(cells, "the lengths", place)
        for link in np.flatnonzero(lengths < 0)[:1].tolist():
            raise InputError(f"{place(link)} is {lengths[link]}, but cannot be negative")
        with np.errstate(over="ignore"):
            total = lengths.sum(dtype=np.float64)
        if total < 2.0**53 and lengths.dtype.kind == "f" and (lengths == np.rint(lengths)).all():
            lengths = lengths.astype(np.int64)
        return numbers.frozen(lengths, numbers.widest(lengths))

    def _located(self, at: Any) -> tuple[Labels | None, Indices]:
        """The locations' labels, and their nodes."""
        if at is None:
            return self._nodes, np.arange(len(self._nodes))
        labels = None
        if isinstance(at, Mapping):
            labels, at = distinct_labels(at, "at"), at.values()
        elif table.is_instance(at, "pandas", "Series"):
            labels = None if labelled.counts_from_zero(at.index) else labelled.of(at.index, "at")
        elif isinstance(at, Set) or not table.is_list(at) or getattr(at, "ndim", 1) != 1:
            raise InputError(f"at must map each location to its node, not be {type(at).__name__}")
        keys = at.tolist() if hasattr(at, "tolist") else list(at)
        if not keys:
            raise InputError("at names no location")
        check_size(len(keys), "the network")
        nodes = Axis("node", len(self._nodes), self._nodes)
        found = labelled.spelt(keys, nodes)
        for lost in np.flatnonzero(found < 0)[:1].tolist():
            location, node = Axis("location", len(keys), labels).name(lost), keys[lost]
            if is_blank(node):
                raise InputError(f"{location} is at no node")
            raise InputError(
                f"{location} is at node {node!r}, which the network lacks; {nodes.hint(node)}"
            )
        return labels, found

    def _shortest_paths(self, sources: Indices, *, every_node: bool) -> Numbers:
        if len(sources) > _native.MAX_SIZE:
            remedy = "say which with `at` (--locations)" if every_node else "let more share a node"
            raise InputError(
                f"{len(sources):,} of the network's nodes have locations, but the limit is "
                f"{_native.MAX_SIZE:,}; {remedy}"
            )
        try:
            paths = _native.shortest_paths(
                len(self._nodes), self._tails, self._heads, self._lengths, sources, self._directed
            )
        except _native.Refused as error:
            raise InputError(str(error)) from None
        except _native.Unreachable as error:
            start, end = (self._describe(int(sources[row]), every_node) for row in error.args)
            if self._directed:
                raise InputError(
                    f"no path along the one-way links leads from {start} to {end}"
                ) from None
            raise InputError(
                f"the network is in several pieces: no path joins {start} and {end}"
            ) from None
        paths.flags.writeable = False
        return paths

    def _describe(self, node: int, is_location: bool) -> str:
        name = f"node {self._nodes[node]!r}"
        if is_location:
            return name
        location = int(np.argmax(self._node_of == node))
        return f"{name} (with {Axis('location', len(self), self._labels).name(location)})"

    @property
    def directed(self) -> bool:
        return self._directed

    def __len__(self) -> int:
        return len(self._node_of)

    def _description(self, dtype: type[np.generic]) -> tuple[Any, ...]:
        return "picked", self._paths.astype(dtype, copy=False), self._row_of

    def _dtype(self) -> type[np.generic]:
        return numbers.widest(self._paths)

    def _between(self, xs: Indices, ys: Indices) -> NDArray[Any]:
        return np.asarray(self._paths[self._row_of[xs], self._row_of[ys]])

    def _taken(self, order: Any) -> "Network":
        taken = copy(self)
        taken._labels, taken._node_of, taken._row_of = (
            None,
            self._node_of[order],
            self._row_of[order],
        )
        return taken

    def __repr__(self) -> str:
        links = f"{len(self._tails):,} {'one-way ' * self._directed}links"
        return f"<Network: {len(self):,} locations, {len(self._nodes):,} nodes, {links}>"
