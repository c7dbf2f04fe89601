"""Reads routing sheets, whose volumes flow along each leg. A letter pair is a short route."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart
from qaprs._io.options import Doubt, Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names
from qaprs._io.tables.lists import amounts, offers, pairs
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import (
    Column,
    Records,
    distinct,
    in_sequence,
    kind_of,
    most_alike,
)
from qaprs._io.text import clean

# The surest come first, since names may hold the others.
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (
        r"[-=\u2013]*[>\u2192\u21d2\u27f6\u2794\xbb\uff1e]+",
        *(r" [-\u2013\u2014] ", ";", r"\|", r"[,\u3001]", "/", r"[-\u2013\u2014]", r"\s+"),
    )
]
DIRECTED = (*_SEPARATORS[:2], _SEPARATORS[-2])
_LETTERS = re.compile("(?<=.)(?=.)", re.DOTALL)


@dataclass(frozen=True)
class Stops:
    """A column for each stop, unless one of the other fields is set.

    Attributes:
        separator: What parts the stops within one column.
        by: The part and any step, if each stop has a row.
        steps: The step at which each row visits each column's heading, or 0.
    """

    columns: list[Column]
    separator: re.Pattern[str] | None = None
    by: tuple[Column, Column | None] | None = None
    steps: NDArray[np.float64] | None = None
    kind: str = "routes"


def by_way_of(table: Records, request: Request) -> Chart | None:
    texts = _texts(table, request)
    ends = headings.ends([column.heading for column in texts])
    first, last = max(ends, key=ends.__getitem__, default=(0, 0))
    way = texts[first : last + 1]
    via = len(way) > 2 and all(stop.shared(way[0]) + stop.shared(way[-1]) for stop in way[1:-1])
    return _read(table, Stops(way), request) if via else None


def step_numbers(sheet: Sheet, request: Request) -> Chart | None:
    """A column for each machine. One more column, the first or the last, may hold the volume."""
    if not {"1", "10"} & set(sheet.row(-1).cells) or len(sheet) < 2 or request.pair:
        return None
    table = records(sheet, lambda row: isinstance(row[1], numerals.Label))
    if table.header is None or len(table.columns) < 3:
        return None
    part, *rest = table.columns
    square = 2 * len(set(part.sample) & set(table.headings)) > len(rest)
    stopping = headings.fit(rest[-1].heading, headings.STEP | {"stop"})
    if stopping or (not request.form and (square or headings.announced_kind(table.headings))):
        return None
    numbered = [column for column in rest if column.kind != "text"]
    for machines in (numbered, numbered[1:], numbered[:-1]) if part.distinct == len(table) else ():
        if len(machines) < 2:
            continue
        steps: Any = np.column_stack([column.leniently() for column in machines])
        ranked, counts = np.sort(np.where(steps, steps, np.inf)), np.count_nonzero(steps, axis=1)
        expected = ranked[:, :1] * np.arange(1, steps.shape[1] + 1)
        counting = ((ranked == expected) | np.isinf(ranked)).all() and len(set(ranked[:, 0])) == 1
        # Each step beyond the second is one more coincidence in any other table.
        sure = (
            np.maximum(np.count_nonzero(np.unique(steps, axis=0), axis=1) - 1, 0).sum() > 3
            and counts.max() > 2
        )
        if counting and (sure or request.form) and all(column.heading for column in machines):
            gapless = (np.diff(np.sign(steps)) <= 0).all()
            if not request.form and gapless and _series(machines, True) == machines:
                raise Doubt(
                    f"{table.place}: the columns could be machines that hold step numbers, or "
                    "steps that hold numbered machines, which must be headed Op 1, Op 2 and so on",
                    {"flow_format": "routes"},
                )
            return _read(table, Stops(machines, steps=steps), request)
    return None


def in_rows(table: Records, request: Request) -> Chart | None:
    """With no volume, no arrows and no heading of a route, the rows could as well be orders."""
    if (stops := listed_in_rows(table, request)) is None:
        return None
    directed = stops.separator in DIRECTED or any(
        headings.fit(title, headings.STOP | {"part"}) for title in table.headings
    )
    if not (
        directed or request.form or request.column or amounts.choose(table, stops.columns, request)
    ):
        raise Doubt(
            f"{table.place}: each row could be a route from stop to stop, or a group in no order",
            *({"flow_format": form} for form in ("groups", "routes")),
        )
    return _read(table, stops, request)


def listed_in_rows(table: Records, request: Request) -> Stops | None:
    """Numbered columns, three or more that share their names, or names that a sign joins."""
    texts, told = _texts(table, request), request.form == "routes"
    columns = [c for c in table.columns if c is not amounts.asked_for(table, request)]
    if len(series := _series(columns, told or table.is_ragged())) > 2:
        return Stops(in_sequence(series))
    if alike := most_alike(texts):
        sharing = _sharing(list(alike), texts)
        return Stops(sharing) if len(sharing) > 2 or told else None
    # Groups that have a row each must list their members in it.
    keyed = request.form == "groups" and table.columns[0].distinct == len(table)
    joined = [
        c for c in columns if c in texts or told or keyed or headings.fit(c.heading, headings.STOP)
    ]
    for separator, column in product(_SEPARATORS, joined):
        sure = separator is _SEPARATORS[0] or (told and column.distinct == len(table))
        if _joins(column, separator, sure or (keyed and len(columns) == 2), len(texts) == 1):
            # A dash may be part of names that spaces join, as a space may of those that dashes do.
            rivals = _SEPARATORS[-2:] if separator is _SEPARATORS[-2] else [separator]
            return Stops([column], min(rivals, key=lambda each: _count_of_names(column, each)))
    for column in texts if (len(texts) == 1 and table.named(headings.STOP)) or told else ():
        lettered = all(cell.isupper() and "-" not in cell for cell in column.sample)
        if (
            lettered
            and table.columns[0].distinct == len(table)
            and _joins(column, _LETTERS, False, True)
        ):
            return Stops([column], _LETTERS)
    return None


def letter_pairs(table: Records, request: Request) -> Chart | None:
    """As distances they must be nearly all there, since places may be called AA and AB too."""
    found = _texts(table, request)
    if request.form is not None:
        found = [c for c in table.columns if 2 * sum(len(w) == 2 for w in c.sample) > len(c.sample)]
        found.sort(key=lambda column: column.kind != "text")
    else:
        found = [column for column in found if names.are_letter_pairs(column.sample)]
        letters = len(set("".join(found[0].sample))) if found else 0
        if request.role != "flow" and 2 * len(table) < letters * (letters - 1):
            return None
        found *= len(found) == 1 and (found[0] is _texts(table, request)[0])
    return _read(table, Stops(found[:1], _LETTERS, kind="bigrams"), request) if found else None


def told(table: Records, request: Request) -> Chart | None:
    """A part's stops go in the order of a column of steps, or else of their rows."""
    if request.pair is None and (stops := _stepwise(table, _texts(table, request))):
        return _read(table, stops, request)
    first = table.columns[0]
    keyed = table.header is None and first.kind == "text" and first.distinct == len(table)
    owning = [] if keyed or table.is_ragged() else offers.owners_and_members(table)
    if (pair := amounts.pair(table, request) or next(iter(owning), None)) is None:
        return (
            _read(table, Stops(found), request)
            if len(found := packed(table, request)) > 1
            else None
        )
    part, stop = pair
    if part.distinct == len(table):
        joining = next((each for each in _SEPARATORS if _joins(stop, each, True, True)), None)
        return joining and _read(table, Stops([stop], joining), request)
    numbers = [column for column in table.of_kind("number") if column not in pair]
    step = next((c for c in numbers if headings.names_one(c.heading, headings.STEP)), None)
    step = step or next((column for column in numbers if column.counts_within(part)), None)
    return _read(table, Stops([stop], by=(part, step)), request)


