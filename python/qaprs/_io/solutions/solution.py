"""What a solution file turned out to hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._problem import Problem


@dataclass(frozen=True, eq=False)
class Solution:
    """A layout read from a file.

    Attributes:
        permutation: The 0-based index of each item's location, however the file put it.
        cost: Its true cost.
        stated_cost: The cost that the file gives, if it gives one.
        inverse: Whether the file lists each location's item.
        zero_based: Whether it is a .sln file that counts from 0.
        notes: A sentence for each such finding.
    """

    __module__ = "qaprs"

    permutation: NDArray[np.int64]
    cost: int | float
    stated_cost: int | float | None = None
    inverse: bool = False
    zero_based: bool = False
    notes: tuple[str, ...] = ()


def agree(stated: float, cost: float) -> bool:
    """A float may have been rounded for printing. An integer cost is exact."""
    if isinstance(stated, int) and isinstance(cost, int):
        return stated == cost
    return math.isclose(stated, cost, rel_tol=1e-9 if isinstance(cost, int) else 1e-6)


def first_shared(layout: NDArray[Any]) -> tuple[int, int] | None:
    """The first entry that repeats an earlier one, after that earlier one."""
    if np.bincount(layout).max(initial=0) < 2:
        return None
    _, firsts, own = np.unique(layout, True, True)
    later = int((firsts[own] != np.arange(len(layout))).argmax())
    return int(firsts[own[later]]), later


def evaluated(
    problem: Problem,
    permutation: Sequence[int] | NDArray[Any],
    stated: int | float | None = None,
    notes: Sequence[str] = (),
    *,
    inverse: bool = False,
    zero_based: bool = False,
) -> Solution:
    cost = problem.cost(permutation)
    if stated is not None and not agree(stated, cost):
        true = "the true cost" if problem._groups is None else "for these groups the cost"
        notes = [*notes, f"the file states a cost of {stated}, but {true} is {cost}"]
    indices = np.array(permutation, np.int64)
    return Solution(indices, cost, stated, inverse, zero_based, tuple(notes))
