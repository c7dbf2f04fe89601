"""Solutions as bare numbers, a location for each item.

QAPLIB's .sln begins with the size and the cost, and counts from 1. A .part, as METIS writes it,
has a location on each line, and counts from 0.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io.cells import numerals
from qaprs._io.formats.dat_tidying import numbered_lines
from qaprs._io.formats.lines import Lines, plain_bytes, scan
from qaprs._io.solutions.solution import Solution, agree, evaluated, first_shared
from qaprs._io.text import quoted
from qaprs._problem import Problem

_Words = list[tuple[int, str]]


def render_sln(problem: Problem, permutation: Sequence[int]) -> str:
    locations = " ".join(str(location + 1) for location in permutation)
    return f"{problem.m} {problem.cost(permutation)}\n{locations}\n"


def render_part(problem: Problem, permutation: Sequence[int]) -> str:
    return "".join(f"{location}\n" for location in permutation)


def parse_part(data: bytes, name: str, problem: Problem) -> Solution:
    return evaluated(problem, _layout(scan(plain_bytes(data, name), name).entries(1), problem, 0))


def parse_sln(text: str, name: str, problem: Problem) -> Solution:
    """Published files are 0-based or inverted without saying so. The stated cost tells."""
    lines = numbered_lines(text)
    if not lines and problem.m:
        raise InputError(f"{name} {'holds no permutation' if text.strip() else 'is empty'}")
    costs, words = _split_header(lines, name, problem)
    entries = _entries(words, name)
    if 0 in entries.values and problem.n in entries.values:
        cause = f"there is both a location 0 and a location {problem.n}"
        raise entries.refusal(entries.values.argmin(), cause)
    bases = [0] if 0 in entries.values else [1] if problem.n in entries.values else [1, 0]
    readings = []
    for base in bases:
        readings.append((layout := _layout(entries, problem, base), False, base))
        if problem.m == problem.n and problem.capacity is None:
            readings.append((np.argsort(layout), True, base))
    matches = ((r, cost) for r in readings for cost in costs if agree(cost, problem.cost(r[0])))
    (permutation, inverse, base), stated = next(matches, (readings[0], costs[0] if costs else None))
    notes = ["the file is 0-based; .sln files usually count from 1"] * (base == 0)
    if stated is None and len(bases) > 1 and problem.m:
        notes.append("the file was read as counting from 1; a .part file counts from 0")
    notes += ["the file holds the inverse permutation: each location's item"] * inverse
    solution = evaluated(problem, permutation, stated, notes)
    return replace(solution, inverse=inverse, zero_based=base == 0)


def _layout(entries: Lines, problem: Problem, base: int) -> NDArray[np.int64]:
    if (found := len(entries.values)) != problem.m:
        cause = f"the file has {found:,} locations, but the problem has {problem.m:,} items"
        if not found:
            raise InputError(f"{entries.name}: {cause}")
        raise entries.refusal(min(found - 1, problem.m), cause)
    layout = entries.indices(entries.values, "location", problem.n, base)
    if problem.capacity is None and (shared := first_shared(layout)):
        cause = f"location {layout[shared[1]] + base} is used twice; to allow it, give --capacity"
        raise entries.refusal(shared[1], cause)
    return layout


def _words(lines: _Words) -> _Words:
    return [
        (number, word) for number, line in lines for word in re.findall(r"[^\s,;\[\]()]+", line)
    ]


def _split_header(lines: _Words, name: str, problem: Problem) -> tuple[list[int | float], _Words]:
    """The values that the stated cost may have, and the words of the permutation."""
    words = _words(lines)
    first = lines[0][1].strip(",; \t") if lines else ""
    head = re.findall(r"[^\s;]+" if re.search(r"\d[\s;]", first) else r"[^\s,]+", first)
    rest = words[len(_words(lines[:1])) :]
    if len(head) == 2 and (rest or not problem.m):
        header = [(lines[0][0], word) for word in head]
    elif len(words) == problem.m:
        header, rest = [], words
    elif len(head) == 1 and (len(rest) != problem.m + 1 or len(_words(lines[1:2])) > 1):
        header = words[:1]
    elif len(words) - problem.m in (1, 2) and numerals.whole(words[0][1]) == problem.m:
        header, rest = words[: len(words) - problem.m], words[len(words) - problem.m :]
    else:
        header, rest = [], words
    if header and numerals.whole(header[0][1]) not in (problem.m, problem.n):
        raise InputError(
            f"{name}, line {header[0][0]}: the solution's size is {quoted(header[0][1])[1:-1]}, "
            f"but the problem has {problem.m} items"
        )
    return _costs(*header[1], name) if header[1:] else [], rest


def _costs(line: int, word: str, name: str) -> list[int | float]:
    """Its value under each decimal mark that it could have."""
    marks = numerals.possible_marks(word) or ["."]
    return [numerals.parse([word], mark, lambda _: f"{name}, line {line}").item() for mark in marks]


def _entries(words: _Words, name: str) -> Lines:
    numbers = [numerals.whole(word) for _, word in words]
    if None in numbers:
        line, word = words[numbers.index(None)]
        raise InputError(f"{name}, line {line}: {quoted(word)} is not a location's number")
    lines = np.array([line for line, _ in words], np.intp)
    return Lines(name, np.array(numbers, np.int64), lines, np.ones_like(lines))
