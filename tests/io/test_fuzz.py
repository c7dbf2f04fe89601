"""Whatever a file holds, it is read or refused; whatever a program wrote, it is read rightly.

Set QAPRS_FUZZ to a number of examples for a longer search.
"""

import csv
import io
import os
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qaprs
from qaprs._io.cells import numerals

pytestmark = pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
searching = settings(max_examples=int(os.environ.get("QAPRS_FUZZ", "100")))

PROBLEM = qaprs.Problem([[0, 1], [2, 0]], np.eye(3), items=["a", "b"])
SEEDS = [
    "2 9\n0 1\n2 0\n\n0 3\n3 0\n",
    "Title\n,a,b,Total\na,-,1.5,1.5\nb,2,,2\n",
    "from;to;amount\na;b;1,5\nb;a;2\n",
    "name,x,y\nA,0,0\nB,1,2\nC,3,1\n",
    "0\n1 0\n2 3 0\n",
    "item,location\na,2\nb,0\n",
    "2 0\n3 1\n",
    '{"version": 1, "cost": 0, "permutation": [2, 0], "assignment": {"a": 2, "b": 0}}',
]
PIECES = [*'012,;.-"\t\n\r #%x\0\xe9\u0663[]', "", "Total", "1e999", "9" * 19, "null", "\n,\n"]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(0, 4))):
        start, length = draw(st.integers(0, len(text))), draw(st.integers(0, 8))
        text = text[:start] + draw(st.sampled_from(PIECES)) + text[start + length :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


def read_every_way(data, folder):
    """Returns what was read. Any failure but InputError propagates."""
    paths = [folder / name for name in ("f.txt", "s.csv", "s.json")]
    for path in paths:
        path.write_bytes(data)
    flow = folder / "flow.csv"
    flow.write_text("a,b,1")
    readers = [
        lambda: qaprs.read(paths[0]),
        lambda: qaprs.read_problem(paths[0], grid="3x3"),
        lambda: qaprs.read_problem(paths[1], grid="3x3", flow_format="list"),
        lambda: qaprs.read_problem(paths[1], grid="3x3", flow_format="matrix", labels=True),
        lambda: qaprs.read_problem(flow, paths[0]),
        lambda: qaprs.read_problem(flow, paths[1], distance_format="coordinates"),
        lambda: qaprs.read_problem(flow, grid="1x2", linear=paths[0]),
        *(lambda path=path: qaprs.read_solution(path, PROBLEM) for path in paths),
    ]
    found = []
    for reader in readers:
        with suppress(qaprs.InputError):
            found.append(reader())
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@searching
@given(data=damaged() | st.binary(max_size=40))
def test_any_bytes_are_read_or_refused(folder, data):
    for found in read_every_way(data, folder):
        if isinstance(found, qaprs.Solution):
            assert found.cost == PROBLEM.cost(found.permutation)
        else:
            assert np.isfinite(found.cost(range(found.m)))


@searching
@given(data=st.data(), n=st.integers(2, 5), separator=st.sampled_from(",;\t "))
def test_a_written_matrix_is_read_as_it_was_or_called_ambiguous(folder, data, n, separator):
    entry = st.integers(-2, 5) | st.sampled_from([1.5, 0.25, 1000])
    matrix = data.draw(st.lists(st.lists(entry, min_size=n, max_size=n), min_size=n, max_size=n))
    pool = ["Dock", "007", "NA", "x", "y", "from", "to", "A 1", "Süd", "10", "2"]
    labels = data.draw(st.none() | st.permutations(pool).map(lambda names: names[:n]))
    order = data.draw(st.permutations(range(n))) if labels else range(n)
    diagonal = data.draw(st.sampled_from([None, "-"] + [""] * (separator != " ")))
    mark = "," if separator == ";" else "."
    rows = [[str(row[j]).replace(".", mark) for j in order] for row in matrix]
    for i in range(n if diagonal is not None else 0):
        matrix[i][i], rows[i][list(order).index(i)] = 0, diagonal
    if labels:
        corner = data.draw(st.sampled_from(["name"] + [""] * (separator != " ")))
        body = [[label, *row] for label, row in zip(labels, rows, strict=True)]
        rows = [[corner, *(labels[j] for j in order)], *body]
    text = io.StringIO()
    text.write(data.draw(st.sampled_from(["", "Trips per week\n\n"])))
    csv.writer(text, delimiter=separator).writerows(rows)
    path = folder / "matrix.txt"
    path.write_bytes(text.getvalue().encode())
    try:
        problem = qaprs.read_problem(path, grid="3x3")
    except qaprs.InputError as error:
        if "--no-labels" not in str(error):
            raise AssertionError(text.getvalue()) from error
        problem = qaprs.read_problem(path, grid="3x3", labels=bool(labels))
    assert (problem.flow.tolist(), problem.items) == (matrix, labels and tuple(labels)), rows


@searching
@given(st.lists(st.text("0123456789.,-+e ", max_size=6), max_size=4), st.sampled_from(".,"))
def test_the_scanner_agrees_with_reading_cell_by_cell(cells, mark):
    def outcome(parse):
        try:
            numbers = parse([cell.strip() for cell in cells], mark, str)
        except qaprs.InputError as error:
            return str(error)
        return numbers.dtype, numbers.tolist()

    assert outcome(numerals.parse) == outcome(numerals.parse_each)
