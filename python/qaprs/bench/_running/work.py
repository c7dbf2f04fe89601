"""Does one piece of a campaign, on a local thread or on a cluster's worker."""

from collections.abc import Callable
from typing import Any

from qaprs import _native
from qaprs._errors import InputError
from qaprs._pooling import Moments
from qaprs._problem import Problem
from qaprs.bench._pieces import Finished, Piece
from qaprs.bench._running import machine, peer
from qaprs.bench._running.relabel import Relabelled

# A minute of restarts can be millions of runs. The first few are enough to pair algorithms up.
_COSTS_KEPT_OF_TIMED_RESTARTS = 1000


def perform(problem: Problem, piece: Piece, cancelled: Callable[[], bool]) -> Finished | None:
    """The piece's result, or None if it was cancelled: part of a piece is worth nothing."""
    relabelled = Relabelled(problem, piece.seed) if piece.settings.relabel else None
    solver = _search if piece.command is None else _ask_peer
    fields = solver(relabelled.problem if relabelled else problem, piece, cancelled)
    if fields["stop_reason"] in ("callback", "interrupted"):
        return None
    if relabelled:
        fields["permutation"] = relabelled.restore(fields["permutation"])
    fields.update(machine.describe())
    return Finished(
        instance=piece.instance.name,
        algo=piece.algo,
        seed=piece.seed,
        first_run=piece.first_run,
        **fields,
    )


def _search(problem: Problem, piece: Piece, cancelled: Callable[[], bool]) -> dict[str, Any]:
    settings = piece.settings

    def solve(**limits: Any) -> _native.Outcome:
        try:
            return _native.solve(
                problem._model,
                piece.algo,
                seed=piece.seed,
                threads=settings.threads,
                target=settings.target_for(piece.instance),
                progress=lambda _: cancelled(),
                **limits,
            )
        except _native.Refused as error:
            raise InputError(f"{piece.algo} on {piece.instance.name}: {error}") from None

    keep = settings.samples_runs(piece.algo) or settings.series_length(piece.algo) is not None
    runs = piece.runs or (_COSTS_KEPT_OF_TIMED_RESTARTS if keep else None)
    first = solve(
        time_limit=settings.time_limit, runs=runs, first_run=piece.first_run, keep_costs=keep
    )
    parts = [first]
    if settings.time_limit and first.stop_reason == "runs" and first.seconds < settings.time_limit:
        parts.append(solve(time_limit=settings.time_limit - first.seconds, first_run=first.runs))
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
