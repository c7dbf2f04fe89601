"""Unwraps lists, arrays, sparse matrices, data frames and graphs, importing none of their homes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import graph_libraries, headings, labelled
from qaprs._input.axis import Axis, Labels
from qaprs._input.axis import is_instance as is_instance

_WIDEST = {"i": np.int64, "u": np.uint64, "f": np.float64}
_NO_HEIGHT = headings.SIZE | headings.NAME | {"capacity", "node"}
_WAYS_PAST_THE_LIMIT = {
    "flow": "; pass a SciPy sparse matrix or a NetworkX graph",
    "distance": "; pass a Grid, a Hierarchy, Points or a Network, or give two graphs to `match`",
    **dict.fromkeys(("a", "b", "similarity"), "; pass a SciPy sparse matrix"),
    "linear": "; pass a SciPy sparse matrix, or `costs at` rules",
    "allowed": "; pass a SciPy sparse matrix, or `at` and `not at` rules",
}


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
        first, second = self.row_labels, self.column_labels
        if rows is columns and first and second:
            # Rows and columns are one list, so a side that only counts goes with the other.
            apart = set(map(labelled.spelling, first)) != set(map(labelled.spelling, second))
            if apart and labelled.counts_from_zero(first):
                first = second
            elif apart and labelled.counts_from_zero(second):
                second = first
        keys = rows is columns and not labelled.only_counts(first or ())
        down = labelled.order(first, rows, f"the rows of {self.name}", keys=keys)
        across = labelled.order(second, columns, f"the columns of {self.name}")
        if down == sorted(down) and across == sorted(across):
            return self.cells
        return self.cells[np.ix_(down, across)]


def is_sparse(value: object) -> bool:
    return any(is_instance(value, "scipy.sparse", base) for base in ("sparray", "spmatrix"))


def is_list(value: object) -> bool:
    """Whether it holds entries to go through, in whatever container. Text does not."""
    if isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0 or is_sparse(value):
        return False
    return isinstance(value, Iterable)


def unwrap(value: Any, name: str, *, most_rows: int = 0) -> Table:
    """`most_rows` lifts the limit on the rows of a narrow table."""
    if graph_libraries.is_graph(value):
        return _adjacency(value, name)
    check_size(promised_shape(value), name, most_rows)
    if is_instance(value, "pandas", "DataFrame"):
        rows = labelled.of(value.index, f"the rows of {name}")
        columns = labelled.of(value.columns, f"the columns of {name}")
        return Table(name, value.to_numpy(), rows, columns)
    if is_sparse(value):
        cells = _densify(value) if value.ndim == 2 else value
    else:
        cells = array(value, name)
    if cells.shape == (0,):
        cells = np.zeros((0, 0), np.int64)
    if cells.ndim != 2:
        found = f"has shape {cells.shape}" if cells.ndim else f"is of type {type(value).__name__}"
        raise InputError(f"{name} must be a matrix with two dimensions, but {found}")
    check_size(cells.shape, name, most_rows)
    return Table(name, cells)


def promised_shape(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list | tuple | range):
        return tuple(getattr(value, "shape", ()))
    rows = (row for row in value[:1] if isinstance(row, list | tuple | range | np.ndarray))
    return (len(value), *(row.size if isinstance(row, np.ndarray) else len(row) for row in rows))


def check_size(shape: tuple[int, ...], name: str, most_rows: int = 0) -> None:
    narrow = len(shape) == 2 and shape[0] <= most_rows and shape[1] <= 3
    if not narrow and any(side > _native.MAX_SIZE for side in shape):
        size = " x ".join(f"{side:,}" for side in shape)
        raise InputError(
            f"{name} is {size}, but the limit is n = {_native.MAX_SIZE:,} for a matrix that is "
            f"stored densely{_WAYS_PAST_THE_LIMIT.get(name, '')}"
        )


def array(value: Any, name: str) -> NDArray[Any]:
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
    check_size((graph_libraries.size_of(graph),) * 2, name)
    nodes, rows, columns, weights = cells_of(graph, name)
    cells = np.zeros((len(nodes), len(nodes)), weights.dtype)
    cells[rows, columns] = weights
    return Table(name, cells, nodes, nodes)


def cells_of(graph: Any, name: str) -> tuple[Labels, list[int], list[int], NDArray[Any]]:
    nodes, rows, columns, weights = graph_libraries.cells_of(graph, name)
    return nodes, rows, columns, array(weights, name) if weights else np.zeros(0, np.int64)


def points(value: Any, name: str) -> Any:
    """A frame of coordinates with its columns in the order that their headings give: x, y, z."""
    value = value.to_frame() if is_instance(value, "pandas", "Series") else value
    titles = list(map(str, value.columns)) if is_instance(value, "pandas", "DataFrame") else []
    x, y, on_globe = headings.axes(titles) or (0, 0, False)
    others = [at for at in range(len(titles)) if at not in (x, y)] if x != y else []
    for title in (titles[at] for at in others):
        if headings.is_reference(title) or headings.fit(title, _NO_HEIGHT) == 3:
            raise InputError(f"{name}: the column {title!r} is no coordinate; leave it out")
    headed = x != y and (on_globe or "x" in titles[x].casefold())
    return value.iloc[:, [x, y, *others]] if headed else value
