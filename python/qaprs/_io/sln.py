"""QAPLIB's .sln: the size and the cost, then each item's location, counted from 1."""

import re
from collections.abc import Sequence

from qaprs._errors import InputError
from qaprs._io import numerals
from qaprs._io.dat_tidying import numbered_lines
from qaprs._io.solution import Solution, agree, evaluated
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
        if all(0 <= entry - base < problem.n for entry in entries):
            direct = [entry - base for entry in entries]
            readings.append((direct, False, base))
            if problem.m == problem.n:
                readings.append((sorted(range(problem.n), key=direct.__getitem__), True, base))
    matches = [(r, cost) for r in readings for cost in costs if agree(cost, problem.cost(r[0]))]
    (permutation, inverse, base), stated = (
        matches[0] if matches else (readings[0], costs[0] if costs else None)
    )
    notes = ["the file is 0-based; .sln files usually count from 1"] * (base == 0)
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
    rest = _words(lines[1:])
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


def _entries(words: _Words, name: str, problem: Problem) -> list[int]:
    lines: dict[int, int] = {}
    for line, word in words:
        entry, where = numerals.whole(word), f"{name}, line {line}"
        if entry is None:
            raise InputError(f"{where}: {quoted(word)} is not a location's number")
        if len(words) != problem.m:
            continue
        if not 0 <= entry <= problem.n:
            raise InputError(f"{where}: there is no location {entry} among 1 to {problem.n}")
        if entry in lines:
            raise InputError(f"{where}: location {entry} is used twice")
        lines[entry] = line
    if len(words) != problem.m:
        where = f"{name}, line {words[-1][0]}" if words else name
        raise InputError(
            f"{where}: the permutation has {len(words)} entries, "
            f"but the problem has {problem.m} items"
        )
    if 0 in lines and problem.n in lines:
        raise InputError(
            f"{name}, line {lines[0]}: there is both a location 0 and a location {problem.n}"
        )
    return list(lines)
