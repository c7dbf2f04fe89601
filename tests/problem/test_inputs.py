"""Every container and dtype gives the problem that plain lists give, or a clear refusal."""

import io
import re
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qaprs import InputError, InputNotice, Problem, solve
from qaprs._problem.costs import Costs

FLOW = [[0, 7, 1], [2, 0, 0], [5, 3, 4]]
DISTANCE = [[0, 1, 6], [2, 0, 3], [8, 4, 0]]
ITEMS, ROOMS = ["saw", "lathe", "oven"], ["north", "east", "south"]


def read_only(rows):
    view = np.array(rows).view()
    view.flags.writeable = False
    return view


CONTAINERS = {
    "tuples": lambda rows: tuple(map(tuple, rows)),
    "list of arrays": lambda rows: list(np.array(rows)),
    "fortran": np.asfortranarray,
    "strided": lambda rows: np.kron(rows, np.ones((2, 3), int))[::2, ::3],
    "reversed": lambda rows: np.flip(np.flip(rows).copy()),
    "matrix": lambda rows: np.array(rows).view(np.matrix),
    "read-only": read_only,
    "masked": np.ma.array,
    "fractions": lambda rows: [[Fraction(x) for x in row] for row in rows],
    "decimals": lambda rows: [[Decimal(x) for x in row] for row in rows],
    "frame": pd.DataFrame,
    "nullable frame": lambda rows: pd.DataFrame(rows, dtype="Int16"),
    "digraph": lambda rows: nx.from_numpy_array(np.array(rows), create_using=nx.DiGraph),
}
for code in [*"bBhHiIlLqQefdgFO", ">i4", ">f8"]:
    CONTAINERS[f"dtype {code}"] = lambda rows, code=code: np.array(rows, code)
for layout in ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"]:
    for flavour in ["array", "matrix"]:
        CONTAINERS[f"{layout}_{flavour}"] = getattr(sparse, f"{layout}_{flavour}")


@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_gives_the_same_problem(container):
    wrap = CONTAINERS[container]
    problem = Problem(wrap(FLOW), wrap(DISTANCE), linear=wrap(FLOW))
    plain = Problem(FLOW, DISTANCE, linear=FLOW)
    assert type(problem.flow) is np.ndarray
    assert problem.items is None
    assert problem.fingerprint == plain.fingerprint
    assert problem.cost([2, 0, 1]) == plain.cost([2, 0, 1])


@pytest.mark.parametrize("wrap", [np.array, read_only])
def test_the_problem_and_the_callers_array_stay_apart(wrap):
    flow = wrap(FLOW)
    problem = Problem(flow, DISTANCE, maximize=True)
    solve(problem)
    assert flow.tolist() == FLOW
    (flow if flow.base is None else flow.base)[0, 1] = 99
    assert problem.flow.tolist() == FLOW
    with pytest.raises(ValueError, match="read-only"):
        problem.flow[0, 0] = 1


def test_an_array_that_nobody_can_change_is_copied_by_the_core_alone():
    kept = Problem(FLOW, DISTANCE).flow
    assert np.shares_memory(Costs(kept, DISTANCE, None, None, None).flow, kept)


def test_repeated_sparse_entries_add_up_without_wrapping():
    flow = sparse.coo_array((np.int8([100, 100]), ([0, 0], [1, 1])), shape=(2, 2))
    assert Problem(flow, DISTANCE).flow[0, 1] == 200
    assert flow.nnz == 2


def test_frames_are_aligned_by_label():
    allowed = np.array(FLOW) != 7
    problem = Problem(
        pd.DataFrame(FLOW, ITEMS, ITEMS)[ITEMS[::-1]],
        pd.DataFrame(DISTANCE, ROOMS, ROOMS)[sorted(ROOMS)],
        linear=pd.DataFrame(FLOW, ITEMS, ROOMS).loc[sorted(ITEMS), sorted(ROOMS)],
        allowed=pd.DataFrame(allowed, ITEMS, ROOMS).iloc[::-1, ::-1],
        fixed={"oven": "north"},
    )
    plain = Problem(FLOW, DISTANCE, linear=FLOW, allowed=allowed, fixed={2: 0})
    assert problem.fingerprint == plain.fingerprint
    result = solve(problem)
    assert result.assignment == {ITEMS[i]: ROOMS[x] for i, x in enumerate(result.permutation)}
    assert problem.cost(result.assignment) == result.cost
    assert problem.cost(pd.Series(result.assignment).iloc[::-1]) == result.cost


