"""What `qaprs solve` says when the search has ended."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qaprs import _launch, _native
from qaprs._cli.console import print_json, stdout
from qaprs._cli.showing import display
from qaprs._errors import Infeasible
from qaprs._input.wording import counted
from qaprs._present import tables, tours
from qaprs._present.summary import Summary
from qaprs._present.wording import printable
from qaprs._problem import Problem
from qaprs._result import gap_percent

_FLOWS_SHOWN, _ALTERNATIVES_SHOWN, _STEPS_SHOWN = 5, 20, 60


def describe_setting(
    problem: Problem, threads: int | None, readings: Sequence[Any]
) -> dict[str, Any]:
    """How the object that `--json` prints begins."""
    setting = {"instance": problem.name, "n": problem.n, "threads": threads}
    return setting | {"kernel": _native.kernel(), "read": [one.to_dict() for one in readings]}


def describe_result(summary: Summary, launches: Sequence[str] = ()) -> dict[str, Any]:
    details = summary.result.to_dict()
    if summary.start is not None:
        saving, percent = summary.saving(summary.result.cost)
        details["initial_cost"] = summary.initial_cost
        details |= {"saving": saving, "saving_percent": percent}
    if summary.tours:
        details |= summary.tours.to_dict() | {"tour_unit": summary.length_unit or None}
    if traffic := _launch.fields(summary.problem, summary.layout):
        details |= traffic | {"launch": list(launches)}
    return details


@contextmanager
def reporting_infeasible(as_json: bool) -> Iterator[None]:
    """A script gets the names of what clashes, besides the message and the exit status."""
    try:
        yield
    except Infeasible as error:
        if as_json:
            verdict = {"feasible": False, "error": str(error), "proved": error.proved}
            broken = {"rules": error.rules, "locations": error.locations, "items": error.items}
            print_json(verdict | broken | {"conflict": error.conflict})
        raise


def print_result(summary: Summary, launches: Sequence[str] = ()) -> None:
    problem, result = summary.problem, summary.result
    facts = display.introduce(problem, summary.layout)
    moves = int(summary.moving.sum())
    if moves <= _STEPS_SHOWN:
        display.print_table(tables.moves(summary, 2 * _STEPS_SHOWN))
    if summary.labelled or summary.start is not None:
        display.print_table(tables.flows(summary, _FLOWS_SHOWN))
    display.print_table(tables.alternatives(summary, _ALTERNATIVES_SHOWN))

    def figure(cost: float) -> str:
        """A plan's reader wants six digits, or whole numbers. A benchmark's wants them all."""
        if isinstance(cost, float) and (summary.labelled or summary.style.unit):
            cost = round(cost, 0) if abs(cost) >= 1e4 else float(f"{cost:.6g}")
        return display.cost_text(cost)

    facts |= display.cost_facts(result.cost, result.best_known, result.gap_percent)
    facts["Cost"] = f"{figure(result.cost)} {printable(summary.style.unit or '')}".rstrip()
    if summary.quality:
        facts["Bound"] = f"{display.cost_text(result.bound)}, so {summary.quality}"
    if summary.start is not None:
        saving, percent = summary.saving(result.cost)
        facts["Initial cost"] = figure(summary.initial_cost)
        if summary.repairs:
            facts["Initial cost"] += f", breaking {counted(summary.rules_broken_today, 'rule')}"
        share = "" if percent is None else f" ({percent:.1f}%)"
        facts[summary.saving_name] = figure(saving) + share
        facts["Moves"] = f"{moves:,}" + ", which a plan lists" * (moves > _STEPS_SHOWN)
    if summary.tours:
        facts["Walk per order"] = summary.tours.text(summary.length_unit)
    facts |= _launch.facts(problem, summary.layout)
    facts["Search"] = summary.search
    mean_gap = gap_percent(result.mean_cost, result.best_known, problem.maximize)
    if mean_gap is not None and result.runs > 1:
        facts["Search"] += f", mean gap {display.gap_text(mean_gap)}"
    facts["Stopped"] = f"{summary.stopped} (best found at {result.seconds_to_best:.2f} s)"
    display.print_facts(facts)
    if summary.tours:
        stdout().print("", tours.EXPLANATION, sep="\n", style="dim")
    if launches:
        stdout().out("\nLaunch with", *map(printable, launches), sep="\n  ")