def packed(table: Records, request: Request) -> list[Column]:
    """The columns of the last one's kind, less the amount, and less a first that names the rows."""
    amount, kind = amounts.asked_for(table, request), table.columns[-1].kind
    found = table.of_kind("text") if len(table.of_kind("text")) > 1 else table.of_kind(kind)
    first, *rest = [column for column in found if column is not amount] or table.columns
    naming = first is table.columns[0] and first.distinct == len(table) and len(rest) > 1
    return rest if naming and not any(map(first.shared, rest)) else [first, *rest]


def stepwise(table: Records, request: Request) -> Chart | None:
    stops = _stepwise(table, _texts(table, request))
    return None if stops is None else _read(table, stops, request)


def _texts(table: Records, request: Request) -> list[Column]:
    amount = amounts.asked_for(table, request)
    return [
        c for c in table.of_kind("text") if c is not amount and not amounts.is_rated(c, request)
    ]


def _read(table: Records, stops: Stops, request: Request) -> Chart:
    kind = stops.kind
    _note_neighbours(table, stops)
    volume = amounts.choose(table, [*stops.columns, *filter(None, stops.by or ())], request)
    table = table if stops.steps is not None else without_stopless(table, stops)
    words, rows, visited = visits(table, stops)
    route = rows
    if stops.by is not None:
        route = table.same(stops.by[0]).parts()[rows]
        steps = table.same(stops.by[1]).numbers()[rows] if stops.by[1] else rows
        order = np.lexsort((steps, route))
        route, rows, visited = route[order], rows[order], visited[order]
    legs = np.flatnonzero(route[1:] == route[:-1])
    if not legs.size:
        raise InputError(f"{table.place}: no route has two stops")
    values = _volumes(table, volume, stops, request)[rows[legs]]
    if volume is not None:
        amounts.check_units(table, volume, stops.columns, request.role)
    part, step = stops.by or (None, None)
    named = "letters" if kind == "bigrams" else "stops"
    table.report({named: stops.columns, "part": part, "step": step, "amount": volume})
    # The only stop of a route is an item too, though it has no flow.
    alone = np.setdiff1d(np.arange(len(words)), visited[np.append(legs, legs + 1)])
    uses = np.append(np.stack([visited[legs], visited[legs + 1]], 1), np.repeat(alone, 2))
    values = np.append(values, np.zeros(len(alone), values.dtype))
    lines = table.sheet.lines[np.append(rows[legs], np.zeros(len(alone), np.intp))]
    chart = pairs.chart(table.sheet, words, uses, values, lines, request, kind)
    source = counted(len(np.unique(route)), "letter pair" if kind == "bigrams" else "route")
    chart.reading.summary += f", from {source}"
    return chart


