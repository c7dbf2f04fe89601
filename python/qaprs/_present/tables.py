"""The tables of a plan. One that would say nothing has no rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, zip_longest

import numpy as np

from qaprs._input.wording import counted, listing
from qaprs._present import lists
from qaprs._present.flows import Indices, distance
from qaprs._present.rules import states
from qaprs._present.summary import Summary
from qaprs._present.table import Cell, Percent, Table
from qaprs._present.wording import number_text, percent_of, printable

_CHANGES_NAMED = 12
_RANKED = 12
_TEMPORARY = "(temporary space)"
_NOT_TRIED = "not tried, for lack of time"


def findings(summary: Summary, most: int, *, plain: bool = False) -> list[Table]:
    """All but the lists of the layout. In `plain` tables, no cell holds more than one value."""
    every = [moves(summary, most), budgets(summary, most, plain), rules(summary, most, plain)]
    every += [flows(summary, most), most_picked(summary, most), spread_groups(summary, most)]
    every.append(alternatives(summary, most, plain))
    return [table for table in every if table.rows]


def moves(summary: Summary, most: int) -> Table:
    steps, sized = summary.steps, summary.sized
    waiting = sum(step.waits for step in steps)

    def place(location: int | None) -> str:
        return _TEMPORARY if location is None else summary.location(location)

    rows: Iterator[list[Cell]] = (
        [
            number,
            summary.item(step.item),
            place(step.source),
            place(step.target),
            *(resource.sizes[step.item].item() for resource in sized),
            None if summary.picks is None else summary.picks[step.item].item(),
            ("for now" if step.waits else "to stay") if waiting else None,
        ]
        for number, step in enumerate(steps, 1)
    )
    totals = [
        f"{printable(one.name or 'size')} {number_text(one.sizes[summary.moving].sum().item())}"
        for one in sized
    ]
    note = f"{counted(int(summary.moving.sum()), 'item')} to move"
    note += f", of total {listing(totals)}" * bool(totals)
    note += f", in {counted(len(steps), 'step')}. In this order, each finds room when it arrives."
    if waiting:
        note += f" {counted(waiting, 'item')} must wait elsewhere for a while, to make room."
    headings = ["Step", "Item", "From", "To", *map(lists.size_heading, sized), "Picks", "Note"]
    return Table.of("Moves", headings, rows, most, note)


def budgets(summary: Summary, most: int, plain: bool = False) -> Table:
    start, partly = summary.start, any(budget.breaches for budget in summary.budgets)

    def rows() -> Iterator[list[Cell]]:
        assert start is not None
        for budget, following in zip_longest(summary.budgets, summary.budgets[1:]):
            if budget.layout is None or budget.cost is None:
                # Of a run of rows that say the same, the last will do.
                if not following or following.layout is not None or following.tried != budget.tried:
                    why = "no layout found that keeps every rule" if budget.tried else _NOT_TRIED
                    yield [budget.moves, None, None, None, None, why]
                continue
            amount, percent = summary.saving(budget.cost)
            changes = _changes(summary, start, budget.layout, plain)
            left = budget.breaches if partly else None
            yield [budget.moves, budget.cost, amount, _percent(percent), left, changes]

    headings = ["Moves allowed", summary.cost_name, summary.saving_name, "Share"]
    headings += ["Breaches left", "Changes"]
    note = "Each row stands alone, from today's layout. A full search may save a little more."
    note += " A breach is an item, a location or a set of items that breaks a rule." * partly
    title = f"{summary.saving_name} by number of moves"
    # A lone row would only repeat the headline.
    return Table.of(title, headings, rows() if len(summary.budgets) > 1 else [], most, note)


def budget_moves(summary: Summary, most: int) -> Table:
    """What the rows of `budgets` would move, other than the plan's own."""
    start = summary.start
    rows: Iterator[list[Cell]] = (
        [one.moves, summary.item(item), *map(summary.location, (start[item], one.layout[item]))]
        for one in summary.budgets
        if start is not None and one.layout is not None and (one.layout != summary.layout).any()
        for item in summary.item_order[(one.layout != start)[summary.item_order]].tolist()
    )
    return Table.of("Other numbers of moves", ["Moves allowed", "Item", "From", "To"], rows, most)


def rules(summary: Summary, most: int, plain: bool = False) -> Table:
    layouts = {"Today": summary.start, "In this plan": summary.layout}
    judged = {when: states(summary, one) for when, one in layouts.items() if one is not None}

    def rows() -> Iterator[list[Cell]]:
        for each in zip(*judged.values(), strict=True):
            pairs = [("kept" if state.kept else "broken", state.detail) for state in each]
            cells = [cell for pair in pairs for cell in pair] if plain else map(": ".join, pairs)
            yield [each[0].rule, *cells]

    headings = [one for when in judged for one in [when, f"{when}, detail"][: 1 + plain]]
    table = Table.of("Rules", ["Rule", *headings], rows(), most)
    # The loads already show that a lone capacity is kept.
    is_idle = summary.shared and len(table.rows) == 1 and not summary.repairs
    return replace(table, rows=[]) if is_idle else table


