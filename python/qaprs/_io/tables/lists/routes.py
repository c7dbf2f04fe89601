"""Reads routing sheets, whose volumes flow along each leg. A letter pair is a short route."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.chart import Chart
from qaprs._io.options import Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names
from qaprs._io.tables.lists import amounts, pairs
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
_LETTERS = re.compile("(?<=.)(?=.)", re.DOTALL)


@dataclass(frozen=True)
class Stops:
    """A column for each stop; one that `separator` splits; or a row each, `by` part and step."""

    columns: list[Column]
    separator: re.Pattern[str] | None = None
    by: tuple[Column, Column | None] | None = None
    kind: str = "routes"


def find(table: Records, request: Request) -> Stops | None:
    if pair := amounts.pair(table, request):
        return _as_told(table, *pair)
    amount = amounts.asked_for(table, request)
    columns = [column for column in table.columns if column is not amount]
    texts = [c for c in columns if c.kind == "text" and not amounts.is_rated(c, request)]
    told = request.form is not None
    if request.form == "bigrams":
        found = [c for c in columns if 2 * sum(len(cell) == 2 for cell in c.sample) > len(c.sample)]
        found.sort(key=lambda column: column.kind != "text")
        return Stops(found[:1], _LETTERS, kind="bigrams") if found else None
    ends = headings.ends([column.heading for column in texts])
    if not told and headings.ends(table.headings):
        first, last = max(ends, key=ends.__getitem__, default=(0, 0))
        way = texts[first : last + 1]
        via = len(way) > 2 and all(stop.shared(way[0]) + stop.shared(way[-1]) for stop in way[1:-1])
        return Stops(way) if via else None
    series = _series(columns, told)
    if len(series) > 2:
        return Stops(in_sequence(series))
    if alike := most_alike(texts):
        sharing = _sharing(list(alike), texts)
        return Stops(sharing) if len(sharing) > 2 or told else None
    if len(texts) == 1 and names.are_letter_pairs(texts[0].sample) and not told:
        return Stops(texts, _LETTERS, kind="bigrams")
    joined = [c for c in columns if c in texts or told or headings.fit(c.heading, headings.STOP)]
    for separator in _SEPARATORS:
        for column in joined:
            if _joins(column, separator, told or separator is _SEPARATORS[0], len(texts) == 1):
                return Stops([column], separator)
    for column in texts if (len(texts) == 1 and table.named(headings.STOP)) or told else ():
        if all(map(str.isupper, column.sample)) and _joins(column, _LETTERS, False, True):
            return Stops([column], _LETTERS)
    if stepwise := _stepwise(table, columns, texts):
        return stepwise
    packed = texts[1:] if len(texts) > 2 and texts[0].distinct == len(table) else texts
    packed = packed if len(packed) > 1 else [c for c in columns if c.kind == "number"]
    return Stops(packed) if told and len(packed) > 1 else None


def read(table: Records, stops: Stops | None, request: Request) -> Chart:
    if stops is None:
        needs = "letter pairs" if request.form == "bigrams" else "stops, or of stops joined by >"
        raise InputError(f"{table.place}: there is no column of {needs}")
    kind = stops.kind
    _note_neighbours(table, stops)
    volume = amounts.choose(table, [*stops.columns, *filter(None, stops.by or ())], request)
    table = _without_stopless(table, stops)
    words, rows, codes = _visits(table, stops, kind)
    words, firsts, visited = distinct(words, codes)
    names.check(words, lambda word: table.sheet.place(table.sheet.lines[rows[firsts[word]]]))
    route = rows
    if stops.by is not None:
        route = _parts(table.same(stops.by[0]))[rows]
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


def _as_told(table: Records, part: Column, stop: Column) -> Stops | None:
    """A part's stops go in the order of a column of steps, or else of their rows."""
    if part.distinct == len(table):
        joining = (each for each in _SEPARATORS if _joins(stop, each, True, True))
        return next((Stops([stop], separator) for separator in joining), None)
    numbers = [column for column in table.of_kind("number") if column not in (part, stop)]
    step = next((c for c in numbers if headings.names_one(c.heading, headings.STEP)), None)
    return Stops([stop], by=(part, step))


