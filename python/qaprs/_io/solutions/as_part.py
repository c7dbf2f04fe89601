"""Partitions as METIS writes them: each item's location on a line of its own, counted from 0."""

from collections.abc import Sequence

import numpy as np

from qaprs._io.formats.lines import plain_bytes, scan
from qaprs._io.solutions.solution import Solution, check_entries, evaluated
from qaprs._problem import Problem


def render(problem: Problem, permutation: Sequence[int]) -> str:
    return "".join(f"{location}\n" for location in permutation)


def parse(data: bytes, name: str, problem: Problem) -> Solution:
    lines = scan(plain_bytes(data, name), name)
    for index in np.flatnonzero(lines.counts > 1)[:1]:
        raise lines.refusal(index, f"there are {lines.counts[index]} numbers, but a line holds one")
    where = lines.numbers[lines.counts > 0]
    check_entries(
        lines.values,
        problem,
        problem.n - 1,
        lambda at: f"{name}, line {where[at]}" if at >= 0 else name,
    )
    return evaluated(problem, lines.values.astype(np.int64))
