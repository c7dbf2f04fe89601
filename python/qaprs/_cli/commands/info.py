"""`qaprs info`."""

from collections import Counter
from typing import Any

import click

from qaprs import _search, _settings
from qaprs._cli import pairwise
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.change import Change, with_change
from qaprs._cli.options.common import Command, json_option, under
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.showing import outcome
from qaprs._cli.showing.display import cost_text, print_facts
from qaprs._cli.showing.facts import describe
from qaprs._input.axis import Axis
from qaprs._input.wording import counted
from qaprs._present.wording import printable
from qaprs._problem import PairwiseProblem, Problem
from qaprs._settings import SearchSettings

_NAMES_SHOWN = 40
_RULES_SHOWN = 20

_plan = under("Showing the plan")


@click.command(cls=Command, epilog=INSTANCE_HELP)
@click.argument("instance", required=False)
@_plan("--algo", metavar="NAME", default="auto", help="For this algorithm.")
@_plan("--time-limit", metavar="S", type=float, help="For this many seconds.")
@_plan("--runs", metavar="N", type=int, help="For N runs.")
@with_change
@json_option
@with_source
def info(
    source: Source,
    instance: str | None,
    algo: str,
    time_limit: float | None,
    runs: int | None,
    change: Change,
    as_json: bool,
) -> None:
    """Show what was read, and how solve would search it."""
    if time_limit is not None:
        _settings.check_positive(time_limit, "--time-limit")
    if runs is not None:
        _settings.check_count(runs, "--runs")
    if source.is_floor:
        from qaprs._cli import floors

        floors.info(source.load_floor(instance), as_json)
        return
    with outcome.reporting_infeasible(as_json):
        problem = source.load_any(instance, change.initial)
    if isinstance(problem, PairwiseProblem):
        pairwise.info(problem, as_json)
        return
    changes = change.load(source, problem)
    settings = SearchSettings.checked(problem, algo, time_limit=time_limit, runs=runs, **changes)
    fields = describe(problem) | _describe_plan(problem, settings)
    if as_json:
        print_json(fields)
        return
    facts = _problem_facts(problem, fields) | _constraint_facts(fields)
    facts["Goal"] = "highest cost" if fields["maximize"] else "lowest cost"
    facts["Best known"] = "none" if fields["best_known"] is None else str(fields["best_known"])
    facts["Kernel"] = fields["kernel"]
    facts["Threads"] = str(fields["threads"])
    facts["Presolve"] = "; ".join(fields["presolve"]) or "nothing to reduce"
    for reading in fields["read"]:
        stdout().print(printable(reading["sentence"]), soft_wrap=True)
    print_facts({printable(title): printable(fact) for title, fact in facts.items()})
    _print_rules(fields["rules"])
    stdout().print("Plan", style="bold")
    for stage in fields["plan"]:
        stdout().print("  " * (stage["depth"] + 1) + stage["stage"], soft_wrap=True)


def _describe_plan(problem: Problem, settings: SearchSettings) -> dict[str, Any]:
    outline = _search.outline(problem, settings)
    return {
        "lanes": outline.lanes,
        "threads": settings.threads,
        "presolve": outline.presolve,
        "plan": [{"depth": depth, "stage": stage} for depth, stage in outline.stages],
    }


def _problem_facts(problem: Problem, fields: dict[str, Any]) -> dict[str, str]:
    facts = {"Instance": fields["instance"] or "-"}
    facts["Size"] = f"{fields['m']} items, {fields['n']} locations"
    for axis in (problem._items, problem._locations):
        if axis.labels is not None:
            facts[f"{axis.noun.title()}s"] = _names_text(axis)
        if columns := fields[f"{axis.noun}_attributes"].items():
            listed = (f"{name} ({counted(count, 'value')})" for name, count in columns)
            facts[f"{axis.noun.title()} columns"] = ", ".join(listed)
    facts |= (
        _group_facts(fields["groups"])
        if fields["groups"]
        else {"Flow": _matrix_text(fields["flow"])}
    )
    heaviest = [f"{a} to {b}: {cost_text(amount)}" for a, b, amount in fields["heaviest_flows"]]
    if heaviest:
        facts["Heaviest"] = "; ".join(heaviest)
    if problem.depot is not None:
        facts["Depot"] = str(fields["depot"])
    if network := fields["network"]:
        links = counted(network["links"], "one-way link" if network["directed"] else "link")
        nodes = counted(network["nodes"], "node")
        facts["Network"] = f"{links}, {nodes}, {network['nodes_with_locations']:,} with locations"
    facts["Distance"] = _matrix_text(fields["distance"])
    if fields["linear"]:
        facts["Linear"] = _matrix_text(fields["linear"])
    return facts


