"""Reads a number for each item or location: sizes, capacities and the costs of moving."""

from collections.abc import Sequence

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.wording import counted, listing
from qaprs._io.cells.sheet import Indices, Sheet
from qaprs._io.chart import Chart
from qaprs._io.reading import TOTAL
from qaprs._io.tables import names, totals
from qaprs._io.tables.labels import Names
from qaprs._io.tables.lists.header import records
from qaprs._io.tables.lists.records import Column, Records
from qaprs._io.text import quoted

_HEADINGS = {
    "capacity": "capacity seats slots",
    "size": "size sizes",
    "min load": "min minimum",
    "move cost": "move moving cost",
    "cost": "cost costs",
}


def read(sheet: Sheet, what: str, noun: str, owner: Chart) -> tuple[Numbers, list[str] | None]:
    """The numbers in `owner`'s order, and its labels, which the file may supply or add to."""
    known = Names.of(noun, owner)
    if len(sheet) == 1 and np.count_nonzero(sheet.codes) == owner.size > 2:
        return _in_one_row(sheet, what, noun), owner.rows
    table = records(sheet)
    table.check_width()
    name = None
    if len(table.columns) > 1:
        name = naming(table.columns, known) if owner.rows else None
        name = name or (table.of_kind("text") or table.columns)[0]
    column = number_column(table, [name] if name else [], what)
    values = column.numbers()
    if name and _ends_in_total(name, values, known):
        table, values = table.without(np.arange(len(table)) == len(table) - 1, TOTAL), values[:-1]
        name = table.same(name)
    for row in np.flatnonzero(values < 0)[:1]:
        whose = f" of {quoted(name.cells()[row])}" if name else ""
        raise InputError(
            f"{column.place(row)}: the {what}{whose} is {values[row]}, but cannot be negative"
        )
    table.report({"names": name, what: column})
    sheet.note_hidden()
    sheet.reading.found("list", f"the {what} of each of {counted(len(values), noun)}")
    if name is None or (owner.rows is None and name.kind == "text"):
        if len(values) != owner.size:
            raise InputError(
                f"{sheet.name} has {len(values):,} rows, but there are {counted(owner.size, noun)}"
            )
        if owner.listed and name is None:
            first = ", ".join((owner.rows or [])[:3])
            sheet.reading.note(f"{sheet.name} has no names, so its rows were taken as {first}...")
        return values, name.labels() if name else owner.rows
    return _by_name(name, values, what, noun, owner)


def naming(columns: Sequence[Column], known: Names) -> Column | None:
    """The column that most holds these names, if one mostly does. Text tells more than numbers."""

    def share(column: Column) -> tuple[bool, bool, float]:
        found = sum(known.get(cell) is not None for cell in column.sample)
        share = found / max(min(len(column.sample), known.axis.size), 1)
        return share >= 0.5, column.kind == "text", min(share, 1)

    best = max(columns, key=share, default=None)
    return best if best and share(best)[0] else None


def number_column(table: Records, taken: Sequence[Column], what: str) -> Column:
    others = [c for c in table.columns if c.index not in [each.index for each in taken]]
    rivals = [column for column in others if column.kind == "number"] or others[:1]
    if not rivals:
        raise InputError(f"{table.place}: there is no column for the {what}")
    if len(rivals) == 1:
        return rivals[0]
    best = headings.column_named([c.heading for c in rivals], frozenset(_HEADINGS[what].split()))
    if best is None:
        titles = listing([quoted(str(column.title)) for column in rivals])
        raise InputError(
            f"{table.place}: the columns {titles} could each be the {what}; "
            f"head the right one {what!r}"
        )
    return rivals[best]


def with_strangers(column: Column, known: Names, owner: Chart) -> list[str] | None:
    """`owner`'s labels, then items that have no flow, which count only if all others are here."""
    if owner.rows is None or not owner.listed:
        return owner.rows
    words, firsts, _ = column.words()
    found = list(map(known.get, words))
    if len(set(found) - {None}) < owner.size:
        return owner.rows
    names.check(words, lambda word: column.place(firsts[word]))
    strangers = [str(word) for word, index in zip(words, found, strict=True) if index is None]
    if strangers:
        added = listing(list(map(quoted, strangers)))
        column.sheet.reading.note(f"{column.sheet.name}: added {added}, with no flow")
    return owner.rows + strangers


def indices(column: Column, known: Names) -> Indices:
    words, firsts, own = column.words()
    return known.find_all(words, lambda word: column.place(firsts[word]))[own]


def _by_name(
    name: Column, values: Numbers, what: str, noun: str, owner: Chart
) -> tuple[Numbers, list[str] | None]:
    labels = with_strangers(name, Names.of(noun, owner), owner) if noun == "item" else owner.rows
    known = Names(noun, len(labels or ()) or owner.size, labels)
    if labels is None and "0" not in name.words()[0] and name.distinct == owner.size:
        name.sheet.reading.note(f"{name.sheet.name} counts from 1; tables usually count from 0")
        known = Names(noun, owner.size, range(1, owner.size + 1))
    found = indices(name, known)
    rows = np.full(known.axis.size, -1)
    rows[found[::-1]] = np.arange(len(found))[::-1]
    for row in np.flatnonzero(values[rows[found]] != values)[:1]:
        raise InputError(
            f"{name.place(row)}: {known.axis.name(found[row].item())} already has another {what}"
        )
    if missing := np.flatnonzero(rows < 0).tolist():
        raise InputError(f"{name.sheet.name} gives no {what} for {known.axis.names(missing)}")
    return values[rows], labels


def _ends_in_total(name: Column, values: Numbers, known: Names) -> bool:
    label = name.sheet.row(-1)[name.index]
    if len(values) < 3 or known.get(label) is not None:
        return False
    added = totals.agree(
        values[-1], values[:-1].sum(dtype=float), len(values), totals.rounding(values)
    )
    return headings.is_total(label) or bool(added and (len(values) > 4 or not label))


def _in_one_row(sheet: Sheet, what: str, noun: str) -> Numbers:
    values: Numbers = sheet.numbers(sheet.rows, np.flatnonzero(sheet.codes[0]).tolist())[0]
    sheet.reading.found("row", f"the {what} of each of {counted(len(values), noun)}, in order")
    return values