def flows(summary: Summary, most: int) -> Table:
    count, start, cost = min(most, _RANKED), summary.start, summary.result.cost
    costliest = summary.traffic.costliest(summary.layout, count + 1)
    costliest = costliest[: _standing_out([abs(flow.cost) for flow in costliest], count)]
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
        ends = ["Between", "And", "Each way"]
        note = f"The {summary.cost_name.lower()} counts both directions."
    title = f"Flows that {'count' if summary.problem.maximize else 'cost'} most"
    headings = [*ends, "Distance", summary.cost_name, "Share", "Distance today"]
    return Table.of(title, headings, rows, most, note)


def most_picked(summary: Summary, most: int) -> Table:
    problem, picks, rows = summary.problem, summary.picks, []
    if picks is not None and problem.depot is not None:
        top = np.argsort(-picks, kind="stable")[: _RANKED + 1]
        for item in top[: _standing_out(picks[top].tolist(), _RANKED)].tolist():
            row: list[Cell] = [summary.item(item), picks[item].item()]
            row.append(summary.location(summary.layout[item]))
            for layout in (summary.layout, summary.start):
                legs = () if layout is None else permutations((problem.depot, layout[item]))
                row.append(None if layout is None else sum(distance(problem, *leg) for leg in legs))
            rows.append(row)
    headings = ["Item", "Picks", "Location", "Round trip", "Round trip today"]
    depot = "" if problem.depot is None else summary.location(problem.depot)
    unit = f", in {summary.length_unit}" * bool(summary.length_unit)
    return Table.of("Most picked", headings, rows, most, f"From {depot} and back{unit}.")


def spread_groups(summary: Summary, most: int) -> Table:
    groups, rows = summary.problem._groups, []
    if groups is not None and summary.problem.depot is None:
        trips = summary.problem._tours(summary.layout)
        top = np.argsort(-trips, kind="stable")[:_RANKED]
        for group in top[trips[top] > 0].tolist():
            members = groups._members[groups._starts[group] : groups._starts[group + 1]]
            places = len(np.unique(summary.layout[members]))
            row: list[Cell] = [printable(groups._names[group]), len(members), places]
            rows.append([*row, None if summary.equally_far else trips[group].item()])
    headings = ["Group", "Members", "Locations", "Round trip"]
    title = (
        "Groups that are split most" if summary.equally_far else "Groups that lie furthest apart"
    )
    return Table.of(title, headings, rows, most)


def alternatives(summary: Summary, most: int, plain: bool = False) -> Table:
    best, start = summary.result, summary.start
    rows: Iterator[list[Cell]] = (
        [
            rank,
            other.cost,
            other.cost - best.cost,
            None if start is None else int((other.permutation != start).sum()),
            _changes(summary, summary.layout, other.permutation, plain),
        ]
        for rank, other in enumerate(best.alternatives if len(best.alternatives) > 1 else [], 1)
    )
    headings = ["Rank", summary.cost_name, "Difference", "Moves", "Changes from the first"]
    return Table.of("Alternatives", headings, rows, most)


def alternative_layouts(summary: Summary, most: int) -> Table:
    others = summary.result.alternatives[:50]
    rows: Iterator[list[Cell]] = (
        [summary.item(item), *(summary.location(other.permutation[item]) for other in others)]
        for item in (summary.item_order.tolist() if len(others) > 1 else [])
    )
    headings = ["Item", *(f"Rank {rank}" for rank in range(1, len(others) + 1))]
    return Table.of("Alternative layouts", headings, rows, most)


def readings(summary: Summary, most: int) -> Table:
    rows = ([printable(sentence)] for sentence in summary.readings)
    return Table.of("What was read", ["Input"], rows, most)


def _standing_out(descending: list[float], count: int) -> int:
    """How many to list, up to `count`. Ties throughout, or with one left out, are no ranking."""
    listed = descending.index(descending[-1]) if len(descending) > count else len(descending)
    return 0 if listed > 2 and descending[0] == descending[listed - 1] else listed


def _percent(value: float | None) -> Percent | None:
    return None if value is None else Percent(value)


def _changes(summary: Summary, before: Indices, after: Indices, plain: bool) -> str:
    if np.array_equal(after, summary.layout):
        return "this plan"
    changed = np.flatnonzero(before != after)
    if plain or not 0 < len(changed) <= _CHANGES_NAMED:
        return counted(len(changed), "item") if len(changed) else "none"
    return ", ".join(f"{summary.item(i)} to {summary.location(after[i])}" for i in changed.tolist())
