"""From a sheet to one reading: which table on it is meant, and what shape that table has."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted, listing
from qaprs._io.cells import ranges
from qaprs._io.cells.sheet import MAX_SIDE, Sheet
from qaprs._io.chart import Chart
from qaprs._io.options import Doubt, Remedy, Request
from qaprs._io.tables import sections
from qaprs._io.tables.lists import coordinates, ends, groups, offers, pairs, routes
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Records, titles
from qaprs._io.tables.matrices import matrix, number_labels, short_rows


class Unrecognised(Doubt):
    """No shape has any evidence. Unlike a fault in a table, this may mean that it is another's."""


class Shape(NamedTuple):
    """One of its two functions is given, and returns None unless it finds the evidence.

    Attributes:
        evidence: What it must find.
        formats: Those of `--flow-format` and `--distance-format` under which it is tried too.
        told: Whether it is tried only under those, as it asks for no evidence of its own.
    """

    evidence: str
    roles: str
    formats: str
    of_sheet: Callable[[Sheet, Request], Chart | None] | None = None
    of_records: Callable[[Records, Request], Chart | None] | None = None
    told: bool = False


_BOTH = "flow distance"
# The surest evidence comes first: names on both sides, headings, the form, and shared names.
SHAPES = (
    Shape("uneven rows of numbers, which are a question", "flow", "", short_rows.ask_if_ragged),
    Shape("names down the diagonal", _BOTH, "matrix pivot", matrix.named_down_the_diagonal),
    Shape("a part's steps numbered in its row", "flow", "routes", routes.step_numbers),
    Shape("the same names on both sides", _BOTH, "matrix pivot", matrix.named_twice),
    Shape("stops between from and to", "flow", "routes", None, routes.by_way_of),
    Shape("columns headed from and to", _BOTH, "list", None, pairs.by(ends.headed)),
    Shape("columns headed as axes", "distance", "coordinates", None, coordinates.headed),
    Shape("a square of numbers under its size", _BOTH, "matrix", matrix.under_its_size),
    Shape("as many rows as columns", _BOTH, "matrix", matrix.square),
    Shape("a matrix, as told", _BOTH, "matrix pivot", matrix.told, told=True),
    Shape("rows that list members", "flow", "groups", None, groups.in_rows),
    Shape("columns headed as group and member", "flow", "groups", None, groups.headed),
    Shape("groups, as told", "flow", "groups", None, groups.told, told=True),
    Shape("rows that list stops", "flow", "routes", None, routes.in_rows),
    Shape("a row for each step of a part", "flow", "routes", None, routes.stepwise),
    Shape("routes, as told", "flow", "routes", None, routes.told, told=True),
    Shape("a column of letter pairs", _BOTH, "bigrams", None, routes.letter_pairs),
    Shape("two columns that share their names", _BOTH, "list", None, pairs.by(ends.sharing)),
    Shape("two columns of like names", _BOTH, "list", None, pairs.by(ends.alike)),
    Shape("a list, as told", _BOTH, "list", None, pairs.by(ends.told), told=True),
    Shape("numbers that lie like places", "distance", "coordinates", None, coordinates.unheaded),
    Shape("different names on two sides", _BOTH, "", matrix.pivot),
)


