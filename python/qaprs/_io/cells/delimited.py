"""Splits CSV, TSV and white-space-separated text into cells."""

import csv
import re
from collections.abc import Iterator, Sequence

from qaprs._errors import InputError
from qaprs._io.cells import bulk
from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Cells, Record, Sheet, encoded, sheet_of
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading
from qaprs._io.text import clean

_HINT = re.compile(r'"?sep=(.)"?[,;\t]*$', re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINES_SAMPLED = 40
_SIGNS_SAMPLED = 1 << 20
_MANY_LINES = 6000


def split(text: str, reading: Reading, decimal: str | None, *, verbatim: bool = False) -> Sheet:
    """`verbatim` keeps the white space around cells, for labels that we wrote ourselves."""
    name, hint = reading.source, _HINT.match(text)
    if hint:
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(_last_lines(text, _QUOTED), name)
    aligned = separator == " " and _is_aligned([line.strip() for line in _last_lines(text)])
    cells = None
    if not aligned and not hint and text.count("\n") > _MANY_LINES:
        cells = bulk.split(text, separator)
    cells = cells or by_row(text, separator, name, aligned=aligned, hinted=bool(hint))
    return sheet_of(cells, reading, separator, decimal, verbatim=verbatim)


def by_row(
    text: str, separator: str, name: str, *, aligned: bool = False, hinted: bool = False
) -> Cells:
    lines = text.split("\n")
    records = (
        _words(lines, aligned) if separator == " " else _fields(lines, separator, name, hinted)
    )
    return encoded(record for record in records if not _is_comment(record[2]))


def _is_comment(cells: Sequence[str]) -> bool:
    first = cells[0]
    marked = "# " in first or "// " in first
    return marked and clean(first).startswith(("# ", "// ")) and not any(map(clean, cells[1:]))


def _last_lines(text: str, hidden: re.Pattern[str] | None = None) -> list[str]:
    """They show how the cells are parted, as titles do not."""
    if hidden and '"' in text:
        # A cell in quotes may span lines, so the sample must start outside them.
        start = text.rfind("\n", 0, max(len(text) - _SIGNS_SAMPLED, 0)) + 1
        text = hidden.sub("q", '"' * (text.count('"', 0, start) % 2) + text[start:])
    lines: list[str] = []
    end = len(text)
    while end > 0 and len(lines) < _LINES_SAMPLED:
        start = text.rfind("\n", 0, end) + 1
        line, end = text[start:end], start - 1
        if line.strip() and not line.startswith("# "):
            lines.append(line)
    return lines[::-1]


def _separator(lines: list[str], name: str) -> str:
    """The first separator that most lines have."""
    sample = [line[:2000] for line in lines]
    for separator in "," if _has_lists_in_cells(sample) else "\t;|,":
        having = sum(separator in (line.strip() if " " in line else line) for line in sample)
        if having and 2 * having >= len(sample) - (separator == ","):
            spaced = separator == "," and not plain_name(name).lower().endswith(".csv")
            return " " if spaced and _has_decimal_commas(sample) else separator
    return " "


def _has_lists_in_cells(sample: list[str]) -> bool:
    """Whether commas part every line alike, while semicolons or bars come in any number."""
    commas, others = ({len(re.findall(sign, line)) for line in sample} for sign in (",", "[;|]"))
    apart = all("\t" not in line and re.search(r"(?<!\d),\S|,[^\s\d]", line) for line in sample)
    return apart and len(commas) == 1 and len(others) > 1 and len(sample) > 2


def _has_decimal_commas(sample: list[str]) -> bool:
    rows = [line.split() for line in sample[-2:]]
    return all(len(row) > 1 and all(is_number(word) for word in row if "," in word) for row in rows)


def _fields(lines: list[str], separator: str, name: str, hinted: bool) -> Iterator[Record]:
    closed = True

    def feed() -> Iterator[str]:
        nonlocal closed
        yield from (f"{line}\n" for line in lines)
        closed = False

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for number, cells in enumerate(reader, not hinted):
            # The reader asks for more than there is only when it is inside quotes.
            if not closed:
                raise InputError(f"{name}, line {start}: a quotation mark is never closed")
            if len(cells) > 1 or (cells and clean(cells[0])):
                yield number, start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {start}: {error}; is a quotation mark open?") from None


def _is_aligned(lines: list[str]) -> bool:
    """In aligned columns, labels may hold single spaces."""
    wide = len(lines) > 1 and all("  " in line for line in lines[len(lines) // 2 :])
    if not wide or any(re.search(r"\d [-\d]", line) for line in lines[-2:]):
        return False
    return any(re.match(r"[^\s\d]+ \S.*  ", line) for line in lines[1:])


def _words(lines: list[str], aligned: bool) -> Iterator[Record]:
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line or line.startswith(("# ", "% ", "// ")):
            continue
        if '"' in line:
            yield number, number, [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            yield number, number, re.split(r"\s{2,}", line) if aligned else line.split()
