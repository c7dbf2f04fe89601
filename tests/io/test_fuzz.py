"""Whatever a file holds, it is read or refused; whatever a program wrote, it is read rightly.

Set QAPRS_FUZZ to a number of examples for a longer search.
"""

import csv
import io
import os
import re
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qaprs
from plants import as_workbook
from qaprs import _native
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
    "% ring\n3 3 011\n1 2 5 3 6\n2 1 5 3 7\n1 1 6 2 7\n",
    "3 2\n2\n1 3\n2\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 4\n",
    "%%MatrixMarket matrix array integer general\n2 2\n0\n1\n2\n0\n",
    "No,Date,Von,Nach,n,Unit\n1,2026-03-01,a,b,5,m\n2,,,c,3,m\n,,a Sum,,8,\n",
    ",,To,,\nx,,b,c,All\nFrom,a,1,2,3\n,b,,4,4\n,All,1,6,7\n\n,,a,b\n,a,0,1\n,b,1,0\n",
    "Part,n,Op1,Op2,Op3\nP,5,a,b,c\nQ,2,c,a,\n",
    "P,a > b > c,5\nQ,c > a,2\n",
    "P,1,a,5\nP,2,b,\nQ,1,b,2\nQ,2,c,2\n",
    ",a,b,c\na,-,A,E/1\nb,,X,X\nc,,,-\n",
    ",a,b\na,0 m,2 m\nb,2 m,0 m\n",
    "3 ab\n2 ba\n1 b \n",
    "Order,SKU,Qty\n1,a,1\n1,b,2\n2,b,1\n",
    "a,b,c\nb,d\nc,a\n",
    ",1,2,3\nP,2,1,3\nQ,,2,1\nR,1,3,2\n",
    "3\n4,1,2\n0,1,2\n1,0,3\n2,3,0\n",
    "// flows\n0 1 // a\n2 0\n\n# areas\nx 3\ny 4\n",
    "flow = [[0, 1],\n [2, 0]]\n/* far */\ndist = [0 3; 3 0];\n",
    "m,a,b,Out\nIn,1,2,3\na,0,1,2\nb,1,inf,1\n",
    "i,j,n,sum\n1,2,3,3\n2,3,4,7\n4\n3,1,2,9\n",
    "0,1,2\n1,0,3\n2,3,0\n",
    "item,rule,with,distance\na,at,0,\nb,not at,0,\na,near,b,2\n",
    "item,location,cost\na,0,3\nb,1,2\n",
    "a,2\nb,1\nTotal,3\n",
    '{"flow": [[0, 1], [2, 0]], "items": ["a", "b"], "x": {"ab": 1}}',
    '{"a": {"b": 1}, "b": {"a": [2]}}',
    '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}',
    '{"version": 1, "cost": 0, "permutation": [2, 0], "assignment": {"a": 2, "b": 0}}',
]
PIECES = [*'012,;.-"\t\n\r #%x\0\xe9\u0663[]{}:>', "", "Total", "1e999", "9" * 19, "null", "\n,\n"]


