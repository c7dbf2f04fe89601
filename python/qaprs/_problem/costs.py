"""The numbers that a layout's cost is made of, each kept in the form that it came in."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._input import frames, numbers, sparse, table
from qaprs._input.axis import Axis, distinct_labels
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices
from qaprs._input.sparse import SparseMatrix
from qaprs._problem.spaces import Points, Space, measure
from qaprs._problem.written_out import row_blocks

_ROWS_AT_ONCE = 64


class Costs:
    """Flow, distance and linear costs in one dtype, and the two axes that they define."""

    def __init__(self, flow: Any, distance: Any, linear: Any, items: Any, locations: Any) -> None:
        flows, self.items = _flows(flow, items)
        distances, self.locations = _distances(distance, locations)
        if linear is not None:
            linear = numbers.checked(self.placement_table(linear, "linear"), *self.axes)
        stored = [part for part in (flows, distances, linear) if hasattr(part, "dtype")]
        floats = any(part.dtype.kind == "f" for part in stored) or (
            isinstance(distances, Space) and distances._dtype() is np.float64
        )
        self.dtype = np.float64 if floats else np.int64

        self.flow: Numbers | SparseMatrix
        if isinstance(flows, SparseMatrix):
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
        self.linear: Numbers | None = None if linear is None else numbers.frozen(linear, self.dtype)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.items, self.locations

    @property
    def is_small(self) -> bool:
        """Whether both matrices may be written out in full."""
        return max(self.items.size, self.locations.size) <= _native.MAX_SIZE

    def placement_table(self, value: Any, name: str) -> table.Table:
        """A table of items by locations, which only a small problem may have."""
        table.check_size((self.items.size, self.locations.size), name)
        return table.unwrap(value, name)

    @cached_property
    def public_flow(self) -> Any:
        if not isinstance(self.flow, SparseMatrix):
            return self.flow
        if self.is_small:
            return self._written_out(self.flow, self.items.size)
        with suppress(ImportError):
            from scipy.sparse import csr_array

            return csr_array((self.flow.data, self.flow.indices, self.flow.indptr), self.flow.shape)
        return self.flow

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
        return SparseMatrix.from_dense(self.flow).astype(self.dtype)

    def entries(self) -> tuple[Indices, Indices, Numbers]:
        if isinstance(self.flow, SparseMatrix):
            return self.flow.entries()
        rows, columns = np.nonzero(self.flow)
        return rows, columns, self.flow[rows, columns]

    def between(self, xs: Any, ys: Any) -> NDArray[Any]:
        xs, ys = np.asarray(xs, np.int64), np.asarray(ys, np.int64)
        if isinstance(self._measured, np.ndarray):
            return np.asarray(self._measured[xs, ys])
        return measure(self._measured, xs, ys)

    @cached_property
    def _measured(self) -> Numbers | _native.Geometry:
        distance = self.distance
        return distance._geometry(self.dtype) if isinstance(distance, Space) else distance

    def for_the_core(self) -> tuple[Any, Any, Numbers | None]:
        flow, distance = self.flow, self.distance
        return (
            (flow.indptr, flow.indices, flow.data) if isinstance(flow, SparseMatrix) else flow,
            distance._description(self.dtype) if isinstance(distance, Space) else distance,
            self.linear,
        )


def _flows(flow: Any, labels: Any) -> tuple[Any, Axis]:
    if already_sparse := sparse.unwrap(flow, labels):
        return already_sparse
    labels = None if labels is None else distinct_labels(labels, "items")
    flows = frames.flows(flow, labels)
    items = Axis("item", flows.side(), labels)
    return numbers.checked(flows, items, items), items


def _distances(distance: Any, labels: Any) -> tuple[Any, Axis]:
    if not isinstance(distance, Space):
        distances = frames.distances(distance)
        locations = Axis("location", distances.side(), labels)
        return numbers.checked(distances, locations, locations), locations
    locations = Axis("location", len(distance), labels)
    if isinstance(distance, Points) and distance._labels is not None:
        order = locations.align(distance._labels, "the rows of xy", defining=True)
        distance = Points(distance.coordinates[order], distance.metric)
    return distance, locations
