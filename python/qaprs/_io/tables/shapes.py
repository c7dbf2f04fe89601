"""From a sheet to one reading: which table on it is meant, and what shape that table has."""

from contextlib import suppress

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import listing
from qaprs._io.cells import numerals, ranges
from qaprs._io.cells.numerals import FAILED_NUMBER
from qaprs._io.cells.sheet import MAX_SIDE, Sheet
from qaprs._io.chart import Chart
from qaprs._io.options import Request, option
from qaprs._io.tables.lists import coordinates, groups, pairs, routes
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Records, most_alike
from qaprs._io.tables.matrices import atlas, frame, matrix
from qaprs._io.tables.matrices.outline import Outline, outline

_COLUMNS_JUDGED = 40


def read(sheet: Sheet, request: Request) -> Chart:
    """The whole sheet if it is one table. Otherwise the one table on it that can be meant."""
    try:
        return _read_table(sheet, request)
    except InputError as error:
        refusal = error
    blocks = ranges.blocks(sheet)
    tables = [block for block in blocks if len(blocks) > 1 and _stands_alone(block, request)]
    if len(blocks) < 2 or not tables:
        raise refusal
    fitting = []
    for table in tables:
        with suppress(InputError):
            fitting.append((table, _read_table(table.afresh(), request)))
    if len(fitting) == 1 and all(_is_aside(block, *fitting[0]) for block in blocks):
        table, chart = fitting[0]
        chart.reading.details.append(f"in {ranges.address(table)}")
        chart.reading.note(f"{sheet.name}: only the table in {ranges.address(table)} was read")
        return chart
    if len(fitting) > 1:
        raise InputError(f"{sheet.name} holds {_choice([table for table, _ in fitting])}")
    if len(tables) > 1:
        raise InputError(f"{refusal}. The file seems to hold {_choice(tables)}")
    raise refusal


def _read_table(sheet: Sheet, request: Request) -> Chart:
    form = request.form
    if form == "groups":
        return groups.read(sheet, request)
    if request.pair is not None:
        if form not in (None, "list", "routes"):
            raise InputError(f"--{request.role}-pair does not go with the format {form}")
        listed = records(sheet, lambda row: request.heads(row.cells))
        if form == "routes":
            return routes.read(listed, routes.find(listed, request), request)
        return pairs.read(listed, request)
    if form in (None, "matrix", "pivot") and (table := _as_matrix(sheet, request)):
        if request.column is not None:
            raise InputError(f"--{request.role}-column is for lists, but {sheet.name} is a matrix")
        return matrix.read(table, request)
    listed = records(sheet)
    if request.role == "distance":
        if form == "coordinates" or (form is None and _has_a_row_for_each_place(listed, request)):
            return coordinates.read(listed, request)
    elif form != "list" and ((stops := routes.find(listed, request)) or form is not None):
        return routes.read(listed, stops, request)
    return pairs.read(listed, request)


def _as_matrix(sheet: Sheet, request: Request) -> Outline | None:
    """The evidence, strongest first: names on both sides, headings, columns of names, the shape."""
    if len(sheet) > MAX_SIDE and sheet.codes.shape[1] < MAX_SIDE // 2 and request.form is None:
        _note_bare_numbers(outline(sheet.afresh().part(slice(100)), False), sheet, request)
        return None
    chart = atlas.as_labelled(sheet)
    if framed := frame.find(chart, request):
        return framed
    if request.form is None:
        trial = outline(chart.afresh(), request.dialect.labels)
        if not trial.names_its_rows() or len(trial.body) == 1:
            if request.column is not None or _shows_records(sheet.afresh(), request):
                return None
            if not _is_shaped_as_matrix(trial):
                _note_bare_numbers(trial, sheet, request)
                return None
            _note_small_square(trial, sheet, request.role)
    return outline(chart, request.dialect.labels)


def _shows_records(sheet: Sheet, request: Request) -> bool:
    """Whether headings announce a list, or it has columns that no matrix would have."""
    try:
        table = records(sheet.part(slice(None), slice(_COLUMNS_JUDGED)))
    except InputError:
        return headings.announced_kind(sheet.rows[-1].cells) is not None
    announced = headings.announced_kind(table.header.cells if table.header else [])
    if announced == "list" or (announced and request.role == "distance"):
        return True
    worded = [
        column
        for column in table.columns
        if column.kind != "number" and 2 * sum(map(_is_word, column.sample)) > min(len(table), 100)
    ]
    if table.of_kind("date") and len(table) > 2 and len(table.columns) > 2:
        return True
    # Labels such as NY and LA look like letter pairs.
    square = len(table) + 1 == sheet.codes.shape[1] > 3 and worded == table.columns[:1]
    routed = request.role == "flow" and worded and not square
    if len(worded) > 1 or (routed and routes.find(table, request)):
        return len(table) > 1 or table.header is not None
    # Rows that are all of one length, and far more than its columns, are no damaged matrix.
    even = table.sheet.codes[:, [column.index for column in table.columns[:2]]].all()
    return bool(even and len(table) > sheet.codes.shape[1] + 1 > 4)


