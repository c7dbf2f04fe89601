"""QAPLIB's .dat: the size, then the flow and distance matrices, in free format."""

import re
from pathlib import Path
from statistics import mode

import numpy as np

from qaprs import _native
from qaprs._errors import InputError, keeping_notices, notice
from qaprs._input.numbers import Numbers
from qaprs._io.advice import advising
from qaprs._io.formats import dat_tidying
from qaprs._io.formats.lines import plain_bytes, word_counts
from qaprs._io.options import Dialect, FilePath
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading, remember
from qaprs._io.text import file_name, read_bytes, shortened
from qaprs._problem import Problem

# Some collections put a bound or the best known cost after the size. These are not trusted.
_HEADER = re.compile(rb"\s*(\d+)(?!\S)(?:(?:[ \t]+[-+.\d][-+.\deE]*){1,2}(?=[ \t]*[\r\n]+\s*\S))?")
_FIRST_LINE = re.compile(rb"\s*(.*)")


@keeping_notices
@advising
def read(path: FilePath, *, encoding: str | None = None, decimal: str | None = None) -> Problem:
    """Read an instance in QAPLIB's format. The path `-` is standard input.

    `encoding` and `decimal` are as for `read_problem`, and are seldom needed.

    Raises:
        InputError: If the file is damaged, with the line and the cause.
    """
    name = file_name(path)
    flow, distance, *linear = parse(read_bytes(path), name, Dialect(encoding, decimal))
    if linear:
        notice(f"{name} has a third matrix, which was read as linear costs")
    stem = Path(plain_name(name)).stem
    problem = Problem(flow, distance, linear=linear[0] if linear else None, name=stem)
    parts = "flows, distances and linear costs" if linear else "flows and distances"
    remember(problem, [Reading("instance", name, "qaplib", f"{parts} in QAPLIB's format")])
    return problem


def parse(data: bytes, name: str, dialect: Dialect) -> list[Numbers]:
    """The matrices, as read-only views of one array, which `Problem` need not copy."""
    # Decoding a large file takes as long as reading it, and most need none.
    if dialect.decimal != "," and b"\n" in data and (matrices := _parse_plain(data, name)):
        return matrices
    data = plain_bytes(data, name, dialect.encoding)
    if dialect.decimal != "," and (matrices := _parse_plain(data, name)):
        return matrices
    return _parse_plain(dat_tidying.tidy(data.decode(), name, dialect.decimal), name)


def _parse_plain(data: bytes, name: str) -> list[Numbers]:
    """No matrices if there is anything but numbers and white space."""
    if (header := _HEADER.match(data)) is None:
        return []
    size, body = header[1].decode(), data[header.end() :]
    try:
        numbers = _native.scan_numbers(body)
    except _native.BadToken:
        return []
    line = data.count(b"\n", 0, header.end()) + 1
    if float(size) > _native.MAX_SIZE:
        limit = f"the limit is n = {_native.MAX_SIZE:,}"
        raise InputError(f"{name}, line {line}: the size is {shortened(size)}, but {limit}")
    n = int(float(size))
    if len(numbers) == 2 * n * n + 1 and _ends_with_a_cost(body, n):
        del numbers  # A cost with decimals has made floats of them all.
        numbers = _native.scan_numbers(body.rstrip().removesuffix(body.rsplit(None, 1)[-1]))
    if len(numbers) not in (2 * n * n, 3 * n * n) or _has_uneven_rows(body, n):
        counts = word_counts(body)
        at, cause = _miscount(counts[counts > 0].tolist(), n)
        line += 0 if at is None else np.flatnonzero(counts)[at]
        raise InputError(f"{name}, line {line}: {cause}")
    numbers.flags.writeable = False
    return list(numbers.reshape(3 if len(numbers) > 2 * n * n else 2, n, n))


def _ends_with_a_cost(body: bytes, n: int) -> bool:
    """One number too many is a cost if it has a line to itself and the matrices are in step."""
    counts = word_counts(body)
    first, last = counts[counts > 0][[0, -1]]
    return bool(last == 1 and (first > n * n or n * n in np.cumsum(counts)))


def _has_uneven_rows(body: bytes, n: int) -> bool:
    """With a row to a line, a number lost in one place and gained in another still shows."""
    first = _FIRST_LINE.match(body)
    if n < 3 or first is None or word_counts(first[1]).sum() != n:
        return False
    counts = [count for count in word_counts(body).tolist() if count]
    return len(counts) in (2 * n, 2 * n + 1) and set(counts[: 2 * n]) != {n} and counts.count(n) > n


def _miscount(counts: list[int], n: int) -> tuple[int | None, str]:
    """Which of the lines that have numbers is at fault, or None for the header; and why."""
    found, needed, last = sum(counts), 2 * n * n, len(counts) - 1
    totals = f"n = {n} needs {needed:,} numbers after the header, and the file has {found:,}"
    if not counts:
        return None, f"the file ends here; {totals}"
    usual = mode(counts)
    if usual != n and counts.count(usual) == len(counts) == 2 * usual:
        return None, f"the matrices are {usual} x {usual}, but {totals}"
    if usual == n or found == needed:
        for at, count in enumerate(counts[: 2 * n]):
            if count != n and (found >= needed or count > n or at != last):
                return at, f"this row has {count} numbers, not {n}"
    if found < needed:
        matrix, row = divmod(found // n, n)
        where = f"row {row + 1} of the {('first', 'second')[matrix]} matrix"
        return last, f"the file ends early, at {where}; {totals}"
    surplus = int((np.cumsum(counts) > needed).argmax())
    return surplus, f"there are more numbers after the second matrix; {totals}"
