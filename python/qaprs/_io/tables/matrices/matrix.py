"""Recognises and reads a matrix, with labels on both sides, one or neither, whole or a triangle."""

import re
from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input.headings import EDGES, STEP, SUMMARIES, ends, fit, is_total
from qaprs._input.wording import counted
from qaprs._io.cells.numerals import Formula, Label, is_word, whole
from qaprs._io.cells.sheet import MAX_SIDE, Row, Sheet
from qaprs._io.chart import Chart, check_size
from qaprs._io.options import Doubt, Remedy, Request
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.labels import loosely
from qaprs._io.tables.matrices import atlas, crosstab, frame, short_rows
from qaprs._io.tables.matrices.entries import column_labels, entries, matching
from qaprs._io.tables.matrices.number_labels import counts_up, is_hollow, is_plain
from qaprs._io.tables.matrices.outline import Outline, outline


def named_down_the_diagonal(sheet: Sheet, request: Request) -> Chart | None:
    chart = atlas.as_labelled(sheet)
    return None if chart is None else told(chart, request)


def named_twice(sheet: Sheet, request: Request) -> Chart | None:
    # Under from and to, the first row of a short list may happen to repeat its first column.
    if request.form is None and sheet.codes.shape[1] == 3 and ends(sheet.rows[0].cells):
        return None
    if (table := frame.find(sheet, request)) is None:
        table = outline(sheet)
        numbered = table.header is not None and isinstance(table.header[table.first], Label)
        twice = table.names_its_rows() and (len(table.body) > 1 or len(sheet) == 2)
        if not ((numbered or twice) and table.labelled and table.has_numbers()):
            return None
    return _read(table, request)


def square(sheet: Sheet, request: Request) -> Chart | None:
    if request.column is not None or EDGES.search(sheet.name):
        return None
    table = outline(sheet)
    if not (table.has_numbers() and table.is_square()):
        return None
    rows = [row.cells[table.first :] for row in table.body]
    if (len(rows) == 1 and (table.header or table.labelled)) or (
        table.header and fit(table.header.filled[-1], STEP) == 2
    ):
        return None
    if table.header and table.labelled and not (table.names_its_rows() or is_hollow(rows)):
        return None
    if request.form is None and request.dialect.labels is None:
        if request.role == "flow" and table.labelled and not table.header:
            _check_no_routes(table, rows)
        if len(rows) < 5:
            _check_no_list(table, rows, request.role)
    return _read(table, request)


def under_its_size(sheet: Sheet, request: Request) -> Chart | None:
    """As in benchmark files, where a line or two of other numbers may stand between the two."""
    sheet = sheet.part(sheet.codes.any(axis=1))
    bare = (at for at, row in enumerate(sheet.rows) if not any(map(is_word, row.filled)))
    sizes, *rest = sheet.rows[next(bare, -1) :]
    n = whole(sizes.filled[0]) or 0
    if (
        not 1 < n <= len(rest)
        or len(sizes.filled) > 3
        or (len(set(sizes.filled)) == n == len(sizes.filled))
    ):
        return None
    if len(rest) >= 2 * n and rest[0].width == n > 2 and is_plain([row.cells for row in rest[:n]]):
        raise InputError(f"{sheet.place(rest[n].line)}: more follows the matrix of {n} rows")
    chart = square(sheet.part(slice(-n, None)), request) if len(rest) < n + min(n, 4) else None
    if chart is None or chart.size != n:
        return None
    for row in rest[:-n]:
        sheet.skip(row)
    return chart


def pivot(sheet: Sheet, request: Request) -> Chart | None:
    """Rows and columns that have few names in common, under a corner that heads neither."""
    table = outline(sheet)
    if not (table.header and table.labelled and table.has_numbers()):
        return None
    across, down = table.header.filled, [row[table.margin] for row in table.body]
    cornered = not table.header[table.margin] or re.search(r"[/\\]", across[0])
    shared = set(across[1:]) & set(down)
    gaps = any("" in row.cells[table.first : table.header.width] for row in table.body)
    found = (cornered or shared or gaps) and len(set(down)) == len(down) and request.column is None
    return _read(table, request) if found else None


