"""Partitions as METIS writes them: each item's location on a line of its own, counted from 0."""

from collections.abc import Sequence

import numpy as np

from qaprs._errors import InputError
from qaprs._io.formats.lines import indices, plain_bytes, scan, shown
from qaprs._io.solutions.solution import Solution, evaluated, first_shared
from qaprs._problem import Problem


def render(problem: Problem, permutation: Sequence[int]) -> str:
    return "".join(f"{location}\n" for location in permutation)


def parse(data: bytes, name: str, problem: Problem) -> Solution:
    lines = scan(plain_bytes(data, name), name)
    for index in np.flatnonzero(lines.counts > 1)[:1]:
        raise lines.refusal(index, f"there are {lines.counts[index]} numbers, but a line holds one")
    filled = np.flatnonzero(lines.counts)
    if len(filled) != problem.m:
        where = (
            f"{name}, line {lines.numbers[filled[: problem.m + 1][-1]]}" if len(filled) else name
        )
        raise InputError(
            f"{where}: the file has {len(filled):,} locations, "
            f"but the problem has {problem.m:,} items"
        )
    layout, stray = indices(lines.values, 0, problem.n - 1)
    if stray is not None:
        cause = f"there is no location {shown(lines.values[stray])} among 0 to {problem.n - 1}"
        raise lines.refusal(filled[stray], cause)
    if problem.capacity is None and (shared := first_shared(layout)):
        raise lines.refusal(
            filled[shared[1]],
            f"location {layout[shared[1]]} is used twice; to allow it, give --capacity",
        )
    return evaluated(problem, layout)
