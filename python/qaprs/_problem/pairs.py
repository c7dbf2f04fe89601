"""Matchings between two sets of nodes or points, by label. One that has no partner is at -1."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input import labelled, table
from qaprs._input.axis import Axis, whole_number
from qaprs._input.placements import Indices


@dataclass(frozen=True)
class Sides:
    """The names are those of the two graphs, or empty."""

    left: Axis
    right: Axis
    left_name: str = ""
    right_name: str = ""

    def find(self, rows: Any, where: str) -> tuple[Indices, Indices]:
        """The indices in rows of two labels."""
        rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
        for at, row in enumerate(rows):
            if not isinstance(row, list | tuple) or len(row) != 2:
                raise InputError(f"{where}: entry {at} must be a pair, but is {row!r:.60}")
        sides = (self.left, self.left_name), (self.right, self.right_name)
        left, right = (
            np.array(labelled.find_all([row[at] for row in rows], axis, _in(where, name)), np.int64)
            for at, (axis, name) in enumerate(sides)
        )
        return left, right

    def partners(self, left: Indices, right: Indices, place: Any) -> Indices:
        """From pairs, of which none may clash. `place` says where a pair was given."""
        for own, others, axes in (
            (left, right, (self.left, self.right)),
            (right, left, (self.right, self.left)),
        ):
            first = np.full(axes[0].size, -1)
            first[own[::-1]] = others[::-1]
            for at in np.flatnonzero(first[own] != others)[:1].tolist():
                both = axes[1].names([int(first[own[at]]), int(others[at])])
                raise InputError(
                    f"{place(at)}: {axes[0].name(int(own[at]))} cannot have both {both}"
                )
        partners = np.full(self.left.size, -1, np.int64)
        partners[left] = right
        return partners

    def given(self, value: Any, where: str, *, by_position: bool = True) -> Indices:
        """From a mapping or rows of pairs by label, or from each left one's partner by index."""
        if table.is_instance(value, "pandas", "DataFrame"):
            if value.shape[1] > 2 and value.columns[0] == "Unnamed: 0":
                value = value.iloc[:, 1:]
            if not by_position and "seed" in value.columns[2:]:
                value = value[value["seed"].isin([True])]
            value = list(value.iloc[:, :2].itertuples(index=False, name=None))
        elif _are_columns(value):
            value = list(zip(*(column.tolist() for column in value), strict=True))
        elif hasattr(value, "items"):
            value = [pair for pair in value.items() if pair[1] is not None]
        if not table.is_list(value):
            raise InputError(f"{where} must be a mapping or a list of pairs, not {value!r:.60}")
        rows = value.tolist() if isinstance(value, np.ndarray) else list(value)
        numbers = [whole_number(row) for row in rows]
        if not (by_position and rows) or None in numbers:
            return self.partners(*self.find(rows, where), lambda _: where)
        if len(rows) != self.left.size:
            raise InputError(
                f"{where} has {len(rows)} entries for {self.left.size} {self.left.noun}s"
            )
        left = [at for at, number in enumerate(numbers) if number != -1]
        right = [self.right.check_index(numbers[at], f"{where}[{at}]") for at in left]
        return self.partners(np.array(left, np.int64), np.array(right, np.int64), lambda _: where)

    def pairs(self, partners: Indices) -> dict[Hashable, Hashable]:
        matched = np.flatnonzero(partners >= 0)
        left, right = matched.tolist(), partners[matched].tolist()
        return dict(zip(self.left.labelled(left), self.right.labelled(right), strict=True))


def _are_columns(value: Any) -> bool:
    """A tuple of an array for each side, as graspologic takes and SciPy returns."""
    if not isinstance(value, tuple) or not all(isinstance(each, np.ndarray) for each in value):
        return False
    return len(value) == 2 and value[0].shape == value[1].shape == (value[0].size,)


def _in(where: str, name: str) -> str:
    return f"{where}, in {name}" if name else where


def entries(rows: Any, columns: Any, values: Any) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """As the core takes them."""
    return (
        np.ascontiguousarray(rows, np.int64),
        np.ascontiguousarray(columns, np.int64),
        np.ascontiguousarray(values, np.float64),
    )


@contextmanager
def explaining() -> Iterator[None]:
    try:
        yield
    except _native.Refused as error:
        raise InputError(str(error)) from None
