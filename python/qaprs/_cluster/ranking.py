"""Picks among the layouts that several searches found, as the core picks within one."""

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
        move_cost = 0 if settings.move_cost is None else sum(settings.move_cost[moved].tolist())
        return sign * cost + move_cost, int(np.count_nonzero(moved))

    ranked = sorted(found, key=rank)
    if settings.keep == 1:
        return ranked[:1]
    kept: dict[int, Costed] = {}
    for costed in ranked:
        kept.setdefault(problem._model.signature(costed[0].tolist()), costed)
        if len(kept) == settings.keep:
            break
    return list(kept.values())
