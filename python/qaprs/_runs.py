"""What the searches for a matching and for a floor plan share: their limits, and how they went."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qaprs import _native, _search, _settings
from qaprs._errors import InputError

_NOT_OFFERED = {
    "scheduler": "this kind of problem is searched on one machine; use threads and no scheduler",
    "checkpoint": "this kind of problem takes no checkpoint; go on from a saved answer as initial",
    "max_moves": "this kind of problem takes no max_moves; start from initial without it",
    "move_cost": "this kind of problem takes no move_cost; start from initial without it",
}


def checked_limits(algo: str, **given: Any) -> dict[str, Any]:
    """The keywords of `solve`, but for `initial`, as the core takes them."""
    if _settings.resolve_algorithm(algo) != "auto":
        raise InputError(f"{algo} cannot search this kind of problem; use auto")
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


def shared_fields(outcome: _native.Outcome, limits: dict[str, Any]) -> dict[str, Any]:
    """Those of a `Result` that are the same for all of its alternatives."""
    copied = "runs", "mean_cost", "seconds", "seconds_to_best", "stop_reason", "history", "bound"
    own = {"algo": "auto", "seed": limits["seed"], "best_known": None, "gap_percent": None}
    return own | {name: getattr(outcome, name) for name in copied}
