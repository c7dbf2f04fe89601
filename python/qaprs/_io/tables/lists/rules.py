"""Reads rules from rows of item, rule, with and distance."""

from contextlib import suppress

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.tables.labels import Names
from qaprs._io.text import quoted
from qaprs._problem import RuleRow, rule_kind

_COLUMNS = ("item", "rule", "with", "distance")


def read(sheet: Sheet, items: Names, locations: Names) -> list[RuleRow]:
    """Names are found here, as loosely as in other files. The problem checks all the rest."""
    rows, (item, rule, other, distance) = _layout(sheet, items)
    measured = [row for row in rows if row[distance] not in numerals.BLANKS]
    numbers = sheet.numbers(measured, [distance]).ravel().tolist() if measured else []
    spans = {row.line: number for row, number in zip(measured, numbers, strict=True)}
    rules = []
    for row in rows:
        where, text, second = sheet.place(row.line), row[other], None
        kind, zone = rule_kind(row[rule], where)
        if kind in ("at", "not at", "costs at"):
            second = _cell(text, locations, where)
        elif not zone and not items.has(text):
            # The problem words the refusal of a name that is neither an item's nor a location's.
            at = locations.get(text)
            second = None if text in numerals.BLANKS else str(text)
            second = second if at is None else f"location={locations.axis.label(at)}"
        elif text not in numerals.BLANKS or items.get(text) is not None:
            second = _cell(text, items, where)
            if not zone and locations.labels and locations.get(text) is not None:
                sheet.reading.note(
                    f"{where}: {quoted(text)} was read as an item; "
                    f"for the location, write location={text}"
                )
        first = _cell(row[item], items, where)
        rules.append(RuleRow(first, row[rule], second, spans.get(row.line), where))
    if rows:
        sheet.used(rows[0].line, rows[-1].line)
    sheet.note_hidden()
    sheet.reading.found("rules", counted(len(rows), "rule"))
    return rules


def _cell(text: str, names: Names, where: str) -> int | str:
    return str(text) if "=" in text and names.get(text) is None else names.typed(text, where)


def _is_rule(cell: str) -> bool:
    with suppress(InputError):
        rule_kind(cell, "")
        return True
    return False


def _layout(sheet: Sheet, items: Names) -> tuple[list[Row], list[int]]:
    """The rules' rows, and the four columns: by their headings, or else beside the rules' own."""
    rows = []
    for row in map(sheet.row, range(len(sheet))):
        if len(row.filled) > 1:
            rows.append(_with_rule_whole(row) if sheet.separator == " " else row)
        elif row.filled and rows:
            sheet.skip(row)
    for index, row in enumerate(rows):
        named = [" ".join(headings.heading(cell)) for cell in row.cells]
        if set(_COLUMNS[:3]) <= set(named) or named == list(_COLUMNS[:2]):
            body = [later for later in rows[index + 1 :] if later.filled != row.filled]
            columns = list(map([*named, *(c for c in _COLUMNS if c not in named)].index, _COLUMNS))
            _check_distances(sheet, body, columns[-1], row)
            return body, columns
        at = next((at for at, cell in enumerate(row.cells) if at and _is_rule(cell)), None)
        if at is not None:
            # A row that begins with an item is a mistyped rule, and no heading.
            while index and items.get(rows[index - 1][at - 1]) is not None:
                index -= 1
            for header in rows[:index]:
                sheet.skip(header, "a heading")
            _check_distances(sheet, rows[index:], at + 2, rows[index - 1] if index else None)
            return rows[index:], [at - 1, at, at + 1, at + 2]
    raise InputError(f"{sheet.name} has no rules; they are rows such as Lab,near,X-ray,15")


def _check_distances(sheet: Sheet, rows: list[Row], column: int, header: Row | None) -> None:
    """Without a heading for it, a number after a distance may be the rest of that distance."""
    if header is None or not header[column + 1]:
        for row in rows:
            sheet.check_unsplit(row, column)


def _with_rule_whole(row: Row) -> Row:
    """White space parts `not at` and `same Floor` too."""
    if _is_rule(row[1]) or not _is_rule(f"{row[1]} {row[2]}"):
        return row
    return Row(row.line, [row[0], f"{row[1]} {row[2]}", *row.cells[3:]])
