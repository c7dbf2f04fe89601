"""Which column of a list holds the amounts. One that could be another is a question."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import listing
from qaprs._input.numbers import Numbers
from qaprs._io.cells import numerals, units
from qaprs._io.labels import loosely
from qaprs._io.options import Request, option
from qaprs._io.tables import headings, ratings
from qaprs._io.tables.records import Column, Records
from qaprs._io.text import quoted

NONE = "none"
_DATE_NUMBER = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])")
# With fewer rows than this, amounts can count up, or differ, by chance.
_TELLING_ROWS = 6


def asked_for(table: Records, request: Request) -> Column | None:
    """The column that the user named, by its heading or else by its number."""
    if request.column is None:
        return None
    wanted = str(request.column).strip()
    for key in (str, loosely):
        if named := [c for c in table.columns if c.heading and key(c.heading) == key(wanted)]:
            if len(named) > 1:
                raise _question(table, named, request, by_number=True)
            return named[0]
    for column in table.columns:
        if table.sheet.column_number(column.index) == numerals.whole(wanted):
            return column
    if wanted.casefold() == NONE and request.role == "flow":
        return None
    raise InputError(
        f"{table.place}: --{request.role}-column names no column with {quoted(wanted)}; "
        f"the columns are {_titles(table.columns)}"
    )


def choose(table: Records, taken: Sequence[Column], request: Request) -> Column | None:
    """None if there is no amount, so that each row counts 1. `taken` hold the names."""
    if request.column is not None:
        return asked_for(table, request)
    others = [column for column in table.columns if column not in taken]
    rivals = [column for column in others if column.kind == "number"]
    rated = [column for column in others if is_rated(column, request)]
    if rated and not any(_sounds_like(column, request.role) for column in rivals):
        # Beside ratings, small numbers are the codes of reasons.
        sure = request.dialect.ratings or headings.fit(rated[0].heading, headings.RATING)
        if sure or len(set(ratings.letters(rated[0].sample, None))) > 2 or not rivals:
            rivals = [c for c in rivals if not sure and not _are_codes(c)]
        rivals = rated + rivals
    if not rivals:
        return _spoilt(table, others, request)
    verdicts = {column: _reference(column, table, taken, request.role) for column in rivals}
    left = [column for column in rivals if verdicts[column] != "certain"]
    if len(left) > 1:
        left = _by_heading(left, request.role) or left
        left = _sum_of_others(left) or left
    if len(left) > 1 or (not left and request.role != "flow"):
        raise _question(table, left or rivals, request)
    if not left:
        table.sheet.reading.note(
            f"{table.sheet.name}: each row counts 1, as {_titles(rivals)} holds references or "
            f"dates; if it holds the amounts, use {_flag(rivals[0], request)}"
        )
        return None
    if verdicts[left[0]] == "likely":
        raise InputError(
            f"{table.place}: the column {_titles(left)} could hold amounts, or references such as "
            f"order numbers. Use {_flag(left[0], request)} if it holds amounts, "
            f"or {option('flow_column', NONE)} to count each row as 1"
        )
    return left[0]


def is_rated(column: Column, request: Request) -> bool:
    if request.role != "flow" or column.kind != "text":
        return False
    found = ratings.letters(column.sample, request.dialect.ratings)
    known = sum(letter in (request.dialect.ratings or ratings.DEFAULT) for letter in found)
    if known == len(found) or headings.fit(column.heading, headings.RATING):
        return bool(found)
    return 2 * known > len(found) and len(set(found) & set(ratings.DEFAULT)) > 2


def values(table: Records, column: Column | None, request: Request) -> Numbers:
    """The amount of each row."""
    if column is None:
        return np.ones(len(table), np.int64)
    column = table.same(column)
    if column.kind == "text" and ratings.letters(column.sample, request.dialect.ratings):
        cells = np.zeros(table.sheet.codes.shape, np.bool_)
        cells[:, column.index] = True
        sheet = ratings.as_numbers(table.sheet, cells, request.dialect.ratings)
        column = Column(sheet, column.index, column.heading)
    return column.numbers(numerals.DASHES if request.role == "flow" else ())


def check_units(table: Records, amount: Column, taken: Sequence[Column], role: str) -> None:
    """A column of units, beside the amounts, must have only one."""
    for column in table.of_kind("text"):
        if column.index in {each.index for each in (amount, *taken)} or column.distinct > 20:
            continue
        words, firsts, _ = column.words()
        found = {units.symbol(word): (word, row) for word, row in zip(words, firsts, strict=True)}
        found.pop("", None)
        known = [units.known(word) for word, _ in found.values()]
        beside = abs(column.index - amount.index) == 1
        if beside and headings.fit(column.heading, headings.UNIT):
            sure = any(known) or role == "distance" or column.index > amount.index
        else:
            # S, M and L are sizes, and in and out are directions.
            kinds = Counter(unit[0] for unit in known if unit)
            measures = {"length", "time"} if role == "distance" else {"goods"}
            sure = any(kinds[kind] > (not beside or role != "distance") for kind in measures)
        if sure and len(found) > 1:
            (usual, _), (odd, row), *_ = found.values()
            raise units.mixed(column.place(row), odd, usual)


def _sounds_like(column: Column, role: str) -> int:
    if role == "distance":
        return headings.fit(column.heading, headings.DISTANCE)
    return headings.fit(column.heading, headings.QUANTITY) or any(
        (units.known(word) or "-")[0] == "goods" for word in re.findall(r"\w+", column.heading)
    )


def _by_heading(rivals: list[Column], role: str) -> list[Column]:
    """One list may hold both flows and distances, and neither must be taken for the other."""
    exact = {role, "amount"} if role == "flow" else {role}
    if named := [column for column in rivals if column.heading.casefold() in exact]:
        return named
    if role == "distance":
        best = headings.column_named([column.heading for column in rivals], headings.DISTANCE)
        return [] if best is None else [rivals[best]]

    def is_aside(column: Column) -> bool:
        """Cost per trip is, and trips per day is not."""
        aside = headings.fit(column.heading, headings.DISTANCE | headings.ASIDE)
        return aside > max(
            _sounds_like(column, role), not headings.fit(column.heading, headings.DISTANCE)
        )

    left = [column for column in rivals if not is_aside(column)]
    likely = [column for column in left if _sounds_like(column, role)]
    if len(likely) == 1:
        # A weight or a value is often given beside the flow, so such a heading settles nothing.
        bare = likely[0].heading.casefold() in ("weight", "count", "quantity", "value", "volume")
        if bare or headings.fit(likely[0].heading, headings.AMOUNT):
            return likely
    return left


def _sum_of_others(rivals: list[Column]) -> list[Column]:
    """As a year is of its months."""
    if len(rivals) < 3 or len(rivals[0].sheet) < 3 or rivals[0].kind != "number":
        return []
    table = [_leniently(column) for column in rivals]
    return [c for c, own in zip(rivals, table, strict=True) if np.allclose(2 * own, sum(table))]


def _leniently(column: Column) -> Numbers:
    try:
        return column.numbers(numerals.BLANKS).astype(np.float64)
    except InputError:
        return np.full(len(column.sheet), np.nan)


def _are_codes(column: Column) -> bool:
    return all(re.fullmatch(r"1?\d(?:[,;. ]+1?\d)*", cell) for cell in column.sample)


def _reference(column: Column, table: Records, taken: Sequence[Column], role: str) -> str | None:
    """Whether it is `certain` or `likely` that the numbers name their rows and measure nothing."""
    if column.kind != "number" or not all(cell.isdigit() for cell in column.sample):
        return None
    if _sounds_like(column, role):
        return None
    words = headings.heading(column.heading)
    if len(words) < 3 and headings.fit(column.heading, headings.REFERENCE):
        # "No. lifts" may be a count, and "No. of lifts" is one.
        return "likely" if words[1:] and words[0] in ("no", "num", "#") else "certain"
    if all(map(_DATE_NUMBER.fullmatch, column.sample)) or any(map(_is_padded, column.sample)):
        return "certain"
    alone = len(table.of_kind("number")) == 1 + sum(each.kind == "number" for each in taken)
    first = column is table.columns[0]
    numbers = _leniently(column)[column.codes > 0]
    low, high, steps = numbers.min(), numbers.max(), np.diff(numbers)
    counts = len(steps) > 1 and (steps == 1).all()
    if counts and (not alone or (first and table.header is not None and not column.heading)):
        return "certain"
    if len(numbers) < _TELLING_ROWS or role != "flow":
        return None
    # In a log the pairs repeat, and amounts would too.
    logged = len(taken) == 2 and _distinct_pairs(*taken) < 0.9 * len(numbers)
    unique, rising = column.distinct == len(numbers), bool((steps >= 0).all()) and low < high
    long = low >= 1000 and len(str(low)) == len(str(high)) and bool((numbers % 10).any())
    narrow = long and high < 1.1 * low
    if unique and high - low + 1 == len(numbers) and (first or logged or narrow or not alone):
        return "certain"
    if narrow and (rising or high <= 2100) and (not alone or (logged and low < high)):
        return "certain"
    headed = first and table.header is not None and len(taken) > 1
    return "likely" if narrow or ((logged or headed) and unique and (long or rising)) else None


def _distinct_pairs(tail: Column, head: Column) -> int:
    pairs = np.sort(tail.codes.astype(np.int64) << 32 | head.codes)
    return 1 + int(np.count_nonzero(np.diff(pairs)))


def _is_padded(cell: str) -> bool:
    return len(cell) > 2 and cell[0] == "0"


def _spoilt(table: Records, others: list[Column], request: Request) -> Column | None:
    """No column is of numbers. One that was meant to be must be refused, and not passed over."""
    for column in others:
        named = _sounds_like(column, request.role) and not headings.fit(
            column.heading, headings.UNIT
        )
        if named or (column.kind == "text" and any(map(numerals.is_number, column.sample))):
            return column
    header = table.header.cells if table.header else []
    for index, cell in enumerate(header):
        if all(index != c.index for c in table.columns) and headings.fit(cell, headings.QUANTITY):
            return Column(table.sheet, index, cell)
    if unused := [column for column in others if column.kind == "text"]:
        table.sheet.reading.note(
            f"{table.sheet.name}: each row counts 1, as there are no numbers in {_titles(unused)}"
        )
    return None


def _question(
    table: Records, rivals: list[Column], request: Request, *, by_number: bool = False
) -> InputError:
    numbers = listing([str(table.sheet.column_number(column.index)) for column in rivals])
    named = f" ({_titles(rivals)})" if any(column.heading for column in rivals) else ""
    by_number = by_number or len({column.title for column in rivals}) < len(rivals)
    what = "amount" if request.role == "flow" else request.role
    cause = f"columns {numbers} could each be the {what}{named}"
    if len(rivals) == 1:
        cause = f"column {numbers}{named} seems to hold references, and no other holds a {what}"
    return InputError(
        f"{table.place}: {cause}. Say which with {_flag(rivals[-1], request, by_number)}, "
        f"or head the columns from,to,{what}"
    )


def _flag(column: Column, request: Request, by_number: bool = False) -> str:
    title = column.sheet.column_number(column.index) if by_number else column.title
    return option(f"{request.role}_column", title)


def _titles(columns: Sequence[Column]) -> str:
    return listing([quoted(c.heading) if c.heading else f"column {c.title}" for c in columns])
