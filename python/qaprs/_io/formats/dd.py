"""The .dd format of problems in Lawler's form, as in the benchmark of Haller et al. (2022)."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.wording import counted
from qaprs._io.chart import check_size
from qaprs._io.formats.lines import Lines, plain_bytes, scan
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading, remember
from qaprs._io.text import quoted
from qaprs._problem import PairwiseProblem

_HEADER = re.compile(rb"^[ \t]*p(?=[ \t])(.*)", re.MULTILINE)
_START = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*[c#%][^\r\n]*[\r\n]){0,999}\s*p[ \t]+\d")
_INDENT = re.compile(rb"\n[ \t]+")
# Comments, and the coordinates and neighbours of points, which play no part in the cost.
_IGNORED = re.compile(rb"\n(?:c|[in][01][ \t]|[#%])[^\n]*")


def is_one(data: bytes, name: str) -> bool:
    return plain_name(name).lower().endswith(".dd") or _START.match(data) is not None


def read(data: bytes, name: str) -> PairwiseProblem:
    data = plain_bytes(data, name)
    left, right, *counts = _header(data, name)
    # With a line 0 in front, each line of the file begins after a line break.
    signs = np.frombuffer(
        bytearray(_IGNORED.sub(b"\n", _INDENT.sub(b"\n", b"\n" + data + b"\n"))), np.uint8
    )
    starts = np.flatnonzero(signs[:-1] == ord("\n")) + 1
    kinds, parted = signs[starts], signs[np.minimum(starts + 1, len(signs) - 1)] <= ord(" ")
    for at in np.flatnonzero((kinds != ord("\n")) & ~(np.isin(kinds, list(b"aep")) & parted))[:1]:
        line = quoted(data.split(b"\n", at + 1)[at].strip().decode(errors="replace"))
        raise InputError(
            f"{name}, line {at + 1}: {line} begins with none of c, p, a, e, i0, i1, n0 and n1"
        )
    for at in np.flatnonzero(kinds == ord("p"))[1:2]:
        raise InputError(f"{name}, line {at + 1}: a file can hold only one problem, and one p line")
    signs[starts[kinds != ord("\n")]] = ord(" ")
    lines = scan(signs[1:].tobytes(), name)
    of_lines = kinds[lines.numbers - 1]
    listed, paired = (
        _lines_of(lines, of_lines, *each) for each in zip("ae", (4, 3), counts, strict=True)
    )
    rows, ends = listed.values.reshape(-1, 4), paired.values.reshape(-1, 3)
    ids = listed.indices(rows[:, 0], "candidate", len(rows), 0)
    points = np.column_stack(
        [
            listed.indices(rows[:, 1], "left point", left, 0),
            listed.indices(rows[:, 2], "right point", right, 0),
        ]
    )
    for keys, what in ((ids, "number"), (points[:, 0] * right + points[:, 1], "points")):
        order = np.argsort(keys, kind="stable")
        for at in np.flatnonzero(np.diff(keys[order]) == 0)[:1]:
            earlier = listed.numbers[order[at]]
            raise listed.refusal(
                order[at + 1], f"this candidate has the same {what} as line {earlier}"
            )
    pairs = np.column_stack(
        [paired.indices(ends[:, at], "candidate", len(rows), 0) for at in (0, 1)]
    )
    order, stem = np.argsort(ids), Path(plain_name(name)).stem
    problem = PairwiseProblem(
        points[order], rows[order, 3], pairs, ends[:, 2], shape=(left, right), name=stem
    )
    summary = f"{counted(len(rows), 'candidate')} and {counted(len(ends), 'pair cost')}"
    remember(problem, [Reading("instance", name, "dd", summary)])
    return problem


def _header(data: bytes, name: str) -> list[int]:
    if (header := _HEADER.search(data)) is None:
        raise InputError(f"{name} has no line `p N0 N1 A E`, as a .dd file does")
    line = data.count(b"\n", 0, header.start()) + 1
    where, words = f"{name}, line {line}", header[1].split()
    if len(words) != 4 or not all(word.isdigit() and len(word) < 30 for word in words):
        raise InputError(f"{where}: a p line has four counts: left and right points, a and e lines")
    counts = list(map(int, words))
    for count, what in zip(counts, ("left points", "right points", "candidates"), strict=False):
        check_size(count, what, where, _native.MAX_SPARSE_SIZE)
    check_size(counts[3], "pair costs", where, _native.MAX_FLOWS)
    return counts


def _lines_of(lines: Lines, kinds: np.ndarray, kind: str, width: int, promised: int) -> Lines:
    own = kinds == ord(kind)
    found = replace(lines.part(own), values=lines.values[np.repeat(own, lines.counts)])
    for at in np.flatnonzero(found.counts != width)[:1]:
        raise found.refusal(
            at, f"there are {found.counts[at]} numbers, but an {kind} line has {width}"
        )
    if len(found.counts) != promised:
        cause = f"this promises {promised:,} {kind} lines, but there are {len(found.counts):,}"
        raise lines.refusal(np.argmax(kinds == ord("p")), cause)
    return found