def _note_neighbours(table: Records, stops: Stops) -> None:
    """A stop that only ever comes first or last shares its name with no other column."""
    first, last = stops.columns[0], stops.columns[-1]
    if len(stops.columns) > 1 and not re.search(r"\d", first.heading):
        for column in table.of_kind("text"):
            if column.index in (first.index - 1, last.index + 1) and column.distinct < 3:
                table.sheet.reading.note(
                    f"{table.place}: column {table.sheet.column_number(column.index)} was not read "
                    "as a stop; if it is one, head the stops Stop 1, Stop 2 and so on"
                )


def _without_stopless(table: Records, stops: Stops) -> Records:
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


def _visits(table: Records, stops: Stops, kind: str) -> tuple[list[str], Any, Any]:
    """Names, and for each visit in order its row and its index among them."""
    if stops.separator is None:
        codes = table.sheet.codes[:, [column.index for column in stops.columns]]
        words = table.sheet.words
        filled = np.array([word not in numerals.BLANKS for word in words])[codes]
        return words, np.nonzero(filled)[0], codes[filled]
    column, index = table.same(stops.columns[0]), dict[str, int]()
    rows, visited = [], []
    for row, cell in enumerate(column.cells()):
        parts = stops.separator.split(cell)
        if kind == "routes":
            parts = list(filter(None, map(clean, parts)))
        elif len(parts) != 2:
            raise InputError(f"{column.place(row)}: {cell[:20]!r} is not a pair of letters")
        rows += [row] * len(parts)
        visited += [index.setdefault(part, len(index)) for part in parts]
    return list(index), np.array(rows, np.intp), np.array(visited, np.intp)


def _volumes(table: Records, volume: Column | None, stops: Stops, request: Request) -> Any:
    if volume is None or stops.by is None:
        return amounts.values(table, volume, request)
    # With a row for each stop, the volume may stand in the part's first row alone.
    volume, parts = table.same(volume), _runs(table.same(stops.by[0]))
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


def _joins(column: Column, separator: re.Pattern[str], sure: bool, alone: bool) -> bool:
    """Unlike the words of names such as `Hall A`, stops turn up both early and late in routes."""
    routes = [list(map(clean, separator.split(cell))) for cell in column.sample]
    routes = [route for route in routes if len(route) > 1]
    if 2 * len(routes) <= len(column.sample) or kind_of(column.sample[0]) == "date":
        return False
    early, late = (
        {stop for route in routes for stop in route[part]} for part in (slice(-1), slice(1, None))
    )
    long = max(map(len, routes)) > 2 and (
        len(set(map(len, routes))) > 1 or separator is not _SEPARATORS[-1]
    )
    plain = alone or long or headings.fit(column.heading, headings.STOP) > 0
    return sure or (plain and 3 * len(early & late) >= len(early | late))


def _parts(column: Column) -> Any:
    """Each row's part, numbered as they come. Blanks run on."""
    codes = column.codes
    named = codes[np.maximum.accumulate(np.where(codes > 0, np.arange(len(codes)), 0))]
    return distinct(column.sheet.words, named)[2]


def _runs(column: Column) -> Any:
    """For each row, how many runs of one part have begun before its own."""
    named = _parts(column)
    return np.cumsum(np.diff(named, prepend=named[0]) != 0)


def _stepwise(table: Records, columns: list[Column], texts: list[Column]) -> Stops | None:
    """A row for each stop: the steps count up from the same start within each part."""
    for part in columns[:3]:
        runs = _runs(part)
        within = np.diff(runs) == 0
        if runs[-1] + 1 != part.distinct or not runs[-1] or 2 * within.sum() < len(within):
            continue
        for step in (c for c in columns if c is not part and c.filled == len(table)):
            if None in map(numerals.whole, step.sample) or step.distinct > 500:
                continue
            steps = np.array([numerals.whole(word) or 0 for word in step.words()[0]])[
                step.words()[2]
            ]
            even = (
                2 * np.count_nonzero(np.diff(steps)[within] == steps[1] - steps[0]) > within.sum()
            )
            if (
                even
                and (np.diff(steps)[within] > 0).all()
                and (steps[1:][~within] == steps[0]).all()
            ):
                moving = [c for c in texts if c is not part and np.diff(c.codes)[within].any()]
                named = [c for c in moving if headings.fit(c.heading, headings.STOP) == 3]
                if moving:
                    stop = min(named or moving, key=lambda column: column.distinct)
                    return Stops([stop], by=(part, step))
    return None
