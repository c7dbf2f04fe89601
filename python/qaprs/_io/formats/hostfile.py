"""Hosts and their slots: Open MPI's hostfile, a name for each host or slot, or Slurm's ranges."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import product

from qaprs import _native
from qaprs._errors import InputError
from qaprs._io.chart import check_size
from qaprs._io.text import clean, quoted
from qaprs._launch import is_host_name

_WORD = re.compile(r"(?:\[[^\[\]]*\]|[^\s,])+")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]")
_SPAN = re.compile(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", re.ASCII)
_COUNT = re.compile(r"\d{1,9}", re.ASCII)
_SLOTS, _OTHERS = ("slots", "cpu", "count"), ("port", "username")
_MOST = re.compile(r"max[_-](?:slots|cpu|count)|(?:slots|cpu|count)[_-]max")


def read(text: str, name: str, *, typed: bool = False) -> dict[str, int | None]:
    """The slots of each host in order, or None where the text does not say."""
    slots, spelt, counted, mentions = Counter[str](), dict[str, str](), set[str](), 0
    for number, line in enumerate(text.split("\n"), 1):
        where = name if typed else f"{name}, line {number}"
        for pattern, count in _entries(clean(line.partition("#")[0]), where):
            for host in _expanded(pattern, where, mentions):
                mentions += 1
                host = spelt.setdefault(host.lower(), host)
                slots[host] += 1 if count is None else count
                if count is not None:
                    counted.add(host)
    if not slots:
        raise InputError(f"{name} names no host")
    a_line_a_slot = any(count > 1 for host, count in slots.items() if host not in counted)
    return {host: n if a_line_a_slot or host in counted else None for host, n in slots.items()}


def _entries(line: str, where: str) -> Iterator[tuple[str, int | None]]:
    """`a slots=4`, `a:4` and `a 4` all give a count."""
    entries: list[tuple[str, dict[str, int]]] = []
    for word in _WORD.findall("=".join(map(str.strip, line.split("=")))):
        key, equals, value = word.lower().rpartition("=")
        if not equals and not word.isdigit():
            host, colon, value = word.partition(":")
            entries.append((host, {}))
            if not colon:
                continue
        if key in _OTHERS and entries:
            continue
        known = not equals or key in _SLOTS or _MOST.fullmatch(key)
        if not entries or not known or not _COUNT.fullmatch(value):
            raise InputError(
                f"{where}: cannot read {quoted(word)}; a host is given as in node1 slots=16, "
                "node1:16 or node[01-04]"
            )
        entries[-1][1]["most" if _MOST.fullmatch(key) else "slots"] = int(value)
    for host, counts in entries:
        yield host, min(counts.values(), default=None)


def _expanded(pattern: str, where: str, before: int) -> Iterator[str]:
    """`node[01-04,07]`, with any number of brackets."""
    parts = _BRACKETS.split(pattern)
    spans = [[_span(span, pattern, where) for span in part.split(",")] for part in parts[1::2]]
    count = math.prod(sum(len(numbers) for numbers, _ in each) for each in spans)
    check_size(before + min(count, 10**18), "hosts", where, _native.MAX_SPARSE_SIZE)
    choices = [[f"{n:0{width}}" for numbers, width in each for n in numbers] for each in spans]
    for chosen in product(*choices):
        parts[1::2] = chosen
        if not is_host_name(host := "".join(parts)):
            raise InputError(
                f"{where}: a launcher would not read {quoted(host)} as a host's name, which has "
                "letters, digits, dots, hyphens and underscores, and is no word such as rank"
            )
        yield host


def _span(text: str, pattern: str, where: str) -> tuple[range, int]:
    match = _SPAN.fullmatch(text)
    if match is None or int(match[2] or match[1]) < int(match[1]):
        raise InputError(f"{where}: {quoted(pattern)} is no range of hosts such as node[01-04,07]")
    return range(int(match[1]), int(match[2] or match[1]) + 1), len(match[1])
