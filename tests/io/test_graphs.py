"""METIS and Matrix Market files, grids, hierarchies and other input that stays sparse."""

import io
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qaprs
from qaprs._io.formats.metis import recognise

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")

WEIGHTS = np.array([[0, 5, 0, 2, 0], [5, 0, 7, 1, 0], [0, 7, 0, 0, 0], [2, 1, 0, 0, 0], [0] * 5])
SIZES = [3, 1, 2, 2, 1]
BANNER = "%%MatrixMarket matrix coordinate integer"


def metis(form):
    volumes, sizes, weights = (digit == "1" for digit in form.zfill(3))
    lines = [f"5 4 {form}".strip()]
    for row, size in zip(WEIGHTS, SIZES, strict=True):
        edges = [f"{head + 1}{f' {row[head]}' * weights}" for head in np.flatnonzero(row)]
        lines.append(" ".join(["9"] * volumes + [str(size)] * sizes + edges))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "form", ["", "0", "1", "10", "11", "001", "011", "100", "101", "110", "111"]
)
@pytest.mark.parametrize("name", ["app.graph", "app.txt"])
def test_every_metis_format(save, form, name):
    problem = qaprs.read_problem(save(metis(form), name), grid=3, capacity=4)
    assert np.array_equal(problem.flow, WEIGHTS if form.endswith("1") else WEIGHTS > 0)
    assert problem.sizes.tolist() == (SIZES if form.zfill(3)[1] == "1" else [1] * 5)


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: f"% made up\n\n{text}".replace("\n2 7\n", "\n% vertex 3\n2 7\n"),
        lambda text: text.rstrip(),
        lambda text: text + "\n\n",
        lambda text: text.replace("\n", " \r\n").replace(" ", "\t"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
    ],
)
def test_a_metis_graph_as_editors_leave_it(save, edit):
    assert np.array_equal(qaprs.read_problem(save(edit(metis("1")), "g"), grid=5).flow, WEIGHTS)


def test_a_list_of_edges_that_begins_like_a_metis_header_is_a_list(save):
    problem = qaprs.read_problem(save("3 2\n1 2\n2 4\n4 1\n", "g.txt"), grid=5)
    assert (problem.items, problem.flow.sum()) == (tuple("1234"), 4)


