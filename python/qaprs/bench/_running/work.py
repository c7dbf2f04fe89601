"""Does one piece of a campaign, on a local thread or on a cluster's worker."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qaprs import _native, _search
from qaprs._errors import Infeasible, InputError
from qaprs._pooling import Moments
from qaprs._problem import Problem
from qaprs._settings import SearchSettings
from qaprs.bench._pieces import Finished, Piece, Record, Unsolved
from qaprs.bench._running import machine, peer
from qaprs.bench._running.relabel import Relabelled

# A minute of restarts can be millions of runs. The first few are enough to pair algorithms up.
_COSTS_KEPT_OF_TIMED_RESTARTS = 1000


def perform(
    problem: Problem, task: tuple[Piece, SearchSettings], cancelled: Callable[[], bool]
) -> Record | None:
    """The piece's result, or None if it was cancelled: part of a piece is worth nothing.

    The settings are those that all searches of the piece's instance share.
    """
    piece, search = task
    relabelled = Relabelled(problem, piece.seed) if piece.settings.relabel else None
    if relabelled:
        problem, search = relabelled.problem, relabelled.renumber(search)
    origin: dict[str, Any] = machine.describe()
    origin.update(instance=piece.instance.name, algo=piece.algo, seed=piece.seed)
    started = time.perf_counter()
    try:
        if piece.command is None:
            fields = _solve(problem, piece, search, cancelled)
        else:
            fields = _ask_peer(problem, piece, cancelled)
    except Infeasible as error:
        seconds = time.perf_counter() - started
        return None if cancelled() else Unsolved(**origin, seconds=seconds, proved=error.proved)
    if fields["stop_reason"] in ("callback", "interrupted"):
        return None
    if relabelled:
        fields["permutation"] = relabelled.restore(fields["permutation"])
    return Finished(**origin, first_run=piece.first_run, **fields)


def _solve(
    problem: Problem, piece: Piece, search: SearchSettings, cancelled: Callable[[], bool]
) -> dict[str, Any]:
    def solve(**limits: Any) -> _native.Outcome:
        settings = replace(search, algo=piece.algo, seed=piece.seed, **limits)
        try:
            return _search.run(problem, settings, lambda _: cancelled())
        except Infeasible:
            raise
        except InputError as error:
            raise InputError(f"{piece.algo} on {piece.instance.name}: {error}") from None

    campaign, limit = piece.settings, search.time_limit
    keep = campaign.samples_runs(piece.algo) or campaign.series_length(piece.algo) is not None
    runs = piece.runs or (_COSTS_KEPT_OF_TIMED_RESTARTS if keep else None)
    parts = [first := solve(runs=runs, first_run=piece.first_run, keep_costs=keep)]
    if keep and limit and first.stop_reason == "runs" and first.seconds < limit:
        parts.append(solve(time_limit=limit - first.seconds, first_run=first.runs))
    return _join(parts, piece)


def _join(parts: list[_native.Outcome], piece: Piece) -> dict[str, Any]:
    """The fields of searches that ran one after another."""
    best, best_started = parts[0], 0.0
    history: list[tuple[float, float]] = []
    moments, seconds = Moments(), 0.0
    for part in parts:
        if piece.instance.is_better(part.cost, best.cost):
            best, best_started = part, seconds
        for at, cost in part.history:
            if not history or piece.instance.is_better(cost, history[-1][1]):
                history.append((round(seconds + at, 6), cost))
        moments.add(part.runs, part.mean_cost, part.cost_deviation)
        seconds += part.seconds
    costs = parts[0].run_costs
    return {
        "runs": moments.count,
        "cost": best.cost,
        "mean_cost": moments.mean if moments.count else float(best.cost),
        "cost_deviation": moments.deviation,
        "seconds": seconds,
        "seconds_to_best": best_started + best.seconds_to_best,
        "stop_reason": parts[-1].stop_reason,
        "permutation": best.permutation,
        "history": [] if len(costs) == piece.runs else history,
        "costs": costs,
        "bound": best.bound,
    }


def _ask_peer(problem: Problem, piece: Piece, cancelled: Callable[[], bool]) -> dict[str, Any]:
    permutation, seconds = peer.run(problem, piece, cancelled)
    cost = problem.cost(permutation)
    return {
        "runs": 1,
        "cost": cost,
        "mean_cost": float(cost),
        "cost_deviation": 0.0,
        "seconds": seconds,
        "seconds_to_best": seconds,
        "stop_reason": "peer",
        "permutation": permutation,
        "history": [(round(seconds, 6), cost)],
        "costs": [],
    }
