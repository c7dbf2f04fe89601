"""The numbers that a layout's cost is made of, each kept in the form that it came in."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import frames, labelled, numbers, sparse, table
from qaprs._input.axis import Axis, distinct_labels
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem.groups import Groups
from qaprs._problem.network import Network
from qaprs._problem.spaces import Points, Space, measure
from qaprs._problem.written_out import row_blocks

_ROWS_AT_ONCE = 64


class Costs:
    """Flow, distance and linear costs in one dtype, and the two axes that they define."""

    def __init__(
        self,
        flow: Any,
        distance: Any,
        linear: Any,
        items: Any,
        locations: Any,
        *,
        floats: bool = False,
    ) -> None:
        items, locations = (tuple(x) if isinstance(x, Iterator) else x for x in (items, locations))
        flows, self.items = _flows(flow, items)
        distances, self.locations = _distances(distance, locations)
        if linear is not None:
            linear = self._placement_table(linear, "linear")
        if isinstance(linear, table.Table):
            linear = numbers.checked(linear, *self.axes)
        stored = [part for part in (flows, distances, linear) if hasattr(part, "dtype")]
        floats |= isinstance(flows, Groups) or any(part.dtype.kind == "f" for part in stored)
        floats |= isinstance(distances, Space) and distances._dtype() is np.float64
        self.dtype = np.float64 if floats else np.int64

        self.flow: Numbers | SparseMatrix | Groups
        if isinstance(flows, Groups):
            self.flow = flows
        elif isinstance(flows, SparseMatrix):
            self.flow = flows.astype(self.dtype)
            numbers.note_huge_entries(self.flow.data, "flow")
        else:
            self.flow = numbers.frozen(flows, self.dtype)
            numbers.note_huge_entries(self.flow, "flow")
        self.distance: Numbers | Space
        if isinstance(distances, Space):
            self.distance = distances
        else:
            self.distance = numbers.frozen(distances, self.dtype)
            numbers.note_huge_entries(self.distance, "distance")
        self.linear: Numbers | SparseMatrix | None = None
        if isinstance(linear, SparseMatrix):
            self.linear = linear.astype(self.dtype)
        elif linear is not None:
            self.linear = numbers.frozen(linear, self.dtype)
        self.depot: int | None = None
        self.charges: list[tuple[Indices, Indices, int | float]] = []

    def set_depot(self, depot: Any) -> None:
        """Like the charges, it is named by labels, which any of the tables may bring."""
        if not isinstance(self.flow, Groups):
            raise InputError(
                "a depot is where each group's round trip begins, so it needs groups as the flow: "
                "qaprs.Groups, or --flow-format groups. With other flows, fix an item there"
            )
        self.depot = self.locations.find(depot, "depot")

    def share_matrices_of(self, model: _native.Model) -> None:
        """Give up the arrays that the core has copied, since each may take 200 MB."""
        flow, distance = model.matrices()
        if flow is not None and isinstance(self.flow, np.ndarray):
            self.flow = flow
            vars(self).pop("public_flow", None)
        if distance is not None and isinstance(self.distance, np.ndarray):
            self.distance = distance
            vars(self).pop("public_distance", None)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.items, self.locations

    @property
    def is_small(self) -> bool:
        """Whether both matrices may be written out in full."""
        return max(self.items.size, self.locations.size) <= _native.MAX_SIZE

    def _placement_table(self, value: Any, name: str) -> table.Table | SparseMatrix:
        """A table of items by locations, which only a small problem may have in full."""
        if self.is_small and isinstance(value, SparseMatrix):
            value = value.dense_rows(0, len(value))
        if (
            not self.is_small
            and (listed := sparse.by_placement(value, name, *self.axes)) is not None
        ):
            return listed
        table.check_size((self.items.size, self.locations.size), name)
        return table.unwrap(value, name)

    def mask(self, allowed: Any) -> NDArray[np.bool_] | SparseMatrix:
        given = self._placement_table(allowed, "allowed")
        if isinstance(given, table.Table):
            return numbers.mask(given, *self.axes)
        for at in np.flatnonzero(given.data != 1)[:1].tolist():
            item, location, value = (part[at].item() for part in given.entries())
            raise InputError(
                f"allowed must be True or False, but is {value} "
                f"for {self.items.name(item)} at {self.locations.name(location)}"
            )
        return given

    @cached_property
    def public_flow(self) -> Any:
        if isinstance(self.flow, Groups) and self.items.size <= _native.MAX_SIZE:
            return self.flow._pair_matrix(with_depot=self.depot is not None)
        if not isinstance(self.flow, SparseMatrix):
            return self.flow
        return (
            self._written_out(self.flow, self.items.size) if self.is_small else self.flow.public()
        )

    @cached_property
    def public_linear(self) -> Any:
        """With the charges written into it, if the problem is small enough."""
        if isinstance(self.linear, SparseMatrix):
            return self.linear.public()
        if not (self.charges and self.is_small):
            return self.linear
        linear: NDArray[Any] = np.zeros((self.items.size, self.locations.size), self.dtype)
        linear += 0 if self.linear is None else self.linear
        for items, locations, cost in self.charges:
            linear[np.ix_(items, locations)] += cost
        linear.flags.writeable = False
        return linear.view()

    @cached_property
    def public_distance(self) -> Any:
        if isinstance(self.distance, Space) and self.locations.size <= _native.MAX_SIZE:
            return self._written_out(self.distance, self.locations.size)
        return self.distance

    @cached_property
    def drawing(self) -> NDArray[np.float64] | None:
        points = self.distance._drawing() if isinstance(self.distance, Space) else None
        return None if points is None else numbers.frozen(points, np.float64)

    def _written_out(self, matrix: SparseMatrix | Space, size: int) -> NDArray[Any]:
        whole = np.empty((size, size), self.dtype)
        for number, block in enumerate(self.blocks(matrix)):
            whole[number * _ROWS_AT_ONCE :][: len(block)] = block
        whole.flags.writeable = False
        return whole.view()

    def blocks(self, matrix: Numbers | SparseMatrix | Space) -> Iterator[NDArray[Any]]:
        """One of the three matrices, written out a few rows at a time."""
        if isinstance(matrix, Space):
            for block in row_blocks(matrix, _ROWS_AT_ONCE):
                yield block.astype(self.dtype, copy=False)
            return
        for first in range(0, len(matrix), _ROWS_AT_ONCE):
            last = first + _ROWS_AT_ONCE
            if isinstance(matrix, SparseMatrix):
                yield matrix.dense_rows(first, last)
            else:
                yield matrix[first:last]

    def sparse_flow(self) -> SparseMatrix:
        if isinstance(self.flow, SparseMatrix):
            return self.flow
        return SparseMatrix.from_dense(self._dense_flow()).astype(self.dtype)

    def entries(self) -> tuple[Indices, Indices, Numbers]:
        if isinstance(self.flow, SparseMatrix):
            return self.flow.entries()
        flow = self._dense_flow()
        rows, columns = np.nonzero(flow)
        return rows, columns, flow[rows, columns]

    def _dense_flow(self) -> NDArray[Any]:
        flow = self.public_flow
        assert isinstance(flow, np.ndarray), "the pairs of so many items' groups are never formed"
        return flow

    def between(self, xs: Any, ys: Any) -> NDArray[Any]:
        xs, ys = np.asarray(xs, np.int64), np.asarray(ys, np.int64)
        distance = self.distance
        # A table is read where it is, as the core's copy of it may take 200 MB.
        if isinstance(distance, Network):
            return distance._between(xs, ys).astype(self.dtype, copy=False)
        if isinstance(distance, np.ndarray):
            return np.asarray(distance[xs, ys])
        return measure(self._geometry, xs, ys)

    @cached_property
    def _geometry(self) -> _native.Geometry:
        return _native.Geometry(self.distance_for_the_core(), floats=self.dtype is np.float64)

    def keeping(self, kind: str, distance: float, anchors: Indices) -> Indices:
        """The locations that are near any of the anchors, or apart from all."""
        return np.asarray(self._geometry.keeping(kind, float(distance), anchors), np.int64)

    def distance_for_the_core(self) -> Any:
        distance = self.distance
        return distance._description(self.dtype) if isinstance(distance, Space) else distance

    def for_the_core(self) -> dict[str, Any]:
        flow, linear = (
            (part.indptr, part.indices, part.data) if isinstance(part, SparseMatrix) else part
            for part in (self.flow, self.linear)
        )
        arguments = {
            "flow": flow._description() if isinstance(flow, Groups) else flow,
            "distance": self.distance_for_the_core(),
            "linear": linear,
        }
        if self.depot is not None:
            arguments["depot"] = self.depot
        if self.charges:
            number = float if self.dtype is np.float64 else int
            arguments["charges"] = [(*charge[:2], number(charge[2])) for charge in self.charges]
        return arguments


def _flows(flow: Any, labels: Any) -> tuple[Any, Axis]:
    if isinstance(flow, Groups):
        return flow._over(labels)
    if already_sparse := sparse.unwrap(flow, labels):
        return already_sparse
    flows = frames.square(
        flow, "flow", None if labels is None else distinct_labels(labels, "items")
    )
    items = Axis("item", flows.side(), labels)
    return numbers.checked(flows, items, items), items


def _distances(distance: Any, labels: Any) -> tuple[Any, Axis]:
    if not isinstance(distance, Space):
        known = None if labels is None else distinct_labels(labels, "locations")
        distances = frames.square(distance, "distance", known)
        locations = Axis("location", distances.side(), labels)
        return numbers.checked(distances, locations, locations), locations
    locations = Axis("location", len(distance), labels)
    if distance._labels is not None:
        where = "the rows of xy" if isinstance(distance, Points) else "the network's locations"
        distance = distance._taken(labelled.order(distance._labels, locations, where, keys=True))
    return distance, locations
