"""Lawler's form, in which any two chosen pairs of points may have a cost of their own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import Infeasible, InputError
from qaprs._input import numbers, table
from qaprs._input.axis import Axis, is_blank, numbered, whole_number
from qaprs._input.placements import Indices
from qaprs._problem import pairs as matchings

_NOUNS = ("left point", "right point")


class PairwiseProblem:
    """Choose pairs of a left and a right point, using each point at most once, at the least cost.

    Args:
        candidates: Rows of (left, right). Whole numbers count from 0, and anything else is a label.
        costs: What each candidate costs if it is chosen, or one number for all.
        pairs: Rows of two candidates' numbers.
        pair_costs: What each of those costs, once, if both are chosen; or one number for all.
        complete: Every left point must have a partner. Otherwise having none costs nothing.
        maximize: Seek the highest cost.
        shape: How many left and right points there are, if the last have no candidates.
        name: For reports.

    Raises:
        InputError: If the data is bad.
        Infeasible: If `complete` cannot be met.
    """

    __module__ = "qaprs"

    def __init__(
        self,
        candidates: Any,
        costs: Any,
        pairs: Any = (),
        pair_costs: Any = (),
        complete: bool = False,
        maximize: bool = False,
        *,
        shape: tuple[int, int] | None = None,
        name: str | None = None,
    ) -> None:
        points = _two_columns(candidates, "candidates")
        if shape is not None and (not table.is_list(shape) or len(shape) != 2):
            raise InputError(f"shape must be the numbers of left and right points, not {shape!r}")
        (left, lefts), (right, rights) = (
            _points(points[:, side], side, None if shape is None else shape[side])
            for side in (0, 1)
        )
        self._sides = matchings.Sides(left, right)
        cells = lefts * right.size + rights
        order = np.argsort(cells, kind="stable")
        for at in np.flatnonzero(np.diff(cells[order]) == 0)[:1]:
            first, again = order[at : at + 2].tolist()
            both = f"{left.name(int(lefts[again]))} with {right.name(int(rights[again]))}"
            raise InputError(f"candidates {first} and {again} are both {both}")
        self._candidates = matchings.entries(lefts, rights, _costs(costs, len(lefts), "costs"))
        ends = _indices(_two_columns(pairs, "pairs"), len(lefts), "pairs", "candidate")
        self._pairs = matchings.entries(
            ends[:, 0], ends[:, 1], _costs(pair_costs, len(ends), "pair_costs")
        )
        self._required: int | None = 0 if complete else None
        self._maximize, self.name = bool(maximize), name
        self._build()

    @classmethod
    def from_affinity(cls, K: Any, n1: int, n2: int) -> "PairwiseProblem":
        """Maximise xᵀKx over the matchings in which every point of the smaller side has a partner.

        Left point `i` with right point `j` is entry `j * n1 + i`, as in pygmtools. `K` is dense or
        sparse, and need not be symmetric.
        """
        n1, n2 = _count(n1, "n1"), _count(n2, "n2")
        size = n1 * n2
        matrix: Any = K if table.is_sparse(K) else table.array(K, "K")
        matrix = matrix[0] if matrix.shape[:1] == (1,) and matrix.ndim == 3 else matrix
        if matrix.shape != (size, size):
            raise InputError(f"K must be {size} x {size} for these n1 and n2, not {matrix.shape}")
        _count(size, "n1 * n2")
        if table.is_sparse(matrix):
            listed = matrix.tocoo()
            rows, columns, given = listed.row, listed.col, listed.data
            values = numbers.checked_cells(given, "K", lambda at: f"K[{rows[at]}, {columns[at]}]")
        else:
            matrix = numbers.checked_cells(matrix, "K", lambda at: f"K{list(divmod(at, size))}")
            folded = np.triu(matrix).astype(np.float64) + np.tril(matrix, -1).T
            rows, columns = np.nonzero(folded)
            values = folded[rows, columns]
        rights, lefts = np.divmod(np.arange(size), n1)
        problem = cls(np.column_stack([lefts, rights]), 0, maximize=True)
        # The core takes a candidate that is paired with itself as a cost of its own.
        problem._pairs = matchings.entries(rows, columns, values)
        problem._required = int(n2 < n1)
        problem._build()
        return problem

    def _build(self) -> None:
        data = self._candidates, self._pairs, self._required, self._maximize
        try:
            with matchings.explaining():
                self._model = _native.Pairwise(self.shape, *data)
        except _native.Conflict as conflict:
            (crowd, others), sides = conflict.args, self._sides
            cause = f"can only have {sides.right.names(others)}" if others else "has no candidate"
            message = f"no matching is complete: {sides.left.names(crowd)} {cause}"
            raise Infeasible(message, proved=True, items=sides.left.labelled(crowd)) from None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of left and right points."""
        return self._sides.left.size, self._sides.right.size

    @property
    def complete(self) -> bool:
        return self._required is not None

    @property
    def maximize(self) -> bool:
        return self._maximize

    def cost(self, permutation: Any) -> int | float:
        """Of each left point's partner by index, with -1 for none; or of a mapping by label."""
        with matchings.explaining():
            return self._model.cost(self._sides.given(permutation, "permutation"))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_model"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build()

    def __repr__(self) -> str:
        sizes = f"{len(self._candidates[0]):,} candidates, {len(self._pairs[0]):,} pair costs"
        name = f" {self.name}" if self.name else ""
        return f"<PairwiseProblem{name}: {self.shape[0]:,} x {self.shape[1]:,} points, {sizes}>"


