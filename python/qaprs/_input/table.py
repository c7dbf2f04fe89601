"""Unwraps lists, arrays, sparse matrices, data frames and graphs, importing none of their homes."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.axis import Axis, Labels, distinct_labels

_WIDEST = {"i": np.int64, "u": np.uint64, "f": np.float64}


@dataclass(frozen=True)
class Table:
    """A two-dimensional array of any dtype, which may still be the caller's own memory."""

    name: str
    cells: NDArray[Any]
    row_labels: Labels | None = None
    column_labels: Labels | None = None

    def side(self) -> int:
        rows, columns = self.cells.shape
        if rows != columns:
            raise InputError(f"{self.name} must be square, but is {rows} x {columns}")
        return int(rows)

    def aligned(self, rows: Axis, columns: Axis) -> NDArray[Any]:
        """The cells in the order of the two axes."""
        shape = (rows.size, columns.size)
        if self.cells.size == 0 and 0 in shape:
            return np.zeros(shape, np.int64)
        if self.cells.shape != shape:
            raise InputError(
                f"{self.name} must be {rows.size} x {columns.size} ({rows.noun}s by "
                f"{columns.noun}s), but is {self.cells.shape[0]} x {self.cells.shape[1]}"
            )
        down = rows.align(self.row_labels, f"the rows of {self.name}", defining=rows is columns)
        across = columns.align(self.column_labels, f"the columns of {self.name}")
        if down == sorted(down) and across == sorted(across):
            return self.cells
        return self.cells[np.ix_(down, across)]


def is_instance(value: object, module: str, name: str) -> bool:
    """A module that nobody has imported cannot have made `value`."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def unwrap(value: Any, name: str) -> Table:
    if is_instance(value, "networkx", "Graph"):
        return _adjacency(value, name)
    _check_size(_promised_shape(value), name)
    if is_instance(value, "pandas", "DataFrame"):
        rows = distinct_labels(value.index, f"the rows of {name}")
        columns = distinct_labels(value.columns, f"the columns of {name}")
        return Table(name, value.to_numpy(), rows, columns)
    if any(is_instance(value, "scipy.sparse", base) for base in ("sparray", "spmatrix")):
        cells = _densify(value) if value.ndim == 2 else value
    else:
        cells = _array(value, name)
    if cells.shape == (0,):
        cells = np.zeros((0, 0), np.int64)
    if cells.ndim != 2:
        found = f"has shape {cells.shape}" if cells.ndim else f"is of type {type(value).__name__}"
        raise InputError(f"{name} must be a matrix with two dimensions, but {found}")
    _check_size(cells.shape, name)
    return Table(name, cells)


def _promised_shape(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list | tuple | range):
        return tuple(getattr(value, "shape", ()))
    rows = (row for row in value[:1] if isinstance(row, list | tuple | range | np.ndarray))
    return (len(value), *(row.size if isinstance(row, np.ndarray) else len(row) for row in rows))


def _check_size(shape: tuple[int, ...], name: str) -> None:
    if any(side > _native.MAX_SIZE for side in shape):
        size = " x ".join(f"{side:,}" for side in shape)
        raise InputError(f"{name} is {size}, but the limit is n = {_native.MAX_SIZE:,}")


def _array(value: Any, name: str) -> NDArray[Any]:
    if is_instance(value, "numpy.ma", "MaskedArray") and np.ma.is_masked(value):
        place = np.argwhere(value.mask)[0].tolist()
        raise InputError(f"{name}{place} is masked; fill it in, or use `allowed` to bar a place")
    try:
        cells = np.asarray(value)
    except (ValueError, TypeError) as error:
        raise InputError(_ragged(value, name) or f"{name} is not a matrix: {error}") from None
    if isinstance(value, list | tuple) and cells.size:
        # NumPy rounds huge integers to floats, and turns all into text if one cell is text.
        kind = cells.dtype.kind
        if kind in "US" or (kind == "f" and max(cells.max(), -cells.min()) >= 2.0**63):
            return np.array(value, dtype=object)
    return cells


def _ragged(rows: Any, name: str) -> str | None:
    if not isinstance(rows, list | tuple):
        return None
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            return f"{name}: row {index} has {length} entries, but row 0 has {lengths[0]}"
    return None


def _densify(sparse: Any) -> NDArray[Any]:
    # `toarray` would add up repeated entries in their own dtype, where they can overflow.
    entries = sparse.tocoo()
    cells: NDArray[Any] = np.zeros(sparse.shape, _WIDEST.get(sparse.dtype.kind, sparse.dtype))
    np.add.at(cells, (entries.row, entries.col), entries.data.astype(cells.dtype))
    return cells


def _adjacency(graph: Any, name: str) -> Table:
    _check_size((len(graph), len(graph)), name)
    nodes = distinct_labels(graph, f"the nodes of {name}")
    position = {node: index for index, node in enumerate(graph)}
    weights: dict[tuple[int, int], Any] = {}
    for tail, head, weight in graph.edges(data="weight", default=1):
        pair = (position[tail], position[head])
        for cell in {pair} if graph.is_directed() else {pair, pair[::-1]}:
            try:
                number = weight.item() if isinstance(weight, np.generic) else weight
                weights[cell] = weights.get(cell, 0) + number
            except TypeError:
                raise InputError(
                    f"{name}: the edge from {tail!r} to {head!r} weighs {weight!r}, not a number"
                ) from None
    values = _array(list(weights.values()), name)
    cells = np.zeros((len(nodes), len(nodes)), values.dtype if weights else np.int64)
    if weights:
        cells[tuple(zip(*weights, strict=True))] = values
    return Table(name, cells, nodes, nodes)
