"""`qaprs eval`."""

from pathlib import Path

import click

from qaprs import _instances
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.common import Command, json_option
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.showing import display, outcome
from qaprs._errors import InputError
from qaprs._present.wording import printable
from qaprs._result import gap_percent, json_assignment

_VIOLATIONS_SHOWN = 50


@click.command("eval", cls=Command, epilog=INSTANCE_HELP)
@click.argument("paths", metavar="[INSTANCE] SOLUTION", nargs=-1)
@json_option
@with_source
def evaluate(source: Source, paths: tuple[str, ...], as_json: bool) -> None:
    """Work out the true cost of a solution.

    The SOLUTION is a .sln, .csv, .json or .part file.
    """
    if len(paths) != (1 if source.flow else 2):
        raise InputError("give INSTANCE SOLUTION, or --flow FILE --distance FILE SOLUTION")
    with outcome.reporting_infeasible(as_json):
        problem = source.load(None if source.flow else paths[0])
    solution = source.read_solution(Path(paths[-1]), problem)
    permutation = solution.permutation.tolist()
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
    facts = display.introduce(problem, solution.permutation)
    display.print_facts(facts | display.cost_facts(solution.cost, best_known, gap))
    remarks = [f"Note: {remark}" for remark in solution.notes]
    remarks += [f"Breaks a constraint: {broken}" for broken in violations[:_VIOLATIONS_SHOWN]]
    if (more := len(violations) - _VIOLATIONS_SHOWN) > 0:
        remarks.append(f"Breaks {more:,} more, which --json lists")
    for line in remarks:
        stdout().out(printable(line))