def told(sheet: Sheet, request: Request) -> Chart:
    if len(sheet) > MAX_SIDE:
        check_size(int(np.count_nonzero(sheet.codes.any(axis=1))), "rows", sheet.name)
    return _read(outline(sheet), request)


def _check_no_routes(table: Outline, rows: list[list[str]]) -> None:
    """Parts may be as many as their stops. Each row then draws on the same few numbers."""
    stops = [list(filter(None, row)) for row in rows[:50]]
    few = 2 < len(set().union(*stops)) <= min(len(rows) + 2, sum(map(len, stops)) / 2)
    if few and all(len(set(row)) == len(row) > 1 for row in stops) and not is_plain(rows):
        cause = f"{table.sheet.name} could be a matrix, or list the numbered stops of each part"
        raise Doubt(cause, {"flow_format": "matrix"}, {"flow_format": "routes"})


def _check_no_list(table: Outline, rows: list[list[str]], role: str) -> None:
    """A few rows of numbers are also a few edges or points, unless they are plainly a matrix."""
    header = table.header or Row(0, [])
    raw = [row.filled for row in [header] * isinstance(header[table.first], Label) + table.body]
    marked = isinstance(raw[0][0], Label)
    level = is_plain(rows) and len({row[at] for at, row in enumerate(rows) if row[at:]}) < 2
    if len(set(map(len, raw))) > 1 or ((level or is_hollow(rows)) and len(rows) > 2 * marked):
        return
    width, others = len(raw[0]), list[Remedy]()
    if role == "distance" and (len(rows) < 4 or (width == 4 and counts_up([r[0] for r in raw]))):
        others.append({"distance_format": "coordinates"})
    # Labels down the side may instead number the rows of a list.
    for first in [0] * (1 < width < 4) + [1] * (marked and table.labelled and width > 2):
        ends = {(whole(row[first]), whole(row[first + 1])) for row in raw}
        if len(ends) == len(raw) and all(None not in two and len(set(two)) > 1 for two in ends):
            others.append({f"{role}_pair": (2, 3)} if first else {f"{role}_format": "list"})
    if others and len(raw) > 1:
        raise Doubt(
            f"{table.sheet.name} could be a {len(rows)} x {len(rows)} matrix, or have a row for "
            f"each {'pair' if role == 'flow' else 'place'}",
            {f"{role}_format": "matrix"},
            *others,
        )


def _read(table: Outline, request: Request) -> Chart:
    sheet, twice = table.sheet, table.labelled and table.header is not None
    if request.column is not None:
        raise InputError(f"--{request.role}-column is for lists, but {sheet.name} is a matrix")
    body = _without_footer(table, keep_totals=twice)
    sheet.used(body[0].line, body[-1].line)
    if twice:
        chart = _labelled_twice(table, body, request)
    else:
        chart = _without_totals(table, *_labelled_at_most_once(table, body))
    check_size(chart.size, "rows", sheet.name)
    sheet.reading.found("matrix", describe(chart, request.role))
    sheet.reading.sound = chart.size > 1 and bool(chart.values.any())
    return chart


def describe(chart: Chart, role: str) -> str:
    if role != "flow":
        return f"a matrix of the distances among {counted(chart.size, 'location')}"
    flows = counted(int(np.count_nonzero(chart.values)), "flow")
    return f"a matrix of {flows} among {counted(chart.size, 'item')}"


