"""The tables of a plan, which the terminal, the page and the workbook each show in their way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TypeAlias

import numpy as np

from qaprs._input.wording import counted
from qaprs._present.flows import Indices, distance
from qaprs._present.occupancy import Occupancy
from qaprs._present.rules import rules_of
from qaprs._present.summary import Summary
from qaprs._present.wording import number_text, percent_of, printable

_CHANGES_NAMED = 12
_NAMES_LISTED = 64
_FLOWS_LISTED = 12
# Nobody carries out more moves than this one by one, and ordering them would take long.
_MOST_ORDERED = 50_000
_TEMPORARY = "(temporary space)"


class Percent(float):
    """Out of 100."""


Cell: TypeAlias = str | int | float | None


@dataclass(frozen=True)
class Table:
    """`left_out` is whether there are more rows than were asked for."""

    title: str
    headings: list[str]
    rows: list[list[Cell]]
    note: str = ""
    left_out: bool = False

    @cached_property
    def numeric(self) -> list[bool]:
        columns = zip(*self.rows, strict=True)
        return [not any(isinstance(cell, str) for cell in column) for column in columns]

    @cached_property
    def widths(self) -> list[int]:
        """The characters in each column, judging by the first rows."""
        columns = zip(self.headings, *self.rows[:1000], strict=True)
        return [max(len(cell_text(cell)) for cell in column) for column in columns]


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Percent):
        return f"{cell:.1f}%"
    return "" if cell is None else cell if isinstance(cell, str) else number_text(cell)


def plan_tables(summary: Summary, most: int) -> list[Table]:
    """Every table that has something to say, with up to `most` rows each."""
    every = [part(summary, most) for part in (moves, budgets, layout)]
    every.append(locations(summary, summary.layout, most, _NAMES_LISTED))
    every += [part(summary, most) for part in (flows, alternatives, rules, readings)]
    return [table for table in every if table.rows]


def overview(summary: Summary) -> Table:
    problem, result = summary.problem, summary.result
    rows: list[list[Cell]] = [["Problem", printable(problem.name)]] * bool(problem.name)
    rows += [["Items", problem.m], ["Locations", problem.n]]
    rows += [["Goal", "highest cost" if problem.maximize else "lowest cost"], ["Cost", result.cost]]
    if summary.start is not None:
        amount, percent = summary.saving(result.cost)
        rows += [["Initial cost", summary.initial_cost], [summary.saving_name, amount]]
        rows += [[f"{summary.saving_name}, share", _percent(percent)]]
        rows += [["Moves", int(summary.moving.sum())]]
    rows += [["Best known", result.best_known]]
    if summary.quality:
        rows += [["Bound", result.bound], ["Quality", summary.quality]]
    rows += [["Search", summary.search], ["Stopped", summary.stopped]]
    return Table("Summary", ["Fact", "Value"], [row for row in rows if row[1] is not None])


def moves(summary: Summary, most: int) -> Table:
    def place(location: int | None) -> str:
        return _TEMPORARY if location is None else summary.location(location)

    def rows() -> Iterator[list[Cell]]:
        for number, step in enumerate(summary.steps(), 1):
            remark = "for now" if step.waits else None
            yield [number, summary.item(step.item), place(step.source), place(step.target), remark]

    listed = rows() if summary.moving.sum() <= _MOST_ORDERED else iter(())
    table = _table("Moves", ["Step", "Item", "From", "To", "Note"], listed, most)
    note = "In this order, each item finds room when it arrives."
    if "Note" in table.headings:
        note += " Where items take each other's places, one has to wait elsewhere for a while."
    return replace(table, note=note)


def budgets(summary: Summary, most: int) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for budget in summary.budgets:
            if budget.layout is None or budget.cost is None:
                yield [budget.moves, None, None, None, "no layout found that keeps every rule"]
                continue
            amount, percent = summary.saving(budget.cost)
            assert summary.start is not None
            changes = _changes(summary, summary.start, budget.layout) or "none"
            if np.array_equal(budget.layout, summary.layout):
                changes = "this plan"
            yield [budget.moves, budget.cost, amount, _percent(percent), changes]

    headings = ["Moves allowed", "Cost", summary.saving_name, "Share", "Changes"]
    note = "Each row is the best that a short search found from the initial layout, on its own."
    return _table(f"{summary.saving_name} by number of moves", headings, rows(), most, note)


def layout(summary: Summary, most: int) -> Table:
    fixed, start = summary.problem.fixed, summary.start
    sized = (summary.sizes != 1).any()
    rows: Iterator[list[Cell]] = (
        [
            summary.item(item),
            summary.location(location),
            summary.sizes[item].item() if sized else None,
            None if start is None else summary.location(start[item]),
            "moves" if summary.moving[item] else "fixed" if item in fixed else None,
        ]
        for item, location in enumerate(summary.layout)
    )
    return _table("Layout", ["Item", "Location", "Size", "Before", "Note"], rows, most)


def locations(occupancy: Occupancy, layout: Indices, most: int, most_names: int) -> Table:
    def rows() -> Iterator[list[Cell]]:
        loads = occupancy.loads(layout)
        for location, items in enumerate(occupancy.occupants(layout)):
            names = ", ".join(map(occupancy.item, items[:most_names])) or "(unused)"
            if len(items) > most_names:
                names = counted(len(items), "item")
            load, capacity = loads[location].item(), occupancy.capacities[location].item()
            yield [occupancy.location(location), load, capacity, names]

    headings = ["Location", "Load", "Capacity", "Items"]
    return _table("Locations", headings, rows() if occupancy.shared else [], most)


def flows(summary: Summary, most: int) -> Table:
    costliest = summary.traffic.costliest(summary.layout, min(most, _FLOWS_LISTED))
    start, cost = summary.start, summary.result.cost
    rows: list[list[Cell]] = [
        [
            summary.item(flow.source),
            summary.item(flow.target),
            flow.amount,
            flow.distance,
            flow.cost,
            _percent(percent_of(flow.cost, cost)),
            None
            if start is None
            else distance(summary.problem, start[flow.source], start[flow.target]),
        ]
        for flow in costliest
    ]
    ends, note = ["From", "To", "Flow"], ""
    if any(flow.both_ways for flow in costliest):
        ends, note = ["Between", "And", "Each way"], "The cost counts both directions."
    title = f"Flows that {'count' if summary.problem.maximize else 'cost'} most"
    return _table(title, [*ends, "Distance", "Cost", "Share", "Distance before"], rows, most, note)


def alternatives(summary: Summary, most: int) -> Table:
    best, start = summary.result, summary.start
    rows: Iterator[list[Cell]] = (
        [
            rank,
            other.cost,
            other.cost - best.cost,
            None if start is None else int((other.permutation != start).sum()),
            _changes(summary, summary.layout, other.permutation) or "this plan",
        ]
        for rank, other in enumerate(best.alternatives if len(best.alternatives) > 1 else [], 1)
    )
    headings = ["Rank", "Cost", "Difference", "Moves", "Changes from the first"]
    return _table("Alternatives", headings, rows, most)


def alternative_layouts(summary: Summary, most: int) -> Table:
    others = summary.result.alternatives[:50]
    rows: Iterator[list[Cell]] = (
        [summary.item(item), *(summary.location(other.permutation[item]) for other in others)]
        for item in range(summary.problem.m if len(others) > 1 else 0)
    )
    headings = ["Item", *(f"Rank {rank}" for rank in range(1, len(others) + 1))]
    return _table("Alternative layouts", headings, rows, most)


def rules(summary: Summary, most: int) -> Table:
    rows = (
        [text, None if summary.start is None else state(summary.start), state(summary.layout)]
        for text, state in rules_of(summary)
    )
    return _table("Rules", ["Rule", "Before", "In this plan"], rows, most)


def readings(summary: Summary, most: int) -> Table:
    rows = ([printable(sentence)] for sentence in summary.readings)
    return _table("What was read", ["Input"], rows, most)


def _table(
    title: str, headings: list[str], rows: Iterable[Sequence[Cell]], most: int, note: str = ""
) -> Table:
    """Without the columns that are empty."""
    taken = list(islice(rows, most + 1))
    shown = taken[:most]
    used = [at for at in range(len(headings)) if any(row[at] is not None for row in shown)]
    kept = [[row[at] for at in used] for row in shown]
    return Table(title, [headings[at] for at in used], kept, note, len(taken) > most)


def _percent(value: float | None) -> Percent | None:
    return None if value is None else Percent(value)


def _changes(summary: Summary, before: Indices, after: Indices) -> str:
    changed = np.flatnonzero(before != after)
    named = [f"{summary.item(i)} to {summary.location(after[i])}" for i in changed[:_CHANGES_NAMED]]
    more = len(changed) - len(named)
    return ", ".join(named) + f" and {more:,} more" * (more > 0)
