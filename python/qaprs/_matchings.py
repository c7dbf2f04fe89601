"""The one way into the core's searches for a matching, of two graphs or in Lawler's form."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any, TypeVar

import numpy as np

from qaprs import _native, _runs, _search
from qaprs._errors import notice
from qaprs._input.placements import Indices
from qaprs._problem.pairs import Sides, explaining
from qaprs._result import Interrupted, Result

_Found = TypeVar("_Found", bound=Result)


def search(
    model: _native.GraphPair | _native.Pairwise,
    sides: Sides,
    limits: dict[str, Any],
    initial: Indices | None,
    began: float,
    make: Callable[..., _Found],
) -> _Found:
    """The time since `began` counts against the limit. `make` takes the fields of a `Result`."""
    if (limit := limits["time_limit"]) is not None:
        limits = limits | {"time_limit": max(limit - (monotonic() - began), min(limit, 0.1))}
    with explaining():
        outcome = model.search(limits | {"initial": initial})
    found, shared = _search.Found.of(outcome), _runs.shared_fields(outcome, limits)

    def result(partners: Indices, cost: int | float, **more: Any) -> _Found:
        own = {
            "assignment": partial(sides.pairs, partners),
            "moves": partial(_moves, sides, initial, partners),
        }
        return make(permutation=partners.copy(), cost=cost, **own, **shared, **more)

    best = result(*found.layouts[0], alternatives=[result(*each) for each in found.layouts])
    if not found.runs and found.stop_reason in ("time_limit", "callback", "interrupted"):
        notice(
            f"the search was cut off after {found.seconds:.2g} s, before its first run ended, "
            "so the matching may be far from the best; give it more time"
        )
    if found.stop_reason == "interrupted":
        raise Interrupted(best)
    return best


def _moves(sides: Sides, before: Indices | None, after: Indices) -> list[tuple[Any, Any, Any]]:
    def partner(index: Any) -> Any:
        return None if index < 0 else sides.right.label(int(index))

    if before is None:
        return []
    moved = np.flatnonzero(before != after).tolist()
    return [(sides.left.label(at), partner(before[at]), partner(after[at])) for at in moved]