def test_vertex_weights_are_sizes_only_where_locations_are_shared(save):
    with pytest.warns(qaprs.InputNotice, match="--capacity or --imbalance"):
        assert qaprs.read_problem(save(metis("10"), "g"), grid=5).sizes is None
    twice = save("2 1 10 2\n1 2 2\n3 4 1\n", "g")
    with pytest.raises(qaprs.InputError, match=r"2 weights.*--sizes"):
        qaprs.read_problem(twice, grid=2, imbalance=0)
    assert qaprs.read_problem(twice, grid=2, imbalance=0, sizes=[4, 4]).capacity.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n2\n1 3\n2\n", "line 1: the header says 3 edges, but there are 2"),
        ("3 2\n2\n1 3\n", "line 3: the file ends after 2 of its 3 vertices"),
        ("3 2\n2\n1 3\n2\n1\n", "line 5: the header says 3 vertices"),
        ("% a\n3 2\n2\n% b\n1 4\n2\n", "line 5: there is no vertex 4"),
        ("3 2\n1\n0 2\n1\n", "line 3: there is no vertex 0; they count from 1"),
        ("3 2\n2\n1 2.5\n2\n", "line 3: there is no vertex 2.5"),
        ("3 2\n2\n1 3\n1\n", "line 3: vertex 2 lists 3, but 3 does not list 2"),
        ("3 2\n2\n1 2\n2\n", "line 3: vertex 2 lists itself"),
        ("2 2\n2 2\n1 1\n", "line 2: vertex 1 lists 2 twice"),
        ("2 1 1\n2 5\n1 6\n", "line 2: the edge from 1 to 2 weighs 5 here, but 6 on line 3"),
        ("2 1 1\n2 5\n1\n", "line 3: .*a weight after each neighbour"),
        ("2 1 10\n-1 2\n1 1\n", "line 2: .*negative"),
        ("3 2\n2\n1 x\n2\n", "line 3: 'x' is not a number"),
        ("3 2 7\n2\n1 3\n2\n", "line 1: a METIS graph begins"),
        ("2000001 0\n", "line 1: the header has 2,000,001 vertices, but the limit"),
        ("9 25000001\n", "line 1: the header has 25,000,001 edges, but the limit"),
        ("2000000 9 11 9999\n1\n", "line 2: the file ends after 1 of"),
        (f"{BANNER} general\n2 2 2\n1 2 3\n", "line 3: the header promises 2 entries"),
        (f"{BANNER} general\n2 2 1\n1 2 3\n2 1 3\n", "line 4: the header promises 1 entries"),
        (f"{BANNER} general\n%\n2 2 1\n\n1 3 3\n", "line 5: there is no column 3"),
        (f"{BANNER} general\n2 2 1\n1 2\n", "line 3: there are 2 numbers, but an entry has 3"),
        (f"{BANNER} general\n2 2 1\n1 2 nan\n", "line 3: 'nan' is not a finite"),
        (f"{BANNER} general\n2 3 0\n", "line 2: the matrix must be square"),
        (f"\x1b[1m{BANNER}\x1b[0m general\n2 2 1\n1 2 3\n", "line 1: a Matrix Market"),
        (f"{BANNER} general\n2 2\n", "line 2: this line must give"),
        (f"{BANNER} symmetric\n2 2 2\n2 1 3\n1 2 3\n", "line 4: .*given both ways"),
        (f"{BANNER} general\n2 2 2\n1 2 {2**62}\n1 2 {2**62}\n", "64 bits"),
        (f"{BANNER} general\n{10**20} {10**20} 1\n", "line 2: .* rows, but the limit"),
        (f"{BANNER} general\n9 9 50000001\n", "line 2: .* entries, but the limit"),
        ("%%MatrixMarket matrix array real general\n5001 5001\n", "line 2: .*limit is 5,000"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 0\n", "line 1: .*real numbers"),
    ],
    ids=lambda value: value[-24:].encode("unicode_escape").decode(),
)
def test_a_bad_graph_is_refused_with_its_line(save, text, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_problem(save(text, "app.graph"), grid=9)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("scale", [1, 0.25])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_what_scipy_writes_as_matrix_market(save, symmetry, scale, form):
    lower = np.tril(WEIGHTS) * scale
    matrix = {
        "general": lower + np.eye(5, k=1, dtype=int),
        "symmetric": lower + lower.T + np.eye(5, dtype=int),
        "skew-symmetric": lower - lower.T,
    }[symmetry]
    scipy.io.mmwrite(file := io.BytesIO(), form(matrix), symmetry=symmetry)
    assert np.array_equal(qaprs.read_problem(save(file.getvalue(), "m"), grid=5).flow, matrix)


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_what_scipy_saves_as_npz(save, form):
    scipy.sparse.save_npz(
        file := io.BytesIO(), scipy.sparse.coo_array(np.tril(WEIGHTS)).asformat(form)
    )
    problem = qaprs.read_problem(save(file.getvalue(), "m.npz"), grid=5)
    assert np.array_equal(problem.flow, np.tril(WEIGHTS))


@pytest.mark.parametrize(
    ("options", "space"),
    [
        ({"grid": "7"}, qaprs.Grid(7)),
        ({"grid": (2, 3), "metric": "euclidean"}, qaprs.Grid(2, 3, metric="euclidean")),
        ({"grid": "2 X 3x4", "wrap": True}, qaprs.Grid(2, 3, 4, wrap=True)),
        ({"hierarchy": "2:3@1:2.5"}, qaprs.Hierarchy([2, 3], [1, 2.5])),
        ({"hierarchy": ([2, 3], [1, 10])}, qaprs.Hierarchy([2, 3], [1, 10])),
    ],
)
def test_grids_and_hierarchies(save, options, space):
    problem = qaprs.read_problem(save(metis("1"), "g"), **options)
    assert problem.fingerprint == qaprs.Problem(WEIGHTS, space).fingerprint


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": "2000x1001"}, "limit"),
        ({"hierarchy": "2000:1001@1:2"}, "limit"),
        ({"hierarchy": "4:16"}, "such as 4:16:38@1:10:100"),
        ({"hierarchy": "4:0@1:2"}, "such as"),
        ({"hierarchy": "4:16@1"}, "a distance for each"),
        ({"hierarchy": "4:4@1:2", "wrap": True}, "--wrap"),
        ({"hierarchy": "4:4@1:2", "metric": "squared"}, "--metric"),
        ({"hierarchy": "4:4@1:2", "grid": "3x3"}, "either"),
        ({"grid": "100x100", "linear": "unread.csv"}, "limit is 5,000"),
    ],
)
def test_unusable_locations_are_refused(save, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_problem(save(metis("1"), "g"), **options)


def test_a_long_list_on_many_points_is_never_written_out_in_full(save):
    n = 7000
    flow = save("from,to,trips\n" + "".join(f"a{i},a{i + 1},{1 + i % 3}\n" for i in range(n - 1)))
    rooms = save("name,x,y\n" + "".join(f"r{i},{3 * i},{4 * i}\n" for i in range(n)), "rooms.csv")
    tracemalloc.start()
    try:
        problem = qaprs.read_problem(flow, rooms, fixed={"a5": "r6"})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * n / 2
    assert isinstance(problem.distance, qaprs.Points)
    assert (problem.cost(range(n)), problem.fixed) == (5 * 2 * (n - 1), {5: 6})


def test_the_published_graphs_have_their_published_sizes(data_dir):
    for name, n, edges in [("sparse/3elt", 4720, 13722), ("minla/bintree10", 1023, 1022)]:
        problem = qaprs.read_problem(data_dir / f"{name}.graph", grid=6000)
        assert (problem.m, len(problem._entries()[0])) == (n, 2 * edges)


@pytest.mark.parametrize("dtype", ["u1", "u4", "u8", "i2", "f4"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "hermitian"])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_every_real_type_that_scipy_writes(read_files, dtype, symmetry, form):
    scipy.io.mmwrite(file := io.BytesIO(), form(WEIGHTS.astype(dtype)), symmetry=symmetry)
    assert np.array_equal(read_files(file.getvalue(), grid=5).flow, WEIGHTS)


@pytest.mark.parametrize("width", [5, 7])
@pytest.mark.parametrize("form", ["array", "coordinate", "csr", "csc", "coo"])
def test_linear_costs_may_be_sparse_and_oblong(save, width, form):
    costs, file = np.arange(5 * width).reshape(5, width) % 4, io.BytesIO()
    sparse = scipy.sparse.coo_array(costs)
    if len(form) == 3:
        scipy.sparse.save_npz(file, sparse.asformat(form))
    else:
        scipy.io.mmwrite(file, costs if form == "array" else sparse)
    problem = qaprs.read_problem(save(metis("1"), "g"), grid=width, linear=save(file.getvalue()))
    assert np.array_equal(problem.linear, costs)


@pytest.mark.parametrize("name", ["app.graph", "app.txt"])
def test_comments_may_end_the_lines_of_a_graph(save, name):
    text = metis("1").replace("\n", " % 2 more\n", 3).replace("\n2 7\n", "\n2 7\t# leaf\n")
    assert np.array_equal(qaprs.read_problem(save(text, name), grid=5).flow, WEIGHTS)
    text = f"{BANNER} general\n2 2 1 % size\n1 2 3 % the only one\n"
    assert qaprs.read_problem(save(text, name), grid=2).flow.tolist() == [[0, 3], [0, 0]]


@pytest.mark.filterwarnings("ignore::qaprs.InputNotice")
def test_a_graph_that_is_also_a_list_is_a_question_unless_that_cannot_be_chance(save):
    path = save("3 3\n2 3\n1 3\n1 2\n", "g.txt")
    with pytest.raises(qaprs.InputError, match=r"--flow-format metis.*--flow-format list"):
        qaprs.read_problem(path, grid=5)
    assert qaprs.read_problem(path, grid=5, flow_format="metis").flow.sum() == 6
    ring = save("6 6\n6 2\n1 3\n2 4\n3 5\n4 6\n5 1\n", "g.txt")
    assert qaprs.read_problem(ring, grid=6).flow.sum() == 12


def test_a_list_under_the_name_of_a_graph_is_offered_as_a_list(save):
    with pytest.raises(qaprs.InputError, match=r"line 1: a METIS graph.*--flow-format list"):
        qaprs.read_problem(save("1 2 50\n2 3 70\n3 4 20\n1 4 10\n", "g.graph"), grid=5)


def test_a_damaged_graph_is_known_without_its_name(save):
    with pytest.raises(qaprs.InputError, match="weighs 5 here, but 6"):
        qaprs.read_problem(save(metis("1").replace("1 5 3", "1 6 3"), "g.txt"), grid=5)


def test_lists_and_matrices_of_small_numbers_are_never_taken_for_graphs():
    rng = np.random.default_rng(1)
    for _ in range(600):
        n = rng.integers(2, 7)
        size = [[n, n], [n, n * (n - 1) // 2], [n, 1], [n, n, 1]][rng.integers(4)]
        edges = [rng.integers(1, n + 1, rng.choice([2, 2, 3])) for _ in range(n + 1)]
        matrix = rng.integers(0, n + 1, (n, n))
        triangle = [row[: at + 1] for at, row in enumerate(matrix)]
        for rows in edges, [size, *matrix], [size, *triangle]:
            text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
            try:
                assert recognise(text.encode(), "f.txt", "flow") is None, text
            except qaprs.InputError as error:
                assert "could be a table" in str(error), text  # noqa: PT017
