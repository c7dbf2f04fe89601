"""The one way into the core's searches for a matching, of two graphs or in Lawler's form."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any, TypeVar

import numpy as np

from qaprs import _native, _search, _settings
from qaprs._errors import InputError, notice
from qaprs._input.placements import Indices
from qaprs._problem.pairs import Sides, explaining
from qaprs._result import Interrupted, Result

_Found = TypeVar("_Found", bound=Result)
_NOT_OFFERED = {
    "scheduler": "a matching is searched on one machine; use threads in place of scheduler",
    "max_moves": "a matching takes no max_moves; start from initial without it",
    "move_cost": "a matching takes no move_cost; start from initial without it",
}


def checked_limits(algo: str, **given: Any) -> dict[str, Any]:
    """The keywords of `solve`, but for `initial`, as the core takes them."""
    if _settings.resolve_algorithm(algo) != "auto":
        raise InputError(f"{algo} cannot search for a matching; use auto")
    for name in (name for name in _NOT_OFFERED if given.get(name) is not None):
        raise InputError(_NOT_OFFERED[name])
    _settings.check_progress(given["progress"])
    checks: dict[str, Callable[[Any], Any]] = {
        "time_limit": partial(_settings.check_positive, name="time_limit"),
        "runs": partial(_settings.check_count, name="runs"),
        "target": partial(_settings.check_target, best_known=None),
        "progress": _search.relay,
    }
    return {
        "seed": _settings.check_seed(given["seed"]),
        "threads": _settings.check_threads(given["threads"]),
        "keep": _settings.check_count(given["keep"], "keep", _settings.MOST_KEPT),
    } | {
        name: None if given[name] is None else check(given[name]) for name, check in checks.items()
    }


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
        found = _search.Found.of(model.search(limits | {"initial": initial}))
    shared = {
        "algo": "auto",
        "seed": limits["seed"],
        "seconds_to_best": found.history[-1][0],
        "best_known": None,
        "gap_percent": None,
    } | {name: value for name, value in vars(found).items() if name != "layouts"}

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