def _labelled_twice(table: Outline, body: list[Row], request: Request) -> Chart:
    sheet, first = table.sheet, table.margin + 1
    rows = [str(row[table.margin]) for row in body]
    columns = column_labels(table, first, _labels_expected(table, body, rows), rows)
    distinct = all(rows + columns) and len(set(rows)) + len(set(columns)) == 2 * len(rows)
    if distinct and (whole := short_rows.staircase(body, first, rows, columns)):
        body, rows = whole
        columns = rows
    own = matching(columns, rows)
    overhang = 2 * sum(row.width - first > len(columns) for row in body) > len(body) > 2
    found = [column for column in own if column is not None]
    summed = is_total(rows[-1]) or Formula in map(type, body[-1].cells)
    summed |= rows[-1].casefold() in SUMMARIES
    if not distinct or len(set(found)) < len(rows) or overhang or summed:
        return crosstab.read(table, body, rows, columns, request)
    names.check(rows, lambda row: sheet.place(body[row].line))
    chart = entries(sheet, short_rows.filled_out(table, body, first, False), first, len(body), own)
    if found != sorted(found) and chart.blank is not None:
        chart = replace(chart, values=chart.values[:, found], blank=chart.blank[:, found])
    return _without_totals(table, replace(chart, rows=rows), body, [first + c for c in found])


def _labels_expected(table: Outline, body: list[Row], rows: list[str]) -> int:
    """As many as the widest row has entries, or more if its diagonal or triangle is left out."""
    widest = max(row.width for row in body) - table.margin - 1
    cells = table.header.filled if table.header else []
    return max(widest, len(set(cells).intersection(rows)))


def _labelled_at_most_once(table: Outline, body: list[Row]) -> tuple[Chart, list[Row], list[int]]:
    sheet, header, labelled, first = table.sheet, table.header, table.labelled, table.first
    if header is None and not labelled:
        body, first = short_rows.unlabelled(table, body)
    labels, totalled = None, header is not None and is_total(header.filled[-1])
    if labelled:
        down = [row[table.margin] for row in body]
        labels = names.as_labels(down, lambda at: sheet.place(body[at].line, table.margin))
    if header is not None:
        across = column_labels(table, first, len(body) + totalled, None)
        labels = names.as_labels(across, lambda at: sheet.place(header.line, first + at))
        if totalled:
            sheet.skip_column(header.width - 1, labels.pop(), TOTAL)
        if len(labels) != len(body):
            raise InputError(
                f"{sheet.place(header.line)}: there are {len(labels)} labels, "
                f"but {len(body)} rows follow"
            )
    n, body = len(body), short_rows.filled_out(table, body, first, totalled)
    chart = replace(entries(sheet, body, first, n, range(n)), rows=labels)
    return chart, body, list(range(first, first + n))


def _without_totals(table: Outline, chart: Chart, body: list[Row], columns: list[int]) -> Chart:
    """Less totals that have the same label on both sides, or none, and so passed for an item."""
    if chart.rows is None and (chart.size < 4 or np.count_nonzero(chart.values.diagonal()) != 1):
        return chart
    found, _ = totals.in_chart(chart.values, list(range(chart.size)))
    if not found or chart.blank is None:
        return chart
    for index in found:
        table.sheet.skip(body[index], TOTAL)
        table.sheet.skip_column(columns[index], chart.rows[index] if chart.rows else "", TOTAL)
    kept = np.delete(np.arange(chart.size), found)
    rows, cells = chart.rows and [chart.rows[index] for index in kept], np.ix_(kept, kept)
    return replace(chart, values=chart.values[cells], blank=chart.blank[cells], rows=rows)


def _without_footer(table: Outline, *, keep_totals: bool) -> list[Row]:
    body = list(table.body)
    across = set(map(loosely, table.header.filled)) if table.header else set()
    while len(body) > 1:
        label = body[-1].filled[0]
        note = len(body[-1].filled) == 1 and is_word(label) and loosely(label) not in across
        # A lone label also ends an upper triangle that has neither header nor diagonal.
        note = note and (table.header is not None or len(body) > table.width)
        if note:
            table.sheet.skip(body.pop())
        elif is_total(label) and not keep_totals:
            table.sheet.skip(body.pop(), TOTAL)
        else:
            break
    return body
