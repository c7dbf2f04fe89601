"""Which column of a list holds the amounts. One that could be another is a question."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.wording import listing
from qaprs._io.cells import numerals, units
from qaprs._io.options import Doubt, Request, option
from qaprs._io.tables import ratings, totals
from qaprs._io.tables.labels import loosely
from qaprs._io.tables.lists import references
from qaprs._io.tables.lists.records import Column, Records, titles
from qaprs._io.text import quoted

NONE = "none"
_MOST_COMPARED = 40


def asked_for(table: Records, request: Request) -> Column | None:
    """The column that the user named as the amounts."""
    if request.column is None:
        return None
    none = str(request.column).strip().casefold() == NONE and request.role == "flow"
    if none and NONE not in map(loosely, table.headings):
        return None
    return _named(table, request.column, request, "column")


def pair(table: Records, request: Request) -> tuple[Column, Column] | None:
    """The two columns that the user named as the pair."""
    if request.pair is None:
        return None
    first, second = (_named(table, title, request, "pair") for title in request.pair)
    if first is second:
        raise InputError(f"{table.place}: --{request.role}-pair names {titles([first])} twice")
    return first, second


def _named(table: Records, title: str | int, request: Request, flag: str) -> Column:
    """By its heading, or else by its number."""
    wanted = str(title).strip()
    for key in (str, loosely):
        if named := [c for c in table.columns if c.heading and key(c.heading) == key(wanted)]:
            if len(named) > 1 and flag == "column":
                raise _question(table, named, request)
            if len(named) > 1:
                raise InputError(f"{table.place}: two columns are {quoted(wanted)}; give a number")
            return named[0]
    for column in table.columns:
        if table.sheet.column_number(column.index) == numerals.whole(wanted):
            return column
    raise InputError(
        f"{table.place}: --{request.role}-{flag} names no column with {quoted(wanted)}; "
        f"the columns are {titles(table.columns)}"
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
    rivals = [column for column in rivals if 2 * column.filled > len(table)] or rivals
    verdicts = {
        column: references.verdict(column, table, taken, bool(_sounds_like(column, request.role)))
        for column in rivals
    }
    left = [column for column in rivals if verdicts[column] != "reference"]
    if len(left) > 1:
        left = _underived(_by_heading(left, request.role) or left)
    doubtful = request.role == "flow" and [verdicts[column] for column in left] == ["doubtful"]
    if len(left) > 1 or doubtful or (not left and request.role != "flow"):
        raise _question(table, left or rivals, request)
    if not left:
        table.sheet.reading.note(
            f"{table.sheet.name}: each row counts 1, as {titles(rivals)} holds references or "
            f"dates; for amounts, use {option('flow_column', table.title_of(rivals[0]))}"
        )
    return left[0] if left else None


def is_rated(column: Column, request: Request) -> bool:
    if (request.role != "flow" and not request.dialect.ratings) or column.kind != "text":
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
        sheet = ratings.as_numbers(table.sheet, cells, request)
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

    left = [column for column in rivals if not _is_aside(column)]
    likely = [column for column in left if _sounds_like(column, role)]
    if len(likely) == 1:
        # A weight or a value is often given beside the flow, so such a heading settles nothing.
        bare = likely[0].heading.casefold() in ("weight", "count", "quantity", "value", "volume")
        if bare or headings.fit(likely[0].heading, headings.AMOUNT):
            return likely
    return left


def _is_aside(column: Column) -> bool:
    """Cost per trip is no flow. Trips per hour is one, and so may Day runs be."""
    heading, flows = column.heading, _sounds_like(column, "flow")
    measures = headings.fit(heading, headings.DISTANCE) > flows
    costs = headings.fit(heading, headings.COST) > max(flows, 1)
    return measures or costs or headings.fit(heading, headings.GROUPING) == 3


def _underived(rivals: list[Column]) -> list[Column]:
    """Less shares and running sums of another; or the one that adds up the rest, as a year does."""
    if len(rivals[0].sheet) < 3 or len(rivals) > _MOST_COMPARED:
        return rivals
    numbers = {column: column.leniently() for column in rivals}

    def follows(own: Numbers, source: Numbers) -> bool:
        running, error = np.cumsum(source), 2 * totals.rounding(own)
        if np.allclose(own, running, 1e-9, error * (error < 1) * len(own) ** 0.5):
            return bool(source[:-1].any())
        # A share is of 1 or of 100, or of less if the list is the head of a longer one.
        return bool((own % 1).any()) and any(
            total < 101 and np.allclose(base * total / source.sum(), own, 0, own.max() / 50)
            for base, total in ((source, own.sum()), (running, own[-1]))
            if source.sum() > 1.1 * total or not (source % 1).any()
        )

    with np.errstate(all="ignore"):
        for column, own in numbers.items():
            if len(rivals) > 2 and np.allclose(2 * own, sum(numbers.values())):
                return [column]
        return [
            column
            for column, own in numbers.items()
            if not any(follows(own, other) for other in numbers.values() if other is not own)
        ] or rivals


def _are_codes(column: Column) -> bool:
    return all(re.fullmatch(r"1?\d(?:[,;. ]+1?\d)*", cell) for cell in column.sample)


def _spoilt(table: Records, others: list[Column], request: Request) -> Column | None:
    """No column is of numbers. One that was meant to be must be refused, and not passed over."""
    for column in others:
        named = _sounds_like(column, request.role) and not headings.fit(
            column.heading, headings.UNIT
        )
        timed = request.role == "distance" and column.kind == "date"  # As 1:30 is.
        if (
            named
            or timed
            or (column.kind == "text" and any(map(numerals.is_number, column.sample)))
        ):
            return column
    header = table.header.cells if table.header else []
    for index, cell in enumerate(header):
        if all(index != c.index for c in table.columns) and headings.fit(cell, headings.QUANTITY):
            return Column(table.sheet, index, cell)
    if unused := [column for column in others if column.kind == "text"]:
        table.sheet.reading.note(
            f"{table.sheet.name}: each row counts 1, as there are no numbers in {titles(unused)}"
        )
    elif request.role == "distance":
        table.sheet.reading.note(f"{table.sheet.name} gives no distances, so each pair is 1 apart")
    return None


def _question(table: Records, rivals: list[Column], request: Request) -> Doubt:
    numbers = listing([str(table.sheet.column_number(column.index)) for column in rivals])
    named = f" ({titles(rivals)})" if any(column.heading for column in rivals) else ""
    what = "amount" if request.role == "flow" else request.role
    cause = f"columns {numbers} could each be the {what}{named}"
    choices = [table.title_of(c) for c in rivals if what == "amount" or not _sounds_like(c, "flow")]
    if len(rivals) == 1:
        cause = f"column {numbers}{named} could hold {what}s, or references such as order numbers"
    choices += [NONE] * (
        request.role == "flow" and not any(_sounds_like(c, "flow") for c in rivals)
    )
    return Doubt(f"{table.place}: {cause}", *({f"{request.role}_column": c} for c in choices))
