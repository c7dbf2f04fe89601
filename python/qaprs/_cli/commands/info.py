"""`qaprs info`."""

from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from qaprs import _instances, _io, _native, _search, _settings
from qaprs._cli.console import print_json, stdout
from qaprs._cli.options.change import Change, with_change
from qaprs._cli.options.common import Command, json_option, under
from qaprs._cli.options.source import INSTANCE_HELP, Source, with_source
from qaprs._cli.showing import outcome
from qaprs._cli.showing.display import cost_text, print_facts
from qaprs._input.axis import Axis
from qaprs._present.wording import printable
from qaprs._problem import Points, Problem
from qaprs._settings import SearchSettings

_HEAVIEST = 5
_NAMES_SHOWN = 40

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
    with outcome.reporting_infeasible(as_json):
        problem = source.load(instance)
    changes = change.load(source, problem)
    settings = SearchSettings.checked(problem, algo, time_limit=time_limit, runs=runs, **changes)
    fields = _describe(problem) | _describe_plan(problem, settings)
    if as_json:
        print_json(fields)
        return
    facts = {"Instance": fields["instance"] or "-"}
    facts["Size"] = f"{fields['m']} items, {fields['n']} locations"
    for title, axis in (("Items", problem._items), ("Locations", problem._locations)):
        if axis.labels is not None:
            facts[title] = _names_text(axis)
    facts["Flow"] = _matrix_text(fields["flow"])
    heaviest = [f"{a} to {b}: {cost_text(amount)}" for a, b, amount in fields["heaviest_flows"]]
    if heaviest:
        facts["Heaviest"] = "; ".join(heaviest)
    facts["Distance"] = _matrix_text(fields["distance"])
    if fields["linear"]:
        facts["Linear"] = _matrix_text(fields["linear"])
    if fields["capacity"]:
        facts["Sizes"], facts["Capacity"] = map(_room_text, (fields["sizes"], fields["capacity"]))
    if fields["fixed"] or fields["forbidden"]:
        facts["Constraints"] = f"{fields['fixed']} fixed, {fields['forbidden']} forbidden"
    if fields["near"] or fields["apart"]:
        facts["Rules"] = f"{fields['near']} near, {fields['apart']} apart"
    facts["Goal"] = "highest cost" if fields["maximize"] else "lowest cost"
    facts["Best known"] = "none" if fields["best_known"] is None else str(fields["best_known"])
    facts["Kernel"] = fields["kernel"]
    facts["Threads"] = str(fields["threads"])
    facts["Presolve"] = "; ".join(fields["presolve"]) or "nothing to reduce"
    for reading in fields["read"]:
        stdout().print(printable(reading["sentence"]), soft_wrap=True)
    print_facts({title: printable(fact) for title, fact in facts.items()})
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


def _describe(problem: Problem) -> dict[str, Any]:
    rows, columns, values = problem._entries()
    return {
        "instance": problem.name,
        "n": problem.n,
        "m": problem.m,
        "read": [reading.to_dict() for reading in _io.readings(problem)],
        "items": problem.items,
        "locations": problem.locations,
        "flow": _describe_flow(rows, columns, values, problem.m),
        "heaviest_flows": [
            [
                problem._items.label(int(rows[at])),
                problem._items.label(int(columns[at])),
                values[at].item(),
            ]
            for at in _largest(values)
        ],
        "distance": _describe_distance(problem),
        "linear": None if problem.linear is None else _describe_matrix(problem.linear),
        "capacity": _describe_room(problem.capacity),
        "sizes": _describe_room(problem.sizes),
        "fixed": len(problem.fixed),
        "forbidden": 0 if problem.allowed is None else int(np.count_nonzero(~problem.allowed)),
        "near": len(problem.near),
        "apart": len(problem.apart),
        "maximize": problem.maximize,
        "best_known": _instances.best_known(problem),
        "kernel": _native.kernel(),
        "fingerprint": problem.fingerprint,
    }


def _largest(values: NDArray[Any]) -> list[int]:
    """Of equals, the first."""
    sizes = np.abs(values.astype(np.float64))
    found = []
    for _ in range(min(_HEAVIEST, len(sizes))):
        found.append(int(sizes.argmax()))
        sizes[found[-1]] = -1
    return found


def _describe_flow(rows: Any, columns: Any, values: NDArray[Any], size: int) -> dict[str, Any]:
    back = np.argsort(columns, kind="stable")
    pairs = ((rows, columns[back]), (columns, rows[back]), (values, values[back]))
    fields = _describe_matrix(
        np.append(values, values.dtype.type(0)) if len(values) < size**2 else values
    )
    density = len(values) / max(size**2, 1)
    return {"symmetric": all(np.array_equal(*pair) for pair in pairs), **fields, "density": density}


def _describe_distance(problem: Problem) -> dict[str, Any]:
    space, everywhere = problem._space, np.arange(problem.n)
    if space is None:
        symmetric = np.array_equal(problem.distance, problem.distance.T)
        return {"symmetric": symmetric, **_describe_matrix(problem.distance)}
    # In a grid or a hierarchy, no location sees further than the first.
    fields = {"symmetric": True, **_describe_matrix(problem._between(0, everywhere))}
    if isinstance(space, Points):
        _, together = np.unique(space.coordinates, axis=0, return_counts=True)
        fields["density"] = (problem.n**2 - int((together**2).sum())) / problem.n**2
        rows = (problem._between(x, everywhere).max().item() for x in everywhere)
        fields["max"] = max(rows) if problem.n <= _native.MAX_SIZE else None
    return fields


def _describe_matrix(matrix: NDArray[Any]) -> dict[str, Any]:
    if not matrix.size:
        return {"density": 0.0, "min": None, "max": None}
    density = int(np.count_nonzero(matrix)) / matrix.size
    return {"density": density, "min": matrix.min().item(), "max": matrix.max().item()}


def _describe_room(amounts: NDArray[Any] | None) -> dict[str, Any] | None:
    if amounts is None or not amounts.size:
        return None
    return {
        "min": amounts.min().item(),
        "max": amounts.max().item(),
        "total": sum(amounts.tolist()),
    }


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
