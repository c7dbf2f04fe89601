"""Reads a graph to match, and the similarities of two graphs' nodes."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaprs._errors import InputError
from qaprs._input.axis import Axis
from qaprs._input.sparse import SparseMatrix
from qaprs._input.table import is_instance
from qaprs._input.wording import counted
from qaprs._io.advice import advising
from qaprs._io.cells.numerals import is_number, whole
from qaprs._io.cells.sheet import Sheet
from qaprs._io.chart import Chart, Memberships
from qaprs._io.formats.opening import address, open_file
from qaprs._io.options import Dialect, FilePath, Request, Table, option
from qaprs._io.problems import roles
from qaprs._io.reading import remember
from qaprs._io.solutions import as_pairs
from qaprs._io.tables.lists.records import Column
from qaprs._io.text import file_name, read_bytes
from qaprs._problem.graphs import Graph, as_graph
from qaprs._problem.pairs import Sides

_KONECT = re.compile(rb"% *(sym|asym|bip) +\w+\s*\n(?:%.*\n)*(.*)")
_SAYS_DIRECTED = re.compile(rb"% *asym |# *Directed graph")
# GraphML, GEXF, GML and Pajek.
_FOREIGN = re.compile(rb"(?im)<graphml\b|<gexf\b|^graph\s*\[|^\*vertices\b")


@advising
def read_graph(
    path: Table,
    *,
    directed: bool = False,
    flow_format: str | None = None,
    flow_pair: Sequence[str | int] | None = None,
    flow_column: str | int | None = None,
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Graph:
    """Read a graph for `match` from any file or frame that can hold flows. Its labels are text.

    Each row of a list is an edge both ways, unless `directed` is set or the file says so. The other
    options are those of `read_problem`.
    """
    # A program's names differ if their case does.
    dialect = Dialect(encoding, decimal, labels, exact_names=True)
    given = {"flow_format": flow_format, "flow_column": flow_column, "flow_pair": flow_pair}
    request, head = Request.of("flow", given, dialect), b""
    if not is_instance(path, "pandas", "DataFrame") and address(path).cells is None:
        file = address(path).file
        head = read_bytes(file)[:2000]
        request = _as_declared(request, head, file_name(file))
    chart = roles.read_square(path, request)
    values, reading = chart.values, chart.reading
    values = values.as_groups(chart.rows) if isinstance(values, Memberships) else values
    matrix = as_graph(values, chart.source).matrix
    if not (directed or reading.directed):
        matrix = _undirected(matrix, chart, bool(_SAYS_DIRECTED.match(head)))
    rows, columns, _ = matrix.entries()
    is_symmetric = _reverses(matrix)[1].all()
    edges = int(np.count_nonzero(rows <= columns)) if is_symmetric else matrix.nnz
    kind = "undirected edge" if is_symmetric else "directed edge"
    reading.summary = f"{counted(edges, kind)} among {counted(chart.size, 'node')}"
    reading.announce()
    graph = Graph(chart.source, Axis("node", chart.size, chart.rows), matrix, chart.listed)
    remember(graph, [reading])
    return graph


def _as_declared(request: Request, head: bytes, name: str) -> Request:
    """KONECT's first line settles the columns: the two ends, then any weight, then any time."""
    if request.form is None and _FOREIGN.search(head):
        raise InputError(
            f"{name} is GraphML, GEXF, GML or Pajek, which qaprs does not read; load it with "
            "NetworkX or igraph, and pass the graph or save its edges"
        )
    if request.form not in (None, "list") or request.pair or not (konect := _KONECT.match(head)):
        return request
    if konect[1] == b"bip":
        raise InputError(
            f"{name} is bipartite, so a number is another node in each column; "
            "give the two kinds of node different names, and drop the first line"
        )
    weights = 3 if len(konect[2].split()) > 2 else None
    return replace(request, form="list", pair=(1, 2), column=request.column or weights)


