"""Unwraps the links of a network from rows, data frames, sparse matrices and graphs."""

from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from qaprs._errors import InputError
from qaprs._input import edges, graph_libraries, headings, table
from qaprs._input.axis import Labels, is_blank, numbered
from qaprs._input.placements import Indices

MOST_NODES = 1_000_000

_HEADINGS = (("from", "source"), ("to", "target"), ("length", "distance", "weight"))
_FORMS = "rows of (from, to, length), a SciPy sparse matrix, or a NetworkX or rustworkx graph"


class Links(NamedTuple):
    """The ends index `nodes`. The lengths are unchecked. `directed` is set if the source says."""

    nodes: Labels
    tails: Indices
    heads: Indices
    lengths: Any
    directed: bool | None = None


def unwrap(links: Any) -> Links:
    if isinstance(links, Links):
        return links
    if graph_libraries.is_graph(links):
        check_size(graph_libraries.size_of(links))
        return Links(*graph_libraries.edges_of(links, "distance", "links"))
    if table.is_sparse(links):
        return _from_matrix(links)
    if table.is_instance(links, "pandas", "DataFrame"):
        return _from_columns(*_columns(links))
    if isinstance(links, Mapping) or not table.is_list(links):
        raise InputError(f"links must be {_FORMS}, not {type(links).__name__}")
    rows = links.tolist() if isinstance(links, np.ndarray) else list(links)
    for index, row in enumerate(rows):
        if (
            isinstance(row, str | bytes | Set | Mapping)
            or not hasattr(row, "__len__")
            or len(row) not in (2, 3)
        ):
            raise InputError(f"links must be {_FORMS}, but links[{index}] is {row!r:.60}")
    lengths = edges.amounts(
        [row[2] if len(row) == 3 else None for row in rows], "distance", "links"
    )
    return _from_columns([row[0] for row in rows], [row[1] for row in rows], lengths)


def check_size(nodes: int) -> None:
    if nodes > MOST_NODES:
        raise InputError(f"the network has {nodes:,} nodes, but the limit is {MOST_NODES:,}")


def _columns(frame: Any) -> list[list[Any]]:
    """By their headings, or else in order."""
    if len(frame) and frame.columns.dtype.kind != "i" and set(frame.columns) == set(frame.index):
        raise InputError(f"links must be {_FORMS}, not a dense matrix")
    titles = [str(column).strip().casefold() for column in frame.columns]
    found = [next((titles.index(n) for n in names if n in titles), -1) for names in _HEADINGS]
    if min(found[:2]) < 0:
        ends = [column for column in range(len(titles)) if column != found[2]]
        found[:2] = next(iter(headings.ends(titles)), [*ends, -1, -1][:2])
    others = [column for column in range(len(titles)) if column not in found]
    if min(found[:2]) < 0 or (len(others) > 1 and found[2] < 0):
        raise InputError(
            f"links needs the columns from, to and length, but has {list(frame.columns)}"
        )
    if found[2] < 0:
        found[2:] = others
    columns = [frame.iloc[:, column].tolist() for column in found]
    return columns if len(columns) == 3 else [*columns, [1] * len(frame)]


def _from_columns(tails: list[Any], heads: list[Any], lengths: list[Any]) -> Links:
    ends = [None] * (2 * len(tails))
    ends[::2], ends[1::2] = tails, heads
    nodes, codes = numbered(ends, "links")
    for node in (node for node, label in enumerate(nodes) if is_blank(label)):
        raise InputError(f"links[{int(np.argmax(codes == node)) // 2}] lacks one of its two nodes")
    return Links(nodes, codes[::2], codes[1::2], lengths)


def _from_matrix(matrix: Any) -> Links:
    """As SciPy's own shortest paths read it: a zero that is stored is a link of no length."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix of links must be square, but has shape {matrix.shape}")
    check_size(matrix.shape[0])
    entries = matrix.tocoo().astype(np.int64 if matrix.dtype.kind in "iu" else matrix.dtype)
    entries.sum_duplicates()
    return Links(tuple(range(matrix.shape[0])), entries.row, entries.col, entries.data)
