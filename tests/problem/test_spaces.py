"""Computed distances and sparse flows give the problem that their dense twins give."""

import math
import pickle
import re
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qaprs import Grid, Hierarchy, InputError, Points, Problem, solve
from qaprs._input.sparse import SparseMatrix

METRICS = {
    "manhattan": sum,
    "chebyshev": max,
    "squared": lambda gaps: sum(gap * gap for gap in gaps),
    "euclidean": lambda gaps: math.hypot(*gaps),
}
XYZ = np.random.default_rng(0).integers(-9, 10, (70, 3))


def plain_distances(points, metric, lengths=None):
    def gaps(here, there):
        direct = [abs(a - b) for a, b in zip(here, there, strict=True)]
        around = [length - gap for length, gap in zip(lengths or (), direct, strict=False)]
        return list(map(min, direct, around)) if lengths else direct

    return [[METRICS[metric](gaps(here, there)) for there in points] for here in points]


def twins():
    for metric, shape, wrap in product(METRICS, [(7,), (9, 8), (2, 1, 3, 4)], [False, True]):
        cells = list(product(*map(range, shape)))
        plain = plain_distances(cells, metric, shape if wrap else None)
        yield Grid(*shape, wrap=wrap, metric=metric), plain
    for metric, xy in product(METRICS, [XYZ, XYZ[:, :2] / 4, XYZ[:, :1]]):
        yield Points(xy, metric), plain_distances(xy.tolist(), metric)
    for far in ([1, 7, 10, 100], [0.5, 9, 3, 2]):
        paths = list(product(range(4), range(3), range(1), range(2)))
        levels = [[[a != b for a, b in zip(x, y, strict=True)] for y in paths] for x in paths]
        plain = [[far[3 - at.index(True)] if any(at) else 0 for at in row] for row in levels]
        yield Hierarchy([2, 1, 3, 4], far), plain


def random_flow(m, seed=0):
    rng = np.random.default_rng(seed)
    return rng.integers(-5, 20, (m, m)) * (rng.random((m, m)) < 0.2)


def path(m):
    return sparse.diags_array([[2] * (m - 1)], offsets=[1], dtype=np.int64)


@pytest.mark.parametrize(("space", "plain"), [*twins()], ids=lambda value: repr(value)[:48])
def test_a_space_is_its_dense_twin(space, plain):
    flow = random_flow(len(space) - 2)
    problem = pickle.loads(pickle.dumps(Problem(sparse.csr_array(flow), space)))
    assert np.allclose(problem.distance, plain, rtol=1e-14, atol=0)
    assert problem.distance.dtype == problem.flow.dtype == np.array(plain).dtype
    assert np.array_equal(problem.flow, flow)
    assert not problem.flow.flags.writeable
    assert not problem.distance.flags.writeable
    dense = Problem(flow, problem.distance)
    assert Problem(sparse.coo_array(flow), space).fingerprint == dense.fingerprint
    layout = np.random.default_rng(1).permutation(len(space))[:-2]
    assert problem.cost(layout) == pytest.approx(dense.cost(layout), rel=1e-12)
    rows, columns, values = problem._entries()
    by_entry = values @ problem._between(layout[rows], layout[columns])
    assert by_entry == pytest.approx(dense.cost(layout), rel=1e-12)


def test_haversine_takes_longitude_first_and_gives_kilometres():
    problem = Problem([[0, 1], [0, 0]], Points([[0, 0], [90, 0], [45, 90]], "haversine"))
    quarter = math.pi / 2 * 6371.0088
    assert problem.distance == pytest.approx(quarter * (1 - np.eye(3)))
    assert problem.cost([2, 0]) == pytest.approx(quarter)


def test_the_papers_searches_do_not_see_how_the_numbers_were_given():
    flow = random_flow(30)
    computed = Problem(sparse.csr_array(flow), Grid(5, 6))
    found = [solve(p, "vKLS", runs=3) for p in (computed, Problem(flow, computed.distance))]
    assert found[0].assignment == found[1].assignment


def test_spaces_say_where_to_draw():
    assert Problem([], Grid(2, 2)).coordinates.tolist() == [[0, 1], [1, 1], [0, 0], [1, 0]]
    assert Problem([], Hierarchy([2], [1])).coordinates is None
    for floors in (Problem([], Points(XYZ)), Problem([], Grid(70), coordinates=XYZ)):
        copy = pickle.loads(pickle.dumps(floors))
        assert np.array_equal(np.column_stack([copy.coordinates, copy._heights]), XYZ)


def test_points_in_a_frame_are_aligned_by_label():
    frame = pd.DataFrame({"x": [0, 1, 5]}, index=[*"abc"])
    assert Problem([], Points(frame)).locations == tuple("abc")
    problem = Problem([], Points(frame), locations=[*"cab"])
    assert pickle.loads(pickle.dumps(problem)).distance[0].tolist() == [0, 5, 4]