def _count(value: object, name: str, least: int = 1) -> int:
    count = whole_number(
        value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    )
    if count is None or not least <= count <= _native.MAX_SPARSE_SIZE:
        span = f"from {least} to {_native.MAX_SPARSE_SIZE:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return count


def _two_columns(rows: Any, name: str) -> NDArray[Any]:
    if not table.is_list(rows):
        raise InputError(f"{name} must be rows of two, not {rows!r:.60}")
    rows = rows if hasattr(rows, "shape") else list(rows)
    if name == "candidates" and isinstance(rows, list) and _has_tuples(rows):
        return np.fromiter((end for row in rows for end in row), object).reshape(-1, 2)
    cells = table.array(rows, name)
    if cells.size and (cells.ndim != 2 or cells.shape[1] != 2):
        raise InputError(f"{name} must be rows of two, but has the shape {cells.shape}")
    return cells if cells.size else np.zeros((0, 2), np.int64)


def _has_tuples(rows: list[Any]) -> bool:
    """As labels, such as a pixel's coordinates, which NumPy would take apart."""
    are_pairs = all(isinstance(row, list | tuple) and len(row) == 2 for row in rows)
    return are_pairs and any(isinstance(end, tuple) for row in rows for end in row)


def _points(column: NDArray[Any], side: int, size: object) -> tuple[Axis, Indices]:
    if column.dtype.kind not in "iuf" and None in map(whole_number, column.tolist()):
        labels, codes = numbered(column.tolist(), "candidates")
        for at in (at for at, label in enumerate(labels) if is_blank(label)):
            raise InputError(f"candidates[{np.argmax(codes == at)}] lacks its {_NOUNS[side]}")
        return Axis(_NOUNS[side], len(labels), labels), codes
    most = _native.MAX_SPARSE_SIZE if size is None else _count(size, "each side of shape", 0)
    indices = _indices(column[:, None], most, "candidates", _NOUNS[side])[:, 0]
    return Axis(_NOUNS[side], int(indices.max(initial=-1)) + 1 if size is None else most), indices


def _indices(rows: NDArray[Any], size: int, name: str, noun: str) -> Indices:
    cells = numbers.checked_cells(rows, name, lambda at: f"{name}[{at // rows.shape[1]}]")
    wrong = (cells < 0) | (cells >= size)
    for row, column in np.argwhere(wrong | (cells % 1 != 0) if cells.dtype.kind == "f" else wrong)[
        :1
    ]:
        span = f"they count from 0 to {size - 1:,}" if size else "there are none"
        raise InputError(f"{name}[{row}]: there is no {noun} {cells[row, column]}; {span}")
    return cells.astype(np.int64, copy=False)


def _costs(given: Any, count: int, name: str) -> NDArray[Any]:
    cells = table.array(given, name)
    if cells.ndim and cells.shape != (count,):
        raise InputError(f"{name} must have {count} numbers, but has the shape {cells.shape}")
    checked = numbers.checked_cells(cells.reshape(-1), name, lambda at: f"{name}[{at}]")
    return np.array(np.broadcast_to(checked, count), np.float64)
