"""Rewrites a .dat that an editor or a spreadsheet has touched as plain numbers, line for line."""

import re
from functools import partial

from qaprs._errors import InputError
from qaprs._io import numerals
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
    size, *rest = re.split(r"[\s,;]+", lines[0][1].strip(",; \t"))
    n = numerals.whole(size)
    if n is None or n < 0:
        raise InputError(
            f"{name}, line {lines[0][0]}: {quoted(size)} cannot be the size; {_ADVICE}"
        )
    separator = _separator(lines[1:] or lines, n, decimal)
    rows = [(number, _cells(line, separator, n)) for number, line in lines]
    # The numbers after the size are ignored, but only if the header has a line to itself.
    own_line = len(rows) > 1 and len([cell for cell in rows[0][1] if cell]) <= 3
    rows[0] = (rows[0][0], [] if own_line or not rest else rows[0][1][1:])
    placed = ((f"{name}, line {number}", cells) for number, cells in rows)
    mark = decimal or numerals.decimal_mark(placed, separator or " ")

    plain = [""] * rows[-1][0]
    seen = 0
    for number, cells in rows:
        for index, cell in enumerate(cells):
            if cell in numerals.DIAGONAL_BLANKS and n and (seen + index) % (n * n) % (n + 1) == 0:
                cells[index] = "0"
        numbers = numerals.parse(cells, mark, partial(_place, name, number))
        plain[number - 1] = " ".join(map(str, numbers.tolist()))
        seen += len(cells)
    plain[rows[0][0] - 1] = f"{n} {plain[rows[0][0] - 1]}"
    return "\n".join(plain).encode()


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
