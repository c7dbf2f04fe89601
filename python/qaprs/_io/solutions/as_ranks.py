"""Reads back a rankfile, or Slurm's list of each rank's host."""

import re

from qaprs._errors import InputError
from qaprs._io.solutions.solution import Solution, evaluated
from qaprs._io.tables.labels import Names
from qaprs._io.text import quoted
from qaprs._launch import NO_SOCKETS, Sockets
from qaprs._problem import Problem

_LINE = re.compile(r"rank\s+(\d{1,9})\s*=\s*(\S+)(?:\s+slots?\s*=\s*(?:(\d{1,9}):)?\S+)?|(\S+)")


def parse(text: str, name: str, problem: Problem) -> Solution:
    """Where a line names no socket, the host's ranks fill its sockets in turn."""
    sockets = Sockets.of(problem)
    if sockets is None:
        raise InputError(f"{name} places ranks on hosts, so it needs --hosts (hosts)")
    hosts = list(dict.fromkeys(sockets.hosts))
    known, each = Names("host", len(hosts), hosts), problem.n // len(hosts)
    room, layout, guessed = list(sockets.room), dict[int, int](), False
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        where, match = f"{name}, line {number}", _LINE.fullmatch(line)
        if match is None:
            raise InputError(f"{where}: {quoted(line)} is not a line such as rank 0=node1 slot=0:3")
        rank = int(match[1] or len(layout))
        if rank in layout or rank >= problem.m:
            raise InputError(f"{where}: rank {rank} is placed twice, or is beyond the last")
        first = each * known.find(match[2] or match[4], where)
        socket = next((at for at in range(each) if room[first + at] > 0), 0)
        if match[3] and each > 1 and (socket := int(match[3])) >= each:
            raise InputError(f"{where}: there is no socket {socket}")
        guessed |= each > 1 and not match[3]
        layout[rank] = first + socket
        room[first + socket] -= 1
    if len(layout) < problem.m:
        raise InputError(f"{name} places {len(layout):,} ranks, but there are {problem.m:,}")
    in_order = [layout[rank] for rank in range(problem.m)]
    return evaluated(problem, in_order, notes=[NO_SOCKETS] * guessed)
