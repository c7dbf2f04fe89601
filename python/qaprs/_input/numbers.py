"""Brings arrays of any dtype to the two the core takes, exactly or not at all."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError, notice
from qaprs._input.axis import Axis
from qaprs._input.table import Table

Numbers: TypeAlias = NDArray[np.int64] | NDArray[np.float64]
_Refuse: TypeAlias = Callable[[Any, str], InputError]

_INT64 = range(-(2**63), 2**63)
_TOO_BIG = "which does not fit 64 bits; scale the data down, or pass floats"

_DWARFING = 1e11


def checked(table: Table, rows: Axis, columns: Axis) -> NDArray[Any]:
    """The table in the axes' order. All of it is finite, and its integers fit int64."""

    def place(flat_index: int) -> str:
        row, column = divmod(flat_index, columns.size)
        return f"{table.name}[{rows.label(row)!r}, {columns.label(column)!r}]"

    return checked_cells(table.aligned(rows, columns), table.name, place)


def checked_cells(given: NDArray[Any], name: str, place: Callable[[int], str]) -> NDArray[Any]:
    """The same for an array of any shape. `place` names a cell by its flat index."""

    def refuse(flat_index: Any, cause: str) -> InputError:
        return InputError(f"{place(int(flat_index))} is {given.item(int(flat_index))!r}, {cause}")

    cells = given
    if not cells.size:
        return np.zeros(cells.shape, np.int64)
    if cells.dtype.kind == "b":
        # Other libraries write True as 255, which is undefined behaviour in a Rust bool.
        return np.asarray(cells.view(np.uint8) != 0)
    if cells.dtype.kind in "OUST":
        cells = _from_objects(cells, refuse)
    if cells.dtype.kind == "c":
        if cells.imag.any():
            raise refuse(np.argmax(cells.imag != 0), "not a real number")
        cells = cells.real
    if cells.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold numbers, not {cells.dtype}")
    if cells.dtype.kind == "u" and int(cells.max()) not in _INT64:
        raise refuse(cells.argmax(), _TOO_BIG)
    # The extremes show any NaN or infinity without a mask as large as the matrix.
    if cells.dtype.kind == "f" and not all(map(math.isfinite, (cells.min(), cells.max()))):
        with np.errstate(over="ignore"):
            first = np.argmin(np.isfinite(cells.astype(np.float64)))
        hint = "; use `allowed` to bar a place" if name == "linear" else ""
        raise refuse(first, f"but every entry must be a finite number{hint}")
    return cells


def _from_objects(cells: NDArray[Any], refuse: _Refuse) -> NDArray[Any]:
    values = cells.ravel().tolist()
    kinds = set(map(type, values))
    strangers = {kind for kind in kinds if not issubclass(kind, Real | Decimal | np.bool_)}
    if strangers:
        raise refuse(next(i for i, v in enumerate(values) if type(v) in strangers), "not a number")
    whole = all(issubclass(kind, Integral | np.bool_) for kind in kinds)
    for index, value in enumerate(values):
        try:
            values[index] = int(value) if whole else float(value)
        except (OverflowError, ValueError):
            raise refuse(index, "which no float can hold") from None
        if whole and values[index] not in _INT64:
            raise refuse(index, _TOO_BIG)
    return np.array(values, np.int64 if whole else np.float64).reshape(cells.shape)


def mask(table: Table, rows: Axis, columns: Axis) -> NDArray[np.bool_]:
    cells = checked(table, rows, columns)
    if cells.dtype.kind != "b" and (odd := (cells != 0) & (cells != 1)).any():
        row, column = np.argwhere(odd)[0].tolist()
        raise InputError(
            f"{table.name} must be True or False, but is {cells[row, column]} "
            f"for {rows.name(row)} at {columns.name(column)}"
        )
    return frozen(cells, np.bool_)


def widest(cells: NDArray[Any]) -> type[np.int64] | type[np.float64]:
    return np.float64 if cells.dtype.kind == "f" else np.int64


def frozen(cells: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """A read-only C array that the caller cannot change. It is a copy only if it must be."""
    usable = cells.dtype == dtype and cells.flags.c_contiguous and cells.flags.aligned
    if not (usable and _is_immutable(cells)):
        cells = np.array(cells, dtype=dtype, order="C")
        cells.flags.writeable = False
    return cells.view()


def _is_immutable(memory: Any) -> bool:
    while isinstance(memory, np.ndarray):
        if memory.flags.writeable:
            return False
        memory = memory.base
    # These hold a problem's matrices, and the arrays of the core's number scanner.
    is_cores = isinstance(memory, _native.Model) or type(memory).__name__ == "PySliceContainer"
    return memory is None or type(memory) is bytes or is_cores


def note_huge_entries(matrix: Numbers, name: str) -> None:
    """Warn of floats that stand for infinity, beside which the search cannot see real gains."""
    largest = max(matrix.max(initial=0), -matrix.min(initial=0)) if matrix.dtype.kind == "f" else 0
    if largest < _DWARFING:
        return
    sizes = np.abs(matrix)
    ordinary = sizes.max(initial=0, where=sizes < largest / 1000)
    if 0 < ordinary < largest / _DWARFING:
        notice(
            f"{name} has entries of {largest:g} beside others of {ordinary:g} at most, which "
            "rounding hides from the search. Make the large ones smaller, or pass integers."
        )
