"""Reads rules from rows of item, rule, with and distance."""

import re
from dataclasses import dataclass, field

from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._io.cells import numerals
from qaprs._io.cells.sheet import Row, Sheet
from qaprs._io.tables.labels import Names
from qaprs._io.text import quoted

_COLUMNS = ("item", "rule", "with", "distance")
_KINDS = ("at", "not at", "near", "apart")


@dataclass
class Rules:
    """By index. An item must be at one of the locations in `at`."""

    at: dict[int, set[int]] = field(default_factory=dict)
    not_at: list[tuple[int, int]] = field(default_factory=list)
    near: list[tuple[int, int, float]] = field(default_factory=list)
    apart: list[tuple[int, int, float]] = field(default_factory=list)


def read(sheet: Sheet, items: Names, locations: Names) -> Rules:
    rows, (item, kind, other, distance) = _layout(sheet, items)
    rules, paired = Rules(), []
    for row in rows:
        rule, where = _kind(row[kind]), sheet.place(row.line)
        if rule not in _KINDS:
            raise InputError(
                f"{where}: a rule is at, not at, near or apart, not {quoted(row[kind])}"
            )
        first = items.typed(row[item], where)
        if rule in ("near", "apart"):
            second = items.typed(row[other], where)
            if first == second:
                raise InputError(
                    f"{where}: a rule needs two items, but names {items.axis.name(first)} twice"
                )
            paired.append((row, rules.near if rule == "near" else rules.apart, first, second))
        elif row[distance] not in numerals.BLANKS:
            raise InputError(
                f"{where}: {quoted(rule)} takes no distance, but has {quoted(row[distance])}"
            )
        elif rule == "at":
            rules.at.setdefault(first, set()).add(locations.typed(row[other], where))
        else:
            rules.not_at.append((first, locations.typed(row[other], where)))
    spans = (
        sheet.numbers([row for row, *_ in paired], [distance]).ravel().tolist() if paired else []
    )
    for (row, kept, first, second), span in zip(paired, spans, strict=True):
        if span < 0:
            raise InputError(f"{sheet.place(row.line, distance)}: a distance cannot be negative")
        kept.append((first, second, span))
    if rows:
        sheet.used(rows[0].line, rows[-1].line)
    sheet.note_hidden()
    sheet.reading.found("rules", counted(len(rows), "rule"))
    return rules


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
        if set(_COLUMNS[:3]) <= set(named):
            body = [later for later in rows[index + 1 :] if later.filled != row.filled]
            columns = [[*named, "distance"].index(name) for name in _COLUMNS]
            _check_distances(sheet, body, columns[-1], row)
            return body, columns
        at = next((at for at, cell in enumerate(named) if at and cell in _KINDS), None)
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
    """White space parts `not at` too."""
    if _kind(f"{row[1]} {row[2]}") != "not at":
        return row
    return Row(row.line, [row[0], "not at", *row.cells[3:]])
