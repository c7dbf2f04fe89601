"""`qaprs eval`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from qaprs import _instances
from qaprs._cli import display
from qaprs._cli.console import print_json, printable, stdout
from qaprs._cli.source import Json, Source, with_source
from qaprs._errors import InputError
from qaprs._result import gap_percent, json_assignment


@with_source
def evaluate(
    source: Source,
    paths: Annotated[
        list[str],
        Argument(
            metavar="[INSTANCE] SOLUTION",
            help="The problem, unless --flow gives it, then a .sln, .csv or .json file.",
        ),
    ],
    as_json: Json = False,
) -> None:
    """Work out the true cost of a solution."""
    if len(paths) != (1 if source.flow else 2):
        raise InputError("give INSTANCE SOLUTION, or --flow FILE --distance FILE SOLUTION")
    problem = source.load(None if source.flow else paths[0])
    solution = source.read_solution(Path(paths[-1]), problem)
    permutation = [int(location) for location in solution.permutation]
    best_known = _instances.best_known(problem)
    gap = gap_percent(solution.cost, best_known, problem.maximize)
    violations = problem._violations(permutation)
    if as_json:
        print_json(
            {
                "instance": problem.name,
                "n": problem.n,
                "cost": solution.cost,
                "stated_cost": solution.stated_cost,
                "inverse": solution.inverse,
                "zero_based": solution.zero_based,
                "best_known": best_known,
                "gap_percent": gap,
                "feasible": not violations,
                "violations": violations,
                "notes": list(solution.notes),
                "permutation": permutation,
                "assignment": json_assignment(problem._assignment(permutation)),
            }
        )
        return
    facts = display.introduce(problem, permutation)
    display.print_facts(facts | display.cost_facts(solution.cost, best_known, gap))
    remarks = [f"Note: {remark}" for remark in solution.notes]
    for line in remarks + [f"Breaks a constraint: {broken}" for broken in violations]:
        stdout().out(printable(line))
