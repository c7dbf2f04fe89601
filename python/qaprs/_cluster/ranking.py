"""Picks among the layouts that several searches found, as the core picks within one."""

import hashlib

import numpy as np

from qaprs._input.placements import Indices
from qaprs._problem import Problem
from qaprs._settings import SearchSettings

Costed = tuple[Indices, int | float]


def best_layouts(problem: Problem, settings: SearchSettings, found: list[Costed]) -> list[Costed]:
    """Up to `keep` that are no mirror images, by cost with the cost of moving, then by moves."""
    sign = -1 if problem.maximize else 1

    def rank(costed: Costed) -> tuple[int | float, int]:
        layout, cost = costed
        if settings.initial is None:
            return sign * cost, 0
        moved = layout != settings.initial
        toll = 0 if settings.move_cost is None else sum(settings.move_cost[moved].tolist())
        return sign * cost + toll, int(np.count_nonzero(moved))

    ranked = sorted(found, key=rank)
    if settings.keep == 1:
        return ranked[:1]
    kept: dict[bytes, Costed] = {}
    for costed in ranked:
        kept.setdefault(_likeness(problem, costed[0]), costed)
        if len(kept) == settings.keep:
            break
    return list(kept.values())


def _likeness(problem: Problem, layout: Indices) -> bytes:
    """The same for two layouts if no flow's distance and no linear cost tells them apart."""
    rows, columns, _ = problem._entries()
    digest = hashlib.sha256((problem._between(layout[rows], layout[columns]) + 0).tobytes())
    if problem.linear is not None:
        digest.update((problem.linear[np.arange(problem.m), layout] + 0).tobytes())
    return digest.digest()
