"""`qaprs eval`."""

from pathlib import Path
from typing import Any

import click

from qaprs import _instances, _io, _launch
from qaprs._cli import pairwise
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.common import PATH, Command, json_option, under
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.showing import display, outcome
from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._present.tours import tours_of
from qaprs._present.units import length_unit
from qaprs._present.wording import printable
from qaprs._problem import PairwiseProblem
from qaprs._result import gap_percent, json_assignment

_VIOLATIONS_SHOWN = 50
_HINDSIGHT = "ABC ranks the items by these very orders, which a layout made earlier could not know"


@click.command("eval", cls=Command, epilog=INSTANCE_HELP)
@click.argument("paths", metavar="[INSTANCE] SOLUTION", nargs=-1)
@under("Changing a layout")(
    "--initial", metavar="FILE", type=PATH, help="Compare with this layout."
)
@json_option
@with_source
def evaluate(source: Source, paths: tuple[str, ...], initial: Path | None, as_json: bool) -> None:
    """Work out the true cost of a solution.

    The SOLUTION is any file that `solve` saves, but a page. Groups, such as orders, may be others
    than it was made for.
    """
    if len(paths) != (1 if source.flow else 2):
        raise InputError("give INSTANCE SOLUTION, or --flow FILE --distance FILE SOLUTION")
    instance, path = None if source.flow else paths[0], Path(paths[-1])
    if source.is_floor:
        from qaprs._cli import floors

        floors.evaluate(source.load_floor(instance), path, initial, source.encoding, as_json)
        return
    with outcome.reporting_infeasible(as_json):
        problem = source.load_any(instance, path, judged=True)
        if isinstance(problem, PairwiseProblem):
            pairwise.evaluate(problem, path, initial, as_json)
            return
        try:
            solution = _io.read_solution(path, problem, encoding=source.encoding)
        except InputError:
            if initial is None or _io.suffix_of(path) not in (".sln", ".part"):
                raise
            # A solution with no names may have been made for the items that the start added.
            problem = source.load(instance, initial)
            solution = _io.read_solution(path, problem, encoding=source.encoding)
    permutation = solution.permutation.tolist()
    best_known = _instances.best_known(problem)
    gap = gap_percent(solution.cost, best_known, problem.maximize)
    violations = problem._violations(permutation)
    if initial is None:
        start = _io.today(problem).get("initial")
    else:
        start = _io.read_today(initial, problem, source.encoding)["initial"]
    tours = tours_of(problem, solution.permutation, start)
    readings = _io.readings(problem)
    hosts_only = _launch.NO_SOCKETS in solution.notes
    more: dict[str, Any] = {} if start is None else {"initial_cost": problem.cost(start)}
    if problem._groups is not None:
        more["lines_left_out"] = sum(reading.dropped for reading in readings)
    if as_json:
        more |= tours.to_dict() if tours else {}
        more |= _launch.fields(problem, solution.permutation, hosts_only=hosts_only)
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
                "read": [reading.to_dict() for reading in readings],
            }
            | more
        )
        return
    facts = display.introduce(problem, solution.permutation)
    facts |= display.cost_facts(solution.cost, best_known, gap)
    if start is not None:
        facts["Initial cost"] = display.cost_text(more["initial_cost"])
    if tours:
        facts["Walk per order"] = tours.text(length_unit(problem))
    if more.get("lines_left_out"):
        facts["Left out"] = f"{counted(more['lines_left_out'], 'line')}, for items with no place"
    display.print_facts(facts | _launch.facts(problem, solution.permutation, hosts_only=hosts_only))
    notes = [*solution.notes, *[_HINDSIGHT] * bool(tours and tours.abc is not None)]
    remarks = [f"Note: {remark}" for remark in notes]
    remarks += [f"Breaks a constraint: {broken}" for broken in violations[:_VIOLATIONS_SHOWN]]
    if (rest := len(violations) - _VIOLATIONS_SHOWN) > 0:
        remarks.append(f"Breaks {rest:,} more, which --json lists")
    for line in remarks:
        stdout().out(printable(line))