def _group_facts(groups: dict[str, Any]) -> dict[str, str]:
    facts = {"Groups": f"{groups['count']:,}"}
    if members := groups["members"]:
        mean = members["total"] / groups["count"]
        facts["Groups"] += f", of {_span_text(members)} members, {mean:.1f} on average"
    if groups["items_in_none"]:
        facts["Groups"] += f"; {counted(groups['items_in_none'], 'item')} in none"
    if most := groups["most_picked"]:
        facts["In most groups"] = "; ".join(f"{item}: {picks:,.12g}" for item, picks in most)
    return facts


def _constraint_facts(fields: dict[str, Any]) -> dict[str, str]:
    facts = {}
    for resource in (each for each in fields["resources"] if each["capacity"]):
        named = "" if resource["name"] is None else f" ({resource['name']})"
        facts[f"Sizes{named}"] = _room_text(resource["sizes"])
        facts[f"Capacity{named}"] = _room_text(resource["capacity"])
        if resource["min_load"]:
            facts[f"Least load{named}"] = _span_text(resource["min_load"])
    if fields["fixed"] or fields["forbidden"]:
        forbidden = "" if fields["forbidden"] is None else f", {fields['forbidden']} forbidden"
        facts["Constraints"] = f"{fields['fixed']} fixed{forbidden}"
    if kinds := Counter(rule["kind"] for rule in fields["rules"]):
        counts = {"near": 0, "apart": 0} if kinds.keys() & {"near", "apart"} else {}
        facts["Rules"] = ", ".join(f"{count} {kind}" for kind, count in (counts | kinds).items())
    return facts


def _print_rules(rules: list[dict[str, Any]]) -> None:
    """With what each has selected, so that a wrong column or value shows."""
    if rules:
        stdout().print("Rules as read", style="bold")
    for rule in rules[:_RULES_SHOWN]:
        named = counted(rule["items"], "item")
        if rule["locations"] is not None:
            named += f", {counted(rule['locations'], 'location')}"
        stdout().print(f"  {printable(rule['rule'])} ({named})", soft_wrap=True)
    if len(rules) > _RULES_SHOWN:
        stdout().print(f"  and {len(rules) - _RULES_SHOWN:,} more")


def _matrix_text(fields: dict[str, Any]) -> str:
    if fields["min"] is None:
        return "empty"
    symmetry = {True: "symmetric, ", False: "asymmetric, ", None: ""}[fields.get("symmetric")]
    density = f"{fields['density']:.1%}" if not 0 < fields["density"] < 0.001 else "under 0.1%"
    values = "" if fields["max"] is None else f", values {_span_text(fields)}"
    return f"{symmetry}density {density}{values}"


def _room_text(fields: dict[str, Any] | None) -> str:
    return (
        "none" if fields is None else f"{_span_text(fields)}, {cost_text(fields['total'])} in all"
    )


def _span_text(fields: dict[str, Any]) -> str:
    return " to ".join(dict.fromkeys(map(cost_text, (fields["min"], fields["max"]))))


def _names_text(axis: Axis) -> str:
    """Stray names, such as a total or a footnote, gather at the end."""
    labels = axis.labels or ()
    if len(labels) <= _NAMES_SHOWN:
        return ", ".join(map(printable, labels))
    return ", ".join(map(printable, [*labels[: _NAMES_SHOWN - 5], "...", *labels[-5:]]))