def _is_word(cell: str) -> bool:
    if cell in numerals.DIAGONAL_BLANKS:
        return False
    return cell[0].isdigit() or not FAILED_NUMBER.fullmatch(cell)


def _is_shaped_as_matrix(table: Outline) -> bool:
    width, height, labelled = table.width, len(table.body), table.has_text(0)
    if table.has_text(1) and (labelled or width in (2, 3)) and not _is_diagonal_mark(table):
        return False
    ragged = len({len(row.filled) for row in table.body[:3]}) > 1
    return width not in (2, 3) or ragged or height <= width - labelled or (labelled and width == 2)


def _is_diagonal_mark(table: Outline) -> bool:
    """In a matrix of two rows, one `x` is half of a column."""
    cells = [row[table.margin + 1] for row in table.body]
    return len(cells) == 2 and any(map(numerals.is_number, cells))


def _note_bare_numbers(table: Outline, sheet: Sheet, request: Request) -> None:
    named = table.has_text(0) or table.has_text(1) or table.header is not None
    if not named and (request.role, table.width) != ("distance", 2):
        columns = "from, to and amount" if request.role == "flow" else "name, x and y"
        sheet.reading.note(f"{sheet.name} is not square, so its columns were read as {columns}")


def _note_small_square(table: Outline, sheet: Sheet, role: str) -> None:
    """Three rows of three numbers could be a list, unless the diagonal is empty."""
    n = len(table.body)
    if table.has_text(0) or {len(row.filled) for row in table.body} != {n}:
        return
    diagonal = [row[table.margin + index] for index, row in enumerate(table.body)]
    hollow = all(cell in numerals.DIAGONAL_BLANKS or numerals.whole(cell) == 0 for cell in diagonal)
    keys = {tuple(map(numerals.whole, row.filled[: 1 + (role == "flow")])) for row in table.body}
    keyed = n == len(keys) == 3 and not any(None in key for key in keys)
    if not hollow and (keyed or (n, role) == (2, "distance")):
        other = option(f"{role}_format", "list" if role == "flow" else "coordinates")
        sheet.reading.note(
            f"{sheet.name} was read as a {n} x {n} matrix; if it is not, use {other}"
        )


def _has_a_row_for_each_place(table: Records, request: Request) -> bool:
    """Unlike a list of distances, which has two columns of the same names."""
    announced = headings.announced_kind(table.header.cells if table.header else [])
    if announced or request.column is not None:
        return announced == "coordinates" and request.column is None
    texts = table.of_kind("text")
    if len(texts) > 1:
        return not most_alike(texts) and len(table.of_kind("number")) > 1
    first, second, *_ = [*table.columns, *table.columns]
    paired = len(table.columns) > 2 and first.distinct < len(table) and first.shared(second) > 0
    return not paired and not table.named(headings.DISTANCE)


def _stands_alone(block: Sheet, request: Request) -> bool:
    """Unlike a stretch of a longer table, it has a header or is square."""
    with suppress(InputError):
        headed = frame.find(block.afresh(), request) or records(block.afresh()).header
        return bool(headed) or len(block) == block.codes.shape[1] > 2
    return False


def _is_aside(block: Sheet, table: Sheet, chart: Chart) -> bool:
    """Whether a block that cannot be read is a legend or the like, and not what was meant."""
    if block is table:
        return True
    if chart.reading.kind == "matrix" and chart.rows is not None:
        return 2 * int(np.count_nonzero(block.codes)) < table.codes.size and not chart.listed
    texts = {block.words[code] for code in np.unique(block.codes).tolist()}
    about_others = len(texts.intersection(chart.rows or ())) < 2
    placed = headings.announced_kind(block.rows[0].cells) == "coordinates"
    return about_others and (placed or block.codes.size < table.codes.size)


def _choice(tables: list[Sheet]) -> str:
    noun = "rows" if tables[0].separator is None else "lines"
    places = [f"{ranges.address(t)} ({noun} {t.lines[0]} to {t.lines[-1]})" for t in tables]
    example = ranges.within(tables[0].name, ranges.address(tables[0]))
    return f"{len(tables)} tables: {listing(places)}. Name one, as in {example}"
