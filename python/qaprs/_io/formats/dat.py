"""QAPLIB's .dat: the size, then the flow and distance matrices, in free format."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from qaprs import _native
from qaprs._errors import InputError, keeping_notices, notice
from qaprs._input.numbers import Numbers
from qaprs._io.advice import advising
from qaprs._io.formats import dat_tidying, dd
from qaprs._io.options import Dialect, FilePath
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading, remember
from qaprs._io.text import decode, file_name, quoted, read_bytes
from qaprs._problem import Problem

# Some collections put a bound or the best known cost after the size. These are not trusted.
_HEADER = re.compile(rb"\s*(\d+)(?!\S)(?:(?:[ \t]+[-+.\d][-+.\deE]*){1,2}(?=[ \t]*[\r\n]+\s*\S))?")
_FIRST_LINE = re.compile(rb"\s*([^\r\n]*)")
_LONG_LINE = 1000


@keeping_notices
@advising
def read(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> Problem | Any:
    """Read a `Problem` in QAPLIB's format, or a `PairwiseProblem` from a .dd file.

    The path `-` is standard input. `encoding` and `decimal` are as for `read_problem`,
    and are seldom needed.

    Raises:
        InputError: If the file is damaged, with the line and the cause.
    """
    name, data = file_name(path), read_bytes(path)
    if dd.is_one(data, name):
        return dd.read(data, name)
    flow, distance, *linear = parse(data, name, Dialect(encoding, decimal))
    del data
    if linear:
        notice(f"{name} has a third matrix, which was read as linear costs")
    stem = Path(plain_name(name)).stem
    problem = Problem(flow, distance, linear=linear[0] if linear else None, name=stem)
    parts = "flows, distances and linear costs" if linear else "flows and distances"
    remember(problem, [Reading("instance", name, "qaplib", f"{parts} in QAPLIB's format")])
    return problem


def parse(data: bytes, name: str, dialect: Dialect) -> list[Numbers]:
    """The matrices, as read-only views of one array, which `Problem` need not copy."""
    matrices = None if dialect.decimal == "," else _parse_plain(data, name)
    if matrices is None:
        data = decode(data, name, dialect.encoding, has_labels=False).encode(errors="replace")
        matrices = None if dialect.decimal == "," else _parse_plain(data, name)
    if matrices is None:
        matrices = _parse_plain(dat_tidying.tidy(data.decode(), name, dialect.decimal), name)
    if matrices is None:
        raise InputError(f"{name} does not begin with its size, as a QAPLIB file does")
    return matrices


def _parse_plain(data: bytes, name: str) -> list[Numbers] | None:
    """None if there is anything but numbers and white space."""
    header = _HEADER.match(data)
    if header is None:
        return None
    digits = header[1].lstrip(b"0").decode() or "0"
    if len(digits) > len(str(_native.MAX_SIZE)) or int(digits) > _native.MAX_SIZE:
        if re.match(rb"[ \t]+[A-Za-z]", data[header.end() : header.end() + 80]):
            return None  # A title that begins with a number.
        line = len(data[: header.end()].splitlines())
        raise InputError(
            f"{name}, line {line}: the size is {quoted(digits)[1:-1]}, "
            f"but the limit is n = {_native.MAX_SIZE:,}"
        )
    n, start = int(digits), header.end()
    try:
        numbers = _native.scan_numbers(data[start:])
        if len(numbers) == 2 * n * n + 1 and (end := _start_of_closing_cost(data, start, n)):
            del numbers
            numbers = _native.scan_numbers(data[start:end])
    except _native.BadToken:
        return None
    if len(numbers) not in (2 * n * n, 3 * n * n) or _has_uneven_rows(data, start, n):
        raise InputError(_describe_miscount(data, start, n, name))
    numbers.flags.writeable = False
    return list(numbers.reshape(3 if len(numbers) > 2 * n * n else 2, n, n))


def _has_uneven_rows(data: bytes, start: int, n: int) -> bool:
    """With a row to a line, a number lost in one place and gained in another still shows."""
    first = _FIRST_LINE.match(data, start)
    if n < 3 or first is None or _count(first[1]) != n:
        return False
    counts = [count for _, count in _counts_by_line(data, start)]
    return len(counts) in (2 * n, 2 * n + 1) and set(counts[: 2 * n]) != {n} and counts.count(n) > n


def _count(line: bytes) -> int:
    if len(line) < _LONG_LINE:
        return len(line.split())
    filled = np.frombuffer(line, np.uint8) > ord(" ")
    return int(filled[0]) + int(np.count_nonzero(filled[1:] > filled[:-1]))


def _start_of_closing_cost(data: bytes, start: int, n: int) -> int | None:
    """One number too many is a cost if it has a line to itself and the matrices are in step."""
    counts = [count for _, count in _counts_by_line(data, start)]
    seen = 0
    for count in counts:
        if seen < n * n < seen + count and seen:
            return None
        seen += count
    return len(data.rstrip()) - len(data.rsplit(None, 1)[-1]) if counts[-1] == 1 else None


def _counts_by_line(data: bytes, start: int) -> list[tuple[int, int]]:
    first = len(data[:start].splitlines())
    counts = map(_count, data[start:].splitlines())
    return [(line, count) for line, count in enumerate(counts, first) if count]


def _describe_miscount(data: bytes, start: int, n: int, name: str) -> str:
    counts = _counts_by_line(data, start)
    found, needed = sum(count for _, count in counts), 2 * n * n
    totals = f"n = {n} needs {needed:,} numbers after the header, and the file has {found:,}"
    if not counts:
        return f"{name}, line {len(data[:start].splitlines())}: the file ends here; {totals}"
    usual, lines = Counter(count for _, count in counts).most_common(1)[0]
    if usual != n and lines == len(counts) == 2 * usual:
        header_line = len(data[:start].splitlines())
        return f"{name}, line {header_line}: the matrices are {usual} x {usual}, but {totals}"
    if usual == n or found == needed:
        for line, count in counts[: 2 * n]:
            if count != n and (found >= needed or count > n or line != counts[-1][0]):
                return f"{name}, line {line}: this row has {count} numbers, not {n}"
    if found < needed:
        matrix, row = divmod(found // n, n)
        where = f"row {row + 1} of the {('first', 'second')[matrix]} matrix"
        return f"{name}, line {counts[-1][0]}: the file ends early, at {where}; {totals}"
    seen = 0
    line = next(line for line, count in counts if (seen := seen + count) > needed)
    return f"{name}, line {line}: there are more numbers after the second matrix; {totals}"
