"""What `qaprs solve` says when the search has ended."""

from collections.abc import Sequence
from typing import Any

from qaprs import _native
from qaprs._cli import display
from qaprs._problem import Problem
from qaprs._result import Result, gap_percent

_STOPPED = {
    "time_limit": "at the time limit",
    "runs": "after the last run",
    "target": "at the target",
    "converged": "on converging",
    "optimal": "at the proved optimum",
    "interrupted": "on being interrupted; this is the best so far",
}


def describe_result(
    problem: Problem, result: Result, threads: int | None, start: Sequence[int] | None
) -> dict[str, Any]:
    """The object that `--json` prints."""
    setting = {"instance": problem.name, "n": problem.n, "threads": threads}
    details = setting | {"kernel": _native.kernel()} | result.to_dict()
    if start is not None:
        before = problem.cost(start)
        saving = abs(before - result.cost)
        percent = 100 * saving / abs(before) if before else None
        details |= {"initial_cost": before, "saving": saving, "saving_percent": percent}
    return details


def print_result(problem: Problem, result: Result, details: dict[str, Any]) -> None:
    facts = display.introduce(problem, result.permutation.tolist())
    facts |= display.cost_facts(result.cost, result.best_known, result.gap_percent)
    if "saving" in details:
        percent = details["saving_percent"]
        share = "" if percent is None else f" ({percent:.1f}%)"
        facts["Initial cost"] = display.cost_text(details["initial_cost"])
        facts["Gain" if problem.maximize else "Saving"] = (
            display.cost_text(details["saving"]) + share
        )
    runs = display.count_text(result.runs, "run")
    facts["Search"] = f"{result.algo}, seed {result.seed}: {runs} in {result.seconds:.2f} s"
    mean_gap = gap_percent(result.mean_cost, result.best_known, problem.maximize)
    if mean_gap is not None and result.runs > 1:
        facts["Search"] += f", mean gap {display.gap_text(mean_gap)}"
    stopped = _STOPPED.get(result.stop_reason, result.stop_reason)
    facts["Stopped"] = f"{stopped} (best found at {result.seconds_to_best:.2f} s)"
    display.print_facts(facts)
