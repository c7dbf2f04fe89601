"""Flows, linear costs and masks that are kept as a list of their non-zero entries."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import graph_libraries, labelled, numbers, table
from qaprs._input.axis import Axis
from qaprs._input.numbers import Numbers
from qaprs._input.placements import Indices


@dataclass(frozen=True, eq=False, repr=False)
class SparseMatrix:
    """A matrix in compressed rows, under SciPy's names for their parts. Square by default.

    The columns ascend within a row and do not repeat, and no value is zero.
    """

    indptr: Indices
    indices: Indices
    data: Numbers
    width: int | None = None

    def __post_init__(self) -> None:
        for part in (self.indptr, self.indices, self.data):
            part.flags.writeable = False

    @classmethod
    def from_entries(
        cls,
        size: int,
        rows: Any,
        columns: Any,
        values: Any,
        items: Axis | None = None,
        *,
        across: Axis | None = None,
        name: str = "flow",
    ) -> "SparseMatrix":
        """Repeated entries add up. `items` labels the rows, and `across` columns that differ."""
        check_limits(size, len(values), name)
        down = items or Axis("item", size)
        along = across or down
        width = along.size
        rows, columns = _checked_indices(rows, size, name), _checked_indices(columns, width, name)
        if not len(rows) == len(columns) == len(values):
            raise InputError(f"{name} needs as many rows and columns as it has values")

        def place(at: int) -> str:
            return f"{name}[{down.label(int(rows[at]))!r}, {along.label(int(columns[at]))!r}]"

        values = numbers.checked_cells(table.array(values, name), name, place)
        values = values.astype(numbers.widest(values), copy=False)
        cells = rows * width + columns
        if not (cells[1:] > cells[:-1]).all():
            order = np.argsort(cells, kind="stable")
            cells, values = cells[order], values[order]
            firsts = np.flatnonzero(np.concatenate([[True], cells[1:] != cells[:-1]]))
            rows, columns = np.divmod(cells[firsts], width)
            values = numbers.checked_cells(_sums(values, firsts), name, place)
        kept = values != 0
        indptr = np.zeros(size + 1, np.int64)
        np.cumsum(np.bincount(rows[kept], minlength=size), out=indptr[1:])
        return cls(indptr, columns[kept], values[kept], None if across is None else width)

    @classmethod
    def from_dense(cls, matrix: Numbers) -> "SparseMatrix":
        rows, columns = np.nonzero(matrix)
        return cls.from_entries(len(matrix), rows, columns, matrix[rows, columns])

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self) if self.width is None else self.width

    @property
    def nnz(self) -> int:
        return len(self.data)

    @property
    def dtype(self) -> "np.dtype[Any]":
        return self.data.dtype

    def astype(self, dtype: type[np.generic]) -> "SparseMatrix":
        return self if self.dtype == dtype else replace(self, data=self.data.astype(dtype))

    def entries(self) -> tuple[Indices, Indices, Numbers]:
        """The row, the column and the value of each entry."""
        rows = np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.indptr))
        return rows, self.indices, self.data

    def dense_rows(self, first: int, last: int) -> Numbers:
        starts = self.indptr[first : last + 1]
        count, span = len(starts) - 1, slice(starts[0], starts[-1])
        block = np.zeros((count, self.shape[1]), self.dtype)
        block[np.repeat(np.arange(count), np.diff(starts)), self.indices[span]] = self.data[span]
        return block

    def public(self, dtype: type[np.generic] | None = None) -> Any:
        """As SciPy's own, if that is installed."""
        try:
            from scipy.sparse import csr_array
        except ImportError:
            return self
        return csr_array((self.data, self.indices, self.indptr), self.shape, dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return SparseMatrix, (self.indptr, self.indices, self.data, self.width)

    def __repr__(self) -> str:
        return f"<SparseMatrix: {len(self):,} x {self.shape[1]:,}, {self.nnz:,} entries>"


def check_limits(size: int, flows: int, name: str = "flow") -> None:
    if size > _native.MAX_SPARSE_SIZE:
        raise InputError(f"{name} has {size:,} items, but the limit is {_native.MAX_SPARSE_SIZE:,}")
    if flows > _native.MAX_FLOWS:
        raise InputError(f"{name} has {flows:,} entries, but the limit is {_native.MAX_FLOWS:,}")


def unwrap(
    flow: Any, labels: Any, name: str = "flow", noun: str = "item"
) -> tuple[SparseMatrix, Axis] | None:
    """A flow or a graph that is sparse already, with its items. None for any other."""
    if isinstance(flow, SparseMatrix):
        return flow, Axis(noun, len(flow), labels)
    if graph_libraries.is_graph(flow):
        return _from_graph(flow, Axis(noun, graph_libraries.size_of(flow), labels), name)
    if not table.is_sparse(flow) or flow.ndim != 2:
        return None
    size, width = flow.shape
    check_limits(size, flow.nnz, name)
    if size != width:
        raise InputError(f"{name} must be square, but is {size} x {width}")
    items, entries = Axis(noun, size, labels), flow.tocoo()
    matrix = SparseMatrix.from_entries(
        size, entries.row, entries.col, entries.data, items, name=name
    )
    if flow.dtype.kind == "b":
        # True twice is still True.
        matrix = replace(matrix, data=np.ones_like(matrix.data))
    return matrix, items


def by_placement(value: Any, name: str, items: Axis, locations: Axis) -> SparseMatrix | None:
    """A table of items by locations that is sparse already. None for any other."""
    if not isinstance(value, SparseMatrix) and not (table.is_sparse(value) and value.ndim == 2):
        return None
    if value.shape != (items.size, locations.size):
        raise InputError(
            f"{name} must be {items.size} x {locations.size} ({items.noun}s by {locations.noun}s), "
            f"but is {value.shape[0]} x {value.shape[1]}"
        )
    if isinstance(value, SparseMatrix):
        return value
    entries = value.tocoo()
    matrix = SparseMatrix.from_entries(
        items.size, entries.row, entries.col, entries.data, items, across=locations, name=name
    )
    return replace(matrix, data=np.ones_like(matrix.data)) if value.dtype.kind == "b" else matrix


def _from_graph(graph: Any, items: Axis, name: str) -> tuple[SparseMatrix, Axis]:
    check_limits(items.size, 0, name)
    nodes, tails, heads, weights = table.cells_of(graph, name)
    item_of_node = np.argsort(labelled.order(nodes, items, f"the nodes of {name}", keys=True))
    rows, columns = item_of_node[tails], item_of_node[heads]
    return SparseMatrix.from_entries(items.size, rows, columns, weights, items, name=name), items


def _checked_indices(given: Any, size: int, name: str) -> Indices:
    indices = np.asarray(given)
    if indices.size and (
        indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= size
    ):
        raise InputError(f"the rows and columns of {name} must be numbered from 0 to {size - 1}")
    return indices.astype(np.int64, copy=False)


def _sums(values: NDArray[Any], firsts: NDArray[Any]) -> NDArray[Any]:
    """Of each run of values. Integers that might wrap are added as Python's, which do not."""
    if len(firsts) == len(values):
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        reach = np.add.reduceat(np.abs(values.astype(np.float64)), firsts).max()
        might_wrap = values.dtype.kind == "i" and reach >= 2.0**62
        return np.add.reduceat(values.astype(object) if might_wrap else values, firsts)
