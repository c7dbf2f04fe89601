"""METIS graphs: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaprs import _native
from qaprs._errors import InputError
from qaprs._input.sparse import SparseMatrix
from qaprs._input.wording import counted
from qaprs._io.chart import Chart, check_size
from qaprs._io.formats.lines import Lines, scan, shown
from qaprs._io.options import Doubt, Remedy
from qaprs._io.packing import plain_name
from qaprs._io.reading import Reading

_SUFFIXES = (".graph", ".metis", ".chaco")
_PREAMBLE = re.compile(rb"(?:[ \t]*(?:[%#][^\n]*)?\n){0,10000}")
_END = rb"[ \t]*(?:[%#][^\n]*)?(?:\n|\Z)"
_FEW_NUMBERS = re.compile(rb"[ \t]*\d+(?:[ \t]+\d+){0,3}" + _END)
_HEADER = re.compile(
    rb"[ \t]*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(0?[01]{1,3})(?:[ \t]+(\d{1,4}))?)?" + _END
)
# A table of numbers does not by chance give so many edges both ways, and their number too.
_SURE_EDGES = 5


@dataclass(frozen=True)
class _Header:
    """`lead` numbers start each vertex's line, the last `weights` of them being its weights."""

    line: int
    end: int
    vertices: int
    edges: int
    lead: int
    weights: int
    weighted_edges: bool


def recognise(data: bytes, name: str, role: str) -> Chart | None:
    """The graph, if it is one. A list of edges, or a matrix under its size, can begin alike."""
    header, suffix = _header(data), Path(plain_name(name)).suffix.lower()
    named = suffix in _SUFFIXES and _FEW_NUMBERS.match(data, _start(data))
    if not named and not (header and _has_a_line_a_vertex(data, header)):
        return None
    top = data[header.end if header else 0 :].split(b"\n", 99)[:99]
    lengths = [count for line in top if (count := len(re.split(b"[%#]", line)[0].split()))]
    tables: list[Remedy] = [{f"{role}_format": "list"}] * (set(lengths) <= {2, 3})
    if header and set(lengths) == {header.vertices}:
        tables.append({role: f"{name}#{header.line + 1}:"})
    try:
        chart = read(data, name, role)
    except InputError as error:
        if named or (header and _is_damaged(header, lengths)):
            raise Doubt(str(error), *tables) from None
        return None
    if not named and tables and header and header.edges < _SURE_EDGES and header.weights < 2:
        cause = f"{name} could be a table, or a METIS graph, as a name ending in .graph would show"
        raise Doubt(cause, {f"{role}_format": "metis"}, *tables)
    return chart


def _has_a_line_a_vertex(data: bytes, header: _Header) -> bool:
    """Roughly, since comments add lines and editors drop the empty ones at the end."""
    n, lines = header.vertices, data.count(b"\n", header.end) + 1
    return 1 <= n / 2 <= lines <= n + data.count(b"%") + data.count(b"#") + 10


def _is_damaged(header: _Header, lengths: list[int]) -> bool:
    """Whether the lines are ragged as no list or triangle is, and as long as the header says."""
    promised = header.lead + header.edges * (2 << header.weighted_edges) / header.vertices
    ragged = len(set(lengths)) > 2 and max(lengths) > 3 and len(set(np.diff(lengths))) > 1
    return ragged and 2 / 3 < sum(lengths) / len(lengths) / max(promised, 1) < 3 / 2


