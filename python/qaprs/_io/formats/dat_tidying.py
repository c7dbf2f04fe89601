"""Rewrites a .dat that an editor or a spreadsheet has touched as plain numbers, line for line."""

import re
from contextlib import suppress
from functools import partial

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.cells import numerals
from qaprs._io.text import clean, quoted

_COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/]+[!?A])|%|//|!).*")
_SIZE_NAME = re.compile(r"^(?:n|size|dimension)\s*[=:]\s*", re.IGNORECASE)
_ADVICE = "for a table of flows or distances, use --flow and --distance (read_problem)"


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines of a .dat or .sln from its header on, less comments, quotes and empty lines."""
    lines: list[tuple[int, str]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = clean(raw).replace('"', "")
        if any(sign in line for sign in "#%/!"):
            line = _COMMENT.sub("", line).strip()
        if not lines:
            line = _SIZE_NAME.sub("", line)
            words = re.split(r"[\s,;]+", line.strip(",; \t[]()"), maxsplit=2)[:2]
            if not all(map(numerals.is_number, words)):
                continue
        if line.strip(",; \t"):
            lines.append((number, line))
    return lines


def tidy(text: str, name: str, decimal: str | None) -> bytes:
    lines = numbered_lines(text)
    if not lines:
        cause = f"has no line that gives its size; {_ADVICE}" if text.strip() else "is empty"
        raise InputError(f"{name} {cause}")
    header_line, header = lines[0]
    size, *rest = re.split(r"[\s,;]+", header.strip(",; \t"))
    n = numerals.whole(size)
    if n is None or n < 0:
        raise InputError(
            f"{name}, line {header_line}: {quoted(size)} cannot be the size; {_ADVICE}"
        )
    separator = _separator(lines[1:] or lines, n, decimal)
    # What follows the size is ignored, but only if the header has a line to itself.
    own_line = len(lines) > 1 and len(rest) <= 2
    lines[0] = header_line, "" if own_line else header.partition(size)[2].lstrip(",;")
    # Lines are split only as they are needed: a large file's cells would not fit in memory.
    rows = ((f"{name}, line {number}", _cells(line, separator, n)) for number, line in lines)
    has_marks = any("." in line or "," in line for _, line in lines)
    mark = decimal or (numerals.decimal_mark(rows, separator or " ") if has_marks else ".")

    plain = [b""] * lines[-1][0]
    seen = 0
    for number, line in lines:
        if mark == "." or "." not in line:
            with suppress(_native.BadToken):
                plain[number - 1] = line.encode()
                seen += len(_native.scan_numbers(plain[number - 1]))
                continue
        cells = _cells(line, separator, n)
        for index, cell in enumerate(cells):
            if cell in numerals.DIAGONAL_BLANKS and n and (seen + index) % (n * n) % (n + 1) == 0:
                cells[index] = "0"
        numbers = numerals.parse(cells, mark, partial(_place, name, number))
        plain[number - 1] = " ".join(map(str, numbers.tolist())).encode()
        seen += len(cells)
    plain[header_line - 1] = b"%d %s" % (n, plain[header_line - 1])
    return b"\n".join(plain)


def _place(name: str, line: int, index: int) -> str:
    return f"{name}, line {line}, entry {index + 1}"


def _separator(lines: list[tuple[int, str]], n: int, decimal: str | None) -> str | None:
    """Commas part numbers unless white space alone leaves enough of them."""
    if any(";" in line for _, line in lines):
        return ";"
    if decimal == "," or not any("," in line for _, line in lines):
        return None
    if any(re.search(r",(?:\s|$)", line) for _, line in lines):
        return ","
    return None if sum(len(line.split()) for _, line in lines) > n * n + n else ","


def _cells(line: str, separator: str | None, n: int) -> list[str]:
    if separator is None:
        return line.split()
    cells = [cell.strip() for cell in line.split(separator)]
    if len(cells) >= n > 2 and cells[:n].count("") == 1 and not any(cells[n:]):
        return cells[:n]  # A whole row with a gap, which must turn out to be on the diagonal.
    return line.replace(separator, " ").split()