def _reverses(matrix: SparseMatrix) -> tuple[np.ndarray, np.ndarray]:
    """For each entry, whether the reverse edge is there, and whether it weighs the same too."""
    rows, columns, weights = matrix.entries()
    cells, wanted = rows * len(matrix) + columns, columns * len(matrix) + rows
    order, found = np.argsort(wanted), np.empty(len(cells), np.intp)
    found[order] = np.searchsorted(cells, wanted[order]).clip(max=len(cells) - 1)
    present = cells[found] == wanted
    return present, present & (weights[found] == weights)


def _undirected(matrix: SparseMatrix, chart: Chart, says_directed: bool) -> SparseMatrix:
    """A matrix that has entries on both sides of its diagonal shows its directions itself."""
    rows, columns, weights = matrix.entries()
    present, equal = _reverses(matrix)
    if equal.all() or (not chart.listed and (rows < columns).any() and (rows > columns).any()):
        return matrix
    if (mutual := int(np.count_nonzero(present & (rows < columns)))) or says_directed:
        sign = f"lists {counted(mutual, 'edge')} both ways" if mutual else "calls itself directed"
        chart.reading.remark(
            f"it {sign}, but was read as undirected; "
            f"if directions matter, use {option('directed', True)}"
        )
    # An edge that is given both ways alike counts once. Weights that differ add up.
    tails, heads = np.r_[rows, columns[~equal]], np.r_[columns, rows[~equal]]
    return SparseMatrix.from_entries(len(matrix), tails, heads, np.r_[weights, weights[~equal]])


def read_similarity(path: FilePath, sides: Sides, dialect: Dialect | None = None) -> SparseMatrix:
    """Rows of a node of each graph and a number, or a matrix with a row for each of the first."""
    content, shape = (
        open_file(path, Request("linear", dialect or Dialect())).content,
        (sides.left.size, sides.right.size),
    )
    if isinstance(content, Sheet):
        sheet = content.part(content.codes.any(axis=1), content.codes.any(axis=0))
        if sheet.codes.shape != shape or not all(map(is_number, sheet.row(0).cells)):
            return _named_similarity(sheet, sides)
        values = sheet.numbers(sheet.rows, range(shape[1]))
    else:
        values = content.values
    name = content.reading.source
    if values.shape != shape:
        raise InputError(f"{name} must be {shape[0]} x {shape[1]}, but is {values.shape}")
    for axis in (sides.left, sides.right):
        if axis.labels and None in (whole(str(label)) for label in axis.labels):
            raise InputError(
                f"{name} has no names, but the nodes do; give rows of node,node,similarity"
            )
    if isinstance(values, SparseMatrix):
        return values
    rows, columns = np.nonzero(values)
    return _matrix(sides, rows, columns, values[rows, columns])


def _named_similarity(sheet: Sheet, sides: Sides) -> SparseMatrix:
    first, second = as_pairs.names_of(sides)
    top, width = sheet.row(0), sheet.codes.shape[1]
    is_corner = first.get(top[0]) is None and not (width == 3 and is_number(top[0]))
    if width > 1 and is_corner and (second.indices(top.cells[1:]) >= 0).all():
        body = sheet.rows[1:]
        down = first.find_all([row[0] for row in body], lambda at: sheet.place(body[at].line))
        values = sheet.numbers(body, range(1, width)).reshape(len(body), width - 1)
        rows, columns = np.nonzero(values)
        return _matrix(
            sides, down[rows], second.indices(top.cells[1:])[columns], values[rows, columns]
        )
    listed = as_pairs.headed(sheet, sides, 3)[1] if width > 1 else sheet
    if listed.codes.shape[1] != 3:
        raise InputError(
            f"{sheet.name} must have rows of node,node,similarity, or be a matrix of "
            f"{sides.left.size} x {sides.right.size}; it has {len(sheet)} rows and {width} columns"
        )
    return _matrix(sides, *as_pairs.ends(listed, sides), Column(listed, 2, "").numbers())


def _matrix(
    sides: Sides, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> SparseMatrix:
    return SparseMatrix.from_entries(
        sides.left.size, rows, columns, values, sides.left, across=sides.right, name="similarity"
    )