def read(data: bytes, name: str, role: str) -> Chart:
    header = _header(data)
    if header is None:
        line = data.count(b"\n", 0, _start(data)) + 1
        raise InputError(
            f"{name}, line {line}: a METIS graph begins with its numbers of vertices and edges, "
            "and perhaps a format such as 011"
        )
    where = f"{name}, line {header.line}: the header"
    check_size(header.vertices, "vertices", where, _native.MAX_SPARSE_SIZE)
    check_size(header.edges, "edges", where, _native.MAX_FLOWS // 2)
    lines = _vertex_lines(scan(data[header.end :], name, header.line + 1), header)
    tails, heads, values, weights = _edges(lines, header)
    _check_both_ways(lines, tails, heads, values)
    if len(tails) != 2 * header.edges:
        raise InputError(f"{where} says {header.edges:,} edges, but there are {len(tails) // 2:,}")
    kind = "weighted edge" if header.weighted_edges else "edge"
    summary = f"a METIS graph of {header.vertices:,} vertices and {counted(header.edges, kind)}"
    reading = Reading(role, name, "metis", f"{summary}, each a flow both ways")
    matrix = SparseMatrix.from_entries(header.vertices, tails, heads, values)
    return Chart(reading, matrix, weights=weights if header.weights else None)


def _start(data: bytes) -> int:
    return len((_PREAMBLE.match(data) or [b""])[0])


def _header(data: bytes) -> _Header | None:
    start = _start(data)
    match = _HEADER.match(data, start)
    if match is None:
        return None
    # The first digit announces volumes of communication, which play no part in this cost.
    volumes, vertices, edges = (digit == ord("1") for digit in (match[3] or b"").zfill(3)[-3:])
    weights = max(int(match[4] or 1), 1) * vertices
    line = data.count(b"\n", 0, start) + 1
    counts = int(match[1]), int(match[2])
    return _Header(line, match.end(), *counts, volumes + weights, weights, edges)


def _vertex_lines(lines: Lines, header: _Header) -> Lines:
    """One for each vertex. The line of one that has no neighbours is empty."""
    n, found = header.vertices, len(lines.counts)
    if lines.counts[n:].any():
        extra = n + (lines.counts[n:] > 0).argmax()
        raise lines.refusal(extra, f"the header says {n:,} vertices, but more lines follow")
    # Editors drop closing empty lines. If all the edges are there, nothing else was lost.
    complete = not header.lead and len(lines.values) == header.edges * (2 << header.weighted_edges)
    if found < n and not complete:
        last = lines.numbers[-1] if found else header.line
        raise InputError(
            f"{lines.name}, line {last}: the file ends after {found:,} of its {n:,} vertices"
        )
    return lines.part(slice(n))


def _edges(lines: Lines, header: _Header) -> tuple[NDArray[Any], ...]:
    """Each neighbour's tail, head and weight, and the vertices' weights."""
    degrees, odd = np.divmod(lines.counts - header.lead, 1 + header.weighted_edges)
    if (wrong := (degrees < 0) | (odd > 0)).any():
        needs = [f"{counted(header.lead, 'number')} for the vertex itself"] * bool(header.lead)
        needs += ["a weight after each neighbour"] * header.weighted_edges
        raise lines.refusal(wrong.argmax(), f"the header's format asks for {', and '.join(needs)}")
    leading = (np.cumsum(lines.counts) - lines.counts)[:, None] + np.arange(header.lead)
    weights = lines.values[leading[:, header.lead - header.weights :]]
    if (negative := (weights < 0).any(axis=1)).any():
        raise lines.refusal(negative.argmax(), "a vertex's weight cannot be negative")
    listed = np.delete(lines.values, leading.ravel()) if header.lead else lines.values
    named, values = listed.reshape(-1, 2).T if header.weighted_edges else (listed, None)
    tails = np.repeat(np.arange(len(degrees)), degrees)
    heads = lines.indices(named, "vertex", header.vertices, lines=tails)
    if (loops := tails[tails == heads]).size:
        raise lines.refusal(loops[0], f"vertex {loops[0] + 1} lists itself")
    return tails, heads, np.ones(len(tails), np.int64) if values is None else values, weights


def _check_both_ways(
    lines: Lines, tails: NDArray[np.int64], heads: NDArray[np.int64], values: NDArray[Any]
) -> None:
    forth, back = tails << 32 | heads, heads << 32 | tails
    if len(values) and values.min() < values.max():
        out, home = np.argsort(forth, kind="stable"), np.argsort(back)
        forth, back, given, returned = forth[out], back[home], values[out], values[home]
    else:
        forth.sort()
        back.sort()
        given = returned = values
    if (twice := forth[1:][forth[1:] == forth[:-1]]).size:
        tail, head = divmod(int(twice[0]), 1 << 32)
        raise lines.refusal(tail, f"vertex {tail + 1} lists {head + 1} twice")
    if not np.array_equal(forth, back):
        tail, head = divmod(int(np.setdiff1d(forth, back, assume_unique=True)[0]), 1 << 32)
        raise lines.refusal(
            tail, f"vertex {tail + 1} lists {head + 1}, but {head + 1} does not list {tail + 1}"
        )
    if (unequal := np.flatnonzero(given != returned)).size:
        tail, head = divmod(int(forth[unequal[0]]), 1 << 32)
        raise lines.refusal(
            tail,
            f"the edge from {tail + 1} to {head + 1} weighs {shown(given[unequal[0]])} here, "
            f"but {shown(returned[unequal[0]])} on line {lines.numbers[head]}",
        )