def _note_neighbours(table: Records, stops: Stops) -> None:
    """A stop that only ever comes first or last shares its name with no other column."""
    first, last = stops.columns[0], stops.columns[-1]
    if len(stops.columns) > 1 and stops.steps is None and not re.search(r"\d", first.heading):
        for column in table.of_kind("text"):
            if column.index in (first.index - 1, last.index + 1) and column.distinct < 3:
                table.sheet.reading.note(
                    f"{table.place}: column {table.sheet.column_number(column.index)} was not read "
                    "as a stop; if it is one, head the stops Stop 1, Stop 2 and so on"
                )


def without_stopless(table: Records, stops: Stops) -> Records:
    first = stops.columns[0].index
    if table.header is None and stops.separator is not None and stops.kind == "routes":
        heading, *cells = stops.columns[0].sample
        if (
            cells
            and not any(heading in cell for cell in cells)
            and not stops.separator.search(heading)
        ):
            table = table.without(np.arange(len(table)) == 0, "a heading")
    closing = np.arange(len(table)) == len(table) - 1
    table = table.without(closing & headings.is_total(table.sheet.row(-1)[first]), TOTAL)
    codes = table.sheet.codes[:, [column.index for column in stops.columns]]
    return table.without(np.count_nonzero(codes, axis=1) == 0, "no stops")


def visits(table: Records, stops: Stops) -> tuple[list[str], Any, Any]:
    """Names, and for each visit in order its row and its index among them."""
    words, rows, codes = _cells_visited(table, stops)
    words, firsts, visited = distinct(words, codes)
    names.check(words, lambda word: table.sheet.place(table.sheet.lines[rows[firsts[word]]]))
    return words, rows, visited


def _cells_visited(table: Records, stops: Stops) -> tuple[list[str], Any, Any]:
    if stops.steps is not None:
        rows, machines = np.nonzero(stops.steps)
        order = np.lexsort((stops.steps[rows, machines], rows))
        return [column.heading for column in stops.columns], rows[order], machines[order]
    if stops.separator is None:
        codes = table.sheet.codes[:, [column.index for column in stops.columns]]
        words = table.sheet.words
        filled = np.array([word not in numerals.BLANKS for word in words])[codes]
        return words, np.nonzero(filled)[0], codes[filled]
    column, index = table.same(stops.columns[0]), dict[str, int]()
    at, visited = [], []
    for row, cell in enumerate(column.cells()):
        parts = stops.separator.split(cell)
        if stops.kind == "routes":
            parts = list(filter(None, map(clean, parts)))
        elif len(parts) != 2:
            raise InputError(f"{column.place(row)}: {cell[:20]!r} is not a pair of letters")
        at += [row] * len(parts)
        visited += [index.setdefault(part, len(index)) for part in parts]
    return list(index), np.array(at, np.intp), np.array(visited, np.intp)