TRIPS = pd.DataFrame({"from": [0, 0, 1, 2], "to": [1, 3, 2, 3], "trips": [5, 9, 2, 4]})
ALL_TRIPS = [[0, 5, 0, 9], [0, 0, 2, 0], [0, 0, 0, 4], [0, 0, 0, 0]]


def pivot(trips=TRIPS, **options):
    return trips.pivot_table(index="from", columns="to", values="trips", aggfunc="sum", **options)


def renamed(names):
    return TRIPS.assign(**{end: TRIPS[end].map(names.__getitem__) for end in ("from", "to")})


PIVOTS = {
    "filled": (pivot(fill_value=0), None),
    "gaps": (pivot(), None),
    "nullable": (pivot(TRIPS.astype("Int64")), None),
    "unnamed": (pivot(fill_value=0).rename_axis(index=None, columns=None), None),
    "unstacked": (TRIPS.groupby(["from", "to"])["trips"].sum().unstack(), None),
    "with totals": (pivot(margins=True, margins_name="Summe"), None),
    "read back": (pd.read_csv(io.StringIO(pivot().to_csv()), index_col=0), None),
    "names": (pivot(renamed("abcd")), tuple("abcd")),
    "numbers": (pivot(renamed([10, 20, 30, 40])), (10, 20, 30, 40)),
}


@pytest.mark.filterwarnings("ignore:.*totals")
@pytest.mark.parametrize("kind", PIVOTS)
def test_the_lines_that_a_pivot_table_lacks_are_zero(kind):
    frame, items = PIVOTS[kind]
    with pytest.warns(InputNotice, match="no row for .*, and no column for "):
        problem = Problem(frame, np.ones((4, 4), int))
    assert (problem.flow.tolist(), problem.items) == (ALL_TRIPS, items)


def test_a_pivot_table_need_not_be_square_nor_name_every_item():
    frame = pivot(renamed("abcd").iloc[:2])
    problem = Problem(frame, np.ones((4, 4)), items=[*"dcba"])
    assert problem.flow.tolist() == [[0] * 4] * 3 + [[9, 0, 5, 0]]


def test_a_pivot_table_of_distances_must_be_complete():
    with pytest.raises(InputError, match="no row for 3, and no column for 0"):
        Problem(FLOW, pivot(fill_value=0))


def test_rows_that_pandas_numbered_go_by_position_under_a_header_of_numbers():
    problem = Problem(pd.DataFrame(FLOW, columns=[1, 2, 3]), DISTANCE)
    assert (problem.flow.tolist(), problem.items) == (FLOW, (1, 2, 3))


@pytest.mark.parametrize("true", [2, 128, 255])
def test_any_byte_but_zero_is_true(true):
    mask = np.array([[0, 1, 0], [0, 0, 1], [1, 1, 1]], np.uint8)
    foreign = (mask * np.uint8(true)).view(bool)
    for given in (foreign, np.frombuffer(foreign.tobytes(), bool).reshape(3, 3)):
        problem = Problem(given, DISTANCE, allowed=given)
        assert problem.fingerprint == Problem(mask, DISTANCE, allowed=mask).fingerprint
        assert solve(problem).permutation.tolist() == [1, 2, 0]


def test_numbered_rows_match_columns_that_were_read_as_text():
    frame = pd.DataFrame(FLOW, [10, 20, 30], ["10", "20", "30"])[["30", "10", "20"]]
    problem = Problem(frame, DISTANCE)
    assert (problem.flow.tolist(), problem.items) == (FLOW, (10, 20, 30))


def test_a_frame_with_only_a_header_takes_its_labels_from_it():
    assert Problem(pd.DataFrame(FLOW, columns=ITEMS), DISTANCE).items == tuple(ITEMS)


