"""Splits CSV, TSV and white-space-separated text into cells."""

import csv
import re
import sys
from collections.abc import Iterator

from qaprs._errors import InputError
from qaprs._io.numerals import is_number
from qaprs._io.sheet import MAX_COLUMNS, Row, Sheet, check_size
from qaprs._io.text import clean

_HINT = re.compile(r'"?sep=(.)"?[,;\t]*')
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINES_SAMPLED = 40


def split(text: str, name: str, decimal: str | None, *, verbatim: bool = False) -> Sheet:
    """`verbatim` keeps the white space around cells, for labels that we wrote ourselves."""
    lines = text.split("\n")
    if hint := _HINT.fullmatch(lines[0]):
        separator, lines[0] = hint[1], ""
    else:
        separator = _separator(_QUOTED.sub("q", text).split("\n") if '"' in text else lines, name)
    rows = []
    for line, cells in _words(lines) if separator == " " else _fields(lines, separator, name):
        if not verbatim:
            # A large matrix has few distinct cells, so sharing them saves most of the memory.
            cells = list(map(sys.intern, map(clean, cells)))
        row = Row(line, cells)
        if row.width > MAX_COLUMNS:
            check_size(row.width, "columns", f"{name}, line {line}")
        if (len(cells) > 1 or row.width) and not _is_comment(row):
            rows.append(row)
    return Sheet(name, rows, separator, decimal)


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("# ", "// ")) and row.width == 1


def _separator(lines: list[str], name: str) -> str:
    """The first separator that most lines have. The last lines are asked, as titles are not."""
    filled = [line for line in lines if line.strip() and not line.startswith("# ")]
    sample = [line[:2000] for line in filled[-_LINES_SAMPLED:]]
    for separator in "\t;|,":
        having = sum(separator in (line.strip() if " " in line else line) for line in sample)
        if having and 2 * having >= len(sample) - (separator == ","):
            spaced = separator == "," and not name.lower().endswith(".csv")
            return " " if spaced and _has_decimal_commas(sample) else separator
    return " "


def _has_decimal_commas(sample: list[str]) -> bool:
    rows = [line.split() for line in sample[-2:]]
    return all(len(row) > 1 and all(is_number(word) for word in row if "," in word) for row in rows)


def _fields(lines: list[str], separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    closed = True

    def feed() -> Iterator[str]:
        nonlocal closed
        yield from (f"{line}\n" for line in lines)
        closed = False

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # The reader asks for more than there is only when it is inside quotes.
            if not closed:
                raise InputError(f"{name}, line {start}: a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {start}: {error}; is a quotation mark open?") from None


def _words(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    filled = [line.strip() for line in lines if line.strip()][-_LINES_SAMPLED:]
    # In aligned columns, labels may hold single spaces.
    aligned = len(filled) > 1 and all("  " in line for line in filled[len(filled) // 2 :])
    aligned = aligned and not any(re.search(r"\d [-\d]", line) for line in filled[-2:])
    aligned = aligned and any(re.match(r"[^\s\d]+ \S.*  ", line) for line in filled[1:])
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith(("# ", "% ", "// ")):
            continue
        if '"' in line:
            yield number, [inside or bare for inside, bare in _WORD.findall(line)]
        elif aligned:
            yield number, re.split(r"\s{2,}", line.strip())
        else:
            yield number, line.split()