def _volumes(table: Records, volume: Column | None, stops: Stops, request: Request) -> Any:
    if volume is None or stops.by is None:
        return amounts.values(table, volume, request)
    # With a row for each stop, the volume may stand in the part's first row alone.
    volume, parts = table.same(volume), table.same(stops.by[0]).runs
    given = (volume.codes > 0) | (np.diff(parts, prepend=-1) > 0)
    values = Column(table.sheet.part(given), volume.index, volume.heading).numbers()
    return values[np.cumsum(given) - 1]


def _series(columns: list[Column], told: bool) -> list[Column]:
    """Columns headed Op 1, Op 2 and so on. Of numbers, the heading must say that they are stops."""
    stems = defaultdict(list)
    for column in columns:
        if column.kind == "text" or told or headings.fit(column.heading, headings.STOP) == 2:
            stem, numbered = re.subn(r"\d+(?:st|nd|rd|th)?", "", column.heading)
            stems[stem if numbered == 1 else None].append(column)
    stems.pop(None, None)
    return max(stems.values(), key=lambda s: (s[0].kind == "text", len(s)), default=[])


def _sharing(stops: list[Column], texts: list[Column]) -> list[Column]:
    """With every other column that mostly holds their names, or runs on under no heading."""
    for column in [*texts, *texts]:
        known = np.logical_or.reduce([stop.present for stop in stops])
        follows = not column.heading and column.index - 1 in [stop.index for stop in stops[2:]]
        shared = np.count_nonzero(known & column.present)
        if column not in stops and (2 * shared >= column.distinct or (follows and shared)):
            stops.append(column)
    first, *_, last = sorted(column.index for column in stops)
    return [
        c
        for c in texts
        if c in stops or (len(stops) > 2 and first < c.index < last and not c.heading)
    ]


def _count_of_names(column: Column, separator: re.Pattern[str]) -> float:
    stops = [stop for cell in column.sample for stop in separator.split(cell)]
    return len(set(stops)) / len(stops)


def _joins(column: Column, separator: re.Pattern[str], sure: bool, alone: bool) -> bool:
    """Unlike the words of names such as `Hall A`, stops turn up both early and late in routes."""
    routes = [list(map(clean, separator.split(cell))) for cell in column.sample]
    routes = [route for route in routes if len(route) > 1]
    if not routes or 2 * len(routes) < len(column.sample) or kind_of(column.sample[0]) == "date":
        return False
    early, late = (
        {stop for route in routes for stop in route[part]} for part in (slice(-1), slice(1, None))
    )
    long = max(map(len, routes)) > 2 and (
        len(set(map(len, routes))) > 1 or separator is not _SEPARATORS[-1]
    )
    headed = headings.fit(column.heading, headings.STOP) > 0
    plain = headed or ((alone or long) and all(stop[:1].isalnum() for stop in early | late if stop))
    return sure or (
        plain and (headed or len(routes) > 1) and 3 * len(early & late) >= len(early | late)
    )


def _stepwise(table: Records, texts: list[Column]) -> Stops | None:
    """A row for each stop. Numbers are stops only under a heading that says so."""
    headed = [
        c for c in table.columns if headings.fit(c.heading, headings.STOP) == 3 and c.may_name
    ]
    for part, step in product(table.columns[:3], table.of_kind("number")[:12]):
        lone = part.distinct == 1 and headed and headings.names_one(step.heading, headings.STEP)
        if step is not part and (lone or step.counts_within(part)):
            stops = [c for c in [*headed, *texts] if c not in (part, step)]
            moving = [c for c in stops if np.diff(c.codes)[np.diff(part.runs) == 0].any()]
            named = [column for column in moving if column in headed]
            if moving:
                return Stops([min(named or moving, key=lambda c: c.distinct)], by=(part, step))
    return None
