"""What `solve`, `eval` and `info` do with a floor problem."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

from qaprs import _io, _native, _plan, _solve
from qaprs._cli import searching
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.change import Change
from qaprs._cli.options.target import parse_target
from qaprs._cli.outputs import Outputs
from qaprs._cli.showing import display
from qaprs._cli.showing.progress import Watched
from qaprs._cli.signals import stop_requests
from qaprs._errors import InputError
from qaprs._floors import FloorResult
from qaprs._input.wording import counted
from qaprs._present.floor.report import Report
from qaprs._present.summary import Style, search_text, stopped_text
from qaprs._present.wording import number_text, printable
from qaprs._problem import FloorProblem

_LAYOUTS = (".csv", ".json")
_MOST_LISTED, _FLOWS_SHOWN, _VIOLATIONS_SHOWN = 200, 5, 50


def check(outputs: Outputs, inputs: Sequence[Path], initial: Sequence[Path]) -> None:
    for path in filter(None, (*outputs.paths, outputs.plot)):
        is_layout = path.suffix.lower() in _LAYOUTS and path is not outputs.plot
        if path is outputs.plot:
            _io.check_picture(path)
        elif is_layout:
            _io.check_writable(path)
        else:
            _plan.check_floor_plan(path)
        outputs.check_apart(path, inputs if is_layout else [*inputs, *initial])


def solve(
    problem: FloorProblem,
    search: dict[str, Any],
    change: Change,
    outputs: Outputs,
    style: Style,
    quiet: bool,
    as_json: bool,
) -> None:
    if style.colour_by is not None:
        raise InputError("a floor's rooms have no columns to colour by; leave out --colour-by")
    search |= {"max_moves": change.max_moves, "move_cost": change.move_cost}
    search["target"] = search["target"] and parse_target(search["target"])
    if change.initial is not None:
        search["initial"] = _io.read_solution(change.initial, problem).rectangles
    if not as_json:
        _print_readings(problem)
    title = f"Laying out {_title(problem)} on {counted(search['threads'] or 1, 'thread')}"
    watched = Watched(title, "auto", search["time_limit"], search["runs"], None, False)
    with stop_requests() as stop:
        found = searching.run(
            partial(_solve.solve, problem, **search), None if quiet else watched, stop
        )
        report = Report(problem, cast(FloorResult, found), style)
        fields = (
            _fields(problem)
            | {"threads": search["threads"], "kernel": _native.kernel()}
            | found.to_dict()
        )
        if report.before:
            fields |= dict(
                zip(
                    ("initial_cost", "saving", "saving_percent"),
                    (report.before.cost, *report.saving),
                    strict=True,
                )
            )
        paths = list(filter(None, (*outputs.paths, outputs.plot)))
        for path in (path for path in paths if path.suffix.lower() in _LAYOUTS):
            with outputs.trying():
                _io.write_solution(path, problem, report.result.rectangles, fields)
        with outputs.trying():
            if as_json:
                print_json(fields)
            else:
                _print_result(report)
        for path in (path for path in paths if path.suffix.lower() not in _LAYOUTS):
            with outputs.trying():
                _plan.save_floor_plan(path, report)
    outputs.raise_failures()
    searching.exit_if_stopped(found, stop)


def _print_result(report: Report) -> None:
    if len(report.names) <= _MOST_LISTED:
        display.print_table(report.room_table(), titled=False)
    for table in (report.flow_table(_FLOWS_SHOWN), report.alternative_table()):
        display.print_table(table)
    facts = {
        "Instance": _title(report.problem),
        "Cost": f"{report.after.cost:.8g} {report.unit}".rstrip(),
    }
    if report.before:
        saving, percent = report.saving
        facts["Initial cost"] = f"{report.before.cost:.8g}"
        facts["Saving"] = f"{saving:.8g}" + ("" if percent is None else f" ({percent:.1f}%)")
    facts["Search"] = search_text(report.result)
    facts["Stopped"] = (
        f"{stopped_text(report.result)} (best found at {report.result.seconds_to_best:.2f} s)"
    )
    display.print_facts(facts)


def evaluate(
    problem: FloorProblem, path: Path, initial: Path | None, encoding: str | None, as_json: bool
) -> None:
    solution = _io.read_solution(path, problem, encoding=encoding)
    violations = problem.violations(solution.rectangles)
    fields = _fields(problem) | {
        "cost": solution.cost,
        "feasible": not violations,
        "violations": violations,
    }
    facts = {
        "Instance": _title(problem),
        "Cost": f"{solution.cost:.8g}",
        "Valid": "no" if violations else "yes",
    }
    if initial is not None:
        fields["initial_cost"] = _io.read_solution(initial, problem, encoding=encoding).cost
        facts["Initial cost"] = f"{fields['initial_cost']:.8g}"
    if as_json:
        print_json(fields | {"rectangles": cast(Any, solution.rectangles).tolist()})
        return
    display.print_facts(facts)
    for broken in violations[:_VIOLATIONS_SHOWN]:
        stdout().out(printable(f"Breaks a constraint: {broken}"))
    if (rest := len(violations) - _VIOLATIONS_SHOWN) > 0:
        stdout().out(f"Breaks {rest:,} more, which --json lists")


def info(problem: FloorProblem, as_json: bool) -> None:
    needed, floor = float(problem.areas.sum()), problem.floor_area
    counts = {
        "blocked": len(problem._blocked),
        "fixed": len(problem._fixed),
        "at_wall": len(problem._at_wall),
    }
    counts |= {"rules": len(problem._spacings), "flows": len(problem._flow[0])}
    stages = (
        ["insertions, with restarts"]
        if problem._is_row
        else ["anneal slicing trees", "move the rooms freely"]
    )
    if as_json:
        sizes = {"areas": problem.areas.tolist(), "floor_area": floor, "metric": problem._metric}
        print_json(
            _fields(problem)
            | sizes
            | counts
            | {"plan": [{"depth": 0, "stage": each} for each in stages]}
        )
        return
    _print_readings(problem)
    facts = {"Instance": _title(problem), "Length": number_text(needed)}
    if not problem._is_row:
        del facts["Length"]
        facts["Floor"] = f"{number_text(floor)}, of which the rooms need {needed / floor:.1%}"
    facts |= {
        name.replace("_", " ").capitalize(): f"{count:,}" for name, count in counts.items() if count
    }
    display.print_facts(facts | {"Distances": problem._metric, "Plan": ", then ".join(stages)})


def _title(problem: FloorProblem) -> str:
    size = counted(len(problem.rooms), "machine" if problem._is_row else "room")
    return f"{printable(problem.name)} ({size})"


def _print_readings(problem: FloorProblem) -> None:
    sentences = (printable(reading.sentence()) for reading in _io.readings(problem))
    stdout().print(*sentences, "", sep="\n", soft_wrap=True)


def _fields(problem: FloorProblem) -> dict[str, Any]:
    return {
        "instance": problem.name,
        "n": len(problem.rooms),
        "rooms": [room if isinstance(room, int) else str(room) for room in problem.rooms],
        "read": [reading.to_dict() for reading in _io.readings(problem)],
    }