@st.composite
def damaged(draw, seeds=SEEDS):
    text = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(0, 4))):
        start, length = draw(st.integers(0, len(text))), draw(st.integers(0, 8))
        text = text[:start] + draw(st.sampled_from(PIECES)) + text[start + length :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


def read_every_way(data, folder, share=slice(None)):
    """Returns what was read. Any failure but InputError propagates."""
    paths = [folder / name for name in ("f.txt", "s.csv", "s.json", "s.part")]
    for path in paths:
        path.write_bytes(data)
    flow = folder / "flow.csv"
    flow.write_text("a,b,1")
    readers = [
        lambda: qaprs.read(paths[0]),
        lambda: qaprs.read_problem(paths[0], grid="3x3"),
        lambda: qaprs.read_problem(paths[1], grid="3x3", flow_format="list"),
        lambda: qaprs.read_problem(paths[1], grid="3x3", flow_format="matrix", labels=True),
        *(
            lambda form=form: qaprs.read_problem(paths[0], grid="3x3", flow_format=form)
            for form in ("pivot", "routes", "groups", "bigrams", "metis")
        ),
        lambda: qaprs.read_problem(f"{paths[1]}#B1:D3", grid=2, imbalance=1, flow_column=3),
        lambda: qaprs.read_problem(flow, grid=2, rules=paths[1]),
        lambda: qaprs.read_problem(flow, grid=2, capacity=9, sizes=paths[1]),
        lambda: qaprs.read_problem(flow, grid=2, capacity=paths[1]),
        lambda: qaprs.read_problem(flow, paths[0]),
        lambda: qaprs.read_problem(flow, paths[1], distance_format="coordinates"),
        lambda: qaprs.read_problem(flow, grid="1x2", linear=paths[0]),
        *(lambda path=path: qaprs.read_solution(path, PROBLEM) for path in paths),
    ]
    found = []
    for reader in readers[share]:
        with suppress(qaprs.InputError):
            found.append(reader())
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@searching
@given(data=damaged() | st.binary(max_size=40), first=st.integers(0, 2))
def test_any_bytes_are_read_or_refused(folder, data, first):
    for found in read_every_way(data, folder, slice(first, None, 3)):
        if isinstance(found, qaprs.Solution):
            assert found.cost == PROBLEM.cost(found.permutation)
        else:
            assert np.isfinite(found.cost(np.arange(found.m) % max(found.n, 1)))


JOB = {
    "flow": "Order,SKU,Qty\n1,a,1\n1,b,2\n2,b,1\n2,c,1\n",
    "network": "from,to,m\ng,p,1\np,q,2.5\n",
    "locations": "Bin,node,x,y,floor,capacity,min load,kg\nG,g,0,0,G,,,\nP,p,1,0,B1,3,1,9\n"
    "Q,q,2,0,1,3,1,9\n",
    "items": "SKU,Class,size,kg,location,move cost\na,H,1,2,P,1\nb,L,2,3,Q,2\nc,L,1,1,,\n",
    "rules": "item,rule,with,distance\nClass=L,same floor,,\na,near,G,5\nb,costs at,P,1\n",
    "sizes": "name,kg,m3\na,1,1\nb,2,1\nc,1,2\n",
    "capacity": "name,kg,m3\nG,,\nP,5,4\nQ,5,4\n",
    "hosts": "a slots=2 max_slots=4 # x\nn[01-02,4]:2\n",
}
WAYS = [
    (("flow", "network", "locations", "items", "rules"), {"flow_format": "groups", "depot": "G"}),
    (("flow", "locations", "items"), {"flow_format": "groups", "floor_distance": 3}),
    (("flow", "locations", "items"), {"flow_format": "groups", "grid": 3}),
    (("flow", "locations", "sizes", "capacity"), {"flow_format": "groups", "floor_distance": 3}),
    (("flow", "network"), {"flow_format": "routes", "flow_pair": (1, 2)}),
    (("flow", "hosts"), {"flow_pair": (1, 3), "cores": "2x2"}),
]


@searching
@given(data=st.data(), way=st.sampled_from(WAYS))
def test_a_job_with_one_damaged_file_is_read_or_refused(folder, data, way):
    roles, options = way
    for role in roles:
        (folder / role).write_text(JOB[role])
    role = data.draw(st.sampled_from(roles))
    (folder / role).write_bytes(data.draw(damaged([JOB[role]]) | damaged([*SEEDS, *JOB.values()])))
    with suppress(qaprs.InputError):
        problem = qaprs.read_problem(**{role: folder / role for role in roles}, **options)
        layout = qaprs.today(problem).get("initial", np.arange(problem.m) % problem.n)
        assert np.isfinite(problem.cost(layout))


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
        if "--no-labels" not in str(error) and "could be a" not in str(error):
            raise AssertionError(text.getvalue()) from error
        problem = qaprs.read_problem(path, grid="3x3", labels=bool(labels), flow_format="matrix")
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


def split_plainly(text, separator):
    """Each row's line, number and cells, by Python's own parser."""
    lines = [f"{line}\n" for line in text.split("\n")]
    if separator == " ":
        rows = ([a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line)] for line in lines)
        return [(at, at, row) for at, row in enumerate(rows, 1) if row not in ([], [""])]
    reader = csv.reader([*lines, "end"], delimiter=separator, skipinitialspace=True)
    found, line = [], 1
    for number, row in enumerate(reader, 1):
        found.append((line, number, row))
        line = reader.line_num + 1
    closed = found.pop()[2] == ["end"]
    return [each for each in found if each[2] not in ([], [""])] if closed else None


@settings(max_examples=10 * searching.max_examples)
@given(
    st.lists(st.sampled_from([*'ab1,;\t \n\n"#\xa0\xe9\ufeff', '"a,b"', '""', "long " * 60])),
    st.sampled_from(",\t "),
)
def test_the_core_splits_text_as_a_plain_parser_does(pieces, separator):
    text, rows = "".join(pieces), None
    with suppress(_native.BadToken):
        words, codes, lengths, lines, numbers = _native.split_cells(text, separator)
        assert (words[0], len(set(words))) == ("", len(words))
        cells = iter([words[code] for code in codes])
        places = zip(lines, numbers, lengths, strict=True)
        rows = [(line, number, [next(cells) for _ in range(n)]) for line, number, n in places]
    assert rows == split_plainly(text, separator)


@settings(max_examples=searching.max_examples // 3)
@given(data=st.data(), kind=st.sampled_from(["npy", "npz", "xlsx"]))
def test_damaged_binary_files_are_read_or_refused(folder, data, kind):
    content = bytearray(binary_seed(kind))
    for _ in range(data.draw(st.integers(1, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    (folder / "binary").write_bytes(content)
    with suppress(qaprs.InputError):
        assert qaprs.read_problem(folder / "binary", grid=9).m <= 9


@cache
def binary_seed(kind):
    file = io.BytesIO()
    if kind == "npy":
        np.save(file, np.eye(2))
    elif kind == "npz":
        np.savez(file, format="csr", shape=[2, 2], indptr=[0, 1, 2], indices=[1, 0], data=[3, 4])
    return file.getvalue() or as_workbook([[0, 1], [2, 0]])
