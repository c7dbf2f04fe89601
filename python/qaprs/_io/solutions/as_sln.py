"""QAPLIB's .sln: the size and the cost, then each item's location, counted from 1."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs._errors import InputError
from qaprs._io.cells import numerals
from qaprs._io.formats.dat_tidying import numbered_lines
from qaprs._io.solutions.solution import Solution, agree, check_entries, evaluated
from qaprs._io.text import quoted
from qaprs._problem import Problem

_Words = list[tuple[int, str]]


def render(problem: Problem, permutation: Sequence[int]) -> str:
    locations = " ".join(str(location + 1) for location in permutation)
    return f"{problem.m} {problem.cost(permutation)}\n{locations}\n"


def parse(text: str, name: str, problem: Problem) -> Solution:
    """Published files are 0-based or inverted without saying so. The stated cost tells."""
    lines = numbered_lines(text)
    if not lines and problem.m:
        raise InputError(f"{name} {'holds no permutation' if text.strip() else 'is empty'}")
    costs, words = _split_header(lines, name, problem)
    entries = _entries(words, name, problem)
    readings = []
    for base in (1, 0):
        if ((base <= entries) & (entries < problem.n + base)).all():
            readings.append((entries - base, False, base))
            if problem.m == problem.n and problem.capacity is None:
                readings.append((np.argsort(entries), True, base))
    matches = ((r, cost) for r in readings for cost in costs if agree(cost, problem.cost(r[0])))
    (permutation, inverse, base), stated = next(matches, (readings[0], costs[0] if costs else None))
    notes = ["the file is 0-based; .sln files usually count from 1"] * (base == 0)
    if stated is None and {base for _, _, base in readings} == {0, 1} and problem.m:
        notes.append("the file was read as counting from 1; a .part file counts from 0")
    notes += ["the file holds the inverse permutation: each location's item"] * inverse
    return evaluated(problem, permutation, stated, notes, inverse=inverse, zero_based=base == 0)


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
    values, failure = [], None
    for mark in ".,":
        try:
            values.append(numerals.parse([word], mark, lambda _: f"{name}, line {line}").item())
        except InputError as error:
            failure = failure or error
    if failure and not values:
        raise failure
    return values


def _entries(words: _Words, name: str, problem: Problem) -> NDArray[np.int64]:
    def place(index: Any) -> str:
        return f"{name}, line {words[index][0]}" if words else name

    numbers = [numerals.whole(word) for _, word in words]
    if None in numbers:
        index = numbers.index(None)
        raise InputError(f"{place(index)}: {quoted(words[index][1])} is not a location's number")
    entries = np.array(numbers, np.int64)
    check_entries(entries, problem, problem.n, place)
    if 0 in entries and problem.n in entries:
        where = place(entries.argmin())
        raise InputError(f"{where}: there is both a location 0 and a location {problem.n}")
    return entries
