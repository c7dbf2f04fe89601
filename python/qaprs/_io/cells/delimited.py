"""Splits CSV, TSV and white-space-separated text into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from qaprs._errors import InputError
from qaprs._io.cells.numerals import is_number
from qaprs._io.cells.sheet import Record, Sheet, sheet_of
from qaprs._io.reading import Reading
from qaprs._io.text import clean

_HINT = re.compile(r'"?sep=(.)"?[,;\t]*')
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINES_SAMPLED = 40


def split(text: str, reading: Reading, decimal: str | None, *, verbatim: bool = False) -> Sheet:
    """`verbatim` keeps the white space around cells, for labels that we wrote ourselves."""
    name, lines = reading.source, text.split("\n")
    if hint := _HINT.fullmatch(lines[0]):
        separator, lines[0] = hint[1], ""
    else:
        separator = _separator(_QUOTED.sub("q", text).split("\n") if '"' in text else lines, name)
    records = _words(lines) if separator == " " else _fields(lines, separator, name, bool(hint))
    if "# " in text or "// " in text:
        records = (record for record in records if not _is_comment(*record[2]))
    del lines
    return sheet_of(records, reading, separator, decimal, verbatim=verbatim)


def _is_comment(first: str, *others: str) -> bool:
    return clean(first).startswith(("# ", "// ")) and not any(map(clean, others))


def _last_lines(lines: list[str]) -> list[str]:
    filled = (line for line in reversed(lines) if line.strip() and not line.startswith("# "))
    return list(islice(filled, _LINES_SAMPLED))[::-1]


def _separator(lines: list[str], name: str) -> str:
    """The first separator that most lines have. The last lines are asked, as titles are not."""
    sample = [line[:2000] for line in _last_lines(lines)]
    for separator in "\t;|,":
        having = sum(separator in (line.strip() if " " in line else line) for line in sample)
        if having and 2 * having >= len(sample) - (separator == ","):
            spaced = separator == "," and not name.lower().endswith(".csv")
            return " " if spaced and _has_decimal_commas(sample) else separator
    return " "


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


def _words(lines: list[str]) -> Iterator[Record]:
    filled = [line.strip() for line in _last_lines(lines)]
    # In aligned columns, labels may hold single spaces.
    aligned = len(filled) > 1 and all("  " in line for line in filled[len(filled) // 2 :])
    aligned = aligned and not any(re.search(r"\d [-\d]", line) for line in filled[-2:])
    aligned = aligned and any(re.match(r"[^\s\d]+ \S.*  ", line) for line in filled[1:])
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line or line.startswith(("# ", "% ", "// ")):
            continue
        if '"' in line:
            yield number, number, [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            yield number, number, re.split(r"\s{2,}", line) if aligned else line.split()