def test_numbers_that_are_labels_are_never_taken_for_indices():
    labels = {"items": [1, 2, 3], "locations": [2, 1, 0]}
    assert Problem(FLOW, DISTANCE, fixed={1: 0}, **labels).fixed == {0: 2}
    with pytest.raises(InputError, match="no item 0"):
        Problem(FLOW, DISTANCE, fixed={0: 0}, **labels)


def test_graphs_keep_their_nodes_weights_and_loops():
    graph = nx.MultiGraph([("b", "a", {"weight": 2**55 + 1}), ("a", "b"), ("a", "a")])
    graph.add_node("alone")
    problem = Problem(graph, nx.grid_2d_graph(2, 2))
    assert problem.items == ("b", "a", "alone")
    assert problem.flow.tolist() == [[0, 2**55 + 2, 0], [2**55 + 2, 1, 0], [0, 0, 0]]
    assert set(solve(problem).assignment.values()) < {(0, 0), (0, 1), (1, 0), (1, 1)}


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([[0, 1], [2]], "row 1 has 1 entries"),
        ([[0, 1, 2], [3, 4, 5]], "flow must be square, but is 2 x 3"),
        ([1, 2], "two dimensions"),
        (None, "NoneType"),
        ("trips.csv", "of type str"),
        (np.zeros((4, 4)), "4 items, but distance has only 3 locations"),
        ([[0, "1"], [2, 0]], "flow[0, 1] is '1', not a number"),
        ([[0, 1], [None, 0]], "flow[1, 0] is None"),
        ([[0, np.nan], [1, 0]], "flow[0, 1] is nan"),
        ([[0, 1], [-np.inf, 0]], "flow[1, 0] is -inf"),
        ([[0, 1j], [1, 0]], "not a real number"),
        ([[-1, 2**63], [1, 0]], "does not fit 64 bits"),
        ([[0.5, 10**400], [1, 0]], "no float can hold"),
        (np.uint64([[0, 2**63], [1, 0]]), "does not fit 64 bits"),
        ([[0, 2**62], [2**62, 0]], "64 bits"),
        (np.zeros((2, 2), "m8[s]"), "must hold numbers"),
        (np.ma.masked_equal([[0, 1], [2, 0]], 2), "flow[1, 0] is masked"),
        (pd.DataFrame([[0, 1], [None, 0]], [*"ab"], [*"ab"]), "flow['b', 'a'] is nan"),
        (pd.DataFrame(0, [*"ab"], [*"ac"]), "'b' missing, 'c' not known"),
        (pd.DataFrame(0, [*"aa"], [*"ab"]), "'a' is repeated"),
        (nx.Graph([("a", "b", {"weight": "far"})]), "from 'a' to 'b' weighs 'far'"),
        (sparse.coo_array((10**7, 10**7)), "10,000,000 items, but the limit is 2,000,000"),
        (np.broadcast_to(np.int8(1), (10**6, 10**6)), "limit is n = 5,000"),
        ([[0] * 10**5] * 10**5, "limit is n = 5,000"),
        (nx.empty_graph(5001), "5001 items, but distance has only 3 locations"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_matrix_is_refused_with_its_cause_and_place(flow, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(flow, DISTANCE)


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
@pytest.mark.parametrize("density", [1, 0.01])
def test_matrices_are_kept_once_and_outlive_their_problem(dtype, density):
    random = np.random.default_rng(0)
    given = random.integers(1, 99, (2, 300, 300)).astype(dtype)
    given[0] *= random.random((300, 300)) < density
    problem = Problem(*given, maximize=True)
    kept = problem.flow, problem.distance
    assert all(map(np.shares_memory, kept, problem._model.matrices()))
    solve(problem, runs=1)
    del problem
    Problem(*(given + 1))  # It would reuse any memory that had been freed.
    for matrix, original in zip(kept, given, strict=True):
        np.testing.assert_array_equal(matrix, original, strict=True)
        with pytest.raises(ValueError, match="WRITEABLE"):
            matrix.flags.writeable = True