def read(sheet: Sheet, request: Request) -> Chart:
    """The whole sheet if it is one table. Otherwise the one table on it that can be meant."""
    titled = sections.titled(sheet, request.role)
    try:
        if titled is None or not titled.is_unlike_another:
            return _read_table(sheet, request)
    except InputError as error:
        refusal = error
    if titled is not None:
        return _only(_read_table(titled.table, request), titled.table)
    tables, charts = sections.tables(sheet), dict[int, Chart | None]()
    for at, table in enumerate(tables):
        try:
            charts[at] = _read_table(table, request)
        except InputError as error:
            charts |= {at: None} if isinstance(error, Doubt) and error.remedies else {}
    for at, chart in charts.items() if len(charts) == 1 < len(tables) else ():
        if chart and all(_is_aside(t, tables[at], chart) for t in tables if t is not tables[at]):
            return _only(chart, tables[at])
    parts = [{request.role: ranges.within(sheet.name, ranges.address(tables[at]))} for at in charts]
    remedies: tuple[Remedy, ...] = refusal.remedies if isinstance(refusal, Doubt) else ()
    if len(parts) > 1 and sheet.reading.role == request.role:
        noun = "rows" if sheet.separator is None else "lines"
        places = listing(
            [f"{noun} {t.lines[0]} to {t.lines[-1]}" for t in map(tables.__getitem__, charts)]
        )
        fault = "" if isinstance(refusal, Unrecognised) else f"{refusal}. "
        whole = [each for each in remedies if fault and request.role not in each]
        raise Doubt(
            f"{fault}{sheet.name} seems to hold {len(parts)} tables, on {places}", *parts, *whole
        )
    is_whole = any(np.count_nonzero(t.codes) == np.count_nonzero(sheet.codes) for t in tables)
    if not is_whole and (len(tables) > 1 or remedies or isinstance(refusal, Unrecognised)):
        remedies += tuple(parts)
    if request.role == "flow" and not request.form and offers.may_list_names(sheet):
        remedies = ({"flow_format": "groups"}, {"flow_format": "routes"}, *remedies)
    raise Doubt(str(refusal), *remedies) if remedies else refusal


def _read_table(sheet: Sheet, request: Request) -> Chart:
    form, table, marked = request.form or ("list" if request.pair else None), None, None
    if request.pair and form not in ("list", "routes", "groups"):
        raise InputError(f"--{request.role}-pair does not go with the format {form}")
    sheet = sections.without_sentences(sheet)
    for shape in SHAPES:
        tried = form in shape.formats.split() if form else not shape.told
        if not tried or request.role not in shape.roles or (request.pair and not shape.told):
            continue
        if shape.of_sheet:
            if len(sheet) > min(MAX_SIDE, 20 * sheet.codes.shape[1] + 100) and not form:
                continue  # Far more rows than columns are a list, and are not looked at one by one.
            marked = marked or number_labels.marked(sheet, request.dialect.labels)
            chart = shape.of_sheet(marked.afresh(), request)
        elif shape.of_records:
            table = table or _records(sheet, request)
            chart = shape.of_records(table, request) if table else None
        if chart:
            return chart
    raise _question(table or records(sheet.afresh()), request)


def _records(sheet: Sheet, request: Request) -> Records | None:
    """A single row of words has none, but may be a matrix."""
    try:
        return groups.table_of(sheet.afresh(), request)
    except InputError:
        if request.form is None and not any(headings.ends(row.cells) for row in sheet.rows[:9]):
            return None
        raise


def _question(table: Records, request: Request) -> Unrecognised:
    role, width = request.role, len(table.columns)
    named = f" ({titles(table.columns)})" if table.header else ""
    size = f"{counted(len(table), 'row')} and {counted(width, 'column')}{named}"
    lacking = "no two columns share their names or are headed from and to"
    lacking += ", or x and y" * (role == "distance")
    cause = (
        f"nothing shows where the {role}s are. With {size} it is no square matrix, and {lacking}"
    )
    if request.form is not None:
        cause = f"a table of {size} does not hold the format {request.form}"
    remedies: list[Remedy] = [] if request.form else offers.for_table(table, request)
    return Unrecognised(f"{table.place}: {cause}", *remedies)


def _only(chart: Chart, table: Sheet) -> Chart:
    chart.reading.details.append(f"in {ranges.address(table)}")
    chart.reading.note(f"{table.name}: only the table in {ranges.address(table)} was read")
    return chart


def _is_aside(block: Sheet, table: Sheet, chart: Chart) -> bool:
    """Whether a block that cannot be read is a legend or the like, and not what was meant."""
    if chart.reading.kind == "matrix":
        return 2 * int(np.count_nonzero(block.codes)) < table.codes.size and not chart.listed
    texts = {block.words[code] for code in np.unique(block.codes).tolist()}
    about_others = len(texts.intersection(chart.rows or ())) < 2
    placed = headings.axes(block.rows[0].cells) is not None
    headed = chart.reading.rows is not None and chart.reading.rows[0] > table.row_numbers[0]
    return headed and about_others and (placed or block.codes.size < table.codes.size)
