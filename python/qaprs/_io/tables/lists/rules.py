"""Reads rules from rows of item, rule, with and distance."""

import re
from typing import Any

from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.tables.labels import Names
from qaprs._io.text import quoted
from qaprs._problem import RuleRow

_COLUMNS = ("item", "rule", "with", "distance")
_KINDS = ("at", "not at", "costs at", "near", "apart")
_MEASURED = _KINDS[2:]
_BY_COLUMN = re.compile(r"(same|different)[\s_-]+(.+)", re.IGNORECASE)


def read(sheet: Sheet, items: Names, locations: Names) -> list[RuleRow]:
    """Names are found here, as loosely as in other files. `Column=Value` is left to the problem."""
    rows, (item, kind, other, distance) = _layout(sheet, items)
    rules = []
    for row in rows:
        rule, where = _rule(row[kind]), sheet.place(row.line)
        if rule is None:
            raise InputError(
                f"{where}: a rule is at, not at, costs at, near, apart, same COLUMN or "
                f"different COLUMN, not {quoted(row[kind])}"
            )
        if rule not in _MEASURED and row[distance] not in numerals.BLANKS:
            raise InputError(
                f"{where}: {quoted(rule)} takes no distance, but has {quoted(row[distance])}"
            )
        text, second = row[other], None
        if rule in _KINDS[:3]:
            second = _cell(text, locations, where)
        elif rule in _KINDS and not items.has(text) and locations.get(text) is not None:
            second = f"location={locations.axis.label(locations.find(text, where))}"
        elif text not in numerals.BLANKS or items.get(text) is not None:
            # The problem words the refusal of a name that may be an item's or a location's.
            unknown = rule in _KINDS and not items.has(text)
            second = str(text) if unknown else _cell(text, items, where)
            if rule in _KINDS and locations.axis.labels and locations.get(text) is not None:
                sheet.reading.note(
                    f"{where}: {quoted(text)} was read as an item; "
                    f"for the location, write location={text}"
                )
        rules.append(RuleRow(_cell(row[item], items, where), rule, second, None, where))
    measured = [at for at, rule in enumerate(rules) if rule.rule in _MEASURED]
    spans: Any = (
        sheet.numbers([rows[at] for at in measured], [distance]).ravel() if measured else []
    )
    for at, span in zip(measured, spans, strict=True):
        if span < 0 and rules[at].rule != "costs at":
            raise InputError(
                f"{sheet.place(rows[at].line, distance)}: a distance cannot be negative"
            )
        rules[at] = rules[at]._replace(distance=span.item())
    if rows:
        sheet.used(rows[0].line, rows[-1].line)
    sheet.note_hidden()
    sheet.reading.found("rules", counted(len(rows), "rule"))
    return rules


def _cell(text: str, names: Names, where: str) -> int | str:
    return str(text) if "=" in text and names.get(text) is None else names.typed(text, where)


def _rule(cell: str) -> str | None:
    if match := _BY_COLUMN.fullmatch(cell):
        return f"{match[1].casefold()} {match[2]}"
    return _kind(cell) if _kind(cell) in _KINDS else None


def _kind(cell: str) -> str:
    return " ".join(re.split(r"[\s_-]+", cell.casefold()))


def _layout(sheet: Sheet, items: Names) -> tuple[list[Row], list[int]]:
    """The rules' rows, and the four columns: by their headings, or else beside the rules' own."""
    rows = []
    for row in map(sheet.row, range(len(sheet))):
        if len(row.filled) > 1:
            rows.append(_with_rule_whole(row) if sheet.separator == " " else row)
        elif row.filled and rows:
            sheet.skip(row)
    for index, row in enumerate(rows):
        named = [_kind(re.split(r" ?[(\[]", cell)[0]) for cell in row.cells]
        if set(_COLUMNS[:3]) <= set(named) or named == list(_COLUMNS[:2]):
            body = [later for later in rows[index + 1 :] if later.filled != row.filled]
            columns = [
                [*named, *(c for c in _COLUMNS if c not in named)].index(name) for name in _COLUMNS
            ]
            _check_distances(sheet, body, columns[-1], row)
            return body, columns
        at = next((at for at, cell in enumerate(named) if at and _rule(cell)), None)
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
    if _rule(row[1]) or not _rule(f"{row[1]} {row[2]}"):
        return row
    return Row(row.line, [row[0], f"{row[1]} {row[2]}", *row.cells[3:]])
