"""What `solve`, `eval` and `info` do with a problem in Lawler's form."""

from functools import partial
from pathlib import Path
from typing import Any

from qaprs import _io, _native, _solve
from qaprs._cli import searching
from qaprs._cli.console import print_json
from qaprs._cli.options.change import Change
from qaprs._cli.options.target import parse_target
from qaprs._cli.outputs import Outputs
from qaprs._cli.showing import display
from qaprs._cli.showing.progress import Watched
from qaprs._cli.signals import stop_requests
from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._present.summary import search_text, stopped_text
from qaprs._present.wording import printable
from qaprs._problem import PairwiseProblem

_LONGEST_PERMUTATION = 5000


def solve(
    problem: PairwiseProblem,
    search: dict[str, Any],
    change: Change,
    outputs: Outputs,
    quiet: bool,
    as_json: bool,
) -> None:
    if outputs.plot is not None:
        raise InputError("a .dd problem has no picture; --output saves its pairs as .csv or .json")
    outputs.check_matching([])
    search |= {"max_moves": change.max_moves, "move_cost": change.move_cost}
    search["target"] = search["target"] and parse_target(search["target"])
    if change.initial is not None:
        search["initial"] = _io.read_solution(change.initial, problem).permutation
    title = f"Solving {_title(problem)} on {counted(search['threads'] or 1, 'thread')}"
    watched = Watched(title, "auto", search["time_limit"], search["runs"], None, problem.maximize)
    with stop_requests() as stop:
        result = searching.run(
            partial(_solve.solve, problem, **search), None if quiet else watched, stop
        )
        fields = (
            _fields(problem)
            | {"threads": search["threads"], "kernel": _native.kernel()}
            | result.to_dict()
        )
        for path in outputs.paths:
            with outputs.trying():
                _io.write_solution(path, problem, result.permutation, fields)
        facts = _facts(problem, result.permutation.tolist(), result.cost) | {
            "Search": search_text(result)
        }
        facts["Stopped"] = f"{stopped_text(result)} (best found at {result.seconds_to_best:.3f} s)"
        with outputs.trying():
            _show(fields, facts, as_json)
    outputs.raise_failures()
    searching.exit_if_stopped(result, stop)


def evaluate(problem: PairwiseProblem, path: Path, initial: Path | None, as_json: bool) -> None:
    solution = _io.read_solution(path, problem)
    permutation = solution.permutation.tolist()
    fields = _fields(problem) | {
        "cost": solution.cost,
        "feasible": True,
        "permutation": permutation,
    }
    facts = _facts(problem, permutation, solution.cost)
    if initial is not None:
        fields["initial_cost"] = _io.read_solution(initial, problem).cost
        facts["Initial cost"] = display.cost_text(fields["initial_cost"])
    _show(fields, facts, as_json)


def info(problem: PairwiseProblem, as_json: bool) -> None:
    fields, stage = _fields(problem), "tabu search over the candidates, with restarts"
    facts = {
        "Instance": _title(problem),
        "Candidates": f"{fields['candidates']:,}",
        "Pair costs": f"{fields['pair_costs']:,}",
        "Goal": f"{'highest' if problem.maximize else 'lowest'} cost; a point may stay unmatched",
        "Plan": stage,
    }
    _show(fields | {"plan": [{"depth": 0, "stage": stage}]}, facts, as_json)


def _title(problem: PairwiseProblem) -> str:
    left, right = problem.shape
    return f"{printable(problem.name)} ({left:,} left and {right:,} right points)"


def _fields(problem: PairwiseProblem) -> dict[str, Any]:
    return {
        "instance": problem.name,
        "shape": list(problem.shape),
        "candidates": len(problem._candidates[0]),
        "pair_costs": len(problem._pairs[0]),
        "maximize": problem.maximize,
        "read": [reading.to_dict() for reading in _io.readings(problem)],
    }


def _facts(problem: PairwiseProblem, permutation: list[int], cost: float) -> dict[str, str]:
    listed = " ".join(map(str, permutation))
    return {
        "Instance": _title(problem),
        "Permutation": listed if len(permutation) <= _LONGEST_PERMUTATION else "too long to print",
        "Pairs": f"{len(permutation) - permutation.count(-1):,}",
        "Cost": display.cost_text(cost),
    }


def _show(fields: dict[str, Any], facts: dict[str, str], as_json: bool) -> None:
    if as_json:
        print_json(fields)
    else:
        display.print_facts(facts)
