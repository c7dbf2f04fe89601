"""A sheet as a header and a column of cells under each heading, however many rows there are."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._input import headings
from qaprs._input.numbers import Numbers
from qaprs._input.wording import listing
from qaprs._io.cells import numerals, units
from qaprs._io.cells.sheet import Indices, Row, Sheet
from qaprs._io.reading import UNUSED
from qaprs._io.tables import names
from qaprs._io.text import quoted

_MOST_COLUMNS = 200
_CELLS_SAMPLED = 200
_MOST_COMPARED = 16
_DATE = re.compile(
    r"(?:\w{2,9}[.,]? )?(?:\d{4}[-/.年]\d\d?[-/.月]\d\d?|\d\d?([/.])\d\d?\1\d\d(?:\d\d)?"
    r"|\d\d?-\d\d?-\d{4}|\d\d?\.?[- ][^\W\d]{3,9}\.?[- ]\d\d(?:\d\d)?|[^\W\d]{3,9}\.? \d\d?, \d{4}"
    r"|\d\d?(?=:\d\d))(?:[ T:日].{0,24})?"
)


def kind_of(cell: str) -> str:
    if numerals.is_number(cell):
        return "number"
    return "date" if _DATE.fullmatch(cell) else "text"


@dataclass(frozen=True, eq=False)
class Column:
    sheet: Sheet
    index: int
    heading: str

    @property
    def codes(self) -> NDArray[np.int32]:
        return self.sheet.codes[:, self.index]

    @property
    def title(self) -> str | int:
        """What `--flow-column` knows it by."""
        return str(self.heading) or self.sheet.column_number(self.index)

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all along the column."""
        filled = self.codes[self.codes > 0]
        words = (self.sheet.words[code] for code in filled[:: 1 + len(filled) // _CELLS_SAMPLED])
        return [word for word in words if word not in numerals.BLANKS]

    @cached_property
    def kind(self) -> str:
        """number, date or text, as most cells are; or empty."""
        kinds = Counter(map(kind_of, self.sample))
        if 2 * kinds["number"] >= kinds.total() > 0:
            return "number"
        return kinds.most_common(1)[0][0] if kinds else "empty"

    @cached_property
    def may_name(self) -> bool:
        """Whether it holds text, or whole numbers that are not headed as a measure."""
        if self.kind != "number":
            return self.kind == "text"
        measures = headings.QUANTITY | headings.DISTANCE | headings.COST
        if headings.fit(self.heading, measures) and not headings.is_reference(self.heading):
            return False
        numbers = (numerals.whole(cell) for cell in self.sample if numerals.is_number(cell))
        return all(number is not None and number >= 0 for number in numbers)

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """For each of the sheet's words, whether it fills a cell here."""
        present = np.zeros(len(self.sheet.words), np.bool_)
        present[self.codes] = True
        present[0] = False
        return present

    @property
    def distinct(self) -> int:
        return int(np.count_nonzero(self.present))

    @property
    def filled(self) -> int:
        return int(np.count_nonzero(self.codes))

    def is_like(self, cell: str) -> bool:
        """Whether it could be one more of these names, and not a title, a count or a footnote."""
        others = [each for each in self.sample if each != cell]
        sentence = cell.count(" ") > max((each.count(" ") for each in others), default=0) + 1
        titular = cell.endswith(":") or ": " in cell or headings.is_title(cell)
        return kind_of(cell) == self.kind and cell[0].isalnum() and not (sentence or titular)

    def shared(self, other: "Column") -> int:
        return int(np.count_nonzero(self.present & other.present))

    def place(self, row: Any) -> str:
        return self.sheet.place(self.sheet.lines[row], self.index)

    def cells(self) -> list[str]:
        return list(map(self.sheet.words.__getitem__, self.codes.tolist()))

    def words(self) -> tuple[list[str], Indices, Indices]:
        """The distinct cells in order of appearance, the first row of each, and each row's own."""
        return distinct(self.sheet.words, self.codes)

    def numbers(self, zeros: Iterable[str] = (), mark: str | None = None) -> Numbers:
        """A number for each row. Each distinct cell is parsed once."""
        words, firsts, own = self.words()
        for zero in set(zeros).intersection(words):
            words[words.index(zero)] = numerals.Stored("0")
        if numerals.Measured in map(type, words):
            places = (partial(self.place, first) for first in firsts)
            units.check_one(zip(words, places, strict=True), self.heading)
        mark = mark or self.sheet.decimal or _decimal_mark(self, words, firsts)
        numbers: NDArray[Any] = numerals.parse(words, mark, lambda i: self.place(firsts[i]))
        return numbers[own]

    def parts(self) -> Indices:
        """Each row's name, numbered as they come. A blank cell has the name above it."""
        above = np.maximum.accumulate(np.where(self.codes > 0, np.arange(len(self.codes)), 0))
        return distinct(self.sheet.words, self.codes[above])[2]

    @cached_property
    def runs(self) -> Indices:
        """For each row, how often the name has changed before it."""
        parts = self.parts()
        return np.cumsum(np.diff(parts, prepend=parts[0]) != 0)

    def counts_within(self, part: "Column") -> bool:
        """Whether it rises from the same start within each part, mostly by the same step."""
        if self.distinct > 500 or self.filled < len(self.sheet) or not self.may_name:
            return False
        within = np.diff(part.runs) == 0
        if part.runs[-1] + 1 != part.distinct or not len(within) / 2 <= within.sum() < len(within):
            return False
        steps = self.leniently()
        rises = np.diff(steps)[within]
        even = 2 * np.count_nonzero(rises == rises[0]) > len(rises)
        return bool(even and (rises > 0).all() and (steps[1:][~within] == steps[0]).all())

    def leniently(self) -> NDArray[np.float64]:
        """As evidence only: blanks are 0, and if any cell is no number, none is."""
        try:
            return self.numbers(numerals.BLANKS).astype(np.float64)
        except InputError:
            return np.full(len(self.sheet), np.nan)

    def labels(self) -> list[str]:
        return names.as_labels(self.cells(), self.place)


def decimal_mark(columns: list[Column]) -> str:
    """For columns that must share one."""
    found = [column.words() for column in columns]
    words = [word for each, _, _ in found for word in each]
    firsts = np.concatenate([firsts for _, firsts, _ in found])
    return columns[0].sheet.decimal or _decimal_mark(columns[0], words, firsts)


def _decimal_mark(column: Column, words: list[str], firsts: Indices) -> str:
    sheet, joined = column.sheet, "".join(words)
    if "," not in joined and "." not in joined:
        return "."
    places = map(sheet.place, sheet.lines[firsts])
    cells = ((place, [word]) for place, word in zip(places, words, strict=True))
    return numerals.decimal_mark(cells, sheet.separator)


def distinct(words: list[str], codes: NDArray[Any]) -> tuple[list[str], Indices, Indices]:
    first = np.full(len(words), len(codes))
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    firsts = np.sort(first[first < len(codes)])
    first[codes[firsts]] = np.arange(len(firsts))
    return list(map(words.__getitem__, codes[firsts].tolist())), firsts, first[codes]


@dataclass(frozen=True)
class Records:
    """`sheet` is the body alone. `pages` are its rows that follow a titled repeat of the header."""

    sheet: Sheet
    header: Row | None
    pages: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.sheet)

    @cached_property
    def columns(self) -> list[Column]:
        """Those that have cells, or must have."""
        header = self.header or Row(0, [])
        needed = [index for pair in headings.ends(header.cells[:_MOST_COLUMNS]) for index in pair]
        filled = sorted({*self.sheet.filled_columns()[:_MOST_COLUMNS], *needed})
        return [Column(self.sheet, index, header[index]) for index in filled]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def place(self) -> str:
        return self.sheet.place(self.header.line if self.header else self.sheet.lines[0])

    def of_kind(self, kind: str) -> list[Column]:
        return [column for column in self.columns if column.kind == kind]

    def named(self, words: frozenset[str]) -> Column | None:
        index = headings.column_named(self.headings, words)
        return None if index is None else self.columns[index]

    def without(self, rows: NDArray[np.bool_], why: str) -> "Records":
        if rows.all():
            raise InputError(f"{self.place}: no row is complete")
        for index in np.flatnonzero(rows):
            self.sheet.skip(self.sheet.row(index), why)
        return replace(self, sheet=self.sheet.part(~rows)) if rows.any() else self

    def is_ragged(self) -> bool:
        """Whether the rows end in different columns, and have no gaps before that."""
        filled = self.sheet.codes[:_CELLS_SAMPLED, [column.index for column in self.columns]] > 0
        return bool(np.ptp(filled.sum(axis=1)) and (filled[:, :-1] >= filled[:, 1:]).all())

    def title_of(self, column: Column) -> str | int:
        """For a flag: its heading, unless another column has the same, or it cannot be typed."""
        doubtful = self.headings.count(column.heading) > 1 or not re.fullmatch(
            r"(?!-).*", column.heading
        )
        return self.sheet.column_number(column.index) if doubtful else column.title

    def same(self, column: Column) -> Column:
        """The column, now that rows have been left out."""
        return column if column.sheet is self.sheet else replace(column, sheet=self.sheet)

    def check_width(self) -> None:
        """Without a header, a longer row may end in a remark, but not in part of a number."""
        sheet = self.sheet
        if self.header is not None:
            width = len(self.header.cells)
            for index in np.flatnonzero(sheet.codes[:, width:].any(axis=1))[:1]:
                raise InputError(
                    f"{sheet.place(sheet.lines[index])}: there are "
                    f"{sheet.row(index).width} cells, but the header has {width}; "
                    "put quotes around any cell that holds the separator"
                )
        elif sheet.separator == "," and (width := int(sheet.lengths.min())) > 2:
            longer = np.flatnonzero(sheet.lengths > width)
            # Where most rows are longer, their last cells are a column like any other.
            for index in longer if 2 * len(longer) <= len(sheet) else ():
                sheet.check_unsplit(sheet.row(index), width - 1)

    def report(self, used: dict[str, Column | list[Column] | None]) -> None:
        """Put into the reading which rows and columns were used, and for what."""
        self.sheet.used(self.sheet.lines[0], self.sheet.lines[-1])
        indices = set()
        for use, given in used.items():
            if columns := [given] if isinstance(given, Column) else given:
                titles = [column.title for column in columns]
                self.sheet.reading.columns[use] = titles if len(titles) > 1 else titles[0]
                indices |= {column.index for column in columns}
        for column in self.columns:
            if column.index not in indices:
                self.sheet.skip_column(column.index, column.heading, UNUSED)


def titles(columns: Sequence[Column]) -> str:
    return listing([quoted(c.heading) if c.heading else f"column {c.title}" for c in columns])


def most_alike(columns: list[Column]) -> tuple[Column, Column] | None:
    """The two that have the most names in common, unless those are so few as to be chance."""
    pairs = list(combinations(columns[:_MOST_COMPARED], 2))
    first, second = max(pairs, key=lambda pair: pair[0].shared(pair[1]), default=(None, None))
    if first and second and 10 * first.shared(second) >= min(first.distinct, second.distinct) > 0:
        return first, second
    return None


def pattern(cell: str) -> str:
    """The same for Bay 7 and Bay 12."""
    return re.sub(r"\d+", "0", cell)


def in_sequence(columns: list[Column]) -> list[Column]:
    """By the numbers in their headings, as in Op 1 and Op 2, or else as they stand."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})\D*", column.heading) for column in columns]
    if not all(parts) or len({part[1] for part in parts if part}) > 1:
        return columns
    numbers = [int(part[2]) for part in parts if part]
    return [columns[at] for at in np.argsort(numbers, kind="stable")]