def test_a_graph_is_aligned_to_the_items():
    graph = nx.DiGraph([("b", "c", {"weight": 3}), ("c", "a")])
    problem = Problem(graph, Grid(3), items=[*"abc"])
    assert problem.flow.tolist() == [[0, 0, 0], [0, 0, 3], [1, 0, 0]]


def test_entries_add_up_in_any_order_and_zeros_are_dropped():
    rows, columns, values = [2, 0, 2, 1, 1], [1, 2, 1, 0, 0], [4, 7, 1, 3, -3]
    entries = SparseMatrix.from_entries(3, rows, columns, values).entries()
    assert [part.tolist() for part in entries] == [[0, 2], [2, 1], [7, 5]]


def test_the_callers_sparse_matrix_is_left_alone():
    flow = sparse.csr_array(([1, 2, 3], [1, 0, 1], [0, 3, 3]), shape=(2, 2))
    problem = Problem(flow, Grid(2))
    assert flow.indices.tolist() == [1, 0, 1]
    flow.data[:] = 0
    assert problem.flow.tolist() == [[2, 4], [0, 0]]


def test_a_large_problem_stays_sparse():
    grid = Grid(100, 60)
    problem = pickle.loads(pickle.dumps(Problem(path(6000), grid, fixed={5999: 0})))
    assert (problem.flow != path(6000)).nnz == 0
    assert problem.distance == grid != Grid(100, 60, wrap=True)
    assert problem.cost(range(6000)) == 2 * (100 * 59 + 99 * 60)


def test_a_large_fingerprint_follows_the_content_and_does_not_change():
    flow, grid = path(40), Grid(100, 60)
    same = [flow, flow.toarray(), flow.astype(float), nx.DiGraph(flow)]
    (digest,) = {Problem(each, grid).fingerprint for each in same}
    assert digest.startswith("fb1d9ec9cb30865c4c92db63")
    spaces = [grid, Grid(60, 100), Grid(100, 60, wrap=True), Grid(100, 60, metric="squared")]
    spaces += [Hierarchy([100, 60], [1, far]) for far in (2, 2.5)]
    spaces += [Points(np.arange(6000) * step) for step in (1, 2)]
    others = [Problem(flow, space) for space in spaces] + [Problem(flow.T, grid)]
    assert len({problem.fingerprint for problem in others}) == len(others)


def one_entry(value, repeats=1):
    return sparse.coo_array(([value] * repeats, ([0] * repeats, [1] * repeats)), shape=(2, 2))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Grid(), "a whole number, at least 1, for each axis"),
        (lambda: Grid(3, 0), "not (3, 0)"),
        (lambda: Grid(2.5), "not (2.5,)"),
        (lambda: Grid("3x3"), "not ('3x3',)"),
        (lambda: Grid(2000, 1001), "2,002,000 locations, but the limit is 2,000,000"),
        (lambda: Grid(2**32, 2**32), "the limit is 2,000,000"),
        (lambda: Grid(3, wrap="yes"), "wrap must be True or False"),
        (lambda: Grid(3, metric="haversine"), "not 'haversine'"),
        (lambda: Hierarchy([2, 2], [1]), "2 levels needs a distance for each"),
        (lambda: Hierarchy(4, 1), "for each level"),
        (lambda: Hierarchy([2, 2], [1, np.nan]), "distances[1] is nan"),
        (lambda: Hierarchy([2, 2], [1, -1]), "cannot be negative"),
        (lambda: Hierarchy([1000] * 3, [1, 2, 3]), "the limit is 2,000,000"),
        (lambda: Points([[0, 1], [2, np.inf]]), "xy[1, 1] is inf"),
        (lambda: Points(np.zeros((2, 4))), "one to three coordinates"),
        (lambda: Points([[10, 120]], "haversine"), "the longitude comes first"),
        (lambda: Points([-(2**62), 2**62], "manhattan"), "too far apart"),
        (lambda: Points([0, 1e200], "squared"), "too far apart"),
        (lambda: Points(np.broadcast_to(0, (10**10, 2))), "the limit is 2,000,000"),
        (lambda: Problem(sparse.eye_array(2, 3), Grid(3)), "must be square, but is 2 x 3"),
        (lambda: Problem(one_entry(np.nan), Grid(2), items=[*"ab"]), "flow['a', 'b'] is nan"),
        (lambda: Problem(one_entry(2**62, 4), Grid(2)), "does not fit 64 bits"),
        (lambda: Problem(one_entry(1e308, 2), Grid(2)), "flow[0, 1] is inf"),
        (lambda: Problem(one_entry(2**62), Grid(9)), "64 bits"),
        (lambda: Problem(path(2), Grid(6000), linear=np.zeros((2, 6000))), "linear is 2 x 6,000"),
        (lambda: Problem(path(2), Grid(6000), allowed=[]), "allowed is 2 x 6,000, but the limit"),
        (lambda: SparseMatrix.from_entries(2, [0], [2], [1]), "numbered from 0 to 1"),
        (lambda: SparseMatrix.from_entries(2, *[range(10**9)] * 3), "the limit is 50,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make()
